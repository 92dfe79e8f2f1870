"""Plots to explore in report.html. This package prepares their data, and `templates/explore` draws them."""
