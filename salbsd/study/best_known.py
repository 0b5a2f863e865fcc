"""Comparing a study with a table of best known values."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from statistics import fmean

from salbsd.io.files import MIB, InputFile, PathLike, decode_loosely, shown
from salbsd.model import InputError
from salbsd.model.phrases import counted, listing
from salbsd.study import long_csv
from salbsd.study.results import UNEQUAL_SEEDS, Row, Scores, deviation
from salbsd.study.sources import SUFFIX
from salbsd.study.table import Table

NAME_HEADINGS = ("instance", "instancename", "name", "file", "filename")
BEST_HEADINGS = ("bestknown", "bestupper", "best", "bks", "bkv", "upperbound", "upper", "ub", "optimum", "optimal")
NO_VALUE = ("", "-", "–", "na", "n/a", "nan")


def compare(results: Iterable[Row], best_known: PathLike | Mapping[str, float], column: str | None = None) -> Table:
    """Compare the best of the seeds with the best known values, for each set and method.

    Parameters
    ----------
    results
        The rows of a study.
    best_known
        {instance: value}, or a CSV file with a column `instance` and one of values. Names match in any letter case,
        with or without the suffix, and with fewer or more folders as long as that leaves no doubt.
    column
        The heading of the values, unless it is one such as `best_known`, or the only other column.
    """
    scores = Scores.of(results)
    table = best_known if isinstance(best_known, Mapping) else read_best_known(best_known, column)
    values = match_names([row.instance for row in scores.instances.values()], table)
    known = {label: values[row.instance] for label, row in scores.instances.items() if row.instance in values}
    best = {method: scores.best(method) for method in scores.runs}
    rows = []
    for set_name, names in scores.sets():
        for method, solved in best.items():
            compared = [name for name in names if name in solved and name in known]
            if compared:
                found = [solved[name].value or 0 for name in compared]
                rows.append((set_name, method, *_comparison(found, [known[name] for name in compared])))
    return Table(
        "Against the best known values",
        ("Set", "Method", "Instances", "Total", "Best known", "Better", "Equal", "Worse", "Gap %"),
        ("", "", "d", ".12g", ".12g", "d", "d", "d", ".2f"),
        tuple(rows),
        _note(scores, best.values(), known),
    )


def _comparison(found: list[float], known: list[float]) -> tuple[float, ...]:
    """Return the cells from Instances to Gap, for one method on one set."""
    gaps = [deviation(value, reference) for value, reference in zip(found, known, strict=True)]
    n_better = sum(gap < 0 for gap in gaps)
    n_worse = sum(gap > 0 for gap in gaps)
    return len(gaps), sum(found), sum(known), n_better, gaps.count(0), n_worse, fmean(gaps)


def _note(scores: Scores, best_rows: Iterable[dict[str, Row]], known: dict[str, float]) -> str:
    """Return the table's note, which names the instances that beat their best known value or have none."""
    note = "Gap is the mean distance from the best known value."
    if len(scores.seed_counts()) > 1:
        note += f" {UNEQUAL_SEEDS}"
    improved: set[str] = set()
    for solved in best_rows:
        improved.update(name for name, row in solved.items() if (row.value or 0) < known.get(name, 0))
    if improved:
        note += f" Better than it: {listing(sorted(improved))}."
    unknown = [name for name in scores.instances if name not in known]
    if unknown:
        note += f" Left out for lack of one: {counted(len(unknown), 'instance')}, such as {unknown[0]}."
    return note


def read_best_known(path: PathLike, column: str | None = None) -> dict[str, float]:
    """Read {instance: value} from a CSV file. An instance with a blank value is left out."""
    with InputFile(path) as file:
        text = decode_loosely(file.read(64 * MIB, "a table of best known values"))
    header, records, separator = _split(text, path)
    name_column, value_column = _find_columns(header, column, path)
    values: dict[str, float] = {}
    for number, cells in records:
        if any(cells[len(header) :]):
            raise InputError(f"{path}, line {number}: there are more cells than headings")
        cells += [""] * (len(header) - len(cells))
        name, cell = cells[name_column], cells[value_column]
        if not name or cell.lower() in NO_VALUE:
            continue
        value = _number(cell, separator)
        if value is None:
            raise InputError(f"{path}, line {number}: {shown(cell)} is not a plain positive number, such as 14 or 58.5")
        if values.setdefault(name, value) != value:
            raise InputError(f"{path}, line {number}: {name} has a second value")
    return values


def _find_columns(header: list[str], value_heading: str | None, path: PathLike) -> tuple[int, int]:
    """Return the places of the column of names and of the column of values."""
    headings = [_heading(cell) for cell in header]
    name_column = next(headings.index(heading) for heading in NAME_HEADINGS if heading in headings)
    others = [index for index, cell in enumerate(header) if index != name_column and cell]
    if value_heading is None:
        candidates = [index for index in others if headings[index] in BEST_HEADINGS] or others
    else:
        candidates = [index for index in others if headings[index] == _heading(value_heading)]
    if len(candidates) != 1:
        choices = listing([header[index] for index in others], "or") or "none"
        raise InputError(f"{path}: name the column of best known values (--best-known-column): {choices}")
    return name_column, candidates[0]


def _split(text: str, path: PathLike) -> tuple[list[str], list[tuple[int, list[str]]], str]:
    """Return a CSV text's header, its rows with their line numbers, and its separator.

    The header is the first row with a heading for the names. Rows that repeat it are left out.
    """
    for separator in ",;\t|":
        reader = long_csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            records = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except long_csv.Error:
            continue
        for index, (_, cells) in enumerate(records):
            if sum(map(bool, cells)) > 1 and any(_heading(cell) in NAME_HEADINGS for cell in cells):
                return cells, [record for record in records[index + 1 :] if record[1] != cells], separator
    raise InputError(f"{path}: expected a CSV file with the columns instance and best_known")


def _heading(cell: str) -> str:
    """Return a heading in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", cell.lower())


def _number(cell: str, separator: str) -> float | None:
    """Parse a positive number. Return None for anything else, and for 1,234, which may be a thousand or one."""
    if re.fullmatch(r"\d{1,3},\d{3}", cell) or (separator == ";" and re.fullmatch(r"\d{1,3}\.\d{3}", cell)):
        return None
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if 0 < value < math.inf else None


def match_names(instances: list[str], best_known: Mapping[str, float]) -> dict[str, float]:
    """Return the value for each instance whose name ends in a name of the table, or the other way round.

    A match that is in doubt raises `InputError`, and so does a table that matches no instance.
    """
    for name, value in best_known.items():
        if not isinstance(value, Real) or value <= 0 or not value < math.inf:
            raise InputError(f"the best known value of {name} must be a positive number, not {value!r}")
    index = _NameIndex(best_known)
    known = {}
    first_match: dict[str, str] = {}  # for a name of the table, the first instance that matched it
    for instance in instances:
        names = index.matches(instance)
        if not names:
            continue
        if len({best_known[name] for name in names}) > 1:
            raise InputError(f"{instance} could be {listing(names, 'or')} among the best known values")
        first = first_match.setdefault(names[0], instance)
        if _endings(first) != _endings(instance):
            raise InputError(f"the best known {names[0]} could be {first} or {instance}: give its folder too")
        known[instance] = best_known[names[0]]
    if instances and not known:
        raise InputError(f"none of the best known values is for an instance of the study, such as {instances[0]}")
    return known


class _NameIndex:
    """The names of a table, to be looked up with or without their folders."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_whole_name: dict[str, list[str]] = {}
        self._by_ending: dict[str, list[str]] = {}
        for name in names:
            whole, *shorter = _endings(str(name))
            self._by_whole_name.setdefault(whole, []).append(name)
            for ending in shorter:
                self._by_ending.setdefault(ending, []).append(name)

    def matches(self, instance: str) -> list[str]:
        """Return the closest names: the very same, or else those with the same folders, with more, or with fewer."""
        whole, *shorter = _endings(instance)
        same_folders = self._by_whole_name.get(whole, [])
        if instance in same_folders:
            return [instance]
        if same_folders:
            return same_folders
        if whole in self._by_ending:
            return self._by_ending[whole]
        for ending in shorter:
            if ending in self._by_whole_name:
                return self._by_whole_name[ending]
        return []


def _endings(name: str) -> list[str]:
    """Return the name without its suffix, and then with ever fewer folders."""
    parts = SUFFIX.sub("", name.replace("\\", "/").casefold()).split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]
