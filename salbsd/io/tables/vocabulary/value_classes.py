"""The words for whether work adds value, as a column's cells or as the headings of a time's parts."""

import re
from functools import lru_cache

from salbsd.io.tables.vocabulary.words import any_of, fold

VALUE_ADDING, NECESSARY, WASTE = "Value-adding", "Necessary", "Waste"
_ADDING = "value add(?:ed|ing)?"
_NOT_ADDING = f"(?:nva|(?:non|not|no) ?{_ADDING.replace(' ', ' ?')})"
_NEEDED = any_of("necessary, required, essential, business")
_CLASSES = {
    VALUE_ADDING: any_of(
        f"c?va, {_ADDING}, adds value, wertschopfend, wertschopfung, valeur ajoutee, valor agregado, valor anadido",
        "katma deger(?:li)?, 부가가치, 增值",
    ),
    NECESSARY: any_of(
        "nnva, nvan, rnva, enva, bnva, bva, sva, incidental, auxiliary, semi value add(?:ed|ing)?, notwendig",
        "unterstutzend, necessaire, necesario, necessario, gerekli, 필요, 必要",
    )
    + f"|{_NEEDED}(?: ?(?:but )?(?:{_NOT_ADDING}|waste))?|{_NOT_ADDING} (?:but )?{_NEEDED}",
    WASTE: any_of(
        "(?:pure )?waste, muda, verschwendung, nicht wertschopfend, gaspillage, non valeur ajoutee, desperdicio",
        "israf, katma degersiz, 낭비, 浪费, 非增值",
    )
    + f"|{_NOT_ADDING}",
}
_PATTERNS = {name: re.compile(f"(?:time )?(?:{words})(?: time| work)?") for name, words in _CLASSES.items()}


@lru_cache(4096)
def value_class_of(text: str) -> str | None:
    """Return the class that a cell or a heading names, or None. What stands in brackets is left out."""
    words = fold(re.sub(r"[(\[].*[)\]]", " ", text[:100]))
    return next((name for name, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
