"""A factorial experiment over an estimator's parameters, with its winner confirmed on held-out instances."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import numpy as np

from salbsd.io.files import PathLike
from salbsd.model import InputError
from salbsd.model.parameters import check_integer, check_probability, check_seed
from salbsd.model.phrases import listing
from salbsd.study.effects import Trial, Tuning
from salbsd.study.methods import Method, as_estimator, params_of
from salbsd.study.results import Results, deviation
from salbsd.study.runner import run
from salbsd.study.sources import Instances, Source, find_sources

Budget = Callable[[dict[str, Any], int], dict[str, Any]]
FACTORS: dict[str, tuple[Any, ...]] = {
    "population_size": (10, 25, 50, 100),
    "crossover_rate": (0.1, 0.5, 0.9),
    "accept_ties": (False, True),
    "rule": ("positional_weight", "longest_time", "most_followers", "least_setup"),
    "randomness": (0.1, 0.3, 0.5),
}
MOST_COMBINATIONS = 10_000
FEWEST_GRAPHS = 6  # with fewer, instances stand in for graphs as the independent units


def tune(
    instances: Instances,
    method: Any = "gdga",
    factors: Mapping[str, Iterable[Any]] | None = None,
    output: PathLike | None = None,
    *,
    n_evaluations: int = 50_000,
    budget: Budget | None = None,
    holdout: float = 1 / 3,
    sample: int | None = None,
    random_state: int = 0,
    confidence: float = 0.95,
    seeds: int | Iterable[int] = 1,
    n_jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    verbose: bool = False,
    **options: Any,
) -> Tuning:
    """Try every combination of some parameters' levels, and test the best one against `method` as it is given.

    The arguments that are not listed are those of `run`. Unlike it, `tune` raises KeyboardInterrupt on Ctrl-C; with an
    `output` it goes on from there the next time.

    Parameters
    ----------
    method
        An estimator, or a text such as "gdga".
    factors
        {parameter: levels}. By default population size, crossover rate and `accept_ties`, or the rule and randomness.
    n_evaluations
        The candidates that each run may evaluate.
    budget
        A function from an estimator's parameters and `n_evaluations` to the parameters that spend that many. It is
        needed unless the estimator has `max_evaluations`, `n_passes`, or `population_size` and `max_iter`.
    holdout
        The share of the precedence graphs that is kept back, with all their instances, to confirm the winner.
    sample
        Use only this many instances, drawn at random.
    random_state
        The seed of the sample and of the split.
    confidence
        Of the intervals.

    Returns
    -------
    Tuning
        The winner, the main effects and the test on the held-out instances.
    """
    for name, share in (("holdout", holdout), ("confidence", confidence)):
        if check_probability(name, share) in (0, 1):
            raise InputError(f"{name} must be above 0 and below 1, not {share}")
    estimator = as_estimator(method)
    given = params_of(estimator)
    n_evaluations = check_integer("n_evaluations", n_evaluations, 1, 2**62)
    baseline = _candidate(estimator, {}, budget or _spend, n_evaluations)
    design = _check_factors(factors, given, type(estimator).__name__)
    combinations = [dict(zip(design, levels, strict=True)) for levels in product(*design.values())]
    candidates = [_candidate(estimator, levels, budget or _spend, n_evaluations) for levels in combinations]
    if len({Method.of(each).parameters for each in candidates}) < len(candidates):
        raise InputError("a factor has the same level twice")

    rng = np.random.default_rng(check_seed(random_state))
    sources = find_sources(instances, options, [] if output is None else [output])
    if sample is not None and check_integer("sample", sample) < len(sources):
        sources = [sources[index] for index in sorted(rng.choice(len(sources), sample, replace=False))]
    units, by_graph, notes = _units(sources)
    tuning_sources, held_out_sources = _split(units, holdout, rng)
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        seeds = tuple(seeds)  # an iterator would serve only the first stage
    how = {"seeds": seeds, "n_jobs": n_jobs, "scheduler": scheduler, "retry_failed": retry_failed, "verbose": verbose}

    def trial(estimators: list[Any], chosen: list[Source]) -> Trial:
        results = run(chosen, estimators, output, **how)  # type: ignore[arg-type]
        if results.interrupted:
            raise KeyboardInterrupt
        return _measure(results, estimators, {source.name: units[source] for source in chosen}, n_evaluations, notes)

    tuning = trial(candidates, tuning_sources)
    best = _winner(tuning, combinations, given)
    held_out = trial([baseline, candidates[best]], held_out_sources)
    return Tuning(
        best_params=combinations[best],
        best_estimator=candidates[best],
        factors=design,
        tuning=tuning,
        held_out=held_out,
        n_evaluations=n_evaluations,
        confidence=confidence,
        unit="graph" if by_graph else "instance",
        notes=tuple(dict.fromkeys(notes)),
    )


def _candidate(estimator: Any, levels: dict[str, Any], budget: Budget, n_evaluations: int) -> Any:
    """Return a copy of the estimator with these levels, and with the parameters that spend `n_evaluations`."""
    params = params_of(estimator) | levels
    spending = budget(dict(params), n_evaluations)
    settled = spending.keys() & levels.keys()
    if settled:
        raise InputError(f"{min(settled)} cannot be a factor: the number of evaluations settles it")
    return type(estimator)(**params | spending)


def _split(units: dict[Source, int], holdout: float, rng: "np.random.Generator") -> tuple[list[Source], list[Source]]:
    """Return the sources to tune on, and those that are held out. Each side has whole units, and at least two."""
    order = rng.permutation(max(units.values()) + 1)
    n_held = min(max(2, round(holdout * len(order))), len(order) - 2)
    held = set(order[:n_held])
    tuned_on = [source for source, unit in units.items() if unit not in held]
    held_out = [source for source, unit in units.items() if unit in held]
    return tuned_on, held_out


def _winner(tuning: Trial, combinations: list[dict[str, Any]], given: dict[str, Any]) -> int:
    """Return the place of the combination with the least Rel.LB. A tie goes to the one nearest to the given levels."""
    means = tuning.gaps.mean(axis=1).round(9)

    def rank(index: int) -> tuple[float, int]:
        n_changes = sum(level != given[name] for name, level in combinations[index].items())
        return means[index], n_changes

    return min(range(len(combinations)), key=rank)


def _check_factors(factors: Any, params: dict[str, Any], owner: str) -> dict[str, tuple[Any, ...]]:
    """Return {parameter: levels}, by default for those of `FACTORS` that the estimator has."""
    if factors is None:
        factors = {name: levels for name, levels in FACTORS.items() if name in params}
    if not isinstance(factors, Mapping) or not factors:
        raise InputError("name the factors and their levels, such as {'population_size': [20, 50]} (--factor)")
    design = {}
    for name, levels in factors.items():
        if name not in params or name in ("random_state", "verbose"):
            raise InputError(f"{owner} has no parameter {name!r} to tune; it has {listing(list(params))}")
        if isinstance(levels, str) or not isinstance(levels, Iterable):
            levels = [levels]
        design[name] = tuple(level.item() if isinstance(level, np.generic) else level for level in levels)
        if len(design[name]) < 2:
            raise InputError(f"the factor {name} needs two levels or more")
    count = prod(map(len, design.values()))
    if count > MOST_COMBINATIONS:
        raise InputError(f"the factors have {count:,} combinations, and the limit is {MOST_COMBINATIONS:,}")
    return design


def _spend(params: dict[str, Any], n_evaluations: int) -> dict[str, Any]:
    """Return the parameters with which a run makes `n_evaluations`, or the most whole generations within them."""
    untimed = {"time_limit": None} if "time_limit" in params else {}
    for name in ("max_evaluations", "n_passes"):
        if name in params:
            return {name: n_evaluations} | untimed
    if not {"population_size", "max_iter"} <= params.keys():
        raise InputError(
            "this method does not count evaluations, so it cannot be tuned at an equal number of them. "
            "Tune gdga, hybrid or priority; from Python, `budget` can say how another spends them"
        )
    size = check_integer("population_size", params["population_size"])
    if n_evaluations < 2 * size:
        raise InputError(f"a population of {size} needs at least {2 * size} evaluations, not {n_evaluations}")
    spending = {"max_iter": n_evaluations // size - 1}  # the first population is evaluated too
    if "n_init" in params:
        spending["n_init"] = 1
    return spending | untimed


def _units(sources: list[Source]) -> tuple[dict[Source, int], bool, list[str]]:
    """Number the independent units. Return each readable source's number, whether units are graphs, and notes.

    Benchmark sets repeat a precedence graph at many cycle times and setup levels. Such instances are not independent,
    so they share a number, unless that leaves too few units.
    """
    graphs: dict[object, int] = {}
    units, faults = {}, []
    for source in sources:
        try:
            line = source.read()[0]
        except InputError as error:
            faults.append(str(error))
        else:
            units[source] = graphs.setdefault((line.n_tasks, frozenset(line.precedences)), len(graphs))
    notes = [f"Left out {len(faults)} of the files as unreadable. The first: {faults[0]}"] if faults else []
    if len(units) < 4:
        raise InputError(" ".join([f"tuning needs at least 4 instances, and there are {len(units)}.", *notes]))
    if len(graphs) >= FEWEST_GRAPHS:
        return units, True, notes
    if len(graphs) < len(units):
        notes.append("The instances have few precedence graphs, so the findings may not carry over to others.")
    return {source: number for number, source in enumerate(units)}, False, notes


def _measure(results: Results, estimators: list[Any], units: dict[str, int], limit: int, notes: list[str]) -> Trial:
    """Work out each estimator's mean Rel.LB on each instance, and add to `notes`.

    An instance on which any run has no balance is left out, to keep the design whole.
    """
    for row in results:
        if (row.evaluations or 0) > limit:
            raise InputError(
                f"a run made {row.evaluations:,} evaluations where {limit:,} were allowed: give a `budget`"
            )
    notes += results.notes
    unsolved = {row.instance: row.error or row.status for row in results if row.value is None}
    names = [name for name in units if name not in unsolved]
    if unsolved:
        first = next(iter(unsolved))
        cause = f"{first}: {unsolved[first]}"
        if not names:
            raise InputError(f"every instance has a run without a balance. The first: {cause}")
        notes.append(f"Left out {len(unsolved)} of the instances for runs without a balance. The first: {cause}")
    gaps_of_seeds: dict[tuple[str, str], list[float]] = {}  # by parameters and instance
    for row in results:
        if row.instance not in unsolved:
            gap = deviation(row.value, row.reference_bound)
            gaps_of_seeds.setdefault((row.parameters, row.instance), []).append(gap)
    gaps = []
    for estimator in estimators:
        parameters = Method.of(estimator).parameters
        gaps.append([np.mean(gaps_of_seeds[parameters, name]) for name in names])
    return Trial(tuple(names), tuple(units[name] for name in names), np.array(gaps), replace(results, notes=()))
