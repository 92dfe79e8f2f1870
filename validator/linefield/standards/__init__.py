"""Distance rules, limit lines and the paper's line, as data."""
