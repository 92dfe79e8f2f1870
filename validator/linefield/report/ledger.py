"""The list of the files that linefield wrote into a folder, with their hashes.

A file is ours to replace or delete only while it is on that list and unchanged.
"""

import hashlib
import itertools
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from linefield.errors import OutputError

NAME = ".linefield-files.json"
_REPORT_FILE = re.compile(r"report\.html|report(?:-earlier)?\.pdf|results\.json|figure-[\w-]+\.csv")
_SIGNATURE = re.compile(rb'"linefield": "\d|linefield \d+\.\d+\.\d+')


@dataclass(frozen=True)
class Ledger:
    folder: Path
    hashes: Mapping[str, str]
    """By file name. Empty if the folder has no list."""

    @classmethod
    def of(cls, folder: Path) -> "Ledger":
        try:
            listed = json.loads((folder / NAME).read_bytes())
        except (OSError, ValueError):
            listed = {}
        return cls(folder, listed if isinstance(listed, dict) else {})

    def is_ours(self, name: str) -> bool:
        content = self.content_of(name)
        return content is not None and _sha256(content) == self.hashes.get(name)

    def content_of(self, name: str) -> bytes | None:
        path = self.folder / name
        try:
            return path.read_bytes() if path.is_file() else None
        except OSError:
            return None

    def stale(self, contents: Mapping[str, bytes]) -> list[str]:
        """The files of the earlier report that the new one does not have. A plan's campaign is never among them."""
        earlier = [name for name in self.hashes if _REPORT_FILE.fullmatch(name)]
        return [name for name in earlier if name not in contents and self.is_ours(name)]

    def copies_or_refusal(self, contents: Mapping[str, bytes]) -> dict[str, bytes]:
        """Raises OutputError if `contents` would replace a user's file.

        A report without a list, as releases up to 0.2.0 wrote it, may or may not have been edited. It can be
        replaced only together with the copies of it that this returns.
        """
        in_the_way = [name for name, content in contents.items() if self._would_lose(name, content)]
        unlisted = [name for name in in_the_way if _REPORT_FILE.fullmatch(name)] if self._has_unlisted_report() else []
        if users := [name for name in in_the_way if name not in unlisted]:
            raise OutputError(self._refusal(users))
        names = (f"earlier-report-{number}" for number in itertools.count(1))
        archive = next(name for name in names if not (self.folder / name).exists())
        try:
            return {f"{archive}/{name}": (self.folder / name).read_bytes() for name in unlisted}
        except OSError as error:
            raise OutputError(self._refusal(unlisted)) from error

    def after(self, written: Mapping[str, bytes], removed: Iterable[str]) -> bytes:
        """The content of the list once these files are written and removed."""
        hashes = {name: digest for name, digest in self.hashes.items() if name not in removed}
        hashes |= {name: _sha256(content) for name, content in written.items()}
        return json.dumps(hashes, indent=2, sort_keys=True).encode() + b"\n"

    def _would_lose(self, name: str, new_content: bytes) -> bool:
        return (self.folder / name).is_file() and not self.is_ours(name) and self.content_of(name) != new_content

    def _has_unlisted_report(self) -> bool:
        contents = (self.content_of(name) or b"" for name in ("results.json", "report.html"))
        return not self.hashes and any(map(_SIGNATURE.search, contents))

    def _refusal(self, names: list[str]) -> str:
        holds = "files of yours" if all(map(_REPORT_FILE.fullmatch, names)) else "a campaign"
        return (
            f"{self.folder}: holds {holds}, so nothing was written. Changed, or not written by linefield: "
            f"{', '.join(names)}. Choose another folder, or move them away"
        )


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
