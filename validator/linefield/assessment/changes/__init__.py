"""What has changed from one campaign to a later one. Start reading at `result.py`."""
