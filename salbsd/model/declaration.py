"""What is declared about an argument of `Instance`. The declarations themselves are in `salbsd.model.fields`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from salbsd.model.errors import InputError
from salbsd.model.features import Feature
from salbsd.model.tasks import as_items
from salbsd.model.value_kinds import Choice, Count, ValueKind


class Shape(Enum):
    """How a field's value is compared and saved. A saved document lists the fields in this order."""

    LABEL = auto()  # it makes no difference to equality
    PLAIN = auto()
    TIME = auto()
    TASK_TIMES = auto()
    TASK_LISTS = auto()
    STATIONS_BY_TASK = auto()
    COLUMNS = auto()
    MATRIX = auto()  # a time for each pair of tasks


class Needs(NamedTuple):
    """What another argument must be for a field to be given.

    Attributes
    ----------
    name, value
        That argument, and the value that it must have. Where `value` is None, it must only be given.
    refusal
        The error where it is not so. It may quote that argument as {}.
    """

    name: str
    value: object
    refusal: str

    def is_met(self, arguments: Mapping[str, Any]) -> bool:
        """Whether a line with these arguments may have the field."""
        other = arguments.get(self.name)
        return bool(other) if self.value is None else other == self.value


@dataclass(frozen=True)
class Field:
    """An argument of `Instance`.

    Attributes
    ----------
    name, shape
        Its name, which is also its key in JSON, and how it is compared and saved.
    version
        The first version of the saved formats that holds it. A field of a later version than 1 is left out of
        documents, pickles and digests while it has its default, so that a line without it is saved and known as before.
    default
        Its value where it is not given.
    feature
        What a line uses that gives it; or, for a choice, what it uses with each word.
    """

    name: str
    shape: Shape = Shape.PLAIN
    version: int = field(default=1, kw_only=True)
    default: Any = field(default=None, kw_only=True)
    feature: Feature | Mapping[str, Feature] | None = field(default=None, kw_only=True)

    def is_given(self, value: Any) -> bool:
        """Whether a value is other than the default. An empty collection is not."""
        if isinstance(value, Mapping | tuple):
            return len(value) > 0
        return value is not None and (self.default is None or value != self.default)

    def feature_for(self, value: Any) -> Feature | None:
        """Find the feature that a line with this value uses."""
        if isinstance(self.feature, Mapping):
            return self.feature.get(value)
        return self.feature if self.is_given(value) else None


@dataclass(frozen=True, kw_only=True)
class Declared(Field):
    """A field whose check, option, place in a table and place in the template all follow from its declaration.

    Attributes
    ----------
    label
        What the app calls it.
    kind, unit
        The kind of its values, and their unit if they have one.
    needs
        What the rest of the line must be for it to be given.
    heading
        Its heading or label in a table that salbsd writes.
    headings
        The pattern of all that are read, in the form of `salbsd.io.tables.vocabulary`. A name in braces, such as
        {TOOL}, stands for that word in every language.
    help
        The help of its option.
    note
        What the template says of it.
    is_output_data
        Whether it is about machines, variation or resources. These depend on each other and have several forms in a
        table, so `salbsd.model.output_data` checks them, and `salbsd.io.tables.columns.output_columns` reads them.
    """

    label: str
    kind: ValueKind
    unit: str = ""
    needs: Needs | None = None
    heading: str
    headings: str
    help: str
    note: str = ""
    is_output_data: bool = False

    @property
    def full_heading(self) -> str:
        """The heading with its unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    def check(self, value: Any, task_names: Sequence[str]) -> Any:
        """Return a value that is not None as the line holds it."""
        return self.kind.check(self.name, value)

    def displayed(self, value: Any) -> str:
        """Write one value for a reader."""
        if value is None:
            return ""
        return self.kind.labels[value] if isinstance(self.kind, Choice) else self.kind.typed(value)


@dataclass(frozen=True, kw_only=True)
class LineSetting(Declared):
    """A single value for the whole line. It is a row of a table's settings, and a reading option of the same name.

    Attributes
    ----------
    is_limit
        Whether it is one of the limits on stations and workers. Those belong to the goal, and are no reading option.
    group, hint, blank
        For the app's form: the group of fields that it is in, the hint under it, and what a blank field means. Without
        a group it is not in the form.
    phrase
        How the summary of a file mentions it. In this and the next texts, {typed} is the value as it is typed, and
        {counted} is a count with its noun.
    fact
        Its name and its text among a line's facts.
    kept
        What a valid balance does that keeps it, as a clause.
    rule
        What a reason calls it, if it can be the cause that a line has no balance at all.
    """

    is_limit: bool = False
    group: str = ""
    hint: str = ""
    blank: str = ""
    phrase: str | Mapping[str, str] = ""
    fact: tuple[str, str] | None = None
    kept: str = ""
    rule: str = ""

    def worded(self, text: str | Mapping[str, str], value: Any) -> str:
        """Fill one of the setting's texts in with a value. A choice may have a text for each word."""
        if isinstance(text, Mapping):
            return text.get(value, "")
        counted = ""
        if isinstance(self.kind, Count):
            counted = f"{value} {self.kind.noun}" if value == 1 else f"{value} {self.kind.noun}s"
        return text.format(typed=self.kind.typed(value), counted=counted)


@dataclass(frozen=True, kw_only=True)
class TaskAttribute(Declared):
    """A value for each task. It is a column of a table.

    Attributes
    ----------
    column
        What messages call its column. The reading option that names the column is this with "_column".
    switch
        The setting that makes a reader take the column, which is otherwise only carried through; or, for output
        data, the reading option that does. Where `needs` names the same setting,
        it must have that value.
    blank
        The value of a task whose cell is blank. If that is not None, and the attribute `needs` something that the line
        has, all tasks have this value by default.
    meaning, if_missing
        What a message calls all its values; and, where it has a `blank`, what it means that a file has none.
    """

    column: str
    switch: str
    blank: Any = None
    meaning: str
    if_missing: str = ""

    @property
    def switch_value(self) -> str | None:
        """The word that its switch must have, or None if the switch must only be given."""
        if self.needs is not None and self.needs.name == self.switch and self.needs.value is not None:
            return str(self.needs.value)
        return None

    def named(self, name: str) -> "TaskAttribute":
        """Describe one column of an attribute that has a column for each of the planner's names, such as Area."""
        return replace(self, name=f"{self.column} {name}", shape=Shape.PLAIN, label=name, heading=name)

    def is_switched_on(self, settings: Mapping[str, Any]) -> bool:
        """Whether these settings of a line make a reader take its column."""
        return self.switch in settings and self.switch_value in (None, settings[self.switch])

    def check(self, value: Any, task_names: Sequence[str]) -> Any:
        """Return the tasks' values as a tuple. Choices of one letter are joined to a text, and may be given so."""
        if self.shape is Shape.COLUMNS:
            if not isinstance(value, Mapping):
                raise InputError(f"{self.name} must be a dict of name: a value for each task")
            return {name: self.named(name).check(own, task_names) for name, own in value.items()}
        is_lettered = isinstance(self.kind, Choice) and all(len(word) == 1 for word in self.kind.labels)
        values = list(value if is_lettered and isinstance(value, str) else as_items(value, self.name))
        if len(values) != len(task_names):
            items = "letters" if is_lettered else "values"
            raise InputError(f"{self.name} has {len(values)} {items} for {len(task_names)} tasks")
        checked: list[Any] = []
        for task, own in enumerate(values):
            try:
                checked.append(self.kind.check(f"the {self.label.lower()} of task {task_names[task]}", own))
            except InputError as error:
                raise InputError(str(error), [task]) from None
        return "".join(checked) if is_lettered else tuple(checked)


def check_declared(
    declarations: Sequence[Declared], arguments: Mapping[str, Any], task_names: Sequence[str]
) -> dict[str, Any]:
    """Check the declared arguments, each alone and against what it needs, and return them with their defaults."""
    declarations = [declared for declared in declarations if not declared.is_output_data]
    checked = {}
    for declared in declarations:
        value = arguments.get(declared.name)
        checked[declared.name] = declared.default if value is None else declared.check(value, task_names)
    line = {**arguments, **checked}
    for declared in declarations:
        needs, is_given = declared.needs, declared.is_given(checked[declared.name])
        if needs is None:
            continue
        if is_given and not needs.is_met(line):
            raise InputError(needs.refusal.format(line.get(needs.name)))
        if not is_given and needs.is_met(line) and isinstance(declared, TaskAttribute) and declared.blank is not None:
            checked[declared.name] = declared.check([declared.blank] * len(task_names), task_names)
    return checked
