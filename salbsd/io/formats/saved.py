"""salbsd's own JSON files, and the summary that `salbsd solve --json` prints."""

from collections.abc import Iterator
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
REMARKS = (*STATION_TIMES, "wait", "model_loads", "tools", "moved", "new", *SIDES.values())  # worked out, not read
BALANCE = ("workers", *documents.PARTS)


@Support("a result's summary", documents.HELD)
def result_summary(result: Result) -> dict[str, Any]:
    """The object that `salbsd solve --json` prints: the verdict, the measures and the stations, without the line."""
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    solution = result.solution

    def measures(*names: str) -> dict[str, Any]:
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
    """The moves come first, and each station of both balances marks the tasks that change."""
    solution, before, moved = result.solution, asked.before, {move.task for move in result.moves}
    names = before.instance.task_names

    def marked(stations: list[dict[str, Any]], balance: Solution | None) -> list[dict[str, Any]]:
        return [
            {"name": balance.station_name(k), **station, "workers": balance.workers[k]}
            | {key: [names[t] for t in balance.stations[k] if t in own] for key, own in kinds.items()}
            for k, station in enumerate(stations)
            if balance is not None
        ]

    kinds, earlier = {"moved": moved, "new": set(asked.new_tasks)}, balance_summary(before)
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
        **summary,
        "stations": marked(summary["stations"], solution),
        "before": earlier | {"stations": marked(earlier["stations"], before)},
    }


@Support("a balance's summary", documents.HELD)
def balance_summary(solution: Solution) -> dict[str, Any]:
    """The object that `salbsd check --json` prints: the broken rules, the measures and the stations."""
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
    version = documents.version_for(value)
    workers = {"n_workers": getattr(solution, "n_workers", None)} if version > documents.VERSION else {}
    return workers | documents.header("summary", version)


def _stations(solution: Solution) -> list[dict[str, Any]]:
    line, staffed = solution.instance, documents.version_for(solution) > documents.VERSION
    times = zip(solution.loads, solution.work_times, solution.setup_times, solution.idle_times, strict=True)
    stations = []
    for k, (tasks, values) in enumerate(zip(solution.stations, times, strict=True)):
        station = {"tasks": documents.named(line, [tasks])[0], **dict(zip(STATION_TIMES, values, strict=True))}
        more: dict[str, Any] = {"workers": solution.workers[k]} if staffed else {}
        if solution.station_names:
            more["name"] = solution.station_name(k)
        if line.models:
            more["model_loads"] = {model: loads[k] for model, loads in solution.model_loads.items()}
        if line.tools:
            more["tools"] = list(line.tools_of(tasks))
        if key := {"u": "exit_leg", "two-sided": "right_side"}.get(line.layout):
            more[key] = [line.task_names[task] for task in tasks if task in getattr(solution, key)]
        if line.layout == "two-sided":
            more |= {"wait": solution.wait_times[k], **dict.fromkeys(SIDES.values())}
        stations.append(station | more)
    for worker in solution.timelines:
        if worker.side:
            side = {key: getattr(worker, key) for key in (*STATION_TIMES, "wait")}
            stations[worker.station][SIDES[worker.side]] = {"tasks": documents.named(line, [worker.tasks])[0], **side}
    return stations


def read_certificate(path: PathLike) -> Certificate:
    """A certificate that `salbsd.write` saved, alone or in a result. Reading it does not check its claim."""
    with InputFile(path) as file:
        saved = read_document(file)
    with naming(file.path):
        return documents.certificate_from(saved)


def read_result(path: PathLike) -> Result:
    """A result that `salbsd.write` saved."""
    with InputFile(path) as file:
        saved = read_document(file)
    with naming(file.path):
        return documents.result_from(saved)


def read_sweep(path: PathLike) -> Sweep:
    """A sweep over moves that `salbsd.write` or `salbsd rebalance --output` saved."""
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
    with naming(file.path):
        try:
            return documents.parse_json(data.decode(marked_encoding(data) or "utf-8"))
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: JSON must be saved as UTF-8, and this is not") from None


def draft_of(saved: Document, path: Path) -> Draft:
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
    """The stations of any document that has them. One written by hand needs no "format", and may have other keys.

    In the balance of an `earlier` line, an unknown task is one that is gone, and no fault.
    """
    with naming(path):
        if ours := "format" in saved:
            documents.kind_of(saved, "solution", "result", "certificate", "summary")
        if not saved.get("stations"):
            raise InputError('there is no balance in it: "stations" is missing or empty')
        stations = [k if isinstance(k, dict) else {"tasks": k} for k in as_items(saved["stations"], '"stations"')]
        unread, known = (
            set() if ours else saved.keys() - {"stations", "station_names", *BALANCE},
            ("tasks", "name", *BALANCE, *REMARKS),
        )
        for station in stations:
            if ours:
                documents.check_keys(station, known, "a station")
            unread |= station.keys() - {"tasks", *BALANCE, *STATION_TIMES} if not ours else set()
        listed = [list(as_items(documents.field(station, "tasks"), 'each item of "stations"')) for station in stations]
        own, ids = set(instance.task_names), (name for tasks in listed for name in tasks if type(name) in (str, int))
        gone = tuple(name for name in dict.fromkeys(map(str, ids)) if earlier and name not in own)
        names, n_tasks = (*instance.task_names, *gone), instance.n_tasks
        lists = documents.numbered(names, listed, "stations")
        arguments = documents.balance_arguments(names, _gathered(saved, stations))
        if ours and all("name" in station for station in stations):
            arguments["station_names"] = [station["name"] for station in stations]
        for key in arguments.keys() & documents.PARTS:
            arguments[key] = [task for task in arguments[key] if task < n_tasks]
        balance = Solution(instance, [[task for task in tasks if task < n_tasks] for tasks in lists], **arguments)
    emptied = tuple(k for k, tasks in enumerate(lists) if max(tasks, default=0) >= n_tasks)
    today = Today(workers=dict(enumerate(arguments.get("workers", ()))), gone_tasks=gone, emptied=emptied)
    notes = (f"Nothing is read from {listing([shown(key) for key in sorted(unread)])}.",) if unread else ()
    summary = f"{path.name}: saved balance (JSON); {counted(balance.n_stations, 'station')}"
    return Loaded(instance, summary, notes, balance, today=today)


def _gathered(saved: Document, stations: list[Document]) -> Document:
    """The workers, the legs and the sides, which stand either beside the stations or in each of them."""
    found = dict(saved)
    for key in BALANCE:
        if values := [station[key] for station in stations if station.get(key) is not None]:
            if saved.get(key) is not None:
                raise InputError(f'"{key}" is given both for the balance and for its stations')
            found[key] = values if key == "workers" else [task for v in values for task in as_items(v, f'"{key}"')]
    return found


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}{',' if str(error).startswith('line ') else ':'} {error}", error.tasks) from None
