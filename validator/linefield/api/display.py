"""What all public results share."""

import html
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from linefield.report.pages import Pages


class Result:
    @classmethod
    def of(cls, numbers: Any, **changes: Any) -> Self:
        """The public form of a result of the layers below."""
        return cls(**{name: getattr(numbers, name) for name in numbers.__dataclass_fields__} | changes)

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
