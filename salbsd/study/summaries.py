"""The thesis' table, and tests of whether one method beats another."""

from collections.abc import Iterable
from itertools import combinations, compress
from statistics import fmean

from salbsd.model import Status
from salbsd.model.parameters import check_probability
from salbsd.study.results import Row, Scores, deviation
from salbsd.study.statistics import holm, signed_rank_test
from salbsd.study.table import Table

NOTES = {
    "#Opt": "Rel.LB is the mean distance from the bound of Eq. 4.1, and #Opt counts the instances that meet it.",
    "Proven": "Proven also counts those that meet the method's own bound.",
    "Seconds": "Seconds are the mean of one run.",
    "Unsolved": "A method's figures leave out the instances on which it has no balance, which count as unsolved.",
}


def summary(results: Iterable[Row]) -> Table:
    """The thesis' table: Rel.LB, #Opt and seconds for each set and method, from the best of the seeds.

    A set is a folder of instances, such as SBF1-0.25. Rel.LB is the mean distance from the reference bound (Eq. 4.1)
    in per cent, and #Opt counts the instances that meet it. The columns Proven and Unsolved appear only where they add
    something.
    """
    scores = Scores.of(results)
    best = {method: scores.best(method) for method in scores.runs}
    rows, proves_more = [], False
    for group, names in scores.sets():
        for method, runs in scores.runs.items():
            if not (tried := [name for name in names if name in runs]):
                continue
            solved = [best[method][name] for name in tried if name in best[method]]
            gaps = [deviation(row.value, row.reference_bound) for row in solved]
            proven = sum(any(row.status == Status.OPTIMAL for row in runs[name]) for name in tried)
            proves_more |= proven > gaps.count(0)
            seconds = [row.seconds or 0 for name in tried for row in runs[name] if row.value is not None]
            total = sum(row.value or 0 for row in solved)
            measures = (fmean(gaps), gaps.count(0), proven, total, fmean(seconds)) if solved else (None,) * 5
            rows.append((group, method, len(solved), *measures, len(tried) - len(solved)))

    objectives = {row.objective for row in scores.instances.values() if row.value is not None}
    totals = {"cycle_time": "Cycle times", "workers": "Workers"}
    total_name = "Total" if len(objectives) > 1 else totals.get(min(objectives, default=""), "Stations")
    columns = ("Set", "Method", "Instances", "Rel.LB %", "#Opt", "Proven", total_name, "Seconds", "Unsolved")
    formats = ("", "", "d", ".2f", "d", "d", ".12g", ".4f", "d")
    needed = {"Proven": proves_more, "Unsolved": any(row[-1] for row in rows)}
    kept = [needed.get(column, True) for column in columns]
    headings, specs = tuple(compress(columns, kept)), tuple(compress(formats, kept))
    note = " ".join(NOTES[heading] for heading in headings if heading in NOTES)
    return Table(_title(scores), headings, specs, tuple(tuple(compress(row, kept)) for row in rows), note)


def _title(scores: Scores) -> str:
    counts = sorted({len(rows) for runs in scores.runs.values() for rows in runs.values()})
    if counts in ([], [1]):
        return "Results of one seed"
    return f"Results, best of {counts[0]}{f' to {counts[-1]}' if len(counts) > 1 else ''} seeds"


def wilcoxon(results: Iterable[Row], level: float = 0.05) -> Table:
    """Paired Wilcoxon signed-rank tests between all methods, with Holm's correction for multiple comparisons.

    A pair is the two methods' distances from the reference bound, in per cent, on an instance that both solved, from
    the best of the seeds. The tests are two-sided and drop ties. `level` is the family-wise significance level.
    """
    level = check_probability("level", level)
    scores = Scores.of(results)
    best = {method: scores.best(method) for method in scores.runs}
    differences = {
        (a, b): [
            100 * ((row.value or 0) - (best[b][name].value or 0)) / (row.reference_bound or 1)
            for name, row in best[a].items()
            if name in best[b] and row.objective == best[b][name].objective
        ]
        for a, b in combinations(best, 2)
    }
    tests = {pair: signed_rank_test(values) for pair, values in differences.items() if values}
    rows = []
    for (pair, (p, direction)), corrected in zip(tests.items(), holm([p for p, _ in tests.values()]), strict=True):
        wins, losses = sum(value < 0 for value in differences[pair]), sum(value > 0 for value in differences[pair])
        better = "AB"[direction > 0] if corrected < level else "neither"
        rows.append((*pair, wins, len(differences[pair]) - wins - losses, losses, p, corrected, better))
    return Table(
        "Wilcoxon signed-rank tests",
        ("A", "B", "A wins", "Ties", "B wins", "p", "Holm p", "Better"),
        ("", "", "d", "d", "d", ".2g", ".2g", ""),
        tuple(rows),
        f"Two-sided tests on each instance's distance from the bound. A method is better if Holm p is below {level:g}.",
    )
