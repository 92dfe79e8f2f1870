"""The public functions, and their results: the numbers of the layers below, with wording, plots and JSON."""
