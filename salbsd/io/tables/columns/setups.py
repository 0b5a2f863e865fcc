"""A table's setups from all their sources. Tool changes and walks add up; a stated setup takes their place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet, text_of
from salbsd.io.tables.around.setup_tables import FROM_RECIPE, StatedSetups
from salbsd.io.tables.around.side_tables import SideTables
from salbsd.io.tables.columns.tools_and_positions import Matrix, change_times, values_of, walking_times
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.table import HeadedTable, is_none
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.errors import InputError
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.setup_recipe import Change, Pair, SetupRecipe, Walk

CARRIED_USES = ("tool", "position", "change")  # these columns also show in the reports
MOST_PAIRS = 50_000  # stated setups that a recipe lists one by one


@dataclass
class Setups:
    """Builds a line's setup matrices from its table of tasks and the tables around it.

    Attributes
    ----------
    rows
        The tasks' rows.
    settings
        The file's settings, with the options in their place.
    unit
        The line's time unit.
    forward, backward
        The setups, which `read` fills. They stay None on a line without any.
    limited
        The column of the tools that a limit counts. It need give no setups.
    origins
        Where the setups came from, in words for the summary.
    """

    table: HeadedTable
    rows: Sequence[int]
    settings: Mapping[str, Setting]
    unit: str | None
    options: ReadOptions
    report: Report
    forward: Matrix | None = None
    backward: Matrix | None = None
    limited: int | None = None
    origins: list[str] = field(default_factory=list)
    _hints: list[str] = field(default_factory=list, init=False)  # what a column or a setting lacks to give setups
    _changes: dict[int, Change] = field(default_factory=dict, init=False)  # by column; `recipe` adds the headings
    _walked: list[int] = field(default_factory=list, init=False)  # the columns of positions
    _pairs: tuple[Pair, ...] | None = field(default=(), init=False)  # None where they are matrices

    def read(self, side: SideTables, ids: Ids) -> list[Sheet]:
        """Fill the matrices, and return the sheets that hold no setups."""
        tool_column = self._tool_column()
        tools = Ids([] if tool_column is None else values_of(self.table, tool_column, self.rows)[0])
        stated = StatedSetups(self.table.book, ids, tools, self.unit, self.options, self.report)
        unused = stated.read(side)
        self.origins += dict.fromkeys(sheet.label if sheet.name else "a list" for sheet in stated.sources.values())

        between_tools = stated.matrices.pop("tool", None)
        with self.report.collecting():
            self._add_tool_changes(tool_column, between_tools, tools.names)
        with self.report.collecting():
            self._add_other_changes()
        with self.report.collecting():
            self._add_walks()

        if stated.matrices:
            self._override(stated.matrices.get("forward"), stated.matrices.get("backward"))
            self._note_columns_without_effect(stated.matrices)
        else:
            self.report.notes += self._hints
        return unused

    def recipe(self, carried: Mapping[str, Sequence[str]]) -> SetupRecipe | None:
        """Return how the setups follow from the `carried` columns, or None if there are none or they are matrices."""
        headings = {column: self._carried_heading(column, carried) for column in (*self._changes, *self._walked)}
        if self._pairs is None or not all(headings.values()) or not (headings or self._pairs):
            return None
        walk = None
        if self._walked:
            cells = [cell for column in self._walked for cell in self.table.cells(column, self.rows)]
            speed, pitch = (_with_point(self.settings.get(name)) for name in ("walking_speed", "pitch"))
            decimal = decimal_of(self.table.sheet, cells, self.options) if any("," in str(c) for c in cells) else None
            walk = Walk(tuple(headings[column] for column in self._walked), speed, pitch, decimal)
        changes = tuple(change._replace(column=headings[column]) for column, change in self._changes.items())
        return SetupRecipe(changes, walk, self._pairs)

    def _carried_heading(self, column: int, carried: Mapping[str, Sequence[str]]) -> str:
        """Find the heading under which a column is carried, which differs from its own if that is blank or repeated."""
        texts = list(map(text_of, self.table.cells(column, self.rows)))
        candidates = [self.table.headings[column], *carried]
        return next((heading for heading in candidates if carried.get(heading) == texts), "")

    def _note_columns_without_effect(self, stated: Mapping[str, Matrix]) -> None:
        """Warn of tools and positions beside matrices that state every setup, since editing them changes nothing."""
        table, forward = self.table, stated.get("forward")
        if forward is None or np.count_nonzero(np.isnan(forward)) > len(forward) or len(forward) < 3:
            return
        columns = dict.fromkeys([*table.having("tool", "position", "x", "y"), *self._changes, *self._walked])
        names = [table.name(column) for column in columns if table.has_values(column) and column != self.limited]
        if names:
            cause = f"A change in {listing(names, 'or')} has no effect on the setups, since the file states them all. "
            self.report.notes.append(Message(cause, FROM_RECIPE))

    def _tool_column(self) -> int | None:
        """Claim the column of tools. With a tool change time, one such as Fixture serves if there is none."""
        if "tool_change_time" in self.settings:
            return self.table.column("tool", self.options, "tool", "attribute")
        if self.options.tool_column is None and len(self.table.having("tool")) > 1:
            return None
        return self.table.column("tool", self.options, "tool")

    def _add(self, forward: Matrix, backward: Matrix, origin: str) -> None:
        """Add setups to those so far. Walks come last, so what is there already is the same in both directions."""
        if self.forward is not None:
            forward += self.forward
            if backward is not forward:
                backward += self.forward
        self.forward, self.backward = forward, backward
        self.origins.append(origin)

    def _add_tool_changes(self, column: int | None, stated: Matrix | None, tools: Sequence[str]) -> None:
        """Add the changes of tool, by the tool change time or by the `stated` times from tool to tool."""
        table, options, setting = self.table, self.options, self.settings.get("tool_change_time")
        change_time, tool_column = Option("tool_change_time"), Option("tool_column")
        if column is None or not table.has_values(column):
            if is_none(options.tool_column):
                return
            if options.tool_change_time is not None:
                raise InputError(Message(change_time, " needs a Tool column with values. Name it with ", tool_column))
            if setting:
                self._hints.append("There is a tool change time, but no task has a tool.")
            return
        if setting is None and stated is None:
            del table.claimed[column]
            if column == self.limited:
                return
            if options.tool_column is not None:
                raise InputError(
                    Message(tool_column, " needs ", change_time, ", or a sheet with the times from tool to tool")
                )
            self._hints.append(Message(f"{table.name(column)} gives no setups without ", change_time, "."))
            return
        time = None if setting is None else float(setting.time(self.unit))
        changes = change_times(table, column, self.rows, time, stated, self.report)
        self._add(changes, changes, "tool changes")
        between = (
            [] if stated is None else [(tools[a], tools[b], stated[a, b]) for a, b in np.argwhere(~np.isnan(stated))]
        )
        self._changes[column] = Change("", _plain(time), tuple((a, b, _plain(own) or 0) for a, b, own in between))

    def _add_other_changes(self) -> None:
        """Add the changes for each setting such as "Fixture change time", which goes with the column "Fixture"."""
        table = self.table
        for name, setting in self.settings.items():
            if not name.startswith("change "):
                continue
            attribute = name.removeprefix("change ")
            columns = [column for column, heading in enumerate(table.headings) if fold(heading) == attribute]
            if not columns or columns[0] in table.claimed:
                hint = Message("The change time in ", setting.place, " is not used: no other column has its name.")
                self._hints.append(hint)
                continue
            table.claim("change", columns[:1])
            changes = change_times(table, columns[0], self.rows, float(setting.time(self.unit)), None, self.report)
            self._add(changes, changes, f"{attribute} changes")
            self._changes[columns[0]] = Change("", quantities.plain(setting.time(self.unit)))

    def _add_walks(self) -> None:
        """Add the walks between the tasks' positions."""
        table, options = self.table, self.options
        if is_none(options.position_column):
            return
        speed, position_column = Option("walking_speed"), Option("position_column")
        named = [column for column, use in table.claimed.items() if use == "position"]
        along = list(filter(table.has_values, table.having("position", "x")))
        across = list(filter(table.has_values, table.having("y"))) if along else []
        columns = named or along + across

        if "walking_speed" not in self.settings:
            if named or options.pitch is not None:
                raise InputError(Message(position_column if named else Option("pitch"), " needs ", speed))
            if columns:
                self._hints.append(Message(f"{table.name(columns[0])} gives no setups without ", speed, "."))
            return
        if not columns:
            if options.walking_speed is not None:
                raise InputError(Message(speed, " needs a Position column with values. Name it with ", position_column))
            self._hints.append("There is a walking speed, but no task has a position.")
            return
        if not named and (len(along) > 1 or len(columns) > 2):
            names = listing([table.name(column) for column in columns], "or")
            raise InputError(Message(f"the position may be in {names}. Use ", position_column))
        table.claim("position", columns)
        forward, backward = walking_times(table, columns, self.rows, self.settings, self.unit, options, self.report)
        self._add(forward, backward, "walks")
        self._walked = columns

    def _override(self, forward: Matrix | None, backward: Matrix | None) -> None:
        """Put stated setups in place of the derived ones. Forward setups alone serve for both directions."""
        self._pairs = _as_pairs(forward, forward if backward is None else backward)
        self.backward = _merged(forward if backward is None else backward, self.backward)
        self.forward = _merged(forward, self.forward)


def _merged(stated: Matrix | None, derived: Matrix | None) -> Matrix | None:
    """Return the stated setups, and where none is stated the derived one, or 0."""
    if stated is None:
        return derived
    return np.where(np.isnan(stated), 0 if derived is None else derived, stated)


def _as_pairs(forward: Matrix | None, backward: Matrix | None) -> tuple[Pair, ...] | None:
    """List the stated setups, or return None if they are so many that they are the line's matrices."""
    assert backward is not None
    if forward is None:
        forward = np.full_like(backward, np.nan)
    is_stated = ~(np.isnan(forward) & np.isnan(backward))
    if np.count_nonzero(is_stated) > min(MOST_PAIRS, max(2, is_stated.size // 2)):
        return None
    places = np.argwhere(is_stated).tolist()
    return tuple(Pair(a, b, _plain(forward[a, b]), _plain(backward[a, b])) for a, b in places)


def _plain(time: float | None) -> int | float | None:
    if time is None or np.isnan(time):
        return None
    return int(time) if time % 1 == 0 else float(time)


def _with_point(setting: Setting | None) -> str:
    """Write a speed or a distance with a decimal point and its unit."""
    if setting is None:
        return ""
    size, unit = setting.parse(quantities.amount)
    return f"{quantities.plain(size)} {unit}".strip()
