"""A chart as JSON, with all its points. `templates/explore/unpacking.js` reads it."""

import base64
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from linefield.report.explore.chart import Chart, ChartTrace, Look, Panel
from linefield.report.printing import printable
from linefield.units import Floats

_QUICK_COMPRESSION = 3


class _Store:
    """Arrays of one type, end to end. Equal arrays are kept once."""

    def __init__(self, dtype: str) -> None:
        self._dtype = np.dtype(dtype)
        self._places: dict[bytes, tuple[int, int]] = {}
        self._count = 0

    def add(self, values: Floats) -> tuple[int, int]:
        """Returns where the array starts and ends."""
        content = np.where(np.isfinite(values), values, np.nan).astype(self._dtype).tobytes()
        if content not in self._places:
            self._places[content] = self._count, self._count + len(values)
            self._count += len(values)
        return self._places[content]

    def text(self) -> str:
        """The first bytes of all numbers come first, then the second: neighbours share those, so they deflate well."""
        by_number = np.frombuffer(b"".join(self._places), np.uint8).reshape(-1, self._dtype.itemsize)
        return base64.b64encode(zlib.compress(by_number.T.tobytes(), _QUICK_COMPRESSION)).decode()


class _Packer:
    def __init__(self) -> None:
        self.frequencies = _Store("<f8")
        self.values = _Store("<f4")  # Good to 0.00001 dB, of which the pointer shows 0.01.
        self.looks: dict[Look, int] = {}

    def look(self, look: Look) -> int:
        return self.looks.setdefault(look, len(self.looks))

    def panel(self, panel: Panel) -> dict[str, Any]:
        return {
            "title": printable(panel.title),
            "quantity": printable(panel.quantity),
            "span": panel.span,
            "traces": [self.trace(trace) for trace in panel.traces],
        }

    def trace(self, trace: ChartTrace) -> dict[str, Any]:
        return {
            "name": printable(trace.name),
            "look": self.look(trace.look),
            "frequencies": self.frequencies.add(trace.frequency_hz),
            "values": self.values.add(trace.values),
            "other_edge": None if trace.other_edge is None else self.values.add(trace.other_edge),
            "switches": [printable(name) for name in trace.switches],
            "details": [(label, self.values.add(values)) for label, values in trace.details.items()],
            "is_on_frame": trace.is_on_frame,
            "is_guide": trace.is_guide,
        }


def packed(chart: Chart) -> dict[str, Any]:
    packer = _Packer()
    panels = [packer.panel(panel) for panel in chart.panels]
    legend = [[{"name": printable(one.name), "look": packer.look(one.look)} for one in row] for row in chart.legend]
    return {
        "panels": panels,
        "legend": legend,
        "columns": chart.columns,
        "band_hz": chart.band_hz,
        "keeps_picture": chart.keeps_picture,
        "looks": [asdict(look) for look in packer.looks],
        "frequencies": packer.frequencies.text(),
        "values": packer.values.text(),
    }
