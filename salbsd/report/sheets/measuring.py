"""How much room a text takes on a sheet. Sheets are set in Arial, or in a font with the same widths."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

LINE_HEIGHT = 1.2  # of the type size
# Characters by their width, in hundredths of the type size and rounded up
_REGULAR = {
    20: "'",
    23: "ijl",
    26: "|",
    28: " !,./:;I[\\]ft·ı",
    34: "()-`r{}",
    36: '"',
    39: "*",
    40: "°",
    47: "^",
    50: "Jcksvxyz",
    56: "#$0123456789?L_abdeghnopqu–",
    59: "+<=>~×",
    62: "FTZß",
    67: "&ABEKPSVXY",
    73: "CDHNRUw",
    78: "GOQ",
    84: "Mm",
    89: "%",
    95: "W",
    100: "—",
    102: "@",
}
_BOLD = {
    24: "'",
    28: " ,./I\\ijl|·ı",
    34: "!()-:;[]`ft",
    39: "*r{}",
    40: "°",
    48: '"',
    50: "z",
    56: "#$0123456789J_aceksvxy–",
    59: "+<=>^~×",
    62: "?FLTZbdghnopquß",
    67: "EPSVXY",
    73: "&ABCDHKNRU",
    78: "GOQw",
    84: "M",
    89: "%m",
    95: "W",
    98: "@",
    100: "—",
}
_WIDTHS = {
    bold: {character: width / 100 for width, characters in table.items() for character in characters}
    for bold, table in ((False, _REGULAR), (True, _BOLD))
}


_PLAIN_WORD = re.compile(r"[(\[]?[^\W_]*(\.\d+)?[)\]]?[.,:;]?")


class Piece(NamedTuple):
    """A word, or some words that stay on one line if a line can hold them. `padding` is the room around it."""

    text: str
    size: float
    bold: bool = False
    padding: float = 0

    @property
    def width(self) -> float:
        """Its width on one line, in points."""
        return _width_in_ems(self.text, self.bold) * self.size + self.padding


def words_of(text: str, size: float, bold: bool = False) -> list[Piece]:
    """Split a text at its spaces, which are the only places where a sheet breaks a line."""
    return [Piece(word, size, bold) for word in text.split(" ") if word]


def is_breakable(word: str) -> bool:
    """Whether a browser or a spreadsheet might break a line within a word, as after a hyphen or a slash."""
    return len(word) > 1 and not _PLAIN_WORD.fullmatch(word)


def line_width(pieces: Iterable[Piece]) -> float:
    """Return the width of pieces that stand on one line."""
    return sum(piece.width + _space_before(piece) for piece in pieces)


def longest_word(text: str, size: float, bold: bool = False) -> float:
    """Return the least width in which no word of a text is broken."""
    return max((word.width for word in words_of(text, size, bold)), default=0)


def count_lines(pieces: Iterable[Piece], width: float) -> int:
    """Return the lines that pieces fill. One that is wider than a line has lines of its own."""
    lines = 0
    free = 0.0
    for piece in pieces:
        if piece.width + _space_before(piece) <= free:
            free -= piece.width + _space_before(piece)
        elif piece.width <= width:
            lines += 1
            free = width - piece.width
        else:
            lines += _lines_of_wide_piece(piece, max(width - piece.padding, 2 * piece.size))
            free = 0
    return lines


def _lines_of_wide_piece(piece: Piece, width: float) -> int:
    words = words_of(piece.text, piece.size, piece.bold)
    if len(words) > 1:
        return count_lines(words, width)
    return math.ceil(piece.width / (width - piece.size))  # a line may end up to a character short


def _space_before(piece: Piece) -> float:
    return _WIDTHS[False][" "] * piece.size


@lru_cache(maxsize=10_000)
def _width_in_ems(text: str, bold: bool) -> float:
    return sum(_character_width(character, bold) for character in text)


@cache
def _character_width(character: str, bold: bool) -> float:
    """Return a character's width in ems. One that the tables lack gets a generous guess."""
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    without_accent = unicodedata.normalize("NFD", character)[0]
    guess = 0.8 if character.isupper() else 0.66
    return _WIDTHS[bold].get(without_accent, 1.08 * guess if bold else guess)
