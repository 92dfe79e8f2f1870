"""How finely the solver works. Each result is computed at two resolutions, to estimate its error."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Resolution:
    line_nodes: int = 20
    """Gauss nodes per panel of a conductor."""
    contour_nodes: int = 16
    """Gauss nodes per panel of a Sommerfeld integral."""
    table_nodes: int = 16
    """Chebyshev nodes per side of a cell of the ground table."""
    table_tolerance: float = 1e-7
    dropped_share: float = 1e-3
    """Of that tolerance: smaller coefficients are not kept."""
    negligible_nepers: float = 36.0
    """A wave that has faded by so much is left out."""
    fineness: int = 1
    """Divides the width of every panel of a conductor."""

    def coarser(self) -> "Resolution":
        """Lower orders throughout, so that no node is shared with this resolution."""
        return replace(
            self,
            line_nodes=self.line_nodes - 2,
            contour_nodes=self.contour_nodes - 2,
            table_nodes=self.table_nodes - 2,
        )

    def finer(self) -> "Resolution":
        return replace(self, fineness=2 * self.fineness, table_tolerance=self.table_tolerance / 30)


DRAFT = Resolution(line_nodes=16, contour_nodes=10, table_nodes=10, table_tolerance=1e-4)
"""For searches over many soils. Within 0.01 dB, or some tenths for conductors just above a poor soil."""

FOR_WIRES = Resolution(
    contour_nodes=10, table_nodes=8, table_tolerance=1e-3, dropped_share=0.03, negligible_nepers=14.0
)
"""For solved currents, which need about 1e-3."""
