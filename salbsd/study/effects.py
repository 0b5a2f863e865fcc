"""What a tuning experiment found out."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model.phrases import counted
from salbsd.study.results import Results
from salbsd.study.statistics import Estimate, estimate
from salbsd.study.table import Table


class Trial(NamedTuple):
    """A stage of the experiment. `gaps` has a Rel.LB, the mean of the seeds, for each estimator and instance."""

    instances: tuple[str, ...]
    units: tuple[int, ...]  # instances with the same number are not independent
    gaps: NDArray[np.float64]
    results: Results


@dataclass(frozen=True, repr=False, eq=False)
class Tuning:
    """The answer of `tune`. `print` shows all of it.

    Attributes
    ----------
    best_params : dict
        The levels with the least Rel.LB on the tuning instances.
    best_estimator
        An unfitted estimator with them, and with the experiment's number of evaluations.
    tuning, held_out : Trial
        The two stages, each with its `instances` and its `results`.
    notes : tuple of str
        Sentences on what was left out.
    """

    best_params: dict[str, Any]
    best_estimator: Any
    factors: dict[str, tuple[Any, ...]]
    tuning: Trial
    held_out: Trial
    n_evaluations: int
    confidence: float
    unit: str
    notes: tuple[str, ...]

    @property
    def change(self) -> Estimate:
        """The winner's Rel.LB less the given estimator's on the held-out instances: `mean`, `low` and `high`."""
        return estimate(self.held_out.gaps[1] - self.held_out.gaps[0], self.held_out.units, self.confidence)

    @property
    def confirmed(self) -> bool:
        """Whether the whole confidence interval of `change` is below 0."""
        high = self.change.high
        return high is not None and high < 0

    def effects(self) -> Table:
        """Tabulate each level's mean Rel.LB over the other factors' levels, and its distance from the mean of all."""
        gaps = self.tuning.gaps.reshape(*map(len, self.factors.values()), -1)  # an axis for each factor, then instances
        rows = []
        for axis, (name, levels) in enumerate(self.factors.items()):
            for index, level in enumerate(levels):
                means = gaps.take(index, axis).reshape(-1, gaps.shape[-1]).mean(axis=0)
                effect = estimate(means - self.tuning.gaps.mean(axis=0), self.tuning.units, self.confidence)
                rows.append((name, _shown(level), float(means.mean()), *effect))
        note = (
            f"{len(self.tuning.gaps)} combinations at {self.n_evaluations:,} evaluations a run, on "
            f"{self._sample(self.tuning)}. An effect is the level's Rel.LB less the mean of all, so a negative one is "
            f"good. Low and High are its {self.confidence * 100:g}% confidence interval."
        )
        columns = ("Factor", "Level", "Rel.LB %", "Effect", "Low", "High")
        return Table("Main effects", columns, ("", "", ".2f", "+.2f", "+.2f", "+.2f"), tuple(rows), note)

    def ranking(self, top: int | None = 5) -> Table:
        """Tabulate the `top` combinations on the tuning instances, or all. They show what main effects can hide."""
        means = self.tuning.gaps.mean(axis=1)
        rows = [
            (*map(_shown, levels), float(mean))
            for levels, mean in zip(product(*self.factors.values()), means, strict=True)
        ]
        winner = tuple(map(_shown, self.best_params.values()))
        rows.sort(key=lambda row: (row[:-1] != winner, row[-1]))  # the winner leads those that tie with it
        formats = ("",) * len(self.factors) + (".2f",)
        return Table("The best combinations", (*self.factors, "Rel.LB %"), formats, tuple(rows[:top]))

    def confirmation(self) -> Table:
        """Tabulate the winner beside the estimator as it was given, on instances that had no part in choosing it."""
        given, winner = map(float, self.held_out.gaps.mean(axis=1))
        levels = ", ".join(f"{name}={_shown(level)}" for name, level in self.best_params.items())
        if self.confirmed:
            verdict = "is confirmed: the whole interval is below 0"
        elif len({row.parameters for row in self.held_out.results}) == 1:
            verdict = "is the method as it was given"
        elif not np.any(self.held_out.gaps[0] != self.held_out.gaps[1]):
            verdict = "makes no difference on them"
        else:
            verdict = "is not confirmed: the interval does not lie below 0"
        return Table(
            "On the held-out instances",
            ("Parameters", "Rel.LB %", "Change", "Low", "High"),
            ("", ".2f", "+.2f", "+.2f", "+.2f"),
            (("as given", given, None, None, None), ("winner", winner, *self.change)),
            f"{self._sample(self.held_out)}. The winner ({levels}) {verdict}.",
        )

    def tables(self) -> list[Table]:
        """Return the main effects, the ranking and the confirmation."""
        return [self.effects(), self.ranking(), self.confirmation()]

    def _sample(self, trial: Trial) -> str:
        """Say how many instances a stage had, and how many precedence graphs."""
        graphs = f" of {counted(len(set(trial.units)), 'precedence graph')}" if self.unit == "graph" else ""
        return counted(len(trial.instances), "instance") + graphs

    def __repr__(self) -> str:
        return "\n\n".join([*map(str, self.tables()), *self.notes])


def _shown(level: object) -> str:
    """Return a level as a table shows it: a function by its name."""
    return str(getattr(level, "__name__", level))
