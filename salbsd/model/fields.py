"""The one declaration of each argument of `Instance`.

Copies, pickles, equality, features and saved documents go by this table. From a `LineSetting` or a `TaskAttribute` also
follow its check, its reading option and flag, its row or column in a table, the template and the app's field.
"""

from collections.abc import Iterator
from typing import Any

from salbsd.model.declaration import Declared, Field, LineSetting, Needs, Shape, TaskAttribute
from salbsd.model.features import Feature
from salbsd.model.messages import Message, Option
from salbsd.model.output_data import MAX_MACHINES
from salbsd.model.tasks import MAX_STATIONS, MAX_TASKS
from salbsd.model.value_kinds import Amounts, Choice, Count, Cycles, Name, Number, SafetyFactor, StationNames
from salbsd.model.workplace import MAX_PARALLEL

# A study knows its instances by a digest of the fields in this order, so a new one goes at the end.
DECLARATIONS: tuple[Field, ...] = (
    Field("task_times", Shape.TASK_TIMES),
    Field("precedences", Shape.TASK_LISTS),
    Field("cycle_time", Shape.TIME),
    Field("forward_setups", Shape.MATRIX),
    Field("backward_setups", Shape.MATRIX),
    Field("task_names"),
    Field("together", Shape.TASK_LISTS, feature=Feature.TOGETHER),
    Field("apart", Shape.TASK_LISTS, feature=Feature.APART),
    LineSetting(
        "n_stations",
        label="Stations",
        kind=Count("station", MAX_STATIONS),
        is_limit=True,
        heading="Stations available",
        headings="(?:max, maximum) (?:number of )?stations, stations available, available stations",
        help="The most stations that the line has.",
        group="Workers",
        hint="At most",
        blank="any",
        phrase="{counted}",
    ),
    Field("name", Shape.LABEL),
    Field("time_unit"),
    Field("allowed_stations", Shape.STATIONS_BY_TASK, feature=Feature.ALLOWED_STATIONS),
    Field("task_data", Shape.COLUMNS),
    LineSetting(
        "n_workers",
        version=2,
        label="Workers",
        kind=Count("worker", MAX_STATIONS),
        is_limit=True,
        heading="Workers available",
        headings="{WORKERS} available, available {WORKERS}",
        help="The most workers that the line has.",
        group="Workers",
        hint="At most, in all",
        blank="any",
        phrase="{counted}",
        fact=("Workers", "at most {typed}"),
    ),
    Field("mix", version=2),
    LineSetting(
        "peak",
        version=2,
        label="Peak",
        kind=Cycles(),
        needs=Needs(
            "models", None, "a peak limits each model's load, so it needs task_times as a dict of model: times"
        ),
        heading="Peak",
        headings="(?:{MOST}, model)? peak(?: (?:load, limit))?, tepe, spitze, pointe, pico, 피크, 峰值",
        help="The most cycles that one model's load may take: 120% or 1.2.",
        note="With a Mix: the most that one model's load may be, such as 120% of the cycle. Blank for no limit.",
        group="Mix",
        hint="For one model, as 120%",
        blank="no limit",
        phrase="peak {typed}",
        fact=("Peak limit", "{typed} of the cycle time"),
        kept="no model passes the peak limit",
    ),
    LineSetting(
        "max_parallel",
        version=2,
        default=1,
        feature=Feature.PARALLEL,
        label="Workers a station",
        kind=Count("worker", MAX_PARALLEL),
        needs=Needs(
            "layout",
            "straight",
            Message(
                "parallel workers (", Option.keyword("max_parallel"), ') need a straight line, but the layout is "{}"'
            ),
        ),
        heading="Max parallel workers",
        headings="{MOST} parallel(?: {WORKERS})?, {MOST} {WORKERS} (?:per, a, at a, pro, par, por) {STATION}, "
        "parallel workers",
        help="The most workers who share a station.",
        note="The most workers who share a station, and take workpieces in turn. Blank for one.",
        group="Workers",
        hint="At most, in parallel",
        blank="1",
        phrase="up to {counted} a station",
        fact=("Parallel workers", "up to {counted} at a station"),
    ),
    TaskAttribute(
        "tools",
        version=2,
        label="Tool",
        kind=Name("tool"),
        column="machine",
        switch="max_tools",
        meaning="each task's tool or machine",
        heading="Tool",
        headings="(?:{MACHINE}, {TOOL})(?: {KIND})?, (?:type of, type de, tipo de) {MACHINE}",
        help=Message("The column of the tools or machines that ", Option("max_tools"), " counts."),
        note="With Max tools per worker: the task's machine. If it is blank throughout, Tool counts.",
    ),
    LineSetting(
        "max_tools",
        version=2,
        feature=Feature.TOOLS,
        label="Tools a worker",
        kind=Count("tool", MAX_TASKS),
        needs=Needs(
            "tools",
            None,
            Message(Option.keyword("max_tools"), " needs tools: the tool or machine of each task, or None"),
        ),
        heading="Max tools per worker",
        headings="{MOST} (?:{TOOL}, machines?)(?: types)?(?: per (?:worker, operator, station))?",
        help="The most tools or machines for one worker.",
        note="The most tools or machines that one worker uses. Blank for no limit.",
        group="Workers",
        hint="At most",
        blank="any",
        phrase="up to {counted} a worker",
        fact=("Tools for a worker", "at most {typed}"),
        kept="no worker has too many tools",
        rule="the limit on tools",
    ),
    LineSetting(
        "layout",
        version=2,
        default="straight",
        feature={"u": Feature.U_LINE, "two-sided": Feature.TWO_SIDED},
        label="Layout",
        kind=Choice(
            {"straight": "Straight", "u": "U-line", "two-sided": "Two-sided"}, '"straight", "u" or "two-sided"'
        ),
        heading="Layout",
        headings="(?:line )?(?:layout, shape), line type, yerlesim, hat tipi, implantation, disposicion, 배치, 布局",
        help="The line's shape.",
        note="Straight, U or Two-sided. Blank for straight.",
        group="Shape",
        phrase={"u": "U-line", "two-sided": "two-sided"},
    ),
    TaskAttribute(
        "sides",
        version=2,
        label="Side",
        kind=Choice({"L": "left", "R": "right", "E": "either"}, "L, R or E (either)"),
        blank="E",
        needs=Needs("layout", "two-sided", 'sides need layout="two-sided", but the layout is "{}"'),
        column="side",
        switch="layout",
        meaning="each task's side",
        if_missing="each task may be done from either side",
        heading="Side",
        headings="(?:task, operation, work, islem, 작업, 操作, 作业)? {SIDE}",
        help=Message("With ", Option("layout", "two-sided"), ", the column of L, R and E, or 'none'."),
        note="With the layout Two-sided: L, R or E (either). Write today's stations as 1L, 1R and so on.",
    ),
    LineSetting(
        "station_names",
        Shape.LABEL,
        version=3,
        default=(),
        label="Station names",
        kind=StationNames(),
        heading="Station names",
        headings="station names, names of (?:the )?stations",
        help="The stations' names in the order of the line, such as 10,20,30, where no Station column lists them all.",
        note="Such as 10; 20; 30, where Fixed station names a station that the Station column does not have.",
    ),
    TaskAttribute(
        "machine_times",
        version=3,
        feature=Feature.MACHINE_TIMES,
        is_output_data=True,
        label="Machine time",
        kind=Number(),
        blank=0,
        column="machine_time",
        switch="machine_times",
        meaning="each task's machine time",
        heading="Machine time",
        headings="{MACHINE} {TIME}",
        help=Message("With ", Option("machine_times"), ", the column of machine times."),
        note="With Count machine times: how long the task's machine runs alone after the worker's part.",
    ),
    TaskAttribute(
        "machines",
        version=3,
        is_output_data=True,
        label="Number of machines",
        kind=Count("machine", MAX_MACHINES),
        blank=1,
        needs=Needs("machine_times", None, "machines needs machine_times"),
        column="machine_count",
        switch="machine_times",
        meaning="each task's number of machines",
        heading="Number of machines",
        headings="(?:number, no) of machines",
        help=Message("With ", Option("machine_times"), ", the column of each task's number of machines, or 'none'."),
        note="With Count machine times: how many such machines the task has. Blank for one.",
    ),
    TaskAttribute(
        "variances",
        version=3,
        is_output_data=True,
        label="Variance",
        kind=Number(),
        blank=0,
        column="variance",
        switch="variances",
        meaning="each task's variance",
        heading="Variance",
        headings="variances?",
        help="The column of variances; or of standard deviations, if its heading says so.",
        note="For salbsd simulate, or with On time: the variance of the task's time. Or head it Standard deviation.",
    ),
    LineSetting(
        "safety_factor",
        version=3,
        feature=Feature.VARIATION,
        is_output_data=True,
        label="Safety factor",
        kind=SafetyFactor(),
        heading="Safety factor",
        headings="safety factor(?: z)?, z alpha",
        help="The standard deviations that each station keeps as a margin, such as 1.645.",
        note="In place of On time: the standard deviations that each station keeps as a margin, such as 1.645.",
        group="Further limits",
        hint="Or the chance to finish in time, as 95%",
        blank="none",
        phrase="safety factor {typed}",
    ),
    TaskAttribute(
        "resources",
        Shape.COLUMNS,
        version=3,
        is_output_data=True,
        label="Resource",
        kind=Number(),
        blank=0,
        column="resource",
        switch="capacity",
        meaning="what each task uses",
        heading="Resource",
        headings="resource",
        help="",  # each capacity names its own column
    ),
    LineSetting(
        "capacities",
        version=3,
        feature=Feature.CAPACITIES,
        is_output_data=True,
        label="Capacities",
        kind=Amounts(),
        heading="Capacities",
        headings="(?:station )?capacit(?:y, ies)",
        help="A column that adds up in a station, and its limit: Area=4. Repeat it for more.",
        note="Columns of your own that add up in a station, each with its limit, as in Area=4; Strain=20.",
        group="Further limits",
        hint="For a station, as Area=4; Strain=20",
        blank="none",
        phrase="capacity {typed}",
    ),
)

DECLARED = {field.name: field for field in DECLARATIONS if isinstance(field, Declared)}
SETTINGS = {field.name: field for field in DECLARATIONS if isinstance(field, LineSetting)}
ATTRIBUTES = {field.name: field for field in DECLARATIONS if isinstance(field, TaskAttribute)}
# The attributes that a reader takes as they stand, once a setting of the line switches them on.
SWITCHED_ATTRIBUTES = {name: attribute for name, attribute in ATTRIBUTES.items() if not attribute.is_output_data}
FIELDS = {field.name: field.shape for field in DECLARATIONS}
# The fields that version 1 of the saved formats lacks, with their defaults.
OPTIONAL = {field.name: field.default for field in DECLARATIONS if field.version > 1}


def fields_of(*shapes: Shape) -> list[str]:
    """List the names of the fields that have these shapes, shape by shape."""
    return [name for shape in shapes for name in FIELDS if FIELDS[name] is shape]


def given_settings(line: object) -> Iterator[tuple[LineSetting, Any]]:
    """Yield each setting that a line does not leave at its default, with its value."""
    for name, setting in SETTINGS.items():
        value = getattr(line, name)
        if setting.is_given(value):
            yield setting, value


def given_attributes(line: object) -> Iterator[tuple[TaskAttribute, Any]]:
    """Yield each attribute that a line's tasks have, with their values. Each resource comes as one of its own."""
    for name, attribute in ATTRIBUTES.items():
        values = getattr(line, name)
        if attribute.shape is Shape.COLUMNS:
            yield from ((attribute.named(own), column) for own, column in values.items())
        elif attribute.is_given(values):
            yield attribute, values
