"""Touchstone files, which scikit-rf reads. Of a cable or a preamplifier, only S21 is kept."""

import io
import re
import warnings
from typing import TYPE_CHECKING

import numpy as np

from linefield.formats.quantities import DECIBEL, USUAL_IMPEDANCE_OHM, fold
from linefield.formats.sheet import Sheet
from linefield.formats.trace import Trace
from linefield.quantities import counted
from linefield.units import Complexes, Floats

if TYPE_CHECKING:
    from skrf.io.touchstone import Touchstone

NAME = "Touchstone"
_OPTIONS = re.compile(r"#\s*(?:(?:[kmg]?hz|[syzhg]|db|ma|ri|r\s*[\d.][\d.e+-]*(?:\s+[\d.][\d.e+-]*)?)(?:\s+|$))*")
_OPTION_DEFAULTS = {
    r"\b[kmg]?hz\b": "ghz",
    r"\b[syzhg]\b": "s",
    r"\b(?:db|ma|ri)\b": "ma",
    r"\br\s*\d[\d.e+ -]*": "r 50",
}
_ONE_PORT_NUMBERS = 3
_TWO_PORT_NUMBERS = 9
_NOISE_NUMBERS = 5
_LINES_SEARCHED = 500


def _lines(sheet: Sheet, most: int | None = None) -> list[str]:
    """Folded, and without comments and empty lines."""
    lines = (fold(line.partition("!")[0]) for line in sheet.lines[:most])
    return [line for line in lines if line]


def recognises(sheet: Sheet) -> bool:
    if not any("#" in line for line in sheet.lines[:_LINES_SEARCHED]):
        return False
    lines = [line for line in _lines(sheet, _LINES_SEARCHED) if not line.startswith("[")]
    if not lines or not _OPTIONS.fullmatch(lines[0]):
        return False
    # Every option may be left out, and "# Hz dB" also heads two plain columns.
    has_own_option = re.search(r"\b(?:[syzhg]|ma|ri|r)\b", lines[0]) is not None
    has_own_rows = len(lines) > 1 and len(lines[1].split()) == _TWO_PORT_NUMBERS and lines[1][0].isdigit()
    return has_own_option or has_own_rows or re.fullmatch(r"\.(?:s\d+p|ts)", sheet.path.suffix.lower()) is not None


def read(sheet: Sheet) -> list[Trace]:
    network = _parsed(sheet)
    if network.rank == 1:
        raise sheet.error(None, "holds a reflection (S11), which is neither a level nor a cable's loss; measure S21")
    if network.rank != 2:
        raise sheet.error(None, f"has {network.rank} ports; export the two between which the signal passes")
    _require_every_row(sheet, network)
    with np.errstate(divide="ignore"):
        level_db = 20 * np.log10(np.abs(network.s[:, 1, 0]))
    impedances_ohm = np.abs(network.z0).ravel()
    most_unusual = np.abs(impedances_ohm - USUAL_IMPEDANCE_OHM).argmax()
    return [
        Trace(
            network.f.round(6),
            level_db.round(12),
            DECIBEL,
            name="S21",
            is_transmission=True,
            reference_ohm=float(impedances_ohm[most_unusual]),
        )
    ]


def scattering(sheet: Sheet, ports: int) -> tuple[Floats, Complexes, Floats]:
    """Frequencies in Hz, S as [frequency, port, port], and the ports' reference resistances in Ω."""
    network = _parsed(sheet)
    if network.rank != ports:
        raise sheet.error(None, f"has {counted(network.rank, 'port')}, where {ports} should be")
    _require_every_row(sheet, network)
    return network.f.round(6), network.s, np.real(network.z0[0])


def _parsed(sheet: Sheet) -> "Touchstone":
    from skrf.io.touchstone import Touchstone  # Slow to load, and few campaigns have such a file.

    lines = _for_the_library(_lines(sheet))
    text = io.StringIO("\n".join(lines))
    text.name = f"network.s{_ports(sheet, lines)}p"  # The library takes the number of ports from the name.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            network = Touchstone(text)
    except (ValueError, IndexError, KeyError, TypeError, RuntimeWarning) as error:
        raise sheet.error(None, f"is cut off or damaged, and no whole Touchstone file ({error})") from error
    if network.parameter != "s":
        raise sheet.error(None, "holds other parameters than S; export S-parameters")
    return network


def _ports(sheet: Sheet, lines: list[str]) -> int:
    if suffix := re.fullmatch(r"\.s([3-9])p", sheet.path.suffix.lower()):
        return int(suffix[1])
    rows = [line for line in lines if line[0] not in "#["]
    return 1 if rows and all(len(row.split()) == _ONE_PORT_NUMBERS for row in rows) else 2


def _for_the_library(lines: list[str]) -> list[str]:
    """The same content, in the forms that scikit-rf reads rightly."""
    lines = [_options_in_order(line) if line.startswith("#") else line.replace(",", ".") for line in lines]
    if any(re.fullmatch(r"\[matrix format\] (?:upper|lower)", line) for line in lines):
        # Half a matrix has no order. In the order 21_12 the library would mirror the half that is empty.
        lines = [line for line in lines if not line.startswith("[two-port data order]")]
        lines.insert(1, "[two-port data order] 12_21")
    return lines


def _options_in_order(line: str) -> str:
    options = []
    for pattern, default in _OPTION_DEFAULTS.items():
        match = re.search(pattern, line)
        options.append(match[0] if match else default)
    return "# " + re.sub(r"\br(?=\d)", "r ", " ".join(options))


def _require_every_row(sheet: Sheet, network: "Touchstone") -> None:
    if not len(network.f):
        raise sheet.error(None, "no data follows; the file is cut off")
    if network.frequency_nb not in (None, len(network.f)):
        raise sheet.error(None, f"declares {network.frequency_nb} frequencies but has {len(network.f)}; it is cut off")
    # By the format, a fall in frequency starts the noise parameters. Rows of any other width would be lost there.
    loses_rows = network.noise is not None and network.noise.shape[1] != _NOISE_NUMBERS
    if loses_rows or (np.diff(network.f) < 0).any():
        raise sheet.error(None, "its frequencies do not ascend, as the format demands; the file is damaged")
    if not (np.isfinite(network.f).all() and np.isfinite(network.s).all()):
        raise sheet.error(None, "holds a value that is no finite number")
