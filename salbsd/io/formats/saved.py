"""salbsd's own JSON files, and the summary that `salbsd solve --json` prints."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from salbsd.io.files import MAX_TEXT_BYTES, InputFile, PathLike, marked_encoding
from salbsd.io.formats import curves, documents
from salbsd.io.formats.documents import Document
from salbsd.io.loaded import Draft, Loaded, Today
from salbsd.model import Certificate, InputError, Instance, Rebalancing, Result, Solution, Sweep
from salbsd.model.errors import shown
from salbsd.model.features import Support
from salbsd.model.layouts.timeline import SIDES
from salbsd.model.phrases import counted, listing
from salbsd.model.tasks import as_items

STATION_TIMES = ("load", "work", "setup", "idle")
NEEDS = ("need", "need_set_by", "resources")
# These are worked out, and not read.
REMARKS = (*STATION_TIMES, "wait", "model_loads", "tools", "moved", "new", *SIDES.values(), *NEEDS)
BALANCE = ("workers", *documents.PARTS)


@Support("a result's summary", documents.HELD)
def result_summary(result: Result) -> dict[str, Any]:
    """Return the object that `salbsd solve --json` prints: the verdict, the measures and the stations.

    Parameters
    ----------
    result
        The outcome of a search. The summary does not hold its line.
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    solution = result.solution

    def measures(*names: str) -> dict[str, Any]:
        """Return the balance's measures, each None if there is no balance."""
        return {name: getattr(solution, name, None) for name in names}

    summary = {
        "status": str(result.status),
        **measures("n_stations", "cycle_time"),
        "lower_bound": int(result.lower_bound) if result.lower_bound % 1 == 0 else float(result.lower_bound),
        "stations": [] if solution is None else _stations(solution),
        "objective": str(result.objective),
        "gap": result.gap,
        **measures("efficiency", "balance_delay", "smoothness_index"),
        "time_unit": solution and solution.instance.time_unit,
        "reason": result.reason,
        "elapsed": result.elapsed,
        "interrupted": bool(result.interrupted),
        **documents.layout_findings(result),
        **_ending(result, solution),
    }
    return summary if result.rebalancing is None else _with_moves(summary, result, result.rebalancing)


def _with_moves(summary: dict[str, Any], result: Result, asked: Rebalancing) -> dict[str, Any]:
    """Put the moves before a result's summary, and mark the tasks that change in the stations of both balances."""
    solution, before = result.solution, asked.before
    names = before.instance.task_names
    moved, new = {move.task for move in result.moves}, set(asked.new_tasks)

    def marked(stations: list[dict[str, Any]], balance: Solution | None) -> list[dict[str, Any]]:
        if balance is None:
            return []
        return [
            {
                "name": balance.station_name(k),
                **station,
                "workers": balance.workers[k],
                "moved": [names[task] for task in balance.stations[k] if task in moved],
                "new": [names[task] for task in balance.stations[k] if task in new],
            }
            for k, station in enumerate(stations)
        ]

    earlier = balance_summary(before)
    return {
        "moves": documents.moves_of(result),
        "n_moves": solution and len(moved),
        "move_cost": solution and result.move_cost,
        "new_tasks": [
            {"task": names[task], "to": solution and solution.station_name(solution.station_of[task])}
            for task in asked.new_tasks
        ],
        "gone_tasks": list(asked.gone_tasks),
        "pinned": [names[task] for task in asked.pinned],
        "max_moves": asked.max_moves,
        **documents.places_of(result),
        **summary,
        "stations": marked(summary["stations"], solution),
        "before": earlier | {"stations": marked(earlier["stations"], before)},
    }


@Support("a balance's summary", documents.HELD)
def balance_summary(solution: Solution) -> dict[str, Any]:
    """Return the object that `salbsd check --json` prints: the broken rules, the measures and the stations.

    Parameters
    ----------
    solution
        A balance, valid or not.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"expected a Solution, not {type(solution).__name__}")
    return {
        "valid": not solution.violations,
        "violations": list(solution.violations),
        **{name: getattr(solution, name) for name in documents.MEASURES},
        "stations": _stations(solution),
        "time_unit": solution.instance.time_unit,
        **_ending(solution, solution),
    }


def _ending(value: Result | Solution, solution: Solution | None) -> dict[str, Any]:
    """Return a summary's last keys: its format and version, and after version 1 the number of workers."""
    version = documents.version_for(value)
    header = documents.header("summary", version)
    if version == documents.VERSION:
        return header
    return {"n_workers": getattr(solution, "n_workers", None)} | header


def _stations(solution: Solution) -> list[dict[str, Any]]:
    """Describe each station by its tasks and times, and by whatever else its kind of line has."""
    line = solution.instance
    with_workers = documents.version_for(solution) > documents.VERSION
    times = zip(solution.loads, solution.work_times, solution.setup_times, solution.idle_times, strict=True)
    stations = []
    for k, (tasks, values) in enumerate(zip(solution.stations, times, strict=True)):
        station: dict[str, Any] = {"tasks": _task_names(line, tasks), **dict(zip(STATION_TIMES, values, strict=True))}
        if with_workers:
            station["workers"] = solution.workers[k]
        stations.append(station | _station_features(solution, k))
    for worker in solution.timelines:
        if worker.side:
            side = {key: getattr(worker, key) for key in (*STATION_TIMES, "wait")}
            stations[worker.station][SIDES[worker.side]] = {"tasks": _task_names(line, worker.tasks), **side}
    return stations


def _station_features(solution: Solution, k: int) -> dict[str, Any]:
    """Return the keys of station `k` that only some lines have. A side without a worker stays None."""
    line, tasks = solution.instance, solution.stations[k]
    features: dict[str, Any] = {}
    if solution.station_names:
        features["name"] = solution.station_name(k)
    if line.models:
        features["model_loads"] = {model: loads[k] for model, loads in solution.model_loads.items()}
    if line.tools:
        features["tools"] = list(line.tools_of(tasks))
    if line.has_further_needs:
        features["need"] = solution.needs[k]
        features["need_set_by"] = solution.what_sets_need(k).cause if tasks else "load"
    if line.capacities:
        features["resources"] = {name: float(line.exact_output_data.used(name, tasks)) for name in line.capacities}
    if line.layout == "u":
        features["exit_leg"] = [line.task_names[task] for task in tasks if task in solution.exit_leg]
    if line.layout == "two-sided":
        features["right_side"] = [line.task_names[task] for task in tasks if task in solution.right_side]
        features["wait"] = solution.wait_times[k]
        features |= dict.fromkeys(SIDES.values())
    return features


def _task_names(line: Instance, tasks: Iterable[int]) -> list[str]:
    return [line.task_names[task] for task in tasks]


def read_certificate(path: PathLike) -> Certificate:
    """Read a certificate. That does not check its claim, which `salbsd.verify.verify` does.

    Parameters
    ----------
    path
        A JSON file in which `salbsd.write` saved a certificate, alone or in a result.
    """
    with InputFile(path) as file:
        saved = read_document(file)
    with naming(file.path):
        return documents.certificate_from(saved)


def read_result(path: PathLike) -> Result:
    """Read a result.

    Parameters
    ----------
    path
        A JSON file in which `salbsd.write` saved one.
    """
    with InputFile(path) as file:
        saved = read_document(file)
    with naming(file.path):
        return documents.result_from(saved)


def read_sweep(path: PathLike) -> Sweep:
    """Read a sweep over moves.

    Parameters
    ----------
    path
        A JSON file in which `salbsd.write` or `salbsd rebalance --output` saved one.
    """
    with InputFile(path) as file:
        saved = read_document(file)
    with naming(file.path):
        return curves.curve_from(saved)


def read_document(file: InputFile) -> Document:
    """Read a JSON file that must hold an object."""
    value = read_json(file)
    with naming(file.path):
        return documents.as_document(value)


def read_json(file: InputFile) -> Any:
    """Read any JSON file."""
    data = file.read(MAX_TEXT_BYTES, "JSON")
    try:
        return documents.parse_json(data.decode(marked_encoding(data) or "utf-8"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("JSON must be saved as UTF-8, and this is not").within(
            str(file.path), f"line {line}"
        ) from None
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{file.path}{separator} {error}", faults=error.faults) from None


def draft_of(saved: Document, path: Path) -> Draft:
    """Read the line in any document that holds one, with its balance if it has that too."""
    with naming(path):
        arguments = documents.instance_arguments(saved)
        draft = Draft(f"saved {saved['format'].removeprefix('salbsd-')} (JSON)", arguments)
        if saved.get("stations") is not None:
            names = arguments["task_names"]
            draft.stations = documents.numbered(names, saved["stations"], "stations")
            draft.balance_arguments = documents.balance_arguments(names, saved)
            draft.today = Today(workers=dict(enumerate(draft.balance_arguments.get("workers", ()))))
    return draft


def balance_of(saved: Document, path: Path, instance: Instance, earlier: bool = False) -> Loaded:
    """Read the balance in any document that has stations. One written by hand needs no "format".

    In the balance of an `earlier` line, an unknown task is one that is gone, and no fault.
    """
    n_tasks = instance.n_tasks
    with naming(path):
        stations, unread = _stations_in(saved)
        listed = [list(as_items(documents.field(station, "tasks"), 'each item of "stations"')) for station in stations]
        gone = _unknown_ids(listed, instance) if earlier else ()
        names = (*instance.task_names, *gone)  # tasks that are gone are numbered after the line's own
        numbered = documents.numbered(names, listed, "stations")
        arguments = documents.balance_arguments(names, _gathered(saved, stations))
        if "format" in saved and all("name" in station for station in stations):
            arguments["station_names"] = [station["name"] for station in stations]
        for key in arguments.keys() & documents.PARTS:
            arguments[key] = [task for task in arguments[key] if task < n_tasks]
        remaining = [[task for task in tasks if task < n_tasks] for tasks in numbered]
        balance = Solution(instance, remaining, **arguments)
    emptied = tuple(k for k, tasks in enumerate(numbered) if len(remaining[k]) < len(tasks))
    today = Today(workers=dict(enumerate(arguments.get("workers", ()))), gone_tasks=gone, emptied=emptied)
    notes = (f"Nothing is read from {listing([shown(key) for key in sorted(unread)])}.",) if unread else ()
    summary = f"{path.name}: saved balance (JSON); {counted(balance.n_stations, 'station')}"
    return Loaded(instance, summary, notes, balance, today=today)


def _stations_in(saved: Document) -> tuple[list[Document], set[str]]:
    """Return a document's stations, each as an object, and the keys that are not read.

    Only a document that was written by hand may have such keys. In one of salbsd's they are refused.
    """
    is_ours = "format" in saved
    if is_ours:
        documents.kind_of(saved, "solution", "result", "certificate", "summary")
    if not saved.get("stations"):
        raise InputError('there is no balance in it: "stations" is missing or empty')
    items = as_items(saved["stations"], '"stations"')
    stations = [item if isinstance(item, dict) else {"tasks": item} for item in items]
    if is_ours:
        for station in stations:
            documents.check_keys(station, ("tasks", "name", *BALANCE, *REMARKS), "a station")
        return stations, set()
    unread = saved.keys() - {"stations", "station_names", *BALANCE}
    for station in stations:
        unread |= station.keys() - {"tasks", *BALANCE, *STATION_TIMES}
    return stations, unread


def _unknown_ids(stations: list[list[Any]], instance: Instance) -> tuple[str, ...]:
    known = set(instance.task_names)
    ids = (str(name) for tasks in stations for name in tasks if type(name) in (str, int))
    return tuple(name for name in dict.fromkeys(ids) if name not in known)


def _gathered(saved: Document, stations: list[Document]) -> Document:
    """Return the document with its workers, legs and sides at the top, where each station may have its own."""
    found = dict(saved)
    for key in BALANCE:
        values = [station[key] for station in stations if station.get(key) is not None]
        if not values:
            continue
        if saved.get(key) is not None:
            raise InputError(f'"{key}" is given both for the balance and for its stations')
        if key == "workers":
            found[key] = values
        else:
            found[key] = [task for tasks in values for task in as_items(tasks, f'"{key}"')]
    return found


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any `InputError` in the block."""
    try:
        yield
    except InputError as error:
        raise error.within(str(path)) from None
