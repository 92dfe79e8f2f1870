"""Solved currents: the method of moments for wires over ground. Start reading at `fields.py`."""
