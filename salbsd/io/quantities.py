"""Numbers and times as people type them. Each function raises ValueError with the end of a sentence about its value."""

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

_PLAIN = re.compile(r"[+-]?(?:\d{1,30}(?:[.,]\d{0,40})?|[.,]\d{1,40})(?:[eE][+-]?\d{1,2})?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3}){0,8})(?:(?!\2)[.,](\d{1,40}))?", re.ASCII)
_AMOUNT = re.compile(r"([-+.,\d][-+.,\d '’]*(?:[eE][-+]?\d+)?)\s*([^\d\s].*)?", re.DOTALL)
_PART = re.compile(r"(\d[\d.,]*)\s*([^\W\d]+)\.?\s*")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)


class UnclearMarkError(ValueError):
    """A number such as 1,234 may have a decimal mark or a thousands separator."""


def tidy(text: str) -> str:
    """With ordinary digits, minus signs and spaces."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show beyond doubt: "point", "comma", or None for neither or both."""
    marks = set()
    for text in texts:
        if match := _AMOUNT.fullmatch(tidy(text)):
            digits = match[1].strip()
            grouped = _GROUPED.fullmatch(digits)
            if _EITHER.fullmatch(digits) or not (grouped or _PLAIN.fullmatch(digits)):
                continue
            if grouped and not grouped[3]:
                marks.add({",": ".", ".": ","}.get(grouped[2], ""))
            else:
                marks.update(re.findall("[.,]", digits)[-1:])
    marks.discard("")
    return {".": "point", ",": "comma"}[marks.pop()] if len(marks) == 1 else None


def number(value: object, decimal: str | None = None) -> Fraction:
    """A number, exactly. `decimal` settles whether 1,234 is about one or about a thousand."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value)) if isinstance(value, Integral) else Fraction(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        if not abs(float(value)) < 1e100:
            raise ValueError("is not a number")
        return Fraction(f"{float(str(value)):.15g}")
    text = tidy(value) if isinstance(value, str) else ""
    if _EITHER.fullmatch(text):
        if decimal is None:
            meanings = f"may mean {text[:-4]}{text[-3:]} or {float(text.replace(',', '.'))}"
            marks = Message(Option("decimal", "point"), " or ", Option("decimal", "comma"))
            raise UnclearMarkError(Message(meanings, ": name the decimal mark with ", marks))
        if text[-4] != {"point": ".", "comma": ","}[decimal]:
            return Fraction(text[:-4] + text[-3:])
    if _PLAIN.fullmatch(text):
        return Fraction(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        return Fraction(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    raise ValueError("is not a number")


def amount(value: object, decimal: str | None = None) -> tuple[Fraction, str]:
    """A number and the text after it, in lower case."""
    if isinstance(value, str) and (match := _AMOUNT.fullmatch(tidy(value))):
        return number(match[1], decimal), (match[2] or "").casefold().rstrip(".")
    return number(value, decimal), ""


def duration(value: object, decimal: str | None = None, clock: str | None = None) -> tuple[Fraction, str | None]:
    """A time, and its unit if it has one: 45, "45 s", "1.2 min", "1 min 30 s", "0:45" or "7:30:00"."""
    if isinstance(value, datetime.timedelta):
        seconds = Fraction(value // datetime.timedelta(microseconds=1), 10**6)
        return seconds / (60 if clock == "m:s" and seconds % 60 == 0 else 1), "s"  # a spreadsheet read m:s as h:m
    text = tidy(value) if isinstance(value, str) else ""
    if len(text) > 100:
        raise ValueError("is not a time")
    if match := _CLOCK.fullmatch(text):
        seconds = int(match[1] or 0) * 3600 + int(match[2]) * 60 + Fraction(match[3].replace(",", "."))
        return seconds * (60 if clock == "h:m" and not match[1] else 1), "s"
    parts = _PART.findall(text)
    if len(parts) > 1 and not _PART.sub("", text):
        units = [TIME_UNITS.get("min" if word == "m" else word.casefold(), "") for _, word in parts]
        if all(units) and len(set(units)) == len(units):
            sizes = (number(size, decimal) * SECONDS[unit] for (size, _), unit in zip(parts, units, strict=True))
            return sum(sizes, Fraction(0)), "s"
    size, word = amount(value, decimal)
    if word and word not in TIME_UNITS:
        raise ValueError("is not a time such as 45, 45 s, 1.2 min or 0:45")
    return size, TIME_UNITS.get(word)


def convert(size: Fraction, unit: str | None, target: str | None) -> Fraction:
    """A time in the unit `target`. One without a unit is in it already."""
    if unit is None or unit == target:
        return size
    if target is None:
        raise ValueError(Message("has a unit, but the task times have none: name theirs with ", Option("time_unit")))
    if (seconds := seconds_in(target)) is None:
        raise ValueError(f"has a unit, but that of the task times is unknown: {target!r}")
    return size * SECONDS[unit] / seconds


def plain(value: Fraction) -> int | float:
    return value.numerator if value.denominator == 1 else float(value)
