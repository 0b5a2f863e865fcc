"""Getting a file's bytes and text, within limits."""

import codecs
import io
import os
import re
from pathlib import Path

from salbsd.model.errors import InputError, shown

PathLike = str | os.PathLike[str]
MIB = 2**20
MAX_TEXT_BYTES = 1024 * MIB
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # the first bytes of xlsx or ods, and of xls
HEAD_BYTES = 2**16
QUOTES_NOTE = "The quotation marks around the whole file are left out."
_ALL_IN_QUOTES = re.compile(r'(\s*+)"((?:[^"]++|"")*+)"\s*+')
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: object) -> Path:
    """Return a user's path as a `Path`, or refuse what is none."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"expected the path of a file, not {shown(path)}")
    return Path(name)


class InputFile:
    """A file or a pipe that is open for reading, as a context manager.

    Its first bytes, `head`, tell its format, and the format tells how much more may be read.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = as_path(path)
        try:
            if self.path.is_dir():
                raise InputError(f"{self.path} is a folder, not a file")
            self._file = self.path.open("rb")
            self.head = self._file.read(HEAD_BYTES)
        except FileNotFoundError:
            raise InputError(f"{self.path}: there is no such file") from None
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None

    def __enter__(self) -> "InputFile":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def read(self, limit: int, kind: str) -> bytes:
        """Return all of the file, or refuse it if it has more than `limit` bytes, the limit for a `kind` of file.

        A pipe cannot be rewound, so this works only once.
        """
        too_large = InputError(f"{self.path} is too large: the limit for {kind} is {limit // MIB:,} MiB")
        if os.fstat(self._file.fileno()).st_size > limit:
            raise too_large
        parts = [self.head]
        while part := self._file.read(4 * MIB):
            parts.append(part)
            if sum(map(len, parts)) > limit:
                raise too_large
        return b"".join(parts)


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, give away; or None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every second byte of ASCII text is zero.
    sample = data[:4096]
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > len(sample) // 8 and 4 * fewer < more:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def plain_lines(text: str) -> str:
    """Return a text with one kind of line end, and without byte-order marks or a closing Ctrl-Z."""
    if "\r" in text:
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    return text.replace("\ufeff", "").rstrip("\x1a")


def without_outer_quotes(text: str) -> str | None:
    """Return the lines within one pair of quotation marks around a whole text, or None if it is not so quoted.

    A spreadsheet saves a file so after all of it was pasted into one cell.
    """
    match = _ALL_IN_QUOTES.fullmatch(text)
    if match is None or "\n" not in match[2].strip():
        return None
    return match[1] + match[2].replace('""', '"')


def decode_loosely(data: bytes) -> str:
    """Decode a format whose content is ASCII, though its comments may be in any code page."""
    return plain_lines(data.decode(marked_encoding(data) or "utf-8", "replace"))
