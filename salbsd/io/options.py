"""What a user can say about a file that the file does not say itself."""

# ruff: noqa: RUF009  (_option returns a dataclasses.field)

import codecs
from dataclasses import Field, dataclass, field, fields
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar

from salbsd.model.declaration import LineSetting
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import ATTRIBUTES, SETTINGS
from salbsd.model.messages import Message, Option
from salbsd.model.parameters import check_integer
from salbsd.model.value_kinds import Choice, Count, Cycles, StationNames

Class = TypeVar("Class", bound=type)
Amount = float | str | None
# The options that say what kind of line it is: the mix, the declared settings that are no goal, and those on output.
_OUTPUT = ("machine_times", "variances", "cv", "on_time", "safety_factor", "capacity")
_DECLARED = tuple(name for name, setting in SETTINGS.items() if not setting.is_limit and not setting.is_output_data)
FEATURES = ("mix", *_DECLARED, *_OUTPUT)
COMBINED_TIMES = ("mean_of", "sum_of", "station_times")  # the options that make one time of several columns
_MAY_BE_COLLECTIONS = ("arcs", "mix", "station_names", "capacity")
_COLUMN = "by its heading or its letter"


def _option(metavar: str, help: str, *, kind: type = str, choices: tuple[str, ...] = (), tables: bool = True) -> Any:
    """Declare a field of `ReadOptions`, with what the command line and the app need to offer it."""
    metadata = {"help": help, "metavar": metavar, "type": kind, "choices": choices, "tables": tables}
    return field(default=None, metadata=metadata)


def flag(name: str) -> Message:
    """Return an option's name on the command line, as a message that knows the option."""
    return Message(Option(name))


def _help_with(switch: Option, rest: str) -> Message:
    return Message("With ", switch, f", {rest}")


def _option_of(setting: LineSetting) -> Any:
    """Declare the option for a setting of a line, by its kind of value."""
    match setting.kind:
        case Count():
            return _option("N", setting.help, kind=int, tables=False)
        case Choice(labels=labels):
            return _option(setting.name.upper(), setting.help, choices=tuple(labels), tables=False)
        case Cycles():
            return _option("SHARE", setting.help, tables=False)
        case StationNames():
            return _option("NAMES", setting.help, tables=False)
    return _option("NUMBER", setting.help, tables=False)


def _with_declared_options(options: Class) -> Class:
    """Add an option for each declared setting of a line, and one that names the column of each declared attribute."""
    declared = {name: _option_of(SETTINGS[name]) for name in _DECLARED}
    declared |= {f"{each.column}_column": _option("COLUMN", each.help) for each in ATTRIBUTES.values() if each.help}
    options.__annotations__ = {**options.__annotations__, **dict.fromkeys(declared, Any)}
    for name, option in declared.items():
        setattr(options, name, option)
    return options


@dataclass(frozen=True, kw_only=True)
@_with_declared_options
class ReadOptions:
    """The options of `salbsd.read` and `salbsd.io.load`. Each is also a flag: `time_column` is `--time-column`.

    None leaves a matter to the file. A time is a number in the unit of the task times, or a text such as "7.5 h".
    `arcs` is a path, or a table such as `Instance.from_table` takes. `mix` may be a dict of model: demand, and
    `capacity` a dict of column: most, which may also be given as `capacities`, as in `Instance`.
    The settings and attributes that `salbsd.model.fields` declares add their own options, such as `layout`.
    Each field's `metadata` has its "help", "metavar", "type" and "choices", and whether it is only for "tables".
    """

    cycle_time: Amount = _option("TIME", "The cycle time, in place of the file's: 58, or '1.2 min'.", tables=False)
    demand: Amount = _option("PIECES", "Pieces to make in the available time, for a takt time.", tables=False)
    available_time: Amount = _option("TIME", "Working time to make them in: '7.5 h', or 27000.", tables=False)
    efficiency: Amount = _option("SHARE", "The usable share of the available time: 0.85 or 85%.", tables=False)
    time_unit: str | None = _option(
        "UNIT", "The unit of times that are given without one.", choices=("s", "min", "h", "ms"), tables=False
    )
    scenario: str | None = _option("NAME", "The scenario to read from a .salbsd project. By default the first.")
    sheet: str | int | None = _option("SHEET", "The sheet with the tasks, by its name or its number from 1.")
    header_row: int | None = _option("ROW", "The row with the headings, from 1; 0 if there are none.", kind=int)
    task_column: str | None = _option("COLUMN", f"The column of task ids, {_COLUMN}; 'none' counts rows from 1.")
    time_column: str | None = _option("COLUMN", f"The column of task times, {_COLUMN}.")
    predecessor_column: str | None = _option("COLUMN", "The column of predecessors; 'none' if there is none.")
    successor_column: str | None = _option("COLUMN", "The column of successors; 'none' if there is none.")
    station_column: str | None = _option("COLUMN", "The column with each task's station today, or 'none'.")
    order_column: str | None = _option("COLUMN", "The column with the order within a station, or 'none'.")
    tool_column: str | None = _option("COLUMN", "The column whose change costs time (tool, fixture, side), or 'none'.")
    tool_change_time: Amount = _option("TIME", "The setup between two tasks with different tools.")
    position_column: str | None = _option("COLUMN", "The column of positions, two such as 'X,Y', or 'none'.")
    walking_speed: Amount = _option("SPEED", "Such as '1.2 m/s'; a bare number is in position units per time unit.")
    pitch: Amount = _option("DISTANCE", "How far upstream the next workpiece stands. By default 0.")
    arcs: Any = _option("FILE", "A second file with the precedences: a list, pairs or a matrix.")
    in_order: bool | None = _option("", "The rows are the order of the work: each task precedes the next.", kind=bool)
    arcs_sheet: str | None = _option("SHEET", "The sheet with the precedences, or 'none'.")
    setups_sheet: str | None = _option("SHEET", "The sheet with a list or the forward matrix of setups, or 'none'.")
    backward_sheet: str | None = _option("SHEET", "The sheet with the matrix of backward setups, or 'none'.")
    decimal: str | None = _option("MARK", "The decimal mark, where 1,234 could be either.", choices=("point", "comma"))
    clock: str | None = _option("FORM", "What a time such as 1:30 means.", choices=("m:s", "h:m"))
    separator: str | None = _option("CHARACTER", "The separator of a text table: one character, 'tab' or 'space'.")
    encoding: str | None = _option("NAME", "The encoding of a text table, such as cp1254.")
    mix: Any = _option(
        "MODEL=DEMAND,...",
        "Balance several models: City=300,Cargo=100 names their columns; 'demand' takes the file's table.",
        tables=False,
    )
    mean_of: str | None = _option("COLUMNS", "Repeated timings, such as 'C,D,E' or 'D:M', to take the mean of.")
    drop_outliers: bool | None = _option(
        "", _help_with(Option("mean_of"), "leave out the timings that are far from the rest."), kind=bool
    )
    standard_times: bool | None = _option("", "Apply the columns Rating, Allowance and Frequency.", kind=bool)
    machine_times: bool | None = _option(
        "", "Count the columns Machine time and Number of machines.", kind=bool, tables=False
    )
    variances: bool | None = _option(
        "", "Read how the times vary, without asking for a margin.", kind=bool, tables=False
    )
    cv: Amount = _option("SHARE", "One coefficient of variation for all tasks: 10% or 0.1.", tables=False)
    on_time: Amount = _option("SHARE", "Each station's least chance to finish in time, such as 95%.", tables=False)
    safety_factor: Amount = _option("Z", SETTINGS["safety_factor"].help, tables=False)
    capacity: Any = _option("COLUMN=MOST", SETTINGS["capacities"].help, tables=False)
    sum_of: str | None = _option("COLUMNS", "The parts of each task's time, such as 'C,D' or 'C:F', to add up.")
    station_times: str | None = _option("COLUMNS", "Today's stations, such as 'C:H', each with its tasks' times.")
    models_column: str | None = _option(
        "COLUMN", _help_with(Option("mix"), "the column that lists the models that have each task.")
    )
    workers_column: str | None = _option(
        "COLUMN", _help_with(Option("max_parallel"), "the column of a station's workers, or 'none'.")
    )
    leg_column: str | None = _option(
        "COLUMN", _help_with(Option("layout", "u"), "the column with each task's leg today, or 'none'.")
    )

    if TYPE_CHECKING:  # the declared options that readers ask for by name
        peak: Amount = None
        layout: str | None = None
        machine_column: str | None = None
        machine_count_column: str | None = None
        variance_column: str | None = None

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            if isinstance(setting.kind, Choice) and isinstance(getattr(self, name), str):
                object.__setattr__(self, name, getattr(self, name).lower())
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None and option.name not in _MAY_BE_COLLECTIONS:
                _check_type(option, value)
        if self.header_row is not None:
            check_integer(flag("header_row"), self.header_row, 0)
        if self.separator not in (None, "space", "tab", "\\t") and not _is_separator(self.separator):
            raise InputError(
                flag("separator") + f" must be one character, 'tab' or 'space', not {shown(self.separator)}"
            )
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(flag("encoding") + f": there is no encoding {shown(self.encoding)}") from None

    @classmethod
    def of(cls, options: dict[str, Any]) -> "ReadOptions":
        """Make the options from keyword arguments, with a clear error for an unknown one."""
        if "capacities" in options and options.get("capacity") is None:
            options = dict(options)
            options["capacity"] = options.pop("capacities")
        known = [option.name for option in fields(cls)]
        for name in sorted(options.keys() - set(known)):
            near = get_close_matches(name, known, 1)
            hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(known)}"
            raise InputError(f"there is no reading option {name!r}; {hint}")
        return cls(**options)

    def table_flags(self) -> list[Message]:
        """Return the flags that are set, and apply to tables only."""
        values = {option.name: getattr(self, option.name) for option in fields(self) if option.metadata["tables"]}
        return [flag(name) for name, value in values.items() if value is not None and value is not False]


def _check_type(option: Field[Any], value: object) -> None:
    """Refuse a value that the option's flag could not have given. Its reader checks what it means."""
    choices = option.metadata["choices"]
    if option.metadata["type"] is bool:
        if not isinstance(value, bool):
            raise InputError(Message(Option.keyword(option.name), f" must be True or False, not {shown(value)}"))
    elif choices and not (isinstance(value, str) and value in choices):
        raise InputError(flag(option.name) + f" must be one of {', '.join(choices)}, not {shown(value)}")
    elif isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(flag(option.name) + f" must be a text or a number, not {shown(value)}")


def _is_separator(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n\0'
