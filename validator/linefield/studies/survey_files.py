"""The public surveys: their description, and their files turned into an ordinary campaign."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from linefield.bundled import bundled
from linefield.campaign.places import offset_and_chainage
from linefield.errors import InputError
from linefield.formats.text import read_bytes
from linefield.formats.toml_files import load_document
from linefield.model.line import Line
from linefield.model.sections import Section
from linefield.model.supports import Coordinates
from linefield.units import Floats

_WIRE_HEIGHT_M = 0.1
"""The wire lay on the ground. Seen from 100 m and more, its exact height does not matter."""


class Survey(Section):
    name: str
    start_deg: Coordinates
    end_deg: Coordinates
    ground_level_m: float
    soil_from: str | None = None
    """An earlier survey of the same site, whose soil then predicts this one."""
    files: dict[str, str]

    @property
    def line(self) -> Line:
        """A uniform current, earthed at both ends."""
        wire = [{"height_m": _WIRE_HEIGHT_M}]
        line = Line(
            length_m=1,
            conductors=wire,
            attenuation_db_per_km=0,
            origin="start",
            start_deg=self.start_deg,
            toward_deg=self.end_deg,
        )
        return line.replace(length_m=offset_and_chainage(line, *self.end_deg)[1])


class Surveys(Section):
    source: str
    commit: str
    credit: str
    licence: str
    nearest_m: float
    band_hz: tuple[float, float]
    surveys: tuple[Survey, ...]


def described_surveys() -> Surveys:
    return load_document(Surveys, bundled("measurements") / "surveys.toml")


def read_survey(described: Surveys, survey: Survey, clone: Path) -> pd.DataFrame:
    """A long spreadsheet of the total field per ampere, with the columns `near` and `outside` for the two cuts."""
    is_in_a_subfolder = (clone / "SAEM").is_dir() and not (clone / "data").is_dir()
    root = clone / "SAEM" if is_in_a_subfolder else clone
    tables = []
    for name, digest in survey.files.items():
        if hashlib.sha256(read_bytes(root / name)).hexdigest() != digest:
            raise InputError(f"{root / name}: is not the file of commit {described.commit}; check that commit out")
        tables.append(_flight(described, survey, root / name))
    return pd.concat(tables, ignore_index=True)


def from_the_wire_m(line: Line, x_m: Floats, y_m: Floats) -> Floats:
    """In plan. Beyond an end it is the distance from that end."""
    return np.asarray(np.hypot(x_m, y_m - y_m.clip(0, line.length_m)))


def _flight(described: Surveys, survey: Survey, path: Path) -> pd.DataFrame:
    """The file has a place for each station, and the field's components as [frequency, station]."""
    from scipy.io import loadmat

    data = loadmat(str(path), squeeze_me=True)
    line = survey.line
    stations_deg = zip(data["lat"], data["lon"], strict=True)
    x_m, y_m = np.array([offset_and_chainage(line, *station) for station in stations_deg]).T
    frequency_hz = data["f"][:, None].astype(float)
    low_hz, high_hz = described.band_hz
    columns = {
        "Frequency (Hz)": frequency_hz,
        "Latitude": data["lat"],
        "Longitude": data["lon"],
        "Height (m)": data["alt"] - survey.ground_level_m,
        "Level (nT)": np.sqrt(sum(np.abs(data[f"amp{axis}"]) ** 2 for axis in "xyz")),
        "near": from_the_wire_m(line, x_m, y_m) <= described.nearest_m,
        "outside": (frequency_hz < low_hz) | (frequency_hz > high_hz),
    }
    shape = data["ampx"].shape
    return pd.DataFrame({title: np.broadcast_to(values, shape).ravel() for title, values in columns.items()})
