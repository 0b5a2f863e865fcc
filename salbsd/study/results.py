"""What a study found out: a row for each run."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from salbsd._version import __version__
from salbsd.model import InputError
from salbsd.model.times import Time

FORMAT = 1
NEWEST = 2  # of a row whose balance has workers, legs or sides
FAILED = "failed"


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
            counts = (re.match(r"(\d{1,9})\*", station) for station in self.balance.split("|"))
            return sum(int(count[1]) if count else 1 for count in counts)
        return self.cycle_time if self.objective == "cycle_time" else self.stations

    @property
    def key(self) -> tuple[object, ...]:
        """Rows with equal keys are the same run."""
        return self.instance, self.content, self.options, self.method, self.estimator, self.parameters, self.seed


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
        """Each folder with its instances, and then all of them together if there are several."""
        folders: dict[str, list[str]] = {}
        for name, row in sorted(self.instances.items()):
            folders.setdefault(row.instance.rpartition("/")[0] or "other", []).append(name)
        everything = ("all", list(self.instances))
        if len(folders) > 1:
            return [*folders.items(), everything]
        return [everything] if "other" in folders else list(folders.items())

    def best(self, method: str) -> dict[str, Row]:
        """The best of the seeds, on each instance for which the method found a balance."""
        solved = {name: [row for row in rows if row.value is not None] for name, rows in self.runs[method].items()}
        return {name: min(rows, key=lambda row: row.value or 0) for name, rows in solved.items() if rows}


def deviation(value: Time | None, reference: Time | None) -> float:
    """How far a value lies above a reference, in per cent."""
    assert value is not None and reference is not None
    return 100 * (value - reference) / (reference or 1)


def _labels(things: Iterable[tuple[str, str, str]]) -> dict[tuple[str, str, str], str]:
    """A label for each (name, settings as JSON, origin): the name, and what sets it apart from its namesakes."""
    namesakes: dict[str, dict[tuple[str, str, str], dict[str, Any]]] = {}
    for thing in dict.fromkeys(things):
        namesakes.setdefault(thing[0], {})[thing] = json.loads(thing[1])
    labels = {}
    for name, group in namesakes.items():
        for thing, own in group.items():
            marks = [f"{key}={own[key]}" for key in own if any(other.get(key) != own[key] for other in group.values())]
            if any(other != thing and settings == own for other, settings in group.items()):
                marks.append(thing[2])
            labels[thing] = f"{name} ({', '.join(marks)})" if marks else name
    return labels
