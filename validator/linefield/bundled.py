"""Finds the data folders that ship with the package."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """`examples`, `measurements` or `templates`: inside an installed wheel, or else in the checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder
