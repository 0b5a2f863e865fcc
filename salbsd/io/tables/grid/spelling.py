"""Finding the id that a mistyped one was meant to be."""

import re
from collections import Counter
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import pairwise

_LOOK_ALIKES = str.maketrans("oil", "011")
_LONGEST = 100  # of the characters of an id that are compared
_COMPARED = 50  # difflib is too slow for all ids, so it sees only those that share most pairs of letters


def look_alike(text: str) -> str:
    """Return the same text for lower-case ids that differ only by O and 0, by I, l and 1, or by punctuation."""
    return re.sub(r"[\W_]", "", text).translate(_LOOK_ALIKES)


def shape(text: str) -> str:
    """Return an id's pattern of letters and digits, such as "a-9" for "OP-010"."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text))


class Spelling:
    """Suggests one of a line's ids for an unknown one, but only where a slip of the hand explains the difference.

    `tasks` gives the task for each id. The ids, and the texts that are looked up, are in lower case.
    """

    def __init__(self, tasks: Mapping[str, int]) -> None:
        self._tasks = {key[:_LONGEST]: task for key, task in tasks.items()}
        self._shapes = Counter(map(shape, self._tasks))
        self._shared_start = _shared_start(list(self._tasks))
        self._by_look: dict[str, list[str]] = {}
        self._by_pair: dict[tuple[str, str], list[str]] = {}
        for key in self._tasks:
            self._by_look.setdefault(look_alike(key), []).append(key)
            for pair in _letter_pairs(key):
                self._by_pair.setdefault(pair, []).append(key)

    def nearest(self, text: str) -> int | None:
        """Return the task whose id is nearest to `text`, or None if none is near, or several are equally so."""
        text = text[:_LONGEST]
        near = self._by_look.get(look_alike(text)) or self._least_changed(text)
        if len(near) > 1:
            near = [key for key in near if self.is_odd_beside(key, text)]
        return self._tasks[near[0]] if len(near) == 1 else None

    def is_odd_beside(self, key: str, text: str) -> bool:
        """Return whether the id `key` alone breaks a pattern that most ids have, and that `text` keeps."""
        return self._shapes[shape(key)] == 1 and 2 * self._shapes[shape(text)] > len(self._tasks)

    def _least_changed(self, text: str) -> list[str]:
        shared = Counter(key for pair in _letter_pairs(text) for key in self._by_pair.get(pair, ()))
        changes = {}
        for key, _ in shared.most_common(_COMPARED):
            kept = sum(block.size for block in SequenceMatcher(None, text, key).get_matching_blocks())
            changed = max(len(text), len(key)) - kept
            if changed <= self._most_changes(text, key):
                changes[key] = changed
        least = min(changes.values(), default=0)
        return [key for key, changed in changes.items() if changed == least]

    def _most_changes(self, text: str, key: str) -> int:
        """Return how many characters a slip may change: one, or in words a third of those that tell the ids apart."""
        if re.findall(r"\d+", text) != re.findall(r"\d+", key):
            return 1
        return max(1, (max(len(text), len(key)) - self._shared_start) // 3)


def _shared_start(keys: list[str]) -> int:
    """Return the length of the prefix that all ids have, such as that of "FRAME-"."""
    if len(keys) < 2:
        return 0
    first, last = min(keys), max(keys)
    return next((k for k, letter in enumerate(first) if letter != last[k]), len(first))


def _letter_pairs(text: str) -> list[tuple[str, str]]:
    return list(dict.fromkeys(pairwise(f"^{text}$")))
