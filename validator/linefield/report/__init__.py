"""Figures, HTML, PDF, JSON and terminal output: verdicts go in, files come out."""
