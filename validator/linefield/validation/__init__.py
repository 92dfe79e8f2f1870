"""Checks, comparisons and rules: numbers go in, verdicts come out."""
