"""The one reader of tables. Start at `reading.py`; `formats.kinds` declares the columns of each kind of table."""
