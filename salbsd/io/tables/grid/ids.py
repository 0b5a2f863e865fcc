"""Task ids, and the cells that refer to them."""

import datetime
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from salbsd.io.quantities import tidy
from salbsd.io.sheet import error_in, text_of
from salbsd.io.tables.grid.spelling import Spelling, look_alike
from salbsd.io.tables.vocabulary.words import CONJUNCTIONS, MILESTONES, NOTHING, fold
from salbsd.model.errors import shown

AMBIGUOUS = "this number may stand for several lists of tasks. Retype it with ; between the ids"
_WHOLE = re.compile(r"0*(\d+)(?:\.0+)?")
_DIGIT = re.compile("[1-9]")
_SEPARATOR = re.compile(r"([,;/|&+\n、，；和])")
_SPACE = re.compile(r"(\s+)")
_RANGE = re.compile(r"\s*(?:[-–—~]|\.\.+)\s*|\s+to\s+")
_MOST_PIECES = 40  # in one id
# As a spreadsheet writes it. It needs a sign or decimals, since 1E2 may be a code like 1A2.
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,30}[eE]\+?|[eE]\+)[0-9]{1,3}")
_SCIENTIFIC_IN_LIST = re.compile(rf"(?<![\w.+-])(?<!\d,){_SCIENTIFIC.pattern}(?!\w)")
_ROUNDED_FROM = 10**11  # from here on a spreadsheet shows, and saves as text, only the first digits of a number
# A spreadsheet keeps 15 digits of a number.
_TOO_LONG = re.compile(r"[1-9][0-9]{15,}|[1-9][0-9]{0,2}([,.])(?:[0-9]{3}\1){4,}000")


def names_of(cells: Sequence[Any]) -> list[str]:
    """Return a column's cells as ids. 1.30E+02 is 130; and 10.0 is 10, if all ids are whole numbers."""
    names = [_without_exponent(text_of(cell)) for cell in cells]
    wholes = [re.fullmatch(r"(\d*)(?:[.,]0+)?", name) for name in names]
    if all(wholes):
        return [whole[1] for whole in wholes if whole]
    return names


def means_nothing(text: str) -> bool:
    """Return whether a cell says "none" in some way."""
    if not text.strip("-–—−‐_./ ()[]{}"):
        return True
    if _DIGIT.search(text):
        return False
    words = fold(text)
    return words != "" and words in NOTHING  # a mark such as "?" has no words, and says something


@lru_cache(maxsize=2**15)  # a reading asks for each id about ten times
def loose(text: str) -> str:
    """Return one text for all ways to type a label: any case, spacing or width, leading zeros or a full stop."""
    text = " ".join(tidy(text).casefold().removesuffix(".").split())
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else _without_exponent(text)


def natural(name: str) -> list[Any]:
    """Return a key that sorts "OP-9" before "OP-10"."""
    parts = re.split(r"0*(\d+)", name.casefold())  # every second part is a number
    return [(len(part), part) if k % 2 else part for k, part in enumerate(parts)]


def is_scientific(text: str) -> bool:
    """Return whether a text is a number such as 1.30E+02."""
    return bool(_SCIENTIFIC.fullmatch(text))


def _without_exponent(text: str) -> str:
    """Return "130" for "1.30E+02". Any other text stays, and so does a number so long that it was rounded."""
    if is_scientific(text):
        number = Decimal(text.replace(",", "."))
        if number < _ROUNDED_FROM and number == int(number):
            return str(int(number))
    return text


@dataclass
class References:
    """What a cell refers to."""

    tasks: list[int] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    either: list[list[int]] = field(default_factory=list)  # one task of each list is meant
    from_number: bool = False  # whether a spreadsheet made one number of several ids
    from_scientific: bool = False  # whether an id stood in scientific notation
    lost_digits: bool = False  # whether a spreadsheet made it a number, and rounded that


class Ids:
    """Finds tasks by their ids, whatever the case, the spacing or the leading zeros, as long as that leaves one."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: task for task, name in reversed(list(enumerate(names))) if name}  # the first one counts
        self._loose: dict[str, int | None] = {}  # None where several ids have the same loose form
        for name, task in self._exact.items():
            key = loose(name)
            self._loose[key] = None if key in self._loose else task
        most_marks = max((len(re.findall(r"\W", name)) for name in self._exact), default=0)
        self._most_pieces = min(_MOST_PIECES, 1 + most_marks)  # into which separators may cut one id
        self._has_spaces = any(" " in name for name in self._exact)

    def find(self, text: str) -> int | None:
        """Return the task with this id, or None."""
        task = self._exact.get(text)
        return self._loose.get(loose(text)) if task is None else task

    def references(self, cell: Any) -> References:
        """Return the tasks that a cell names: one id, or a list of ids and ranges."""
        found, text = References(), text_of(cell)
        if text not in self._exact:
            text = _SCIENTIFIC_IN_LIST.sub(lambda match: self._spelled_out(match[0], found), text)
        if found.lost_digits:
            return References(unknown=[text_of(cell)], lost_digits=True)
        task = self.find(text)
        if task is not None:
            found.tasks.append(task)
        elif isinstance(cell, datetime.date | datetime.timedelta) or error_in(cell):
            found.unknown.append(text)
        elif not means_nothing(text) and text.casefold() not in MILESTONES:
            for piece in self._unmatched(text.replace("N/A", "-").replace("n/a", "-"), _SEPARATOR, found):
                self._read_piece(piece.strip("()[]{}'\""), found)
        if found.unknown and _TOO_LONG.fullmatch(text) and not any(map(_TOO_LONG.fullmatch, self._exact)):
            return References(unknown=[text], lost_digits=True)
        return found

    def nearest(self, text: str) -> int | None:
        """Return the one task whose id an unknown one may be a slip for, or None."""
        return self._spelling.nearest(loose(text[:100]))

    def looks_like(self, task: int, text: str) -> bool:
        """Return whether a text differs from a task's id only by characters that look alike, such as O and 0."""
        return look_alike(loose(text)) == look_alike(loose(self.names[task]))

    def is_odd_beside(self, task: int, text: str) -> bool:
        """Return whether a task's id alone breaks a pattern that most ids have, and that `text` keeps."""
        return self._spelling.is_odd_beside(loose(self.names[task]), loose(text))

    def unknown(self, text: str, hint: bool = True) -> str:
        """Return a fault such as "unknown task 'OP-01O'; did you mean 'OP-010'?"."""
        task = self.nearest(text) if hint else None
        if task is None:
            return f"unknown task {shown(text)}"
        return f"unknown task {shown(text)}; did you mean {shown(self.names[task])}?"

    def faults(self, cell: Any, references: References, hint: bool) -> list[str]:
        """Return what is wrong with a cell that has these references: its damage, or its first unknown ids."""
        damage = damage_to(cell, references)
        return [damage] if damage else [self.unknown(text, hint) for text in references.unknown[:5]]

    @cached_property
    def _spelling(self) -> Spelling:
        return Spelling({loose(name): task for name, task in self._exact.items() if not error_in(name)})

    @cached_property
    def _in_natural_order(self) -> list[int]:
        return sorted(self._exact.values(), key=lambda task: natural(self.names[task]))

    @cached_property
    def _whole_numbers(self) -> list[int]:
        return sorted(int(name) for name in self._exact if name.isdecimal() and len(name) < 40)

    def _spelled_out(self, text: str, found: References) -> str:
        """Return the digits of a number in scientific notation. If it was rounded, just one id must round to it."""
        if text in self._exact:
            return text
        number = Decimal(text.replace(",", "."))
        if number != int(number):
            return text
        last_digit = 10 ** max(0, int(number.as_tuple().exponent))  # the place of the last digit that is shown
        if last_digit == 1:
            found.from_scientific = number != 0
            return str(int(number))
        ids = self._whole_numbers
        first = bisect_left(ids, int(number) - last_digit // 2)
        end = bisect_right(ids, int(number) + last_digit // 2 - 1)
        if end - first == 1:
            found.from_scientific = True
            return str(ids[first])
        found.lost_digits = True
        return text

    def _unmatched(self, text: str, separator: re.Pattern[str], found: References) -> Iterator[str]:
        """Split a text. The longest runs of pieces that are ids go to `found`, and the other pieces are yielded."""
        parts = separator.split(text)  # every second part is a separator
        start = 0
        while start < len(parts):
            for end in range(min(len(parts), start + 2 * self._most_pieces - 1), start, -2):
                task = self.find("".join(parts[start:end]).strip())
                if task is not None:
                    found.tasks.append(task)
                    start = end + 1
                    break
            else:
                piece = parts[start].strip()
                if not means_nothing(piece):
                    yield piece
                start += 2

    def _read_piece(self, piece: str, found: References) -> None:
        """Read what stands between two separators and is no id: a range, or several ids with spaces between them."""
        if self._read_range(piece, found):
            return
        unknown = []
        for word in list(self._unmatched(piece, _SPACE, found)):
            if self._is_conjunction(word, piece):
                continue
            if not self._read_range(word, found) and not self._read_merged_number(word, found):
                unknown.append(word)
        if self._has_spaces:
            found.unknown += [piece] if unknown else []
        elif re.search(r"\S\s+[-–—]\s+\S", piece):  # "5 - 2" is a range that failed, and not two ids
            found.unknown.append(piece)
        else:
            found.unknown += unknown

    def _is_conjunction(self, word: str, piece: str) -> bool:
        """Return whether a word means "and". The Spanish y and the Portuguese e may instead be ids that are unknown."""
        if word.casefold() not in CONJUNCTIONS:
            return False
        if len(word) > 1 or not word.isascii():
            return True
        among_letters = word.isupper() and any(len(name) == 1 and name.isupper() for name in self._exact)
        return not among_letters and piece.split()[-1] != word

    def _read_range(self, text: str, found: References) -> bool:
        """Read 2-5 as every id from 2 to 5, and return whether the text is such a range."""
        for dash in _RANGE.finditer(text[:200]):
            first, last = self.find(text[: dash.start()]), self.find(text[dash.end() :])
            if first is not None and last is not None and natural(self.names[first]) < natural(self.names[last]):
                order = self._in_natural_order
                found.tasks += order[order.index(first) : order.index(last) + 1]
                return True
        return False

    def _read_merged_number(self, text: str, found: References) -> bool:
        """Read a list of ids that a spreadsheet made one number, and return whether the text is such.

        18,19 becomes 18.19 and 10,20 becomes 10.2 in one locale, and 100,110 becomes 100110 in another.
        """
        if decimal := re.fullmatch(r"(\d+)\.([1-9]\d*)", text):
            spellings = [[decimal[1]], [decimal[2] + "0" * zeros for zeros in range(5)]]
        elif re.fullmatch(r"[1-9]\d{3,14}", text):
            groups = f"{int(text):,}".split(",")
            spellings = [[group] if group in self._exact else [] for group in groups]
        else:
            return False
        choices = [[task for task in map(self.find, names) if task is not None] for names in spellings]
        if not all(choices):
            return False
        found.tasks += [tasks[0] for tasks in choices if len(tasks) == 1]
        found.either += [tasks for tasks in choices if len(tasks) > 1]
        found.from_number = True
        return True


def damage_to(cell: Any, references: References) -> str | None:
    """Return the fault of a cell that a spreadsheet has made into something else than ids, or None."""
    if error := error_in(cell):
        return f"the cell {error}"
    if references.lost_digits:
        return (
            f"the spreadsheet has turned the list of ids into the number {text_of(cell)[:60]}, and has lost digits. "
            "Type it again as text, or with ; between the ids"
        )
    if references.unknown and isinstance(cell, datetime.date):
        return f"the spreadsheet has turned the ids into the date {text_of(cell)}. Format the cell as text, retype it"
    return None
