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


def is_carried(heading: str) -> bool:
    """Whether a heading ends in `CARRIED`, in any case and with any kind of round brackets."""
    return tidy(heading[-20:]).casefold().endswith(CARRIED.strip())


def readings(heading: str) -> list[str]:
    """Return the ways to read a heading: folded and without its brackets, and also without a unit at its end.

    "Time in s" gives "time in s" and "time".
    """
    whole = fold(_BRACKETS.sub(" ", tidy(heading[:200])))
    rest, _, last = whole.rpartition(" ")
    if rest and last in _UNITS:
        return [whole, re.sub(r" (?:in|en|em)$", "", rest)]
    return [whole]


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """Return what a column with this heading holds: a key of `words.HEADINGS` or `words.HEADING_PARTS`, or None."""
    if is_carried(heading):
        return "description"
    texts = readings(heading)
    if len(texts[0]) > 50:
        return None
    for text in texts:
        for role, pattern in words.HEADINGS.items():
            if re.fullmatch(pattern, text):
                return role
    for role, pattern in words.HEADING_PARTS.items():
        if re.search(pattern, texts[0]):
            return role
    return None


@lru_cache(maxsize=4096)
def setting_of(label: str) -> str | None:
    """Return the setting that a label names, or None. "Fixture change time" gives "change fixture"."""
    texts = readings(label)
    for text in texts:
        for name, pattern in words.SETTINGS.items():
            if re.fullmatch(pattern, text):
                return name
    change = re.fullmatch(r"(.{1,30}) change(?:over)? time", texts[-1])
    return f"change {change[1]}" if change else None


def bracketed(heading: str) -> str:
    """Return the text in a heading's last brackets, which is empty if it has none."""
    found = _BRACKETS.findall(tidy(heading[:200]))
    return found[-1].strip() if found else ""


def without_unit(heading: str) -> str:
    """Return a heading without a unit of time in brackets at its end: "City" for "City (s)"."""
    match = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", heading, re.DOTALL)
    return match[1] if match and fold(match[2]) in _TIME_UNITS else heading


def _unit(heading: str, units: Mapping[str, str]) -> str | None:
    """Return the first of these units that a heading has in its brackets, or as the last of several words."""
    candidates = fold(bracketed(heading)).split()
    outside = readings(heading)[0].split()
    if len(outside) > 1:
        candidates.append(outside[-1])
    return next((units[word] for word in candidates if word in units), None)


def time_unit_of(heading: str) -> str | None:
    """Return the unit that the heading of a column of times states or implies. A clock's form, such as m:s, is none."""
    if re.search(r"\b(?:h+|m+|min):(?:m+|s+|sec)\b", heading.lower()):
        return None
    text = readings(heading)[0]
    if text.endswith("시간"):  # "time" and "hour" are one word
        heading = f"({bracketed(heading)})"
    if stated := _unit(heading, _TIME_UNITS):
        return stated
    if re.search(r"\b(?:smv|sam|minutes?)\b", fold(heading)):
        return "min"
    return "s" if text.startswith("sec") else None


def length_unit_of(heading: str) -> str | None:
    """Return the unit of length that a heading states, or None."""
    return _unit(heading, LENGTH_UNITS)


def carried_heading(heading: str) -> str:
    """Return a heading under which a carried column reads back as one."""
    harmless = (None, "description", "tool", "attribute", "position", "x", "y", "timelike")
    return heading if role_of(heading) in harmless and not is_carried(heading) else heading + CARRIED
