"""Standard output and error that survive a closed pipe and a legacy code page."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_IN_ASCII = {
    "−": "-", "–": "-", "─": "-", "Ω": "Ohm", "µ": "u", "≤": "<=", "±": "+/-", "…": "...", "·": "*",
    "λ": "lambda", "π": "pi", "σ": "sigma", "ρ": "rho", "→": "->", "“": '"', "”": '"', "×": "x",
}  # fmt: skip


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(map(_in_ascii, letters)), error.end


def _in_ascii(letter: str) -> str:
    if letter in _IN_ASCII:
        return _IN_ASCII[letter]
    without_accents = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return without_accents or "?"


class _Forgiving:
    """When the reader has gone, the rest of the output goes nowhere, and the work goes on."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._stream, name)
        return _Forgiving(value) if name == "buffer" else value

    def write(self, text: Any) -> int:
        with self._pipe():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._pipe():
            self._stream.flush()

    @contextmanager
    def _pipe(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[None]:
    codecs.register_error("linefield", _spell_out)
    streams: tuple[TextIO, TextIO] = sys.stdout, sys.stderr
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="linefield")
    wrapped: list[Any] = [_Forgiving(stream or io.StringIO()) for stream in streams]
    sys.stdout, sys.stderr = wrapped
    try:
        yield
    finally:
        sys.stdout.flush()
        sys.stdout, sys.stderr = streams
