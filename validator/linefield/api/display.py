"""What all public results share."""

import html
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from _typeshed import DataclassInstance
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class Result:
    """Adds words, tables and figures to a dataclass of the layers below, which may not import `report` themselves."""

    @classmethod
    def of(cls, numbers: "DataclassInstance") -> Self:
        """From the dataclass that `cls` extends. Its fields are not listed again, so that none can be forgotten."""
        values = {field.name: getattr(numbers, field.name) for field in fields(numbers)}
        return cls(**values)

    def summary(self) -> list[str]:
        """A headline, and a few lines more."""
        raise NotImplementedError

    def plot(self) -> "Figure":
        """Its main figure."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()[0]}>"

    def _repr_html_(self) -> str:
        headline, *lines = map(html.escape, self.summary())
        return f"<p><b>{headline}</b></p><ul>{''.join(f'<li>{line}</li>' for line in lines)}</ul>"


class Reportable(Result):
    """A result that `write_report` takes."""

    @property
    def read_paths(self) -> tuple[Path, ...]:
        """The files that its report must not overwrite."""
        return ()

    def to_dict(self, folder: Path | None = None) -> dict[str, Any]:
        """The content of results.json. Paths are also given from `folder`, where that file will lie."""
        raise NotImplementedError

    def pages(self) -> "Pages":
        raise NotImplementedError
