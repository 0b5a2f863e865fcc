"""Numbers and times as people type them.

Each function raises ValueError with the end of a sentence about its value, such as "is not a number".
"""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

from salbsd.model.messages import Message, Option
from salbsd.model.units import SECONDS, TIME_UNITS, seconds_in

METRES = {"mm": Fraction(1, 1000), "cm": Fraction(1, 100), "m": Fraction(1), "km": Fraction(1000)}
METRES |= {"in": Fraction(254, 10000), "ft": Fraction(3048, 10000)}
LENGTH_UNITS = {unit: unit for unit in METRES} | {"feet": "ft", "inch": "in", "inches": "in", "米": "m"}
LENGTH_UNITS |= dict.fromkeys(["meter", "meters", "metre", "metres", "metro", "metros", "mètres"], "m")

_MARK_NAMES = {".": "point", ",": "comma"}
# A number without thousands separators: 12, 1,5, .5 or 1e3.
_PLAIN = re.compile(r"[+-]?(?:\d{1,30}(?:[.,]\d{0,40})?|[.,]\d{1,40})(?:[eE][+-]?\d{1,2})?", re.ASCII)
# 1,234 or 1.234, whose mark may be for decimals or for thousands.
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
# A number with thousands separators: 1 234 567 or 1.234,5.
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<separator>[., '’])\d{3}(?:(?P=separator)\d{3}){0,8})"
    r"(?:(?!(?P=separator))[.,](?P<decimals>\d{1,40}))?",
    re.ASCII,
)
# A number and any words after it.
_AMOUNT = re.compile(r"([-+.,\d][-+.,\d '’]*(?:[eE][-+]?\d+)?)\s*([^\d\s].*)?", re.DOTALL)
# One of the parts of "1 min 30 s".
_PART = re.compile(r"(\d[\d.,]*)\s*([^\W\d]+)\.?\s*")
# 0:45 or 7:30:00.
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)


class UnclearMarkError(ValueError):
    """A number such as 1,234 may have a decimal mark or a thousands separator."""


def tidy(text: str) -> str:
    """Return a text with ordinary digits, minus signs and spaces."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that these numbers show beyond doubt: "point", "comma", or None for neither or both."""
    marks = {_mark_shown_by(text) for text in texts} - {None}
    return marks.pop() if len(marks) == 1 else None


def _mark_shown_by(text: str) -> str | None:
    match = _AMOUNT.fullmatch(tidy(text))
    if match is None:
        return None
    digits = match[1].strip()
    grouped = _GROUPED.fullmatch(digits)
    if _UNCLEAR.fullmatch(digits) or not (grouped or _PLAIN.fullmatch(digits)):
        return None
    if grouped and not grouped["decimals"]:  # in 1,234,567 the comma is for thousands, so decimals have the other mark
        return {",": "point", ".": "comma"}.get(grouped["separator"])
    marks = re.findall("[.,]", digits)
    return _MARK_NAMES[marks[-1]] if marks else None


def number(value: object, decimal: str | None = None) -> Fraction:
    """Return a number exactly. `decimal` settles whether 1,234 is about one or about a thousand."""
    if isinstance(value, str):
        return _typed_number(tidy(value), decimal)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError("is not a number")
    if isinstance(value, Integral):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(value)
    if not abs(float(value)) < 1e100:  # so too for NaN
        raise ValueError("is not a number")
    return Fraction(f"{float(str(value)):.15g}")  # the digits that a spreadsheet shows, without the binary noise


def _typed_number(text: str, decimal: str | None) -> Fraction:
    if _UNCLEAR.fullmatch(text):
        mark = text[-4]
        thousands = text.replace(mark, "")
        if decimal is None:
            meanings = f"may mean {thousands} or {float(text.replace(',', '.'))}"
            marks = Message(Option("decimal", "point"), " or ", Option("decimal", "comma"))
            raise UnclearMarkError(Message(meanings, ": name the decimal mark with ", marks))
        if _MARK_NAMES[mark] != decimal:
            return Fraction(thousands)
    if _PLAIN.fullmatch(text):
        return Fraction(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        whole = match["whole"].replace(match["separator"], "")
        return Fraction(f"{whole}.{match['decimals'] or 0}")
    raise ValueError("is not a number")


def amount(value: object, decimal: str | None = None) -> tuple[Fraction, str]:
    """Return a number, and the text after it in lower case."""
    if isinstance(value, str) and (match := _AMOUNT.fullmatch(tidy(value))):
        return number(match[1], decimal), (match[2] or "").casefold().rstrip(".")
    return number(value, decimal), ""


def duration(value: object, decimal: str | None = None, clock: str | None = None) -> tuple[Fraction, str | None]:
    """Return a time, and its unit if it has one, from 45, "45 s", "1.2 min", "1 min 30 s", "0:45" or "7:30:00".

    `clock` says whether 1:30 is "m:s" or "h:m".
    """
    if isinstance(value, datetime.timedelta):
        seconds = Fraction(value // datetime.timedelta(microseconds=1), 10**6)
        if clock == "m:s" and seconds % 60 == 0:  # a spreadsheet has read the typed m:s as h:m
            seconds /= 60
        return seconds, "s"
    if isinstance(value, str):
        text = tidy(value)
        if len(text) > 100:
            raise ValueError("is not a time")
        for composed in _clock_seconds(text, clock), _seconds_of_parts(text, decimal):
            if composed is not None:
                return composed, "s"
    size, word = amount(value, decimal)
    if word and word not in TIME_UNITS:
        raise ValueError("is not a time such as 45, 45 s, 1.2 min or 0:45")
    return size, TIME_UNITS.get(word)


def _clock_seconds(text: str, clock: str | None) -> Fraction | None:
    """Return the seconds in a time such as 0:45 or 7:30:00, or None for any other text."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hours, minutes, seconds = match.groups()
    total = int(hours or 0) * 3600 + int(minutes) * 60 + Fraction(seconds.replace(",", "."))
    return total * 60 if clock == "h:m" and not hours else total


def _seconds_of_parts(text: str, decimal: str | None) -> Fraction | None:
    """Return the seconds in a time with several different units, such as "1 min 30 s", or None for any other text."""
    parts = _PART.findall(text)
    if len(parts) < 2 or _PART.sub("", text):
        return None
    units = [TIME_UNITS.get("min" if word == "m" else word.casefold(), "") for _, word in parts]
    if not all(units) or len(set(units)) < len(units):
        return None
    sizes = (number(size, decimal) * SECONDS[unit] for (size, _), unit in zip(parts, units, strict=True))
    return sum(sizes, Fraction(0))


def convert(size: Fraction, unit: str | None, target: str | None) -> Fraction:
    """Return a time in the unit `target`. One without a unit is in it already."""
    if unit is None or unit == target:
        return size
    if target is None:
        raise ValueError(Message("has a unit, but the task times have none: name theirs with ", Option("time_unit")))
    if (seconds := seconds_in(target)) is None:
        raise ValueError(f"has a unit, but that of the task times is unknown: {target!r}")
    return size * SECONDS[unit] / seconds


def plain(value: Fraction) -> int | float:
    """Return a fraction as an int if it is whole, and otherwise as a float."""
    return value.numerator if value.denominator == 1 else float(value)
