"""The paper's studies, redrawn, and its statements judged against them."""

from dataclasses import dataclass

import numpy as np

from linefield.solver.simulation import Simulation, solve
from linefield.standards.paper_line import ASSUMED_FREQUENCIES_HZ, CONVERTER, CORONA, DISTANCES_M, paper_scenario
from linefield.units import Floats

ALLOWANCE_DB = 1.5
"""What "about" may mean, in every statement: half the default tolerance of a comparison."""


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
        return sum(statement.verdict == verdict for statement in self.statements)


def study_paper() -> PaperStudy:
    converter, corona = (solve(paper_scenario("image", source)) for source in (CONVERTER, CORONA))
    return PaperStudy(converter, corona, judge_statements(converter.attenuation_db, corona.attenuation_db))


def judge_statements(converter_db: Floats, corona_db: Floats) -> tuple[Statement, ...]:
    """A statement is several claims: reproduced if all hold, partly if some do. Arrays are as in `Simulation`."""
    near, far = DISTANCES_M.index(100), DISTANCES_M.index(1000)
    converter, corona = converter_db[..., near], corona_db[..., near]
    low, high = converter[0], converter[1:]
    slopes = np.polyfit(np.log10(ASSUMED_FREQUENCIES_HZ), converter.T, 1)[0]
    typical = int((np.abs(corona[0] - 15) <= ALLOWANCE_DB).sum())
    outlier = corona[0, ASSUMED_FREQUENCIES_HZ.index(2.51e6)]

    def means(column: int, start: float, stop: float) -> tuple[str, list[bool]]:
        both = [values[..., column].mean(axis=1) for values in (converter_db, corona_db)]
        return f"means by soil: converter {_listed(both[0])} dB, corona {_listed(both[1])} dB", [
            _within(mean, start, stop) for mean in np.ravel(both)
        ]

    rows: list[tuple[str, str, str, list[bool]]] = [
        (
            "§4",
            "Converter, low resistivity: about 15 dB at 100 m, nearly the same at all frequencies",
            f"mean {low.mean():.1f} dB, from {low.min():.1f} to {low.max():.1f} dB",
            [_within(low.mean(), 15, 15), np.ptp(low) <= 2 * ALLOWANCE_DB],
        ),
        (
            "§4",
            "Converter, higher resistivity: about 9 to 14 dB at 100 m",
            f"{high.min():.1f} to {high.max():.1f} dB",
            [_within(high.min(), 9, 9), _within(high.max(), 14, 14)],
        ),
        (
            "§4",
            "Converter: attenuation grows with frequency, and is lower on more resistive soil",
            f"by soil: {_listed(slopes, '+.1f')} dB per decade of frequency, means "
            f"{_listed(converter.mean(axis=1))} dB",
            [bool((slopes > 0).all()), _falls(converter)],
        ),
        (
            "§4",
            "Corona, 10 Ωm: about 15 dB at 100 m at most frequencies, and lower on more resistive soil",
            f"so at {typical} of {corona.shape[1]} frequencies; means by soil {_listed(corona.mean(axis=1))} dB",
            [2 * typical > corona.shape[1], _falls(corona)],
        ),
        ("§4", "Corona, 10 Ωm, 2.51 MHz: only 7 dB at 100 m", f"{outlier:.1f} dB", [_within(outlier, 7, 7)]),
        ("§4", "Both sources: a mean of 12 to 15 dB at 100 m", *means(near, 12, 15)),
        ("§4", "Both sources: a mean of 52 to 55 dB at 1000 m", *means(far, 52, 55)),
        ("§6", "Both sources: a mean of 50 to 53 dB at 1000 m (at odds with 7)", *means(far, 50, 53)),
    ]
    return tuple(
        Statement(
            number,
            section,
            theirs,
            ours,
            "reproduced" if all(claims) else "partly" if any(claims) else "not reproduced",
        )
        for number, (section, theirs, ours, claims) in enumerate(rows, start=1)
    )


def _within(values: Floats | float, start: float, stop: float) -> bool:
    return bool(np.all((values >= start - ALLOWANCE_DB) & (values <= stop + ALLOWANCE_DB)))


def _falls(attenuation_db: Floats) -> bool:
    return bool((np.diff(attenuation_db.mean(axis=1)) < 0).all())


def _listed(values: Floats, style: str = ".1f") -> str:
    return ", ".join(format(value, style) for value in values)
