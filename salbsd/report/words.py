"""The fixed words of a work instruction, which a user may replace with their own."""

import difflib
import re
from collections.abc import Collection, Mapping

from salbsd.io import atomic
from salbsd.io.cells import csv_text, unguarded
from salbsd.io.files import InputFile, PathLike, as_path
from salbsd.io.options import ReadOptions
from salbsd.io.tables.sources.books import open_book
from salbsd.model.errors import InputError, shown
from salbsd.report.text import printable

# Each is known by its English text. A name in braces is filled in.
FIXED_WORDS = (
    # The header
    "Work instruction",
    "Station",
    "left worker",
    "right worker",
    "Takt",
    "Date",
    "Revision",
    "Prepared by",
    "Approved by",
    "Page",
    "Tools",
    "Every task",
    "All models, unless a task says otherwise",
    "All models",
    "{count} workers take workpieces in turn. Each does all of this in {count} cycles.",
    "Draft: this balance breaks a rule",
    # The table
    "Task",
    "Tool",
    "Setup",
    "Time",
    "Machine",
    "End",
    "Only {models}",
    "Not for {models}",
    "For no model",
    "{count} machines in turn",
    "Entrance leg",
    "Exit leg",
    "task {task}",
    "or",
    "Set up for {tasks} on the next workpiece",
    "Cross to the exit leg, and set up for {tasks}",
    "Go back to the entrance leg, and set up for {tasks}",
    "Wait for the left worker to finish {tasks}",
    "Wait for the right worker to finish {tasks}",
    "Load",
    "Idle",
    "Over the cycle time",
    "Empty: no task is done here",
    # The chart's key
    "Hand work",
    "Walking and setup",
    "Waiting",
    "Machine time",
    # The changes
    "Changed",
    "New station",
    "New task",
    "New order",
    "From station {station}",
    "To station {station}",
    "Removed",
    "No longer here",
    "Workers",
    "was {value}",
)
HEADINGS = ("English", "Your words")  # of a file of words
_BLANK = re.compile(r"\{(\w*)\}")


class Words:
    """The wording of sheets: the user's own words where there are any, and else English.

    `own` maps a fixed word, a column's heading or the unit of time to its replacement. Case does not matter.
    """

    def __init__(self, own: Mapping[str, str] | None = None) -> None:
        self._own = {_key(word): text for word, text in (own or {}).items() if text.strip()}

    def __call__(self, word: str, **values: object) -> str:
        """Return a word or a sentence, with the names in its braces filled in."""
        text = printable(self._own.get(_key(word), word))
        return _BLANK.sub(lambda blank: str(values.get(blank[1], blank[0])), text)


def check_blanks(own: Mapping[str, str]) -> None:
    """Raise `InputError` if the replacement of a fixed word has other names in braces than that word."""
    fixed = {_key(word): word for word in FIXED_WORDS}
    for word, text in own.items():
        if _key(word) not in fixed or not text.strip():
            continue
        needed = set(_BLANK.findall(fixed[_key(word)]))
        given = set(_BLANK.findall(text))
        if needed - given:
            raise InputError(f"the words for {shown(word)} must keep {{{min(needed - given)}}}, which is filled in")
        if given - needed:
            raise InputError(f"the words for {shown(word)} have {{{min(given - needed)}}}, which cannot be filled in")


def unused_words(own: Mapping[str, str], others: Collection[str]) -> list[str]:
    """Return a warning for each of the user's words that replaces neither a fixed word nor one of `others`."""
    known = {_key(word): word for word in (*FIXED_WORDS, *others)}
    warnings = []
    for word, text in own.items():
        if _key(word) not in known and text.strip():
            close = difflib.get_close_matches(_key(word), known, 1)
            hint = f" Did you mean {shown(known[close[0]])}?" if close else ""
            warnings.append(f"The sheets have no words {shown(word)} to replace.{hint}")
    return warnings


def write_words(path: PathLike) -> None:
    """Write a CSV file to fill in, with a row for each fixed word."""
    if as_path(path).suffix.lower() != ".csv":
        raise InputError(f"cannot write {path}: the name of a file of words must end in .csv")
    rows = [HEADINGS, *((word, "") for word in FIXED_WORDS)]
    atomic.write_text(path, f"\ufeff{csv_text(rows)}")  # Excel needs the mark


def read_words(path: PathLike) -> dict[str, str]:
    """Read a table whose first column has the English words, and whose second has the user's own."""
    with InputFile(path) as file:
        sheets = open_book(file, ReadOptions()).sheets
    own = {}
    for sheet in sheets[:1]:
        for row in range(len(sheet.rows)):
            word, text = unguarded(sheet.text(row, 0)), unguarded(sheet.text(row, 1))
            if word and text and _key(word) != _key(HEADINGS[0]):
                own[word] = text
    if not own:
        raise InputError(f"{path} replaces no words. Put the English in its first column, and your own in its second")
    return own


def _key(word: str) -> str:
    return " ".join(word.casefold().split())
