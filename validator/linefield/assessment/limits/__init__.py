"""Levels against a limit. Start reading at `verdict.py`."""
