"""The JSON documents that users save. They name tasks by their ids, and number stations from 1."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from salbsd.model import stated
from salbsd.model.certificate import Certificate
from salbsd.model.errors import InputError, shown
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.fields import DECLARATIONS, FIELDS, OPTIONAL, Shape, fields_of
from salbsd.model.instance import Instance
from salbsd.model.mix import check_models
from salbsd.model.parameters import check_integer
from salbsd.model.rebalancing import Rebalancing
from salbsd.model.result import Objective, Progress, Result, Status
from salbsd.model.solution import Solution
from salbsd.model.tasks import MAX_STATIONS, as_items, check_names

VERSION = 1
REAL_LINES = 2  # the version that brought models, workers, tools, layouts and rebalancing
PLANNING = 3  # the version that brought the results of `improve`, and inserted stations
NEWEST = 3  # a version is written only where the one before cannot hold the content
HELD = {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}
Document = dict[str, Any]
PARTS = ("exit_leg", "right_side")
_BALANCE = ("stations", "workers", *PARTS, "station_names", "instance")
_CLAIM = ("lower_bound", "cycle_time", "capacity", "weights")
_OUTCOME = ("status", "objective", "lower_bound", "elapsed", "reason", "interrupted", "history")
_IF_SET = ("straight", "workers_bound", "moves_bound")
_ASKED = ("new_tasks", "gone_tasks", "pinned", "move_costs", "max_moves")
MEASURES = ("n_stations", "cycle_time", "efficiency", "balance_delay", "smoothness_index")
_REMARKS = (
    "valid",
    "violations",
    "before",
    "understood",
    "warnings",
    "moves",
    "n_moves",
    "move_cost",
    "places",
    *_ASKED,
)
# Every kind of JSON that salbsd writes, with its keys. Those without any are for other programs, and are not read back.
KINDS: dict[str, tuple[str, ...]] = {
    "instance": tuple(FIELDS),
    "solution": _BALANCE,
    "result": (*_OUTCOME, *_IF_SET, "moves", "places", "rebalancing", "certificate", *_BALANCE),
    "curve": ("points", "rebalancing", "instance"),
    "certificate": (*_CLAIM, *_BALANCE),
    "summary": (*_OUTCOME, *_IF_SET, *MEASURES, *_REMARKS, "stations", "n_workers", "gap", "time_unit"),
    "sweep": (),
    "choices": (),
    "info": (),
    "simulation": (),
    "order": (),
}


def header(kind: str, version: int = VERSION) -> Document:
    """Start a document of one of `KINDS`."""
    assert kind in KINDS
    return {"format": f"salbsd-{kind}", "version": version}


def version_for(value: Instance | Solution | Result | Certificate | None) -> int:
    """The oldest version that holds a value."""
    match value:
        case Instance():
            later = (field for field in DECLARATIONS if field.version > VERSION)
            versions = [field.version for field in later if field.is_given(getattr(value, field.name))]
            return max(versions, default=VERSION)
        case Solution():
            own = REAL_LINES if value.arguments() or value.station_names else VERSION
            return max(own, version_for(value.instance))
        case Certificate():
            return version_for(value.solution)
        case Result():
            is_later = value.objective is Objective.WORKERS or layout_findings(value) or value.rebalancing
            own = REAL_LINES if is_later else VERSION
            if value.moves_bound is not None or (value.rebalancing and value.rebalancing.insert_stations):
                own = PLANNING
            before = None if value.rebalancing is None else value.rebalancing.before
            return max(own, *map(version_for, (value.solution, value.certificate, before)))
    return VERSION


def to_json(value: Instance | Solution | Result | Certificate) -> str:
    """Write a value as a versioned JSON document."""
    return render(document(value))


@Support("the JSON format", HELD)
def document(value: Instance | Solution | Result | Certificate) -> Document:
    """Turn a value into a document, in the oldest version that holds it."""
    version = version_for(value)
    match value:
        case Instance():
            return header("instance", version) | _instance(value)
        case Solution():
            return header("solution", version) | _balance(value)
        case Certificate():
            return header("certificate", version) | _claim(value) | _balance(value.solution)
        case Result():
            return header("result", version) | _result(value)
    raise InputError(f"expected an Instance, a Solution, a Result or a Certificate, not {type(value).__name__}")


def named(instance: Instance, groups: Iterable[Iterable[int]]) -> list[list[str]]:
    """Turn lists of tasks' numbers into lists of their ids."""
    return [[instance.task_names[task] for task in group] for group in groups]


def _instance(instance: Instance) -> Document:
    saved = instance.arguments()
    if instance.backward_setups is instance.forward_setups:
        saved["backward_setups"] = None
    keys = (key for key in fields_of(*Shape) if key in saved)
    return {key: None if saved[key] is None else _written(instance, key, saved[key]) for key in keys}


def _written(instance: Instance, key: str, value: Any) -> Any:
    """Turn a field's value into what JSON holds of it."""
    match FIELDS[key]:
        case Shape.TASK_TIMES if not instance.models:
            return list(map(instance.ticks.to_time, getattr(instance.ticks, key)))
        case Shape.MATRIX:
            return value.tolist()
        case Shape.TASK_LISTS:
            return named(instance, value)
        case Shape.STATIONS_BY_TASK:
            return {instance.task_names[task]: [k + 1 for k in stations] for task, stations in value.items()}
    return value


def _balance(solution: Solution | None) -> Document:
    """Save a balance with its line."""
    if solution is None:
        return {"stations": None, "instance": None}
    return _assignment(solution) | {"instance": document(solution.instance)}


def _assignment(solution: Solution) -> Document:
    """Save a balance without its line."""
    line = solution.instance
    saved: Document = {"stations": named(line, solution.stations)}
    for key, value in solution.arguments().items():
        saved[key] = named(line, [value])[0] if key in PARTS else value
    if solution.station_names:
        saved["station_names"] = list(solution.station_names)
    return saved


def _claim(certificate: Certificate) -> Document:
    return {key: getattr(certificate, key) for key in _CLAIM}


def layout_findings(result: Result) -> Document:
    """What only the search of a U-line or a two-sided line, or `improve`, finds out."""
    return {key: value for key in _IF_SET if (value := getattr(result, key)) is not None}


def _result(result: Result) -> Document:
    claim = None
    if certificate := result.certificate:
        claim = _claim(certificate)
        if certificate.solution != result.solution:
            claim |= _balance(certificate.solution)
    outcome = {key: getattr(result, key) for key in _OUTCOME} | layout_findings(result)
    saved = outcome | {"certificate": claim} | _balance(result.solution)
    if (asked := result.rebalancing) is None:
        return saved
    line = asked.before.instance
    new, pinned = named(line, [asked.new_tasks, asked.pinned])
    question = {key: getattr(asked, key) for key in _ASKED} | {"new_tasks": new, "pinned": pinned}
    is_one_line = result.solution is None or result.solution.instance == line
    if asked.insert_stations:
        question["insert_stations"] = True
        saved = places_of(result) | saved
        is_one_line = not (line.allowed_stations or line.station_names)  # these follow their stations
    question["before"] = _assignment(asked.before) if is_one_line else _balance(asked.before)
    if saved["instance"] is None:
        saved["instance"] = document(line)
    return {"moves": moves_of(result), "rebalancing": question} | saved


def places_of(result: Result) -> Document:
    """Where stations may be inserted, the number from 1 that each of today's has now."""
    if result.rebalancing is None or not result.rebalancing.insert_stations:
        return {}
    return {"places": [place + 1 for place in result.places]}


def moves_of(result: Result) -> list[Document]:
    """Each move, by the task's id and the stations' names."""
    if (solution := result.solution) is None:
        return []
    names, name = solution.instance.task_names, solution.station_name
    return [{"task": names[task], "from": name(source), "to": name(target)} for task, source, target in result.moves]


def render(value: Document) -> str:
    """JSON with a line for each key, and for each row of a matrix."""

    def flat(item: object) -> str:
        return json.dumps(item, ensure_ascii=False, default=lambda number: number.item())

    def nested(item: Any, indent: str, key: str = "") -> str:
        if isinstance(item, dict) and item:
            lines, ends = [f"{flat(k)}: {nested(v, indent + '  ', k)}" for k, v in item.items()], "{}"
        elif key in (*fields_of(Shape.MATRIX), "stations", "moves", "points") and isinstance(item, list) and item:
            lines, ends = list(map(flat, item)), "[]"
        else:
            return flat(item)
        return f"{ends[0]}\n{indent}  " + f",\n{indent}  ".join(lines) + f"\n{indent}{ends[1]}"

    return nested(value, "") + "\n"


def parse(text: str | bytes) -> Document:
    """Parse JSON that must be an object, and must not repeat a key."""
    return as_document(parse_json(text))


def parse_json(text: str | bytes) -> Any:
    """Parse any JSON, and refuse a key that is repeated."""

    def unique(pairs: list[tuple[str, Any]]) -> Document:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError(f"the key {shown(Counter(key for key, _ in pairs).most_common(1)[0][0])} is repeated")
        return found

    if not isinstance(text, str | bytes):
        raise InputError(f"expected JSON text, not {type(text).__name__}")
    try:
        return json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON is cut off" if cut else f"this is not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error})") from None


def as_document(value: Any) -> Document:
    """Return a JSON value if it is an object, as each of salbsd's documents is."""
    if not isinstance(value, dict):
        raise InputError('this JSON is not salbsd\'s: it is no object with a "format"')
    return value


def _whole(value: object) -> object:
    """Turn 2.0 into 2, since other programs write it so."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def check_version(version: object, what: str, newest: int = NEWEST) -> None:
    """Refuse a format version that this salbsd does not know."""
    if check_integer(f"the format version of {what}", _whole(version)) > newest:
        raise InputError(f"{what} has format version {version}, but this salbsd reads up to {newest}: upgrade salbsd")


def kind_of(saved: Any, *wanted: str) -> str:
    """Which of `KINDS` a document is. It must be one of `wanted`, with a version and keys that this salbsd knows."""
    name = saved.get("format") if isinstance(saved, dict) else None
    kind = next((kind for kind in KINDS if name == f"salbsd-{kind}"), None)
    if kind is None:
        raise InputError(f'this JSON is not salbsd\'s: "format" should be "salbsd-{wanted[0]}", not {shown(name)}')
    check_version(saved.get("version"), f"the {kind}")
    if kind not in wanted:
        raise InputError(f"this is a saved {kind}, which holds no {wanted[0]}")
    check_keys(saved, ("format", "version", *KINDS[kind]), f"{'an' if kind == 'instance' else 'a'} {kind}")
    return kind


def check_keys(saved: Document, known: Sequence[str], what: str) -> None:
    """Refuse a key that is not known, since it could change the meaning of the rest."""
    if unknown := saved.keys() - known:
        raise InputError(f"{what} has no key {shown(min(unknown))}; it has {', '.join(sorted(known))}")


def field(saved: Document, key: str) -> Any:
    """Return the value of a key that must be there."""
    if saved.get(key) is None:
        raise InputError(f'"{key}" is missing')
    return saved[key]


def object_in(saved: Document, key: str) -> Document:
    """Return the value of a key that must hold an object."""
    if not isinstance(value := field(saved, key), dict):
        raise InputError(f'"{key}" must be an object, not {shown(value)}')
    return value


def numbered(names: Sequence[str], groups: object, key: str) -> list[list[int]]:
    """Lists of ids as lists of task numbers."""
    numbers = {name: task for task, name in enumerate(names)}

    def number(name: object) -> int:
        if not isinstance(name, str | int) or str(name) not in numbers:
            raise InputError(f'"{key}" has the unknown task {shown(name)}')
        return numbers[str(name)]

    return [list(map(number, as_items(group, f'each item of "{key}"'))) for group in as_items(groups, f'"{key}"')]


def instance_arguments(saved: Document) -> dict[str, Any]:
    """The arguments of the `Instance` in any document that holds one."""
    if kind_of(saved, "instance", "solution", "result", "certificate") != "instance":
        saved = field(saved, "instance")
        kind_of(saved, "instance")
    times = field(saved, "task_times")
    if not check_models(times):
        times = list(as_items(times, '"task_times"'))
    names = check_names(saved.get("task_names"), stated.count_tasks(times))
    field(saved, "precedences")
    arguments = {key: _argument(names, key, saved[key]) for key in FIELDS if saved.get(key) is not None}
    return {key: OPTIONAL.get(key) for key in FIELDS} | arguments | {"task_times": times, "task_names": names}


def _argument(names: Sequence[str], key: str, value: Any) -> Any:
    """Turn what JSON holds of a field into the argument of `Instance`."""
    match FIELDS[key]:
        case Shape.PLAIN:
            return _whole(value)
        case Shape.TASK_LISTS:
            return numbered(names, value, key)
        case Shape.STATIONS_BY_TASK:
            if not isinstance(value, dict):
                raise InputError(f'"{key}" must map task ids to stations, not {shown(value)}')
            (tasks,) = numbered(names, [list(value)], key)
            return {task: _stations(names[task], ks) for task, ks in zip(tasks, value.values(), strict=True)}
    return value


def _stations(name: str, stations: object) -> list[int]:
    what = f"a station of task {name}"
    return [check_integer(what, _whole(k), 1, MAX_STATIONS) - 1 for k in as_items(stations, "stations")]


def instance_from(saved: Document) -> Instance:
    """Read the line in any document that holds one."""
    return Instance(**instance_arguments(saved))


def instance_from_json(text: str | bytes) -> Instance:
    """Read the line in the text of any document that holds one."""
    return instance_from(parse(text))


def balance_arguments(names: Sequence[str], saved: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a saved `Solution` after its stations."""
    found: dict[str, Any] = {key: numbered(names, [saved[key]], key)[0] for key in PARTS if saved.get(key) is not None}
    if saved.get("workers") is not None:
        found["workers"] = list(map(_whole, as_items(saved["workers"], '"workers"')))
    if saved.get("station_names") is not None:
        found["station_names"] = saved["station_names"]
    return found


def _solution(saved: Document, line: Instance | None = None) -> Solution:
    """Read a balance. One that was saved without a line of its own is on `line`."""
    stations = field(saved, "stations")
    instance = instance_from(field(saved, "instance")) if line is None or "instance" in saved else line
    names = instance.task_names
    return Solution(instance, numbered(names, stations, "stations"), **balance_arguments(names, saved))


def solution_from_json(text: str | bytes) -> Solution:
    """Read the balance in the text of a saved solution, result or certificate."""
    kind_of(saved := parse(text), "solution", "result", "certificate")
    return _solution(saved)


def _number(value: object, key: str) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e30:
        raise InputError(f'"{key}" must be a number of 0 or more, not {shown(value)}')
    return value


def _certificate(claim: Any, solution: Solution | None) -> Certificate:
    """Read a certificate. One that was saved without a balance of its own is about `solution`."""
    if not isinstance(claim, dict):
        raise InputError(f'"certificate" must be an object, not {shown(claim)}')
    check_keys(claim, ("format", "version", *KINDS["certificate"]), "a certificate")
    if solution is None or "instance" in claim:
        solution = _solution(claim)
    most = 2**63 - 1
    weights = tuple(check_integer("a weight", w, 0, most) for w in as_items(field(claim, "weights"), '"weights"'))
    if len(weights) != solution.instance.n_tasks:
        raise InputError(f'"weights" has {len(weights)} values for {solution.instance.n_tasks} tasks')
    _number(field(claim, "cycle_time"), "cycle_time")
    capacity = check_integer('"capacity"', field(claim, "capacity"), 1, most)
    certificate = Certificate(solution, claim["cycle_time"], weights, capacity)
    if claim.get("lower_bound") not in (None, certificate.lower_bound):
        raise InputError(
            f'"lower_bound" is {shown(claim["lower_bound"])}, but the weights give {certificate.lower_bound}'
        )
    return certificate


def certificate_from(saved: Document) -> Certificate:
    """Read a saved certificate, or that of a saved result."""
    if kind_of(saved, "certificate", "result") == "certificate":
        return _certificate(saved, None)
    if (certificate := result_from(saved).certificate) is None:
        raise InputError("this result has no certificate: its bound does not rest on weights")
    return certificate


def _rebalancing(saved: Document, line: Instance) -> Rebalancing:
    """Read what `rebalance` was asked. The moves, the places and the new tasks follow from the balances."""
    check_keys(saved, ("before", *_ASKED, "insert_stations"), '"rebalancing"')
    check_keys(earlier := object_in(saved, "before"), _BALANCE, '"before"')
    before, most = _solution(earlier, line), saved.get("max_moves")
    (pinned,) = numbered(before.instance.task_names, [saved.get("pinned") or []], "pinned")
    inserts = saved.get("insert_stations") or False
    return replace(
        Rebalancing.check(before.instance, before, pinned, saved.get("move_costs"), inserts),
        gone_tasks=tuple(map(str, as_items(saved.get("gone_tasks") or [], '"gone_tasks"'))),
        max_moves=None if most is None else check_integer('"max_moves"', _whole(most), 0),
    )


def result_from(saved: Document) -> Result:
    """Read a saved result."""
    kind_of(saved, "result")
    solution = None if saved.get("stations") is None else _solution(saved)
    try:
        status, objective = Status(field(saved, "status")), Objective(field(saved, "objective"))
        history = tuple(Progress(*moment) for moment in saved.get("history") or ())
    except (TypeError, ValueError) as error:
        raise InputError(f"the result is damaged: {error}") from None
    asked = None
    if saved.get("rebalancing") is not None or objective is Objective.MOVES:
        line = solution.instance if solution else instance_from(field(saved, "instance"))
        asked = _rebalancing(object_in(saved, "rebalancing"), line)
    return Result(
        solution,
        status,
        _number(field(saved, "lower_bound"), "lower_bound"),
        _number(field(saved, "elapsed"), "elapsed"),
        str(saved.get("reason") or ""),
        objective,
        history,
        bool(saved.get("interrupted")),
        None if saved.get("certificate") is None else _certificate(saved["certificate"], solution),
        None if saved.get("straight") is None else _number(saved["straight"], "straight"),
        None if (bound := saved.get("workers_bound")) is None else check_integer('"workers_bound"', _whole(bound), 0),
        asked,
        None if saved.get("moves_bound") is None else _number(saved["moves_bound"], "moves_bound"),
    )
