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
    from scipy.io import loadmat

    root, line, tables = (
        clone / "SAEM" if (clone / "SAEM").is_dir() and not (clone / "data").is_dir() else clone,
        survey.line,
        [],
    )
    for name, digest in survey.files.items():
        content = read_bytes(root / name)
        if hashlib.sha256(content).hexdigest() != digest:
            raise InputError(f"{root / name}: is not the file of commit {described.commit}; check that commit out")
        data = loadmat(str(root / name), squeeze_me=True)
        x, y = np.array([offset_and_chainage(line, *place) for place in zip(data["lat"], data["lon"], strict=True)]).T
        frequency_hz = data["f"][:, None].astype(float)
        columns = {
            "Frequency (Hz)": frequency_hz,
            "Latitude": data["lat"],
            "Longitude": data["lon"],
            "Height (m)": data["alt"] - survey.ground_level_m,
            "Level (nT)": np.sqrt(sum(np.abs(data[f"amp{axis}"]) ** 2 for axis in "xyz")),
            "near": np.hypot(x, y - y.clip(0, line.length_m)) <= described.nearest_m,
            "outside": (frequency_hz < described.band_hz[0]) | (frequency_hz > described.band_hz[1]),
        }
        tables.append(
            pd.DataFrame({key: np.broadcast_to(values, data["ampx"].shape).ravel() for key, values in columns.items()})
        )
    return pd.concat(tables, ignore_index=True)
