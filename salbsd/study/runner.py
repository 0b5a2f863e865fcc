"""Running instances x methods x seeds, and only the runs that the results file lacks."""

import math
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any

from salbsd._version import __version__
from salbsd.io.files import PathLike, as_path
from salbsd.model import InputError
from salbsd.model.parameters import check_flag, check_integer, check_n_jobs
from salbsd.model.phrases import counted, listing
from salbsd.study import cluster
from salbsd.study.job import Job
from salbsd.study.local import keep_unfinished, run_locally
from salbsd.study.methods import Method, find_methods
from salbsd.study.results import FAILED, Results, Row
from salbsd.study.sources import Instances, Source, find_sources
from salbsd.study.store import Store

MOST_SEEDS = 100_000
JOBS_A_WORKER = 4  # with fewer instances than this, their runs are split among the workers
Slot = tuple[str, str, str, str, int]  # which run of this study: instance, method, estimator, parameters, seed


def run(
    instances: Instances,
    methods: Any,
    output: PathLike | None = None,
    *,
    seeds: int | Iterable[int] = 1,
    n_jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    verbose: bool = False,
    **options: Any,
) -> Results:
    """Run each method on each instance with each seed, and check every balance.

    Parameters
    ----------
    instances
        A folder, a file or an `Instance`; a list of them; or {name: one of them}.
    methods
        An estimator, or a text such as "gdga" or "gdga:population_size=20"; a list of them; or {name: one of them}.
    output
        A CSV file that gets a row as each run ends. The runs that it holds already are not made again.
    seeds
        How many seeds, counted from 0, or the seeds themselves. Each becomes the estimators' `random_state`. A
        warning names any estimator that has none, and any whose own `random_state` is set aside.
    n_jobs
        Worker processes. None runs in this process, and -1 on all cores.
    scheduler
        The address of a dask.distributed scheduler, or a client of one, to run on in place of this machine.
    retry_failed
        Make again the runs that `output` records as failed.
    verbose
        Show a progress bar on standard error, if that is a terminal or a notebook.
    **options
        How to read the files: `n_stations`, `n_workers`, and the options of `salbsd.read`, such as `cycle_time`.

    Returns
    -------
    Results
        The rows of these runs, old and new, by instance, method and seed. Ctrl-C does not raise: it returns the
        finished rows, with `interrupted` set.
    """
    path = None if output is None else as_path(output)
    sources = find_sources(instances, options, [path] if path else [])
    methods = find_methods(methods)
    seeds_are_chosen = isinstance(seeds, Iterable)
    seeds = check_seeds(seeds)
    n_jobs = check_n_jobs(n_jobs)
    retry_failed = check_flag("retry_failed", retry_failed)
    verbose = check_flag("verbose", verbose)
    for method in methods:
        method.check()
    seed_notes = tuple(_seed_notes(methods, seeds, seeds_are_chosen))
    for note in seed_notes:
        warnings.warn(note, stacklevel=2)
    runs = tuple((method, seed) for method in methods for seed in seeds)

    interrupted = False
    with ExitStack() as stack:
        store = stack.enter_context(Store(path)) if path else None
        ledger = Ledger(sources, runs, store, retry_failed)
        n_reused = len(ledger.rows)
        jobs = keep_unfinished([Job(source, runs) for source in sources], ledger.unfinished)
        try:
            ledger.show = stack.enter_context(_progress_bar(verbose, n_reused, len(sources) * len(runs)))
            if jobs and scheduler is not None:
                client = stack.enter_context(cluster.connect(scheduler))
                shares = _share_out(jobs, max(2, cluster.count_threads(client)))
                cluster.run_on_cluster(shares, ledger.add, ledger.unfinished, client, _say if verbose else _warn)
            elif jobs:
                run_locally(_share_out(jobs, n_jobs), ledger.add, ledger.unfinished, n_jobs)
        except KeyboardInterrupt:
            interrupted = True
        finally:
            ledger.close()
    slots = [_slot(source, *pair) for source in sources for pair in runs]
    rows = tuple(ledger.rows[slot] for slot in slots if slot in ledger.rows)
    notes = (*seed_notes, *_notes(rows))
    if store is not None:
        notes = store.notes + notes
    return Results(rows, n_reused, len(slots) - len(rows), interrupted, notes)


def check_seeds(seeds: Any) -> list[int]:
    """Return the distinct seeds, given their number or the seeds themselves."""
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return list(range(check_integer("seeds", seeds, 1, MOST_SEEDS)))
    chosen = [check_integer("a seed", seed, 0, 2**63 - 1) for seed in islice(seeds, MOST_SEEDS + 1)]
    if not 1 <= len(chosen) <= MOST_SEEDS:
        raise InputError(f"a study has from 1 to {MOST_SEEDS:,} seeds")
    return list(dict.fromkeys(chosen))


class Ledger:
    """The rows that a study has so far. Any thread may add to it, and a run's first row is the one that counts."""

    def __init__(
        self, sources: list[Source], runs: Iterable[tuple[Method, int]], store: Store | None, retry_failed: bool
    ) -> None:
        self.rows: dict[Slot, Row] = {}
        self.show: Callable[[int], None] = lambda _: None  # it is told the number of rows after each change
        self._store = store
        self._lock = threading.Lock()
        self._closed = False
        if store is not None:
            self._reuse(store.rows, sources, tuple(runs), retry_failed)

    def _reuse(
        self, saved_rows: list[Row], sources: list[Source], runs: tuple[tuple[Method, int], ...], retry_failed: bool
    ) -> None:
        """Take over the saved rows that are runs of this study."""
        saved = {row.key: row for row in saved_rows}
        saved_names = {row.instance for row in saved_rows}
        for source in sources:
            if source.name not in saved_names:  # this spares reading its file for the digest
                continue
            for blank in Job(source, runs).blanks():
                row = saved.get(blank.key)
                if row is not None and not (retry_failed and row.status == FAILED):
                    self.rows[_slot_of(row)] = row

    def add(self, rows: list[Row]) -> None:
        """Record the rows that are new, in the results file too."""
        with self._lock:
            new = {_slot_of(row): row for row in rows if _slot_of(row) not in self.rows}
            if new and not self._closed:
                if self._store:
                    self._store.append(new.values())
                self.rows.update(new)
                self.show(len(self.rows))

    def unfinished(self, job: Job) -> Job | None:
        """Return a job with those of the runs that have no row yet, or None if all have one."""
        runs = tuple(pair for pair in job.runs if _slot(job.source, *pair) not in self.rows)
        return Job(job.source, runs) if runs else None

    def close(self) -> None:
        """Ignore the rows that are still on their way."""
        with self._lock:
            self._closed = True


def _slot(source: Source, method: Method, seed: int) -> Slot:
    return source.name, method.name, method.estimator, method.parameters, seed


def _slot_of(row: Row) -> Slot:
    return row.instance, row.method, row.estimator, row.parameters, row.seed


def _share_out(jobs: list[Job], n_workers: int) -> list[Job]:
    """Split the jobs so that all workers have enough. The largest come first, so that none is left for the end."""
    if n_workers == 1:
        return jobs
    n_parts = math.ceil(JOBS_A_WORKER * n_workers / len(jobs))
    parts = []
    for job in sorted(jobs, key=lambda job: -job.source.size()):
        for first in range(min(n_parts, len(job.runs))):
            parts.append(Job(job.source, job.runs[first::n_parts]))
    return parts


def _say(message: str) -> None:
    with suppress(OSError):
        print(message, file=sys.stderr)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=1)


def _seed_notes(methods: list[Method], seeds: list[int], are_chosen: bool) -> Iterator[str]:
    """Yield a sentence on each seed that the user gave and that will have no effect."""
    unseeded = [method.name for method in methods if not method.takes_seed]
    if unseeded and (are_chosen or len(seeds) > 1):
        yield f"The seeds do not reach {listing(unseeded)}, for lack of a parameter random_state."
    for method in methods:
        own_seed = method.params.get("random_state")
        if own_seed is not None and own_seed not in seeds:
            yield f"The study's seeds replace the random_state of {method.name}. Choose them with `seeds`."


def _notes(rows: tuple[Row, ...]) -> Iterator[str]:
    """Yield a sentence on each thing that looks amiss in a study."""
    other_versions = sorted({row.version for row in rows} - {__version__})
    if other_versions:
        yield f"Some rows were made by salbsd {listing(other_versions)}, not by this version ({__version__})."
    readers_notes = {row.instance: row.note for row in rows if row.note}
    if readers_notes:
        first, *others = readers_notes
        more = f" See the note column for {counted(len(others), 'more file')}." if others else ""
        yield f"{first}: {readers_notes[first]}{more}"


@contextmanager
def _progress_bar(verbose: bool, done: int, total: int) -> Iterator[Callable[[int], None]]:
    """Show a bar if anyone can see it, and yield a function that takes the number of finished runs."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not verbose or done == total or not is_watched:
        yield lambda _: None
        return
    from rich import progress
    from rich.console import Console

    columns = "Runs", progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=2, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda count: bar.update(task, completed=count)
