"""Labels that fit their boxes."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from salbsd.report.palette import INK

LINE_HEIGHT = 1.15
SMALLEST_SIZE = 5.5  # points
MOST_CHARACTERS = 300
CENTRE = 0.35  # half a capital's height
# The Latin, Greek and Cyrillic characters by their width in DejaVu Sans, in hundredths of the type size. It is
# matplotlib's font, and wider than those that browsers have.
WIDTHS = {
    28: "'ijlıłіј",
    32: " ,.IJ·ΙІЈ‘’",
    36: "-/:;\\f|¦ŀſι",
    40: "!()[]rt¡²³¹ŧ",
    48: '"ªº',
    52: "*?_`sz§¨¯°´¸¿гзѕ–“”",
    56: "LcĳĿŁΓεζνξсэє",
    60: "FPTYkovxy«»ÞðøĲĸŦΡΤΥγδθκλοπςτυχГРТУвкотухчья",
    64: "$0123456789ESabdeghnpqu{}¢£¤¥µ¶ßþđŋΕΞΣβημρσЅЕЗабеилрђћ€",
    68: "ABKVXZΑΒΔΖΚΛΧαφψАБВХЧЬднпцџ",
    72: "CRUħЄКСЭЯъ",
    76: "DHNŊΗΝΠΩЏИЛНПм",
    80: "&GOQÐØĐΘΟΦΨЂЋДОЦы",
    84: "#+<=>^w~¬±×÷ŉωЪю→",
    88: "MΜМФЫф",
    92: "Ħжшљњ",
    96: "%¼½¾щ",
    100: "@Wm©®Ææ—…",
    104: "œЊ",
    108: "ŒЖШЮ",
    112: "ЉЩ",
}


class Label(NamedTuple):
    """A name for a box, whose centre and size are in data units. The description shows as far as it fits."""

    x: float
    y: float
    width: float
    height: float
    name: str
    description: str = ""
    colour: str = INK


def fitted_lines(label: Label, width: float, height: float, size: float, whole: bool) -> list[tuple[str, float, float]]:
    """Fit a label into a box that is measured in points.

    Return each line, its type size, and how far its baseline is above the box's centre.
    """
    padding = min(4, width / 10)
    size, lines = _fit(label, width - padding, height, size, whole)
    middle_row = (len(lines) - 1) / 2
    return [(line, size, ((middle_row - row) * LINE_HEIGHT - CENTRE) * size) for row, line in enumerate(lines)]


def _fit(label: Label, width: float, height: float, largest: float, whole: bool) -> tuple[float, list[str]]:
    """Return a type size and the lines that show the most of a label."""
    full = f"{label.name} {label.description}".strip()[:MOST_CHARACTERS]
    sizes = [size for size in (largest, largest - 1, largest - 2, SMALLEST_SIZE) if size >= SMALLEST_SIZE]
    sizes = [size for size in sizes if size * LINE_HEIGHT <= height + 1]

    def rows(size: float) -> int:
        return int((height + 1) / (size * LINE_HEIGHT))

    # All of the text, in the largest type or the next.
    for size in sizes[:2]:
        lines = list(wrap(full, width / size))
        if len(lines) <= (1 if whole else rows(size)) and all(width_of(line) * size <= width for line in lines):
            return size, lines
    # The whole name, with as much of the description as fits.
    for size in sizes:
        if width_of(label.name) * size <= width:
            if size < largest - 1 or width / size < width_of(label.name) + 3.5:
                return size, [label.name]  # too little of the description would show
            size = min(size, largest - 1)
            return size, cut(full, width / size, rows(size))
    # The start of the name, or nothing.
    if whole or not sizes or width < 3 * SMALLEST_SIZE:
        return largest, []
    size = sizes[min(1, len(sizes) - 1)]
    return size, cut(label.name[:MOST_CHARACTERS], width / size, rows(size))


@cache
def _advance(character: str) -> float:
    """Return a character's width, in multiples of the type size."""
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    if unicodedata.category(character) == "Mn":  # an accent, on the character before it
        return 0
    letter = unicodedata.normalize("NFD", character)[0]
    return next((width for width, characters in WIDTHS.items() if letter in characters), 70) / 100


def width_of(text: str) -> float:
    """Return a text's width, in multiples of the type size."""
    return sum(map(_advance, text))


def _fitting(text: str, width: float) -> int:
    """Return how many of the text's first characters fit."""
    for count, character in enumerate(text):
        width -= _advance(character)
        if width < 0:
            return count
    return len(text)


def shorten(text: str, width: float) -> str:
    """Cut a text to a width in multiples of the type size, and mark the cut with an ellipsis."""
    if _fitting(text, width) == len(text):
        return text
    return text[: _fitting(text, width - _advance("…"))].rstrip() + "…"


def wrap(text: str, width: float) -> Iterator[str]:
    """Yield lines that break at spaces, or anywhere in a script that has none. A long word overflows."""
    while text:
        end = max(1, _fitting(text, width))
        if end < len(text) and unicodedata.east_asian_width(text[end]) not in "WF":
            space = text.rfind(" ", 0, end + 1)
            end = space if space > 0 else len(text.split(" ", 1)[0])
        yield text[:end]
        text = text[end:].lstrip(" ")


def cut(text: str, width: float, rows: int) -> list[str]:
    """Return the text in so many lines at most, with an ellipsis wherever something is left out."""
    lines: list[str] = []
    for line in wrap(text, width):
        if len(lines) + 1 == rows:  # the last row takes all that is left
            return [*lines, shorten(text, width)]
        lines.append(shorten(line, width))
        text = text[len(line) :].lstrip(" ")
    return lines
