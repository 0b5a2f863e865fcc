"""The columns Machine and Side of a table of tasks, and the notes on columns whose feature is not switched on."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from salbsd.io.options import ReadOptions, flag
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.ids import loose
from salbsd.io.tables.grid.table import Table, is_none
from salbsd.io.tables.setup_times.derived_setups import NO_TOOL, values_of
from salbsd.io.tables.staffing import Staffing
from salbsd.io.tables.tasks.mix import Mixes
from salbsd.io.tables.tasks.time_candidates import numeric_columns
from salbsd.io.tables.tasks.times import models_in
from salbsd.io.tables.vocabulary.features import EVERY_MODEL, SIDES, meaning_of
from salbsd.io.tables.vocabulary.influences import influence_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.errors import shown
from salbsd.model.phrases import listing


def machine_column(table: Table, options: ReadOptions, has_changes: bool) -> int:
    """The column of the tools that a limit counts. `has_changes` says whether a change of tool costs time."""
    named = [column for column, use in table.claimed.items() if use == "tool" and options.tool_column is not None]
    if named and options.machine_column is None and not (has_changes and table.headed("machine")):
        return named[0]
    machines = [column for column in table.headed("machine") if table.roles[column] != "tool"]
    if len(machines) == 1 and options.machine_column is None:  # beside it, Tool is for the setups
        return machines[0]
    if (column := table.featuring("machine", options)) is None:
        raise table.refuse("a limit on tools needs a Tool or Machine column with values. Name it with --machine-column")
    return column


def read_workplace(
    table: Table, rows: Sequence[int], machines: int | None, layout: str | None, options: ReadOptions, report: Report
) -> dict[str, Any]:
    """The arguments `tools` and `sides` of `Instance`, where their features are switched on."""
    found: dict[str, Any] = {}
    if machines is not None:
        table.claimed.setdefault(machines, "machine")
        names, codes = values_of(table, machines, rows)
        found["tools"] = [None if names[code] == NO_TOOL else names[code] for code in codes]
        for row, cell in zip(rows, table.cells(machines, rows), strict=True):
            if error := error_in(cell):
                report.fault(table.sheet, row, machines, f"the cell {error}")
    if layout == "two-sided":
        found["sides"] = ["E"] * len(rows)
        if (column := table.featuring("side", options, "allowed_side", "side")) is None:
            if not is_none(options.side_column):
                report.notes.append("There is no Side column, so each task may be done from either side.")
            return found
        table.claimed.setdefault(column, "side")
        for task, (row, cell) in enumerate(zip(rows, table.cells(column, rows), strict=True)):
            if error_in(cell) or (side := meaning_of(text_of(cell), SIDES)) is None:
                cause = error_in(cell) or f"{shown(text_of(cell))} is not L, R or E (either)"
                report.fault(table.sheet, row, column, f"the side {cause}")
            else:
                found["sides"][task] = side
    return found


def offers(table: Table, rows: Sequence[int], line: Mapping[str, Any], mixes: Mixes, options: ReadOptions) -> list[str]:
    """A note for each column that is only carried through, though an option would read it. `line` is as read."""
    layout, parallel, has_models = line.get("layout", "straight"), line.get("max_parallel", 1), "mix" in line
    notes = Staffing(table, options).offers(layout, parallel)

    def unread(kind: str) -> list[int]:
        declined = is_none(getattr(options, f"{kind}_column"))
        return [column for column in table.headed(kind) if column not in table.claimed and not declined]

    switches = {
        "models": (has_models, "--mix"),
        "machine": ("tools" in line, "--max-tools"),
        "workers": (parallel > 1, "--max-parallel"),
        "leg": (layout == "u", "--layout u"),
        "side": (layout == "two-sided", "--layout two-sided"),
    }
    for kind, (is_on, switch) in switches.items():
        if not is_on and (named := getattr(options, f"{kind}_column")) is not None and not is_none(named):
            raise table.refuse(f"{flag(f'{kind}_column')} needs {switch}")
        if is_on and kind in ("workers", "leg"):
            notes += [
                f"{table.name(c)} is not read: it belongs to a balance, with a Station column." for c in unread(kind)
            ]
    if "tools" not in line:
        machines = [c for c in unread("machine") if not table.roles[c] and not influence_of(table.headings[c])]
        notes += [f"{table.name(c)} limits nothing without --max-tools." for c in machines]
    if has_models:
        if "model times" in table.claimed.values() and (spare := numeric_columns(table)):
            notes.append(f"The mix has no model for {listing(list(map(table.name, spare)))}, which is carried through.")
    elif mixes.tables:
        notes.append(f"The demand by model in {mixes.tables[0].place} is not read as a mix without --mix demand.")
    else:
        for column in unread("models"):
            texts = [
                text for cell in table.cells(column, rows) if not EVERY_MODEL.fullmatch(fold(text := text_of(cell)))
            ]
            models = {loose(name): name for text in texts for name in models_in(text)}.values()
            example = f", such as --mix {shlex.quote(','.join(f'{name}=1' for name in models))}" * (0 < len(models) < 9)
            notes.append(f"{table.name(column)} is not read without a mix{example or ' (--mix)'}.")
    return notes
