"""What a line, a ground, a source and a scenario are."""
