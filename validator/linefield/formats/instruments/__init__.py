"""One module for each family of instrument exports."""
