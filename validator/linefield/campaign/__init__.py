"""From instrument files to a clean lateral profile."""
