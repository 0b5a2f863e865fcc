"""A Station column: which tasks each station has, in which order, and what the stations are called."""

import re
from collections.abc import Container, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from salbsd.io import quantities
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.columns.staffing import Staffing
from salbsd.io.tables.columns.station_names import KnownStations, StationOrder, order_stations
from salbsd.io.tables.grid.ids import loose, means_nothing, names_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.model.errors import shown
from salbsd.model.phrases import listing
from salbsd.model.station_names import check_station_names


class StationColumn(NamedTuple):
    """What a Station column says.

    Attributes
    ----------
    stations
        Each station's tasks, in order.
    places
        The station of each row that has one.
    names
        Each station's name. The line may state names beyond the last station.
    closed
        The places that only keep later stations where the line expects them.
    """

    stations: list[list[int]]
    places: dict[int, int]
    names: tuple[str, ...] = ()
    closed: tuple[int, ...] = ()


def is_own_table(table: HeadedTable) -> bool:
    """Whether a table has the headings with which salbsd writes a balance of a line with tied tasks."""
    return table.headings[:2] == ["Station", "Order"] and "Allowed stations" in table.headings


def line_station_names(known: KnownStations, today: StationColumn | None) -> tuple[str, ...]:
    """Choose the names by which a line's restrictions go: those that it states, or else those of today's stations."""
    if today is None or not set(known.names) <= set(today.names):
        return known.names
    return check_station_names(today.names, len(today.names))


def read_stations(
    staffing: Staffing,
    station: int,
    order: int | None,
    tasks: Mapping[int, Sequence[int]],
    known: KnownStations,
    report: Report,
    gone: Container[int] = (),
) -> StationColumn:
    """Read the columns `station` and `order`, for the `tasks` of each row. A task without a station is in none.

    A row whose tasks are `gone` still shows that its station is there.
    """
    table = staffing.table
    tasks = {**tasks, **dict.fromkeys(staffing.closed, ())}
    labels = _labels(staffing, station, tasks, gone, report)
    try:
        ordered = order_stations(list(dict.fromkeys(labels[row] for row in sorted(labels))), known)
    except ValueError as error:
        raise table.refuse(str(error)) from None
    places = {row: ordered.places[label] for row, label in labels.items()}

    ranks = {} if order is None else _ranks(table, order, list(labels), report)
    stations: list[list[int]] = [[] for _ in range(max(places.values(), default=-1) + 1)]
    for row in sorted(labels, key=lambda row: (row not in ranks, ranks.get(row, 0))):
        stations[places[row]] += tasks[row]

    names = _names(ordered, len(stations))
    gaps = sorted(set(range(len(stations))).difference(places.values()))
    is_counted = all(re.search(rf"(?<!\d)0*{place + 1}$", name) for place, name in enumerate(names))
    if not is_counted and not ordered.names:
        report.notes.append(f"The stations {listing(names)} are read in this order.")
    return StationColumn(stations, places, names, tuple(gaps) if ordered.gaps_are_closed else ())


def _labels(
    staffing: Staffing, column: int, tasks: Mapping[int, Sequence[int]], gone: Container[int], report: Report
) -> dict[int, str]:
    """Return the label of each row that has a station. Labels that differ only in how they are typed become one."""
    table, rows = staffing.table, list(tasks)
    texts = {}
    for row, cell in zip(rows, table.cells(column, rows), strict=True):
        text = text_of(cell)
        is_listed = bool(tasks[row]) or row in staffing.closed or row in gone
        if error := error_in(cell):
            report.fault(table.sheet, row, column, f"the station {error}")
        elif is_listed and (text == "0" or not means_nothing(text)):
            texts[row] = staffing.without_side(row, text)
    spellings: dict[str, str] = {}
    typed = zip(texts, names_of(list(texts.values())), strict=True)
    labels = {row: spellings.setdefault(loose(text), text) for row, text in typed}
    if any(label.isdecimal() for label in spellings):
        for row, label in labels.items():
            if not re.search(r"\d", label):
                report.fault(table.sheet, row, column, f"the station {shown(label)} has no number, unlike others")
    return labels


def _ranks(table: HeadedTable, column: int, rows: Sequence[int], report: Report) -> dict[int, Fraction]:
    """Read the Order cells that are filled."""
    ranks = {}
    for row in rows:
        cell = table.sheet.cell(row, column)
        if cell == "":
            continue
        try:
            ranks[row] = quantities.number(cell, "comma" if "," in text_of(cell) else "point")
        except ValueError:
            report.fault(table.sheet, row, column, f"the order {shown(text_of(cell))} is not a number")
    return ranks


def _names(ordered: StationOrder, n_stations: int) -> tuple[str, ...]:
    """Name each station as its first row does. A gap is kept only among numbers, and is named like the others."""
    if ordered.names:
        return ordered.names
    names: dict[int, str] = {}
    for label, place in ordered.places.items():
        names.setdefault(place, label)
    example = next(iter(ordered.places), "")
    return tuple(names.get(place) or re.sub(r"\d.*", str(place + 1), example) for place in range(n_stations))
