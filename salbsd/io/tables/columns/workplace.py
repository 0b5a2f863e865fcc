"""The columns Machine and Side of a table of tasks, and the notes on columns whose feature is not switched on."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, text_of
from salbsd.io.tables.columns.declared import read_attribute
from salbsd.io.tables.columns.mix import Mixes
from salbsd.io.tables.columns.staffing import Staffing
from salbsd.io.tables.columns.time_candidates import numeric_columns
from salbsd.io.tables.columns.times import models_in
from salbsd.io.tables.grid.ids import loose
from salbsd.io.tables.grid.table import Table, is_none
from salbsd.io.tables.vocabulary.features import EVERY_MODEL
from salbsd.io.tables.vocabulary.influences import influence_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.fields import ATTRIBUTES
from salbsd.model.messages import Message, Option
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


def read_attributes(
    table: Table,
    rows: Sequence[int],
    settings: Mapping[str, Any],
    chosen: Mapping[str, int | None],
    options: ReadOptions,
    report: Report,
) -> dict[str, Any]:
    """Read the tasks' attributes that the `settings` switch on, as arguments of `Instance`.

    `chosen` has the column of each attribute for which it has been chosen already.
    """
    arguments: dict[str, Any] = {}
    for name, attribute in ATTRIBUTES.items():
        if not attribute.is_switched_on(settings):
            continue
        kind, column = attribute.column, chosen.get(name)
        option = f"{kind}_column"
        if column is None:  # beside a balance's column Side, the line's is headed Allowed side
            column = table.featuring(kind, options, f"allowed_{kind}", kind)
        if column is not None:
            arguments[name] = read_attribute(attribute, table, column, rows, options, report)
        elif attribute.blank is None:
            cause = Message(Option(attribute.switch), f" needs {attribute.meaning}. Name the column with ")
            raise table.refuse(cause + Option(option))
        else:
            arguments[name] = [attribute.blank] * len(rows)
            if not is_none(getattr(options, option)):
                report.notes.append(f"There is no {attribute.heading} column, so {attribute.if_missing}.")
    return arguments


def offers(table: Table, rows: Sequence[int], line: Mapping[str, Any], mixes: Mixes, options: ReadOptions) -> list[str]:
    """A note for each column that is only carried through, though an option would read it. `line` is as read."""
    layout, parallel, has_models = line.get("layout", "straight"), line.get("max_parallel", 1), "mix" in line
    notes = Staffing(table, options).offers(layout, parallel)

    def unread(kind: str) -> list[int]:
        declined = is_none(getattr(options, f"{kind}_column"))
        return [column for column in table.headed(kind) if column not in table.claimed and not declined]

    switches = {
        "models": (has_models, Option("mix")),
        "workers": (parallel > 1, Option("max_parallel")),
        "leg": (layout == "u", Option("layout", "u")),
    }
    for name, attribute in ATTRIBUTES.items():
        switches[attribute.column] = (name in line, Option(attribute.switch, attribute.switch_value))
    for kind, (is_on, switch) in switches.items():
        if not is_on and (named := getattr(options, f"{kind}_column")) is not None and not is_none(named):
            raise table.refuse(Message(Option(f"{kind}_column"), " needs ", switch))
        if is_on and kind in ("workers", "leg"):
            notes += [
                f"{table.name(c)} is not read: it belongs to a balance, with a Station column." for c in unread(kind)
            ]
    for name, attribute in ATTRIBUTES.items():
        if name not in line and attribute.switch_value is None:  # `Staffing` offers the layouts
            for column in unread(attribute.column):
                if not table.roles[column] and not influence_of(table.headings[column]):
                    notes.append(
                        Message(f"{table.name(column)} limits nothing without ", Option(attribute.switch), ".")
                    )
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
