"""The paper's studies, redrawn, and its statements judged against them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import ASSUMED_FREQUENCIES_HZ, CONVERTER, CORONA, DISTANCES_M, paper_scenario
from linefield.units import Floats

ALLOWANCE_DB = 1.5
"""What "about" may mean, in every statement: half the default tolerance of a comparison."""


class StatedMean(NamedTuple):
    """A range that the paper gives for the attenuation of both sources, as a mean over the frequencies."""

    section: str
    distance_m: int
    low_db: float
    high_db: float
    remark: str = ""


STATED_MEANS = (
    StatedMean("§4", 100, 12, 15),
    StatedMean("§4", 1000, 52, 55),
    StatedMean("§6", 1000, 50, 53, " (at odds with 7)"),
)
NEAR_M = 100
"""Where the paper's other statements are made."""
OUTLIER_HZ = 2.51e6
OUTLIER_DB = 7
_TYPICAL_DB = 15


@dataclass(frozen=True)
class Statement:
    number: int
    section: str
    theirs: str
    ours: str
    verdict: str


@dataclass(frozen=True, eq=False)
class PaperStudy:
    converter: Simulation
    corona: Simulation
    statements: tuple[Statement, ...]

    def count(self, verdict: str) -> int:
        return len(self.numbers(verdict))

    def numbers(self, verdict: str) -> list[int]:
        return [statement.number for statement in self.statements if statement.verdict == verdict]


class _Claims(NamedTuple):
    """What one statement says, what we find, and which of its parts hold."""

    theirs: str
    ours: str
    hold: list[bool]
    section: str = "§4"

    @property
    def verdict(self) -> str:
        if all(self.hold):
            return "reproduced"
        return "partly" if any(self.hold) else "not reproduced"


def study_paper() -> PaperStudy:
    converter = solve(paper_scenario("image", CONVERTER))
    corona = solve(paper_scenario("image", CORONA))
    return PaperStudy(converter, corona, judge_statements(converter.attenuation_db, corona.attenuation_db))


def judge_statements(converter_db: Floats, corona_db: Floats) -> tuple[Statement, ...]:
    """The attenuations are [soil, frequency, distance], and the first soil is the one of low resistivity."""
    near_converter_db = converter_db[..., DISTANCES_M.index(NEAR_M)]
    near_corona_db = corona_db[..., DISTANCES_M.index(NEAR_M)]
    statements = [
        _converter_on_low_resistivity(near_converter_db[0]),
        _converter_on_higher_resistivity(near_converter_db[1:]),
        _converter_trends(near_converter_db),
        _corona_at_most_frequencies(near_corona_db),
        _corona_outlier(near_corona_db[0]),
        *(_means_of_both(stated, converter_db, corona_db) for stated in STATED_MEANS),
    ]
    return tuple(
        Statement(number, claims.section, claims.theirs, claims.ours, claims.verdict)
        for number, claims in enumerate(statements, start=1)
    )


def _converter_on_low_resistivity(by_frequency_db: Floats) -> _Claims:
    mean_db = by_frequency_db.mean()
    return _Claims(
        f"Converter, low resistivity: about {_TYPICAL_DB} dB at {NEAR_M} m, nearly the same at all frequencies",
        f"mean {mean_db:.1f} dB, from {by_frequency_db.min():.1f} to {by_frequency_db.max():.1f} dB",
        [_is_about(mean_db, _TYPICAL_DB), bool(np.ptp(by_frequency_db) <= 2 * ALLOWANCE_DB)],
    )


def _converter_on_higher_resistivity(attenuation_db: Floats) -> _Claims:
    low_db, high_db = 9, 14
    return _Claims(
        f"Converter, higher resistivity: about {low_db} to {high_db} dB at {NEAR_M} m",
        f"{attenuation_db.min():.1f} to {attenuation_db.max():.1f} dB",
        [_is_about(attenuation_db.min(), low_db), _is_about(attenuation_db.max(), high_db)],
    )


def _converter_trends(attenuation_db: Floats) -> _Claims:
    slopes_db = np.polyfit(np.log10(ASSUMED_FREQUENCIES_HZ), attenuation_db.T, 1)[0]
    means_db = attenuation_db.mean(axis=1)
    return _Claims(
        "Converter: attenuation grows with frequency, and is lower on more resistive soil",
        f"by soil: {_listed(slopes_db, '+.1f')} dB per decade of frequency, means {_listed(means_db)} dB",
        [bool((slopes_db > 0).all()), _is_falling(means_db)],
    )


def _corona_at_most_frequencies(attenuation_db: Floats) -> _Claims:
    frequencies = attenuation_db.shape[1]
    typical = sum(_is_about(value_db, _TYPICAL_DB) for value_db in attenuation_db[0])
    means_db = attenuation_db.mean(axis=1)
    return _Claims(
        f"Corona, 10 Ωm: about {_TYPICAL_DB} dB at {NEAR_M} m at most frequencies, and lower on more resistive soil",
        f"so at {typical} of {frequencies} frequencies; means by soil {_listed(means_db)} dB",
        [typical > frequencies / 2, _is_falling(means_db)],
    )


def _corona_outlier(by_frequency_db: Floats) -> _Claims:
    ours_db = by_frequency_db[ASSUMED_FREQUENCIES_HZ.index(OUTLIER_HZ)]
    return _Claims(
        f"Corona, 10 Ωm, {OUTLIER_HZ / 1e6:g} MHz: only {OUTLIER_DB} dB at {NEAR_M} m",
        f"{ours_db:.1f} dB",
        [_is_about(ours_db, OUTLIER_DB)],
    )


def _means_of_both(stated: StatedMean, converter_db: Floats, corona_db: Floats) -> _Claims:
    column = DISTANCES_M.index(stated.distance_m)
    of_converter_db = converter_db[..., column].mean(axis=1)
    of_corona_db = corona_db[..., column].mean(axis=1)
    return _Claims(
        f"Both sources: a mean of {stated.low_db} to {stated.high_db} dB at {stated.distance_m} m{stated.remark}",
        f"means by soil: converter {_listed(of_converter_db)} dB, corona {_listed(of_corona_db)} dB",
        [_is_within(mean_db, stated.low_db, stated.high_db) for mean_db in (*of_converter_db, *of_corona_db)],
        stated.section,
    )


def _is_within(value_db: float, low_db: float, high_db: float) -> bool:
    return bool(low_db - ALLOWANCE_DB <= value_db <= high_db + ALLOWANCE_DB)


def _is_about(value_db: float, stated_db: float) -> bool:
    return _is_within(value_db, stated_db, stated_db)


def _is_falling(values: Floats) -> bool:
    return bool((np.diff(values) < 0).all())


def _listed(values: Floats, style: str = ".1f") -> str:
    return ", ".join(format(value, style) for value in values)
