"""The thesis' table, and tests of whether one method beats another."""

from collections.abc import Iterable
from itertools import combinations, compress
from statistics import fmean, stdev
from typing import NamedTuple

from salbsd.model import Status
from salbsd.model.parameters import check_probability
from salbsd.study.results import UNEQUAL_SEEDS, Row, Scores, deviation
from salbsd.study.statistics import holm, signed_rank_test
from salbsd.study.table import Table

SEED_COLUMNS = ("Seeds", "Mean", "SD")
NOTES = {
    "#Opt": "Rel.LB is the mean distance from the bound of Eq. 4.1, and #Opt counts the instances that meet it.",
    "Proven": "Proven also counts those that meet the method's own bound.",
    "Seconds": "Seconds are the mean of one run.",
    "Unsolved": "A method's figures leave out the instances on which it has no balance, which count as unsolved.",
    "Mean": "Mean and SD are those of one seed's total, over the seeds that have a balance on all of these instances.",
}


class _SummaryRow(NamedTuple):
    """One method on one set, in the order of the table's columns. The measures are None if it solved nothing."""

    set_name: str
    method: str
    n_solved: int
    mean_gap: float | None = None
    n_at_bound: int | None = None
    n_proven: int | None = None
    total: float | None = None
    seconds: float | None = None
    n_unsolved: int = 0
    n_seeds: int | None = None
    mean_total: float | None = None
    total_spread: float | None = None


def summary(results: Iterable[Row]) -> Table:
    """Make the thesis' table: Rel.LB, #Opt and seconds for each set and method, from the best of the seeds.

    A set is a folder of instances, such as SBF1-0.25. Rel.LB is the mean distance from the reference bound (Eq. 4.1)
    in per cent, and #Opt counts the instances that meet it. The columns Proven and Unsolved appear only where they add
    something. With several seeds, Mean and SD give the mean and the sample standard deviation of a seed's total.

    Parameters
    ----------
    results
        The rows of a study.
    """
    scores = Scores.of(results)
    best = {method: scores.best(method) for method in scores.runs}
    rows = []
    for set_name, names in scores.sets():
        for method, runs in scores.runs.items():
            runs_in_set = {name: runs[name] for name in names if name in runs}
            if runs_in_set:
                rows.append(_summary_row(set_name, method, runs_in_set, best[method]))

    columns: tuple[str, ...] = (
        "Set",
        "Method",
        "Instances",
        "Rel.LB %",
        "#Opt",
        "Proven",
        _total_name(scores),
        "Seconds",
        "Unsolved",
    )
    columns += SEED_COLUMNS
    formats = ("", "", "d", ".2f", "d", "d", ".12g", ".4f", "d", "d", ".2f", ".2f")
    is_needed = {
        "Proven": any((row.n_proven or 0) > (row.n_at_bound or 0) for row in rows),
        "Unsolved": any(row.n_unsolved for row in rows),
        **dict.fromkeys(SEED_COLUMNS, max(scores.seed_counts(), default=1) > 1),
    }
    kept = [is_needed.get(column, True) for column in columns]
    headings = tuple(compress(columns, kept))
    cells = tuple(tuple(compress(row, kept)) for row in rows)
    note = " ".join(NOTES[heading] for heading in headings if heading in NOTES)
    if len(scores.seed_counts()) > 1:
        note += f" {UNEQUAL_SEEDS}"
    return Table(_title(scores), headings, tuple(compress(formats, kept)), cells, note)


def _summary_row(set_name: str, method: str, runs: dict[str, list[Row]], best: dict[str, Row]) -> _SummaryRow:
    """Sum up a method's `runs` on the instances of one set. `best` has its best run on each that it solved."""
    solved = [best[name] for name in runs if name in best]
    if not solved:
        return _SummaryRow(set_name, method, n_solved=0, n_unsolved=len(runs))
    gaps = [deviation(row.value, row.reference_bound) for row in solved]
    totals = _totals_by_seed([runs[name] for name in runs if name in best])
    n_proven = 0
    seconds: list[float] = []
    for rows in runs.values():
        if any(row.status == Status.OPTIMAL for row in rows):
            n_proven += 1
        seconds.extend(row.seconds or 0 for row in rows if row.value is not None)
    return _SummaryRow(
        set_name,
        method,
        n_solved=len(solved),
        mean_gap=fmean(gaps),
        n_at_bound=gaps.count(0),
        n_proven=n_proven,
        total=sum(row.value or 0 for row in solved),
        seconds=fmean(seconds),
        n_unsolved=len(runs) - len(solved),
        n_seeds=len(totals),
        mean_total=fmean(totals) if totals else None,
        total_spread=_spread(totals),
    )


def _totals_by_seed(runs: list[list[Row]]) -> list[float]:
    """Add up each seed's values over the instances, for the seeds that have a balance on all of them."""
    values: dict[int, list[float]] = {}
    for rows in runs:
        for row in rows:
            if row.value is not None:
                values.setdefault(row.seed, []).append(row.value)
    return [sum(of_seed) for of_seed in values.values() if len(of_seed) == len(runs)]


def _spread(values: list[float]) -> float | None:
    """Return the sample standard deviation, which one value does not have."""
    return stdev(values) if len(values) > 1 else None


def by_instance(results: Iterable[Row]) -> Table:
    """Make a table of each method's best, mean, spread and worst over the seeds, on each instance.

    Parameters
    ----------
    results
        The rows of a study.
    """
    scores = Scores.of(results)
    rows = []
    for name in sorted(scores.instances):
        for method, runs in scores.runs.items():
            if name not in runs:
                continue
            values: list[float] = [row.value for row in runs[name] if row.value is not None]
            measures = (min(values), fmean(values), _spread(values), max(values)) if values else (None,) * 4
            rows.append((name, method, len(runs[name]), len(values), *measures))
    return Table(
        "Results over the seeds",
        ("Instance", "Method", "Seeds", "Solved", "Best", "Mean", "SD", "Worst"),
        ("", "", "d", "d", ".12g", ".2f", ".2f", ".12g"),
        tuple(rows),
        "The figures are those of the seeds that found a balance. SD is the sample standard deviation.",
    )


def _total_name(scores: Scores) -> str:
    """Return the heading of the column that adds up the values."""
    objectives = {row.objective for row in scores.instances.values() if row.value is not None}
    if len(objectives) > 1:
        return "Total"
    if objectives == {"cycle_time"}:
        return "Cycle times"
    if objectives == {"workers"}:
        return "Workers"
    return "Stations"


def _title(scores: Scores) -> str:
    """Return the summary's title, which says how many seeds there were."""
    n_seeds = scores.seed_counts()
    if n_seeds <= {1}:
        return "Results of one seed"
    if len(n_seeds) == 1:
        return f"Results, best of {min(n_seeds)} seeds"
    return f"Results, best of {min(n_seeds)} to {max(n_seeds)} seeds"


def wilcoxon(results: Iterable[Row], level: float = 0.05) -> Table:
    """Make paired Wilcoxon signed-rank tests between all methods, with Holm's correction for multiple comparisons.

    A pair is the two methods' distances from the reference bound, in per cent, on an instance that both solved, from
    the best of equally many seeds: where one method has more, its extra seeds are left out. The tests are two-sided
    and drop ties.

    Parameters
    ----------
    results
        The rows of a study.
    level
        The family-wise significance level.
    """
    level = check_probability("level", level)
    scores = Scores.of(results)
    pairs = {pair: scores.like_for_like(pair) for pair in combinations(scores.runs, 2)}
    differences = {pair: _differences(*map(matched.best, pair)) for pair, matched in pairs.items()}
    tests = {pair: signed_rank_test(values) for pair, values in differences.items() if values}
    corrected = holm([p_value for p_value, _ in tests.values()])
    rows = []
    for pair, holm_p in zip(tests, corrected, strict=True):
        p_value, rank_sum = tests[pair]
        method, rival = pair
        wins = sum(difference < 0 for difference in differences[pair])
        losses = sum(difference > 0 for difference in differences[pair])
        ties = len(differences[pair]) - wins - losses
        better = "neither"
        if holm_p < level:
            better = rival if rank_sum > 0 else method
        rows.append((method, rival, wins, ties, losses, p_value, holm_p, better))
    note = (
        f"Two-sided tests on each instance's distance from the bound. A method is better if Holm p is below {level:g}."
    )
    if len(scores.seed_counts()) > 1:
        note += " Where one of two methods has more seeds on an instance, its extra seeds are left out."
    return Table(
        "Wilcoxon signed-rank tests",
        ("Method", "Against", "Wins", "Ties", "Losses", "p", "Holm p", "Better"),
        ("", "", "d", "d", "d", ".2g", ".2g", ""),
        tuple(rows),
        note,
    )


def _differences(best_of_a: dict[str, Row], best_of_b: dict[str, Row]) -> list[float]:
    """Return A's value less B's, in per cent of the reference bound, where both solved for the same objective."""
    differences = []
    for name, a in best_of_a.items():
        b = best_of_b.get(name)
        if b is not None and a.objective == b.objective:
            differences.append(100 * ((a.value or 0) - (b.value or 0)) / (a.reference_bound or 1))
    return differences
