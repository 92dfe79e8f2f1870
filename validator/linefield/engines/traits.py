"""What can be known of an engine before it is asked for a field."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Traits:
    """Of the engine for one line's currents. Even corona needs a line with solved currents, and shares its traits."""

    range_hz: tuple[float, float]
    """The frequencies that it takes on this line."""
    velocity_factor: float
    """The speed of the waves along the line, as a share of that of light."""

    takes_image_ground: bool
    takes_networks: bool
    """Whether terminations and filters have an effect."""

    gives_electric_field: bool
    gives_wire_currents: bool
    gives_input_impedance: bool
    gives_gauges: bool
    """Whether it tells a search where the resonances of placed sources are. See `response`."""

    is_costly: bool
    """Whether work that needs many simulations should keep to a sample of the frequencies, and to drafts."""
    may_need_refining: bool
    """Whether only its estimated error can tell a search that the first response is fine enough."""
