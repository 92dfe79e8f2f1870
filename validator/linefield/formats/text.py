"""Reads users' files as text, whatever program saved them."""

import codecs
import hashlib
import os
from pathlib import Path

from linefield.errors import InputError

PathLike = str | os.PathLike[str]
MAX_FILE_BYTES = 64_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def named_path(folder: Path, name: str) -> Path:
    """A file that another one names. Files written on Windows name their subfolders with backslashes."""
    return folder / name.replace("\\", "/").replace("\0", "")


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}")
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(f"{path}: {size / 1e6:.0f} MB is past the limit of {MAX_FILE_BYTES / 1e6:.0f} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def decode(content: bytes) -> str:
    """Text with LF line ends, from UTF-8, UTF-16, UTF-32 or a Western single-byte encoding."""
    text = _decode(content).replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    # Without a mark, UTF-16 shows in Latin text by a zero in every other byte.
    head = content[:400]
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) / 3:
        return content.decode("utf-16-be" if even_zeros > odd_zeros else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # The micro sign of MS-DOS exports, which Windows-1252 would show as æ.
        return content.replace(b"dB\xe6", b"dB\xb5").decode("cp1252", errors="replace")


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def sha256(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()
