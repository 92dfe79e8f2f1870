"""Turns a table of levels over frequency into traces, whatever its kind. Start at `traces.py`."""
