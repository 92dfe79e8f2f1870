"""Flat synthetic scans in the layout of an R&S ESW, with the header lines that mislead a careless reader."""

SCAN = """Type;ESW-8;
Version;1.00;
Date;01. Jan 2026;
Mode;Receiver;
Start;150000.000000;Hz;
Stop;2000000.000000;Hz;
X-Axis;LIN;
Scan Count;1;
{transducer_lines}
Scan 1:
Start;150000.000000;Hz;
Stop;2000000.000000;Hz;
Step;4500.000000;Hz;
RBW;{bandwidth_hz:f};Hz;
RF Input;1;
Trace 1:
Trace Mode;CLR/WRITE;
{detector_key};{detector};
X-Unit;Hz;
Y-Unit;{unit};
Values;4;
150000;{level};
500000;{level};
1000000;{level};
2000000;{level};
"""


def write_scan(path, level, unit, *, detector="MAX PEAK", detector_key="Detector", bandwidth_hz=9000, input_1=None):
    """`input_1` names the transducer that the receiver applied there. Without it the file lists no inputs."""
    if input_1 is None:
        transducer_lines = "Transducer;;;;;;;;"
    else:
        transducer_lines = f"Transducer Input1;{input_1};;;;;;;\nTransducer Input2;;;;;;;;"
    text = SCAN.format(
        transducer_lines=transducer_lines,
        bandwidth_hz=bandwidth_hz,
        detector_key=detector_key,
        detector=detector,
        unit=unit,
        level=level,
    )
    path.write_text(text, encoding="utf-8")


def write_near_and_far(folder, top="", suffix="dat"):
    """The campaign of the total field in the files `near`, at 30 m, and `far`, at 100 m."""
    readings = f"""readings = [
        {{ file = "near.{suffix}", distance_m = 30, axis = "total" }},
        {{ file = "far.{suffix}", distance_m = 100, axis = "total" }},
    ]"""
    (folder / "campaign.toml").write_text(f"{top}\n{readings}")
    return folder
