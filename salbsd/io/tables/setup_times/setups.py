"""A table's setups from all their sources. Tool changes and walks add up; a stated setup takes their place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.table import Table, is_none
from salbsd.io.tables.setup_times.derived_setups import Matrix, change_times, values_of, walking_times
from salbsd.io.tables.setup_times.stated_setups import StatedSetups
from salbsd.io.tables.side_tables import SideTables
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.errors import InputError
from salbsd.model.phrases import listing

CARRIED_USES = ("tool", "position", "change")  # these columns also show in the reports


@dataclass
class Setups:
    table: Table
    rows: Sequence[int]
    settings: Mapping[str, Setting]
    unit: str | None
    options: ReadOptions
    report: Report
    forward: Matrix | None = None
    backward: Matrix | None = None
    limited: int | None = None  # the column of the tools that a limit counts, which need give no setups
    origins: list[str] = field(default_factory=list)

    def read(self, side: SideTables, ids: Ids) -> list[Sheet]:
        """Fill the matrices, and return the sheets that hold no setups."""
        tool = self._tool_column()
        tools = Ids([] if tool is None else values_of(self.table, tool, self.rows)[0])
        stated = StatedSetups(self.table.book, ids, tools, self.unit, self.options, self.report)
        unused = stated.read(side)
        self.origins += dict.fromkeys(sheet.label if sheet.name else "a list" for sheet in stated.sources.values())
        between_tools = stated.matrices.pop("tool", None)
        hints = []
        for derive in (lambda: self._tools(tool, between_tools), self._attributes, self._walks):
            try:
                hints.append(derive())
            except InputError as error:
                self.report.general(str(error))
        if stated.matrices:
            self._override(stated.matrices.get("forward"), stated.matrices.get("backward"))
        else:
            self.report.notes += filter(None, hints)
        return unused

    def _tool_column(self) -> int | None:
        wanted = "tool_change_time" in self.settings
        if self.options.tool_column is None and not wanted and len(self.table.having("tool")) > 1:
            return None
        return self.table.column("tool", self.options, *("tool", "attribute")[: 1 + wanted])

    def _add(self, forward: Matrix, backward: Matrix, origin: str) -> None:
        """Walks come last, so what is there already is the same in both directions."""
        if self.forward is not None:
            forward += self.forward
            if backward is not forward:
                backward += self.forward
        self.forward, self.backward = forward, backward
        self.origins.append(origin)

    def _tools(self, column: int | None, stated: Matrix | None) -> str | None:
        """Each of these three adds its setups, or returns a hint on what it lacks."""
        setting = self.settings.get("tool_change_time")
        if column is None or not self.table.has_values(column):
            if self.options.tool_change_time is not None and not is_none(self.options.tool_column):
                raise InputError("--tool-change-time needs a Tool column with values. Name it with --tool-column")
            lacking = setting and not is_none(self.options.tool_column)
            return "There is a tool change time, but no task has a tool." if lacking else None
        if setting is None and stated is None:
            del self.table.claimed[column]
            if column == self.limited:
                return None
            if self.options.tool_column is not None:
                raise InputError("--tool-column needs --tool-change-time, or a sheet with the times from tool to tool")
            return f"{self.table.name(column)} gives no setups without --tool-change-time."
        time = None if setting is None else float(setting.time(self.unit))
        changes = change_times(self.table, column, self.rows, time, stated, self.report)
        self._add(changes, changes, "tool changes")
        return None

    def _attributes(self) -> str | None:
        """A setting such as "Fixture change time" goes with the column "Fixture"."""
        hint = None
        for name, setting in self.settings.items():
            if name.startswith("change "):
                columns = [c for c, heading in enumerate(self.table.headings) if fold(heading) == name[7:]]
                if not columns or columns[0] in self.table.claimed:
                    hint = f"The change time in {setting.place} is not used: no other column has its name."
                    continue
                self.table.claim("change", columns[:1])
                time = float(setting.time(self.unit))
                changes = change_times(self.table, columns[0], self.rows, time, None, self.report)
                self._add(changes, changes, f"{name[7:]} changes")
        return hint

    def _walks(self) -> str | None:
        table, options = self.table, self.options
        if is_none(options.position_column):
            return None
        named = [column for column, use in table.claimed.items() if use == "position"]
        along = [column for column in table.having("position", "x") if table.has_values(column)]
        columns = named or (along and along + [column for column in table.having("y") if table.has_values(column)])
        if "walking_speed" not in self.settings:
            if named or options.pitch is not None:
                raise InputError(f"--{'position-column' if named else 'pitch'} needs --walking-speed")
            return f"{table.name(columns[0])} gives no setups without --walking-speed." if columns else None
        if not columns:
            if options.walking_speed is not None:
                raise InputError("--walking-speed needs a Position column with values. Name it with --position-column")
            return "There is a walking speed, but no task has a position."
        if not named and (len(along) > 1 or len(columns) > 2):
            raise InputError(
                f"the position may be in {listing(list(map(table.name, columns)), 'or')}. Use --position-column"
            )
        table.claim("position", columns)
        self._add(*walking_times(table, columns, self.rows, self.settings, self.unit, options, self.report), "walks")
        return None

    def _override(self, forward: Matrix | None, backward: Matrix | None) -> None:
        """Stated forward setups alone serve for both directions."""

        def merged(stated: Matrix | None, derived: Matrix | None) -> Matrix | None:
            return derived if stated is None else np.where(np.isnan(stated), 0 if derived is None else derived, stated)

        self.backward = merged(forward if backward is None else backward, self.backward)
        self.forward = merged(forward, self.forward)
