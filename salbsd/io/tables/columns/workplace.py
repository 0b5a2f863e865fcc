"""The columns Machine and Side of a table of tasks, and the notes on columns whose feature is not switched on."""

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
from salbsd.io.tables.grid.table import HeadedTable, is_none
from salbsd.io.tables.vocabulary.features import EVERY_MODEL, FROM_DEMAND
from salbsd.io.tables.vocabulary.influences import influence_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.fields import SWITCHED_ATTRIBUTES
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

_MOST_MODELS_OFFERED = 8


def machine_column(table: HeadedTable, options: ReadOptions, has_changes: bool) -> int:
    """Choose the column of the tools that a limit counts. `has_changes` says whether a change of tool costs time."""
    if options.machine_column is None:
        named = [column for column, use in table.claimed.items() if use == "tool" and options.tool_column is not None]
        if named and not (has_changes and table.headed("machine")):
            return named[0]
        machines = [column for column in table.headed("machine") if table.roles[column] != "tool"]
        if len(machines) == 1:  # beside it, Tool is for the setups
            return machines[0]
    column = table.featuring("machine", options)
    if column is None:
        lack = "a limit on tools needs a Tool or Machine column with values"
        raise table.refuse(Message(lack, ". Name it with ", Option("machine_column")))
    return column


def read_attributes(
    table: HeadedTable,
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
    for name, attribute in SWITCHED_ATTRIBUTES.items():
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


def offers(
    table: HeadedTable, rows: Sequence[int], line: Mapping[str, Any], mixes: Mixes, options: ReadOptions
) -> list[str]:
    """Return a note for each column that is only carried through, though an option would read it.

    `line` has the arguments of `Instance` as they were read. An option that names a column for a feature that is not
    switched on is refused.
    """
    layout, max_parallel = line.get("layout", "straight"), line.get("max_parallel", 1)
    switches = {
        "models": ("mix" in line, Option("mix")),
        "workers": (max_parallel > 1, Option("max_parallel")),
        "leg": (layout == "u", Option("layout", "u")),
    }
    for name, attribute in SWITCHED_ATTRIBUTES.items():
        switches[attribute.column] = (name in line, Option(attribute.switch, attribute.switch_value))

    notes = Staffing(table, options).offers(layout, max_parallel)
    for kind, (is_on, switch) in switches.items():
        named = getattr(options, f"{kind}_column")
        if not is_on and named is not None and not is_none(named):
            raise table.refuse(Message(Option(f"{kind}_column"), " needs ", switch))
        if is_on and kind in ("workers", "leg"):
            for column in _unread(table, kind, options):
                notes.append(f"{table.name(column)} is not read: it belongs to a balance, with a Station column.")
    for name, attribute in SWITCHED_ATTRIBUTES.items():
        if name in line or attribute.switch_value is not None:  # `Staffing` offers the layouts
            continue
        for column in _unread(table, attribute.column, options):
            if not table.roles[column] and not influence_of(table.headings[column]):  # those have their own notes
                notes.append(Message(f"{table.name(column)} limits nothing without ", Option(attribute.switch), "."))
    return notes + _notes_on_models(table, rows, "mix" in line, mixes, options)


def _unread(table: HeadedTable, kind: str, options: ReadOptions) -> list[int]:
    """Return the unclaimed columns that are headed as a feature's, unless the option declines them."""
    if is_none(getattr(options, f"{kind}_column")):
        return []
    return [column for column in table.headed(kind) if column not in table.claimed]


def _notes_on_models(
    table: HeadedTable, rows: Sequence[int], has_models: bool, mixes: Mixes, options: ReadOptions
) -> list[str]:
    """Return the notes on columns that the mix leaves out, or on what would count with a mix."""
    if has_models:
        spare = numeric_columns(table) if "model times" in table.claimed.values() else []
        names = listing([table.name(column) for column in spare])
        return [f"The mix has no model for {names}, which is carried through."] if spare else []
    if mixes.tables:
        unread = Message("The demand by model in ", mixes.tables[0].place, " is not read as a mix without ")
        return [Message(unread, Option("mix", FROM_DEMAND), ".")]

    notes: list[str] = []
    for column in _unread(table, "models", options):
        texts = [text for text in map(text_of, table.cells(column, rows)) if not EVERY_MODEL.fullmatch(fold(text))]
        models = {loose(name): name for text in texts for name in models_in(text)}.values()
        if 0 < len(models) <= _MOST_MODELS_OFFERED:
            offer = Message(", such as ", Option("mix", ",".join(f"{name}=1" for name in models)))
        else:
            offer = Message(" (", Option("mix"), ")")
        notes.append(Message(f"{table.name(column)} is not read without a mix", offer, "."))
    return notes
