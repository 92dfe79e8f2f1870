"""A scenario in, currents on wires out."""
