"""Finds the highest level over frequency, places and the ranges of a site. Start reading at `ranges.py`."""
