"""Finding the mix of models in a book: a Mix setting, or a small table of demand by model."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Sheet
from salbsd.io.tables.around.side_tables import REPORT_SHEETS
from salbsd.io.tables.columns.switches import Mix, demand_of, is_from_demand, option_mix, parse_mix
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.table import SEARCHED_ROWS, Table, roles_in
from salbsd.io.tables.vocabulary.features import MIX, PIECES, SHARES, feature_of
from salbsd.io.tables.vocabulary.headings import readings, setting_of
from salbsd.io.tables.vocabulary.words import TOTAL, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import SETTINGS
from salbsd.model.value_kinds import Count

Cell = tuple[int, int]
# The settings whose labels are never the name of a model.
_GOALS = {"cycle_time", "available_time", "efficiency"}
_GOALS |= {name for name, setting in SETTINGS.items() if isinstance(setting.kind, Count)}
_STRUCTURE = {"task", "predecessor", "successor", "time"}


@dataclass
class Found:
    """A mix in a sheet. `entries` are the cells of each model's name and demand; a setting has its `text` instead."""

    sheet: Sheet
    cells: list[Cell]
    entries: list[tuple[Cell, Cell]] = field(default_factory=list)
    in_pieces: bool = False
    text: str = ""

    @property
    def place(self) -> str:
        return self.sheet.place(*self.cells[0])

    def names(self) -> list[str]:
        return [self.sheet.text(*name) for name, _ in self.entries]

    def take(self, options: ReadOptions) -> Mix:
        """Read it, and blank its cells so that they are taken for nothing else."""
        sheet, mix = self.sheet, {}
        decimal = decimal_of(sheet, [sheet.cell(*cell) for _, cell in self.entries], options)
        for name, (at, cell) in zip(self.names(), self.entries, strict=True):
            if name in mix:
                raise InputError(f"{sheet.place(*at)}: the model {shown(name)} is repeated")
            mix[name] = Setting(sheet.cell(*cell), sheet.place(*cell), decimal)
        if self.text and not is_from_demand(self.text):
            mix = parse_mix(Setting(self.text, self.place, options.decimal or sheet.decimal))
        for row, column in self.cells:
            sheet.blank(row, [column])
        return mix


class Mixes:
    """What a book says of its mix. Nothing is read or changed until `take`."""

    def __init__(self, book: Book, options: ReadOptions) -> None:
        self.book, self.options = book, options
        ours = any(sheet.name == "Balance" for sheet in book.sheets)
        sheets = [s for s in book.sheets if s.name != "Notes" and not (ours and s.name in REPORT_SHEETS)]
        found = [each for sheet in sheets for each in _search(sheet)]
        self.settings = [each for each in found if each.text]
        self.tables = [each for each in found if not each.text]
        self.total: Setting | None = None  # the demand for all models

    @property
    def is_asked_for(self) -> bool:
        return self.options.mix is not None or bool(self.settings)

    def names(self) -> list[str]:
        """The models, as far as they help to find the headings."""
        with suppress(InputError):
            if given := option_mix(self.options):
                return list(given)
            if self.settings and not is_from_demand(self.settings[0].text):
                return list(parse_mix(Setting(self.settings[0].text, "")))
        return self.tables[0].names() if self.tables else []

    def add_row_of(self, table: Table) -> None:
        """A row such as Demand may stand just above the headings or among the tasks, with a number for each model."""
        sheet, body = table.sheet, table.body()
        for row in dict.fromkeys([table.header - 1, *body[:2], *body[-3:]]) if not self.tables else ():
            first, *others = (sheet.filled(row) if row >= 0 else []) or [0]
            kind, named = _amounts(sheet.cell(row, first)), [c for c in others if sheet.text(table.header, c)]
            if kind and len(named) > 1 and fold(sheet.text(row, first)) != "mix" and not set(named) & {*table.links()}:
                entries = [((table.header, c), (row, c)) for c in named]
                self.tables.append(Found(sheet, [(row, c) for c in (first, *others)], entries, kind == "pieces"))

    def take(self) -> Mix:
        """The option outranks the setting, and the setting the table."""
        try:
            given = option_mix(self.options)
            stated = [each.take(self.options) for each in self.settings]
            listed = [each.take(self.options) for each in self.tables]
        except InputError as error:
            raise self.book.refuse(str(error)) from None
        if len(listed) == 1 and self.tables[0].in_pieces:
            with suppress(ValueError):
                if not any("%" in str(each.value) for each in listed[0].values()):
                    total = sum(quantities.number(demand_of(*entry)) for entry in listed[0].items())
                    self.total = Setting(total, self.tables[0].place) if total > 1 else None
        if given:
            return given
        mixes, places = (stated, self.settings) if any(stated) and self.options.mix is None else (listed, self.tables)
        if not mixes:
            raise self.book.refuse("the mix is to come from the demand, but no table has the headings Model and Demand")
        for mix, each in zip(mixes, places, strict=True):
            if [(name, s.value) for name, s in mix.items()] != [(name, s.value) for name, s in mixes[0].items()]:
                raise self.book.refuse(
                    f"{places[0].place} and {each.place} differ on the mix. Delete one, or use --mix"
                )
        return mixes[0]


def _amounts(cell: object) -> str | None:
    """Whether a label stands for "pieces" or for "shares"."""
    if not isinstance(cell, str) or not 0 < len(cell) < 50:
        return None
    if SHARES.fullmatch(text := readings(cell)[0]) or cell == "%":
        return "shares"
    return None if not PIECES.fullmatch(text) else "shares" if "%" in cell else "pieces"


def _search(sheet: Sheet) -> Iterator[Found]:
    """In a sheet's first rows, and in the first few after each empty one."""
    for count, row in enumerate(sheet.used_rows()):
        if count >= SEARCHED_ROWS and all(sheet.rows[row - 3 : row]):
            continue
        for column, cell in enumerate(sheet.rows[row][:120]):
            if not isinstance(cell, str) or len(cell) < 2 or cell[0].isdigit():
                continue
            found = _setting(sheet, row, column, cell)
            if found is None and feature_of(cell) == "models":
                found = _table(sheet, (row, column), across=False) or _table(sheet, (row, column), across=True)
            if found:
                yield found


def _setting(sheet: Sheet, row: int, column: int, cell: str) -> Found | None:
    """An unquoted mix in a CSV file runs on over several cells."""
    label, _, inline = cell.partition(":")
    if len(label) > 30 or not MIX.fullmatch(fold(label)):
        return None
    right = [c for c in sheet.filled(row) if c > column]
    right = list(takewhile(lambda c: "=" in sheet.text(row, c) or is_from_demand(sheet.cell(row, c)), right))
    text = "; ".join(filter(None, [inline.strip(), *(sheet.text(row, c) for c in right)]))
    if is_from_demand(text) or re.search(r"\S\s*=\s*-?[\d.]", text):
        return Found(sheet, [(row, c) for c in (*right, column)], text=text)
    return None


def _table(sheet: Sheet, corner: Cell, across: bool) -> Found | None:
    """The table with its heading Model in `corner`. It has a row for each model, or if `across` a column."""

    def at(entry: int, part: int) -> Cell:
        return (corner[0] + part, corner[1] + entry) if across else (corner[0] + entry, corner[1] + part)

    parts = list(takewhile(lambda part: sheet.cell(*at(0, part)) != "", range(6)))
    kinds = {part: kind for part in parts if (kind := _amounts(sheet.cell(*at(0, part))))}
    among_tasks = corner[1] and sheet.cell(corner[0], corner[1] - 1) != ""
    nearby = sheet.rows[corner[0]][0 if among_tasks else corner[1] : corner[1] + len(parts)]
    if not kinds or roles_in([cell for cell in nearby if len(str(cell)) > 1]) & _STRUCTURE:
        return None
    part = min(kinds, key=lambda part: kinds[part] != "pieces")
    count = 1
    while (name := sheet.text(*at(count, 0))) and not TOTAL.fullmatch(fold(name)):
        worded = re.match(r"[^\W\d]", sheet.text(*at(count, part)))
        if not across and (setting_of(name) in _GOALS or (worded and roles_in(sheet.rows[corner[0] + count]) - {None})):
            break  # a setting, or the headings of the next table
        count += 1
    totalled = bool(TOTAL.fullmatch(fold(name)))
    cells = [at(entry, each) for entry in range(count + totalled) for each in parts]
    entries = [(at(entry, 0), at(entry, part)) for entry in range(1, count)]
    return Found(sheet, cells, entries, kinds[part] == "pieces") if entries else None
