"""`init`: from a folder of exports to its campaign file, or a synthetic example."""
