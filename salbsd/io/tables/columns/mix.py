"""Finding the mix of models in a book: a Mix setting, a small table of demand by model, or a row Demand."""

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
from salbsd.io.tables.grid.table import SEARCHED_ROWS, HeadedTable, roles_in
from salbsd.io.tables.vocabulary.features import MIX, PIECES, SHARES, feature_of
from salbsd.io.tables.vocabulary.headings import readings, setting_of
from salbsd.io.tables.vocabulary.words import TOTAL, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import SETTINGS
from salbsd.model.messages import Message, Option
from salbsd.model.value_kinds import Count

Place = tuple[int, int]  # a row and a column
# The settings whose labels are never the name of a model.
_GOALS = {"cycle_time", "available_time", "efficiency"}
_GOALS |= {name for name, setting in SETTINGS.items() if isinstance(setting.kind, Count)}
_ROLES_OF_TASKS = {"task", "predecessor", "successor", "time"}
_MOST_HEADINGS = 6  # of a table of demand


@dataclass
class StatedMix:
    """A mix where it stands in a sheet.

    Attributes
    ----------
    cells
        All the cells that it takes up. Messages point to the first.
    entries
        In a table, the cells of each model's name and of its demand.
    in_pieces
        Whether the demands are pieces, and not shares.
    text
        In a setting, its value.
    """

    sheet: Sheet
    cells: list[Place]
    entries: list[tuple[Place, Place]] = field(default_factory=list)
    in_pieces: bool = False
    text: str = ""

    @property
    def place(self) -> Message:
        """The mix's cell, for a message."""
        return self.sheet.place(*self.cells[0])

    def names(self) -> list[str]:
        """Return the models of a table."""
        return [self.sheet.text(*name) for name, _ in self.entries]

    def take(self, options: ReadOptions) -> Mix:
        """Read the mix, and blank its cells so that they are taken for nothing else."""
        sheet, mix = self.sheet, {}
        decimal = decimal_of(sheet, [sheet.cell(*demand) for _, demand in self.entries], options)
        for name_cell, demand_cell in self.entries:
            name = sheet.text(*name_cell)
            if name in mix:
                raise InputError(Message(sheet.place(*name_cell), f": the model {shown(name)} is repeated"))
            mix[name] = Setting(sheet.cell(*demand_cell), sheet.place(*demand_cell), decimal)
        if self.text and not is_from_demand(self.text):
            mix = parse_mix(Setting(self.text, self.place, options.decimal or sheet.decimal))
        for row, column in self.cells:
            sheet.blank(row, [column])
        return mix


class Mixes:
    """All that a book says of its mix. Nothing is read or changed until `take`.

    Attributes
    ----------
    settings, tables
        The Mix settings, and the tables of demand by model.
    total
        The demand for all models together, if `take` has found it in pieces.
    """

    def __init__(self, book: Book, options: ReadOptions) -> None:
        self.book, self.options = book, options
        skipped = {"Notes"}
        if any(sheet.name == "Balance" for sheet in book.sheets):
            skipped |= REPORT_SHEETS
        found = [mix for sheet in book.sheets if sheet.name not in skipped for mix in _search(sheet)]
        self.settings = [mix for mix in found if mix.text]
        self.tables = [mix for mix in found if not mix.text]
        self.total: Setting | None = None

    @property
    def is_asked_for(self) -> bool:
        """Whether the option or a setting switches the models on. A table of demand alone need not."""
        return self.options.mix is not None or bool(self.settings)

    def names(self) -> list[str]:
        """Return the models, as far as they help to find the headings. A faulty mix is refused later."""
        with suppress(InputError):
            if given := option_mix(self.options):
                return list(given)
            if self.settings and not is_from_demand(self.settings[0].text):
                return list(parse_mix(Setting(self.settings[0].text, "")))
        return self.tables[0].names() if self.tables else []

    def add_row_of(self, table: HeadedTable) -> None:
        """If there is no table of demand, look for a row such as Demand with a number under each model's heading.

        It may stand just above the headings, or among the first or the last rows under them.
        """
        if self.tables:
            return
        sheet, body = table.sheet, table.body()
        for row in dict.fromkeys([table.header - 1, *body[:2], *body[-3:]]):
            if row < 0 or not sheet.rows[row]:
                continue
            label, *others = sheet.filled(row)
            kind = _kind_of_demand(sheet.cell(row, label))
            if kind is None or fold(sheet.text(row, label)) == "mix":  # a task may well be called Mix
                continue
            headed = [column for column in others if sheet.text(table.header, column)]
            if len(headed) > 1 and set(headed).isdisjoint(table.links()):
                cells = [(row, column) for column in (label, *others)]
                entries = [((table.header, column), (row, column)) for column in headed]
                self.tables.append(StatedMix(sheet, cells, entries, kind == "pieces"))

    def take(self) -> Mix:
        """Read the mix, and blank all its cells. The option outranks the setting, and the setting the table."""
        try:
            given = option_mix(self.options)
            of_settings = [setting.take(self.options) for setting in self.settings]
            of_tables = [table.take(self.options) for table in self.tables]
        except InputError as error:
            raise error.within(self.book.source) from None
        if len(of_tables) == 1 and self.tables[0].in_pieces:
            self.total = _total_of(of_tables[0], self.tables[0].place)
        if given:
            return given

        if any(of_settings) and self.options.mix is None:
            mixes, sources = of_settings, self.settings
        else:
            mixes, sources = of_tables, self.tables
        if not mixes:
            raise self.book.refuse("the mix is to come from the demand, but no table has the headings Model and Demand")
        for mix, source in zip(mixes, sources, strict=True):
            if _demands(mix) != _demands(mixes[0]):
                places = Message(sources[0].place, " and ", source.place)
                raise self.book.refuse(Message(places, " differ on the mix. Delete one, or use ", Option("mix")))
        return mixes[0]


def _demands(mix: Mix) -> list[tuple[str, object]]:
    return [(model, setting.value) for model, setting in mix.items()]


def _total_of(mix: Mix, place: str) -> Setting | None:
    """Add up the models' demands, unless they turn out to be shares or one is at fault."""
    if any("%" in str(setting.value) for setting in mix.values()):
        return None
    try:
        total = sum(quantities.number(demand_of(model, setting)) for model, setting in mix.items())
    except ValueError:
        return None
    return Setting(total, place) if total > 1 else None


def _kind_of_demand(label: object) -> str | None:
    """Return "pieces" or "shares" for a label such as Demand or Share (%), and None for any other."""
    if not isinstance(label, str) or not 0 < len(label) < 50:
        return None
    text = readings(label)[0]
    if SHARES.fullmatch(text) or label == "%":
        return "shares"
    if PIECES.fullmatch(text):
        return "shares" if "%" in label else "pieces"
    return None


def _search(sheet: Sheet) -> Iterator[StatedMix]:
    """Yield the mixes that begin in a sheet's first rows, or in the first few after an empty one."""
    for count, row in enumerate(sheet.used_rows()):
        if count >= SEARCHED_ROWS and all(sheet.rows[row - 3 : row]):
            continue
        for column, cell in enumerate(sheet.rows[row][:120]):
            if not isinstance(cell, str) or len(cell) < 2 or cell[0].isdigit():
                continue
            found = _setting_at(sheet, row, column, cell)
            if found is None and feature_of(cell) == "models":
                found = _table_at(sheet, (row, column), across=False) or _table_at(sheet, (row, column), across=True)
            if found:
                yield found


def _setting_at(sheet: Sheet, row: int, column: int, cell: str) -> StatedMix | None:
    """Return the Mix setting whose label is in this cell. Unquoted in a CSV file, it runs on over several cells."""
    label, _, inline = cell.partition(":")
    if len(label) > 30 or not MIX.fullmatch(fold(label)):
        return None

    def is_part_of_mix(each: int) -> bool:
        return "=" in sheet.text(row, each) or is_from_demand(sheet.cell(row, each))

    value_columns = list(takewhile(is_part_of_mix, (each for each in sheet.filled(row) if each > column)))
    texts = [inline.strip(), *(sheet.text(row, each) for each in value_columns)]
    text = "; ".join(filter(None, texts))
    if is_from_demand(text) or re.search(r"\S\s*=\s*-?[\d.]", text):
        return StatedMix(sheet, [(row, each) for each in (*value_columns, column)], text=text)
    return None


def _table_at(sheet: Sheet, corner: Place, across: bool) -> StatedMix | None:
    """Return the table of demand with its heading Model in `corner`. It has a row for each model, or a column."""
    top, left = corner

    def at(model: int, heading: int) -> Place:
        """Find a model's cell for one of the headings. Model 0 stands for the headings themselves."""
        return (top + heading, left + model) if across else (top + model, left + heading)

    headings = list(takewhile(lambda heading: sheet.cell(*at(0, heading)) != "", range(_MOST_HEADINGS)))
    kinds = [_kind_of_demand(sheet.cell(*at(0, heading))) for heading in headings]
    if not any(kinds) or _heads_tasks(sheet, corner, len(headings)):
        return None
    in_pieces = "pieces" in kinds
    demand = kinds.index("pieces" if in_pieces else "shares")

    end = 1
    while True:
        name = sheet.text(*at(end, 0))
        is_total = bool(TOTAL.fullmatch(fold(name)))
        if not name or is_total or (not across and _begins_something_else(sheet, name, at(end, demand))):
            break
        end += 1
    entries = [(at(model, 0), at(model, demand)) for model in range(1, end)]
    cells = [at(model, heading) for model in range(end + 1 if is_total else end) for heading in headings]
    return StatedMix(sheet, cells, entries, in_pieces) if entries else None


def _heads_tasks(sheet: Sheet, corner: Place, width: int) -> bool:
    """Whether headings such as Model and Quantity are among those of the tasks, and head no table of their own."""
    row, column = corner
    has_neighbour = column > 0 and sheet.cell(row, column - 1) != ""
    nearby = sheet.rows[row][0 if has_neighbour else column : column + width]
    return bool(roles_in([cell for cell in nearby if len(str(cell)) > 1]) & _ROLES_OF_TASKS)


def _begins_something_else(sheet: Sheet, name: str, demand: Place) -> bool:
    """Whether a row under a table of demand is a setting, or the headings of the next table."""
    if setting_of(name) in _GOALS:
        return True
    has_word_for_demand = re.match(r"[^\W\d]", sheet.text(*demand))
    return bool(has_word_for_demand and roles_in(sheet.rows[demand[0]]) - {None})
