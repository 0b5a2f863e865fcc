"""What a heading or a label says: the role of its column, and the unit of its values."""

import re
from collections.abc import Mapping
from functools import lru_cache

from salbsd.io.quantities import LENGTH_UNITS, tidy
from salbsd.io.tables.vocabulary import words
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.units import TIME_UNITS

CARRIED = " (info)"  # ends the heading of a column that is only carried through, whatever the rest says
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNITS = {fold(word) for word in (*TIME_UNITS, *LENGTH_UNITS)}
_TIME_UNITS = {fold(word): unit for word, unit in TIME_UNITS.items()}


def readings(heading: str) -> list[str]:
    """The heading without what it has in brackets; and also without a unit at its end, as in "Time in s"."""
    whole = fold(_BRACKETS.sub(" ", tidy(heading[:200])))
    rest, _, last = whole.rpartition(" ")
    return [whole, re.sub(r" (?:in|en|em)$", "", rest)] if rest and last in _UNITS else [whole]


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """A key of `words.HEADINGS` or `words.HEADING_PARTS`, or None."""
    if heading.endswith(CARRIED):
        return "description"
    texts = readings(heading)
    if len(texts[0]) > 50:
        return None
    whole = (role for text in texts for role, pattern in words.HEADINGS.items() if re.fullmatch(pattern, text))
    part = (role for role, pattern in words.HEADING_PARTS.items() if re.search(pattern, texts[0]))
    return next(whole, None) or next(part, None)


@lru_cache(maxsize=4096)
def setting_of(label: str) -> str | None:
    """A key of `words.SETTINGS`; "change fixture" for "Fixture change time"; or None."""
    texts = readings(label)
    for text in texts:
        for name, pattern in words.SETTINGS.items():
            if re.fullmatch(pattern, text):
                return name
    change = re.fullmatch(r"(.{1,30}) change(?:over)? time", texts[-1])
    return f"change {change[1]}" if change else None


def bracketed(heading: str) -> str:
    """The text in a heading's last brackets."""
    return ["", *_BRACKETS.findall(tidy(heading[:200]))][-1].strip()


def without_unit(heading: str) -> str:
    """Such as "City" for "City (s)"."""
    match = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", heading, re.DOTALL)
    return match[1] if match and fold(match[2]) in _TIME_UNITS else heading


def _unit(heading: str, units: Mapping[str, str]) -> str | None:
    outside = readings(heading)[0].split()
    return next((units[word] for word in [*fold(bracketed(heading)).split(), *outside[1:][-1:]] if word in units), None)


def time_unit_of(heading: str) -> str | None:
    if re.search(r"\b(?:h+|m+|min):(?:m+|s+|sec)\b", heading.lower()):
        return None
    text = readings(heading)[0]
    if text.endswith("시간"):  # "time" and "hour" are one word
        heading = f"({bracketed(heading)})"
    implied = "min" if re.search(r"\b(?:smv|sam|minutes?)\b", fold(heading)) else "s" if text[:3] == "sec" else None
    return _unit(heading, _TIME_UNITS) or implied


def length_unit_of(heading: str) -> str | None:
    return _unit(heading, LENGTH_UNITS)


def carried_heading(heading: str) -> str:
    """A heading under which a carried column reads back as one."""
    harmless = (None, "description", "tool", "attribute", "position", "x", "y", "timelike")
    return heading if role_of(heading) in harmless and not heading.endswith(CARRIED) else heading + CARRIED
