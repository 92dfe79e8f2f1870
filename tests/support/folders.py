"""Folders of synthetic exports, as a laboratory would name them."""

import numpy as np

import linefield

BAND_A_HZ = np.array([20e3, 50e3, 100e3])
BAND_B_HZ = np.array([200e3, 500e3, 1e6])


def export(path, level=40.0, frequency_hz=BAND_B_HZ, rbw=9000, detector="RMS", unit="dBuV"):
    """In the layout of an R&S receiver. One level may stand for all frequencies."""
    frequency_hz, levels = np.broadcast_arrays(frequency_hz, level)
    lines = ["Type;SYNTHETIC;", "Mode;Receiver;", "x-Unit;Hz;", f"y-Unit;{unit};", f"RBW;{rbw};Hz"]
    lines += ["TRACE 1:", "Trace Mode;CLR/WRITE;"]
    if detector:
        lines.append(f"Detector;{detector};")
    lines.append(f"Values;{len(levels)};")
    lines += [f"{hz:.0f};{value:.3f};" for hz, value in zip(frequency_hz, levels, strict=True)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")


def factor(path, db=-30, unit="dB(S/m)", band_hz=(9e3, 30e6), title="Antenna factor"):
    """A transducer's table that is flat over its band."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"Frequency (Hz),{title} ({unit})\n" + "".join(f"{f:.0f},{db}\n" for f in band_hz))


def folder_of(folder, levels, toml=None, log=None):
    """`levels` are in dBµV by the name of a file. The loop's factor is -30 dB(S/m)."""
    for name, level in levels.items():
        export(folder / name, level)
    factor(folder / "loop.csv")
    if log:
        (folder / "log.csv").write_text(log, encoding="utf-8")
    if toml is not None:
        top = 'transducers = "loop.csv"\n' + ('log = "log.csv"\n' if log else "")
        (folder / "campaign.toml").write_text(top + toml, encoding="utf-8")
    return folder


def by_file(folder, *columns):
    """What each file was taken for."""
    table = linefield.reduce(folder).readings().drop_duplicates("file").set_index("file")
    return {name: tuple(row) for name, row in table[list(columns)].iterrows()}
