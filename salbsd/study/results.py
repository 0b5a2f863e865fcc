"""What a study found out: a row for each run."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

from salbsd._version import __version__
from salbsd.model import InputError
from salbsd.model.times import Time

FORMAT = 1  # of a row with a plain balance
NEWEST = 2  # the format of a row whose balance has workers, legs or sides
FAILED = "failed"
UNEQUAL_SEEDS = "The numbers of seeds differ, and the best of more seeds is better by chance alone."
# Of a method: its name, parameters as JSON, and class. Of an instance: its name, options as JSON, and digest.
Identity = tuple[str, str, str]


class Row(NamedTuple):
    """One run of one method on one instance. The fields are the columns of a results file.

    Attributes
    ----------
    instance
        The file's folder and name, without its suffix.
    status
        "optimal", "feasible", "infeasible", "unknown", or "failed" with the cause in `error`.
    objective
        "stations", "workers" or "cycle_time". Both bounds are in its unit.
    bound
        The method's own lower bound.
    reference_bound
        What the tables measure against: the least stations, or cycle time, that the thesis' Eq. 4.1 allows. For a
        line that this does not cover, it is the least that the task times alone allow.
    seconds
        The wall time of `fit`.
    note
        What the reader had to say about the file.
    estimator, parameters
        The estimator's class, and as JSON its parameters but for `random_state` and `verbose`.
    options
        As JSON, the options that the file was read with.
    content
        The first 16 hexadecimal digits of the file's SHA-256.
    balance
        The task ids of each station, such as "1 4 7|2 5|6 3". A space, bar or % in an id is percent-encoded.
        A station with other than one worker starts with their number, as in "2* 1 4", and > marks a task on the exit
        leg or the right side.
    version, format
        Of salbsd, and of the results file.
    """

    instance: str
    method: str
    seed: int
    status: str = FAILED
    stations: int | None = None
    cycle_time: Time | None = None
    objective: str = ""
    bound: Time | None = None
    reference_bound: Time | None = None
    seconds: float | None = None
    evaluations: int | None = None
    tasks: int | None = None
    error: str = ""
    note: str = ""
    estimator: str = ""
    parameters: str = "{}"
    options: str = "{}"
    content: str = ""
    balance: str = ""
    version: str = __version__
    format: int = FORMAT

    @property
    def value(self) -> Time | None:
        """The stations; or the workers or the cycle time, where that is the objective. None without a balance."""
        if self.objective == "workers" and self.stations is not None:
            return sum(map(_workers_of, self.balance.split("|")))
        return self.cycle_time if self.objective == "cycle_time" else self.stations

    @property
    def key(self) -> tuple[object, ...]:
        """What identifies the run: rows with equal keys are the same one."""
        return self.instance, self.content, self.options, self.method, self.estimator, self.parameters, self.seed


def _workers_of(station: str) -> int:
    """Return the workers of a station, given as in `Row.balance`."""
    count = re.match(r"(\d{1,9})\*", station)
    return int(count[1]) if count else 1


@dataclass(frozen=True, repr=False)
class Results(Sequence[Row]):
    """The rows of a study, as a sequence. `pandas.DataFrame(results.rows)` makes a frame of them.

    Attributes
    ----------
    n_reused
        How many of the rows were in the results file already.
    n_missing
        How many runs are still to do.
    interrupted
        Whether Ctrl-C ended the study.
    notes
        Sentences on what was set aside or looks amiss.
    """

    rows: tuple[Row, ...]
    n_reused: int = 0
    n_missing: int = 0
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Row, ...]: ...

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def failures(self) -> tuple[Row, ...]:
        """The runs that raised an error, gave an invalid balance, or whose file could not be read."""
        return tuple(row for row in self.rows if row.status == FAILED)

    def __repr__(self) -> str:
        missing = f", {self.n_missing} still to run" if self.n_missing else ""
        return f"Results({len(self)} runs, {len(self.failures)} failed{missing})"


@dataclass(frozen=True)
class Scores:
    """The rows as the tables see them: each method's runs on each instance.

    Methods or instances that share a name but not their parameters, options or content stay apart, under labels that
    say how they differ.
    """

    runs: dict[str, dict[str, list[Row]]]  # method: instance: rows
    instances: dict[str, Row]  # a row of each, with a balance if any has one

    @classmethod
    def of(cls, results: Iterable[Row]) -> "Scores":
        """Group a study's rows. Of two rows for one run, the later counts."""
        given = list(results) if isinstance(results, Iterable) else [results]
        if not all(isinstance(row, Row) for row in given):
            raise InputError("expected the results of a study; salbsd.study.load reads them from a file")
        rows = list({row.key: row for row in given}.values())
        methods = _labels((row.method, row.parameters, row.estimator) for row in rows)
        names = _labels((row.instance, row.options, row.content) for row in rows)
        scores = cls({}, {})
        for row in rows:
            name = names[row.instance, row.options, row.content]
            method = methods[row.method, row.parameters, row.estimator]
            scores.runs.setdefault(method, {}).setdefault(name, []).append(row)
            if name not in scores.instances or row.value is not None:
                scores.instances[name] = row
        return scores

    def sets(self) -> list[tuple[str, list[str]]]:
        """List each folder with its instances, and then all of them together if there are several."""
        folders: dict[str, list[str]] = {}
        for name, row in sorted(self.instances.items()):
            folders.setdefault(row.instance.rpartition("/")[0] or "other", []).append(name)
        everything = ("all", list(self.instances))
        if len(folders) > 1:
            return [*folders.items(), everything]
        return [everything] if "other" in folders else list(folders.items())

    def best(self, method: str) -> dict[str, Row]:
        """Return the best of the seeds, on each instance for which the method found a balance."""
        best = {}
        for name, rows in self.runs[method].items():
            solved = [row for row in rows if row.value is not None]
            if solved:
                best[name] = min(solved, key=lambda row: row.value or 0)
        return best

    def seed_counts(self) -> set[int]:
        """Return the numbers of seeds that the methods have on the instances."""
        return {len(rows) for runs in self.runs.values() for rows in runs.values()}

    def like_for_like(self, methods: Sequence[str]) -> "Scores":
        """Keep the instances that all these methods ran on, and on each as many seeds as the one with the fewest has.

        The best of more seeds is better by chance alone. Seeds that all have are kept first, and then the lowest, so
        that no outcome has a say in the choice.
        """
        kept = Scores({method: {} for method in methods}, {})
        for name, sample in self.instances.items():
            runs = [self.runs[method].get(name, []) for method in methods]
            if not all(runs):
                continue
            n_seeds = min(map(len, runs))
            common = set.intersection(*({row.seed for row in rows} for rows in runs))
            kept.instances[name] = sample
            for method, rows in zip(methods, runs, strict=True):
                kept.runs[method][name] = sorted(rows, key=lambda row: (row.seed not in common, row.seed))[:n_seeds]
        return kept


def deviation(value: Time | None, reference: Time | None) -> float:
    """Return how far a value lies above a reference, in per cent."""
    assert value is not None and reference is not None
    return 100 * (value - reference) / (reference or 1)


def _labels(identities: Iterable[Identity]) -> dict[Identity, str]:
    """Return a label for each method or instance: its name, and what sets it apart from its namesakes."""
    by_name: dict[str, dict[Identity, dict[str, Any]]] = {}
    for identity in dict.fromkeys(identities):
        name, settings_json, _origin = identity
        by_name.setdefault(name, {})[identity] = json.loads(settings_json)
    labels = {}
    for name, namesakes in by_name.items():
        for identity, settings in namesakes.items():
            others = [theirs for other, theirs in namesakes.items() if other != identity]
            marks = []
            for key, value in settings.items():
                if any(theirs.get(key) != value for theirs in namesakes.values()):
                    marks.append(f"{key}={value}")
            if settings in others:  # only the origin tells the two apart
                marks.append(identity[2])
            labels[identity] = f"{name} ({', '.join(marks)})" if marks else name
    return labels
