"""A table's setups from all their sources. Tool changes and walks add up; a stated setup takes their place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet
from salbsd.io.tables.around.setup_tables import StatedSetups
from salbsd.io.tables.around.side_tables import SideTables
from salbsd.io.tables.columns.tools_and_positions import Matrix, change_times, values_of, walking_times
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.table import HeadedTable, is_none
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.errors import InputError
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

CARRIED_USES = ("tool", "position", "change")  # these columns also show in the reports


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

    def read(self, side: SideTables, ids: Ids) -> list[Sheet]:
        """Fill the matrices, and return the sheets that hold no setups."""
        tool_column = self._tool_column()
        tools = Ids([] if tool_column is None else values_of(self.table, tool_column, self.rows)[0])
        stated = StatedSetups(self.table.book, ids, tools, self.unit, self.options, self.report)
        unused = stated.read(side)
        self.origins += dict.fromkeys(sheet.label if sheet.name else "a list" for sheet in stated.sources.values())

        between_tools = stated.matrices.pop("tool", None)
        with self.report.collecting():
            self._add_tool_changes(tool_column, between_tools)
        with self.report.collecting():
            self._add_other_changes()
        with self.report.collecting():
            self._add_walks()

        if stated.matrices:
            self._override(stated.matrices.get("forward"), stated.matrices.get("backward"))
        else:
            self.report.notes += self._hints
        return unused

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

    def _add_tool_changes(self, column: int | None, stated: Matrix | None) -> None:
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

    def _override(self, forward: Matrix | None, backward: Matrix | None) -> None:
        """Put stated setups in place of the derived ones. Forward setups alone serve for both directions."""
        self.backward = _merged(forward if backward is None else backward, self.backward)
        self.forward = _merged(forward, self.forward)


def _merged(stated: Matrix | None, derived: Matrix | None) -> Matrix | None:
    """Return the stated setups, and where none is stated the derived one, or 0."""
    if stated is None:
        return derived
    return np.where(np.isnan(stated), 0 if derived is None else derived, stated)
