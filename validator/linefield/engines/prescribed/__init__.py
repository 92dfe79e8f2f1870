"""Prescribed currents: travelling waves on a straight line, and their line integral."""
