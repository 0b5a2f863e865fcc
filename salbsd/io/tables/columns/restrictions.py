"""The columns Fixed station, Allowed stations, Same station and Apart."""

import re
from collections.abc import Sequence
from typing import Any

from salbsd.io.quantities import tidy
from salbsd.io.sheet import MAX_CELLS, Report, error_in, text_of
from salbsd.io.tables.columns.station_names import STATION_WORD, StationLookup
from salbsd.io.tables.grid.ids import AMBIGUOUS, Ids, loose, means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.words import CONJUNCTIONS, fold
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.station_names import split_names
from salbsd.model.tasks import MAX_STATIONS

USES = {"fixed": "fixed station", "allowed": "allowed stations", "together": "same station", "apart": "apart"}
_PREFIX = rf"{STATION_WORD}[ .#]*"
_STATIONS = re.compile(rf"{_PREFIX}(\d{{1,5}})(?:\.0+)?(?:\s*(?:[-–—~]|to|\.\.)\s*{_PREFIX}(\d{{1,5}}))?(?![\d.])")
_RANGE_MARK = re.compile(r"\s+to\s+|\s*(?:[-–—~]|\.\.)\s*", re.IGNORECASE)
_LIST_MARK = re.compile(rf"[,;/&\n]|\s(?:{'|'.join(['or', *sorted(CONJUNCTIONS)])})\s", re.IGNORECASE)


def has_tied_tasks(table: HeadedTable, rows: Sequence[int]) -> bool:
    """Whether the columns Fixed station and Allowed stations tie any task."""
    columns = _claimed_for(table, "fixed") + _claimed_for(table, "allowed")
    return any(not _is_free(text_of(cell)) for column in columns for cell in table.cells(column, rows))


def read_restrictions(
    table: HeadedTable, rows: Sequence[int], ids: Ids, report: Report, station_names: Sequence[str] = ()
) -> dict[str, Any]:
    """Read the columns that were claimed for `USES`, as arguments of `Instance`."""
    arguments: dict[str, Any] = {"allowed_stations": _allowed_stations(table, rows, station_names, report)}
    for role in ("together", "apart"):
        arguments[role] = []
        for column in _claimed_for(table, role):
            arguments[role] += _groups(table, column, rows, ids, report)
    return arguments


def _claimed_for(table: HeadedTable, role: str) -> list[int]:
    return [column for column, use in table.claimed.items() if use == USES[role]]


def _allowed_stations(
    table: HeadedTable, rows: Sequence[int], names: Sequence[str], report: Report
) -> dict[int, set[int]]:
    """Read the stations of each tied task. Where several columns tie it, it keeps those that all of them allow."""
    reader, fixed = _StationCells(names), _claimed_for(table, "fixed")
    allowed: dict[int, set[int]] = {}
    size = 0
    for column in fixed + _claimed_for(table, "allowed"):
        for task, (row, cell) in enumerate(zip(rows, table.cells(column, rows), strict=True)):
            try:
                stations = reader.read(cell, is_single=column in fixed)
                if not stations:
                    continue
                allowed[task] = allowed.get(task, stations) & stations
                if not allowed[task]:
                    raise ValueError("leaves out the task's fixed station")
            except ValueError as error:
                cause = error_in(cell) or f"{shown(text_of(cell))} {error}"
                report.fault(table.sheet, row, column, f"the cell {cause}")
                continue
            size += len(stations)
            if size > MAX_CELLS:
                raise table.refuse(f"the tasks have more than {MAX_CELLS:,} allowed stations in all")
    report.notes += reader.notes()
    return allowed


def _is_free(text: str) -> bool:
    """Whether a cell leaves its task free to be in any station."""
    text = tidy(text).casefold()
    return text in ("any", "all") or (means_nothing(text) and text != "0")


class _StationCells:
    """Reads cells that list stations. A station goes by its name; a number that is no station's name is a place."""

    def __init__(self, names: Sequence[str]) -> None:
        self.lookup = StationLookup(names)
        self.places: set[int] = set()  # the numbers, from 1, that were taken for places

    def read(self, cell: Any, is_single: bool) -> set[int]:
        """Return a cell's stations, from 0; none if it ties nothing. A ValueError says what is wrong with it."""
        text = text_of(cell)
        if _is_free(text):
            return set()
        stations = self._listed(text)
        if not stations and self.lookup.names:
            raise ValueError(f"names no station of the line, whose stations are {listing(self.lookup.names)}")
        if not stations and is_single:
            raise ValueError("is not a station's number, from 1")
        if not stations:
            raise ValueError("is not a list of stations such as 1 to 3; 5")
        if is_single and len(stations) > 1:
            raise ValueError("is more than one station. Put several in a column Allowed stations")
        return stations

    def notes(self) -> list[str]:
        """Say where a number was taken for a place, though the plant may mean a name."""
        numbers = listing(list(map(str, sorted(self.places))), "or")
        if self.places and self.lookup.names:
            return [f"No station is named {numbers}, so that is read as a place in the line, counted from 1."]
        if self.places and all(number % 10 == 0 for number in self.places):
            cause = f"The fixed station {numbers} is read as a place in the line, counted from 1. "
            return [Message(cause, "If it is a name, list all the names with ", Option("station_names"), ".")]
        return []

    def _listed(self, text: str) -> set[int]:
        """Return the stations of a list, or none if any of its items is not understood."""
        if not self.lookup.names:
            return self._numbered(text)
        for items in ([text], split_names(text), _LIST_MARK.split(text)):  # a name may hold a separator itself
            found = [self._named(item.strip()) for item in items if item.strip()]
            if all(found):
                return set().union(*found)
        found = [self._named(item.strip()) or self._numbered(item) for item in items if item.strip()]
        return set().union(*found) if all(found) else set()

    def _find(self, label: str) -> int | None:
        place = self.lookup.find(label)
        return self.lookup.find_further(label) if place is None else place

    def _named(self, item: str) -> set[int]:
        """Return the stations of one name, or of a range between two names."""
        if (place := self._find(item)) is not None:
            return {place}
        for mark in _RANGE_MARK.finditer(item):
            first, last = self._find(item[: mark.start()]), self._find(item[mark.end() :])
            if first is not None and last is not None:
                return set(range(first, last + 1))
        return set()

    def _numbered(self, text: str) -> set[int]:
        """Return the stations of numbers and ranges, such as "1 to 3; 5"."""
        text = tidy(text).casefold()
        other_words = set(re.split(r"[\s,;/&]+", _STATIONS.sub(" ", text))) - {"", "or", *CONJUNCTIONS}
        if other_words:
            return set()
        stations: set[int] = set()
        for first_digits, last_digits in _STATIONS.findall(text):
            ends = (first_digits, last_digits or first_digits)
            first, last = map(int, ends)
            if any(self.lookup.find(end) is not None for end in ends):
                stations |= self.lookup.numbered_within(first, last)
            elif self.lookup.names and any(end.startswith("0") for end in ends):  # ST025 is a name, and no place
                return set()
            elif 1 <= first <= last <= MAX_STATIONS:
                stations.update(range(first - 1, last))
                self.places.update((first, last))
            else:
                return set()
        return stations


def _groups(table: HeadedTable, column: int, rows: Sequence[int], ids: Ids, report: Report) -> list[list[int]]:
    """Read a column of groups' names, in which a task may have several."""
    if re.search(r"\b(?:as|with|from)$", fold(table.headings[column])):
        cells = table.cells(column, rows)
        if any(ids.references(cell).tasks for cell in cells):
            return _partners(table, column, rows, ids, report)
    groups: dict[str, dict[int, str]] = {}
    for task, cell in enumerate(table.cells(column, rows)):
        if error := error_in(cell):
            report.fault(table.sheet, rows[task], column, f"the cell {error}")
        elif not means_nothing(text_of(cell)):
            for name in filter(None, map(str.strip, re.split("[;,\n]", text_of(cell)))):
                groups.setdefault(loose(name), {})[task] = name
    for (task, name), *others in (group.items() for group in groups.values()):
        if not others and ids.find(name) not in (None, task):
            cause = f"{shown(name)} is a task, but this column takes a group's name. Write one name beside both tasks"
            report.fault(table.sheet, rows[task], column, cause)
        elif not others:
            place = table.sheet.place(rows[task], column)
            report.notes.append(
                Message(f"The group {shown(name)} has only one task, in ", place, ", so it restricts nothing.")
            )
    return list(map(list, groups.values()))


def _partners(table: HeadedTable, column: int, rows: Sequence[int], ids: Ids, report: Report) -> list[list[int]]:
    """Read a column such as "Same station as", which names other tasks and not groups, as pairs of tasks."""
    pairs = []
    for task, cell in enumerate(table.cells(column, rows)):
        found = ids.references(cell)
        for fault in ids.faults(cell, found, not report.full):
            report.fault(table.sheet, rows[task], column, fault)
        if found.either:
            report.fault(table.sheet, rows[task], column, AMBIGUOUS)
        pairs += [[task, other] for other in found.tasks if other != task]
    return pairs
