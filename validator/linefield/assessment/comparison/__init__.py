"""The model against a campaign. Start reading at `analysis.py`."""
