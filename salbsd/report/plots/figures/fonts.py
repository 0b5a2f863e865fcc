"""Fonts for the scripts that matplotlib's own, DejaVu Sans, lacks: Chinese and Korean above all."""

from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager

BUILT_IN = "DejaVu Sans"


@cache
def _coverage(family: str) -> frozenset[int]:
    """Return the code points that a family can draw."""
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):  # such as a font that has been removed since matplotlib listed it
        return frozenset()


@cache
def _installed() -> list[str]:
    """List the families that have a regular face, sans-serif ones first. A last-resort font draws only boxes."""
    names = {font.name for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight == 400}
    usable = (name for name in names if "lastresort" not in name.lower().replace(" ", "") and "Emoji" not in name)
    return sorted(usable, key=lambda name: ("Sans" not in name, "Mono" in name, name))


def is_built_in(character: str) -> bool:
    """Return whether matplotlib's own font has a character."""
    return ord(character) in _coverage(BUILT_IN)


def _choose(characters: Iterable[str]) -> tuple[list[str], set[int]]:
    """Return the families to use, and the code points that none of them has."""
    families = [BUILT_IN]
    lacking = set(map(ord, characters)) - _coverage(BUILT_IN) - {ord("\n")}
    if not lacking:
        return families, lacking
    for family in _installed():
        if not lacking.isdisjoint(_coverage(family)):
            families.append(family)
            lacking -= _coverage(family)
        if not lacking:
            break
    return families, lacking


def families_for(characters: Iterable[str]) -> list[str]:
    """Return the font families that between them draw these characters, as far as any are installed."""
    return _choose(characters)[0]


def undrawable(characters: Iterable[str]) -> str:
    """Return those of the characters that no installed font has."""
    return "".join(map(chr, sorted(_choose(characters)[1])))
