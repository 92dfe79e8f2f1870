"""The settings of a receiver, and how they bear on what it reads."""

from typing import NamedTuple

_DETECTOR_RANKS = {"minimum": 0, "sample": 1, "average": 2, "rms-average": 3, "rms": 4, "quasi-peak": 5, "peak": 6}
"""No detector reads lower than one of lower rank. A single sample may fall between pulses."""
SAME_BANDWIDTH = 1.2
"""A receiver's 9 kHz and an analyser's 10 kHz count as the same."""
CISPR_BANDWIDTHS_HZ = (200.0, 9e3)


class Settings(NamedTuple):
    """Those of a reading, or those that a limit asks for. None is unknown, or not asked for."""

    detector: str | None = None
    bandwidth_hz: float | None = None
    low_mode: str | None = None
    """A trace mode that can read low: "min hold" or "average"."""
    has_other_axes: bool = False
    """A total field, where the limit asks for a part of it."""

    def reads_low(self, asked: "Settings") -> bool:
        """Whether it is known that a reading can be lower than one with the settings that are asked for."""
        averages_peaks = self.low_mode == "average" and asked.detector in ("peak", "quasi-peak")
        return -1 in self.against(asked) or self.low_mode == "min hold" or averages_peaks

    def reads_high(self, asked: "Settings") -> bool:
        return 1 in self.against(asked) or self.has_other_axes

    def against(self, asked: "Settings") -> tuple[int | None, int | None]:
        """For detector and for bandwidth: -1 if it is lower, 0 if the same, 1 if higher, and None if not known."""
        by_detector = compare_detectors(self.detector, asked.detector)
        by_bandwidth = compare_bandwidths(self.bandwidth_hz, asked.bandwidth_hz)
        return by_detector, by_bandwidth


def detector_rank(detector: str | None) -> int | None:
    return _DETECTOR_RANKS.get(detector or "")


def compare_detectors(own: str | None, asked: str | None) -> int | None:
    own_rank = detector_rank(own)
    asked_rank = detector_rank(asked)
    if own_rank is None or asked_rank is None:
        return None
    if own_rank == asked_rank:
        return 0
    return 1 if own_rank > asked_rank else -1


def compare_bandwidths(own_hz: float | None, asked_hz: float | None) -> int | None:
    if own_hz is None or asked_hz is None:
        return None
    if own_hz > SAME_BANDWIDTH * asked_hz:
        return 1
    return -1 if asked_hz > SAME_BANDWIDTH * own_hz else 0
