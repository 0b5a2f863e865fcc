"""GDGA and HybridDEPSO in plain Python. The parameters are those of the estimators."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from numpy.typing import ArrayLike

from salbsd.estimator import pose
from salbsd.evolution.measures import measure_of
from salbsd.evolution.starts import check_start, is_better
from salbsd.model import Instance, Solution
from salbsd.model.features import DECODED, Support
from salbsd.model.parameters import RandomState, check_seed
from salbsd.reference.kernels import decode, fitness, marks, mix, repair, single_swap, swap_mutation
from salbsd.reference.randomness import Random


class Candidate(NamedTuple):
    """A sequence that respects the precedences, with its fitness. Lower is better."""

    fitness: int
    sequence: list[int]


class Outcome(NamedTuple):
    """The first candidate that reached the best fitness, and the number of candidates made."""

    solution: Solution
    n_evaluations: int


def evaluate(line: Instance, sequence: list[int]) -> Candidate:
    """Repair a sequence, and decode it for its fitness."""
    repaired = repair(line, sequence)
    return Candidate(fitness(line, repaired), repaired)


def replaces(new: Candidate, old: Candidate, accept_ties: bool) -> bool:
    """Whether the new candidate takes the place of the old one."""
    return new.fitness < old.fitness or (accept_ties and new.fitness == old.fitness)


def _parents(random: Random, population: list[Candidate], member: int) -> list[list[int]]:
    """The sequences of three other members, drawn at random."""
    return [population[other].sequence for other in random.three_others(member, len(population))]


def gdga_run(
    line: Instance, random: Random, population: list[Candidate], max_iter: int, accept_ties: bool, crossover_rate: float
) -> Iterator[Candidate]:
    """Evolve a population in place by GDGA, and yield each trial.

    Each member in turn is the target. Three others make a mutant, which is crossed with the target to give the trial.
    """
    for _ in range(max_iter):
        for member, target in enumerate(population):
            base, second, third = _parents(random, population, member)
            mutant = swap_mutation(base, second, third)
            from_mutant = random.flags(line.n_tasks, crossover_rate)
            trial = evaluate(line, mix(mutant, target.sequence, from_mutant))
            if replaces(trial, target, accept_ties):
                population[member] = trial
            yield trial


def hybrid_run(
    line: Instance,
    random: Random,
    personal_bests: list[Candidate],
    max_iter: int,
    accept_ties: bool,
    least_iteration: int = 0,
) -> Iterator[Candidate]:
    """Evolve the particles' personal bests in place by HybridDEPSO, and yield each trial.

    A trial is another particle's best, swapped where two sequences differ. Those are two more particles' bests, as in
    differential evolution, or the global best and the particle's own, as in a swarm. Early trials mostly make all their
    swaps, and late ones mostly one. A run that follows the clock counts as no earlier than `least_iteration`.
    """
    best_fitness = min(particle.fitness for particle in personal_bests)
    ties = [particle for particle in personal_bests if particle.fitness == best_fitness]
    global_best = ties[random.below(len(ties))]
    for iteration in range(1, max_iter + 1):
        for member, own in enumerate(personal_bests):
            base, second, third = _parents(random, personal_bests, member)
            if random.coin():
                second, third = global_best.sequence, own.sequence
            if random.below(max_iter) >= max(iteration, least_iteration):  # the thesis' R > t / T: explore
                moved = swap_mutation(base, second, third)
            else:
                n_marks = len(marks(second, third))
                moved = single_swap(base, second, third, random.below(n_marks - 1)) if n_marks >= 2 else base
            trial = evaluate(line, moved)
            if replaces(trial, own, accept_ties):
                personal_bests[member] = trial
            if replaces(trial, global_best, accept_ties):
                global_best = trial
            yield trial


@Support("the reference", DECODED)
def best_of_runs(
    line: Instance,
    run: Callable[[Random, list[Candidate]], Iterator[Candidate]],
    population_size: int,
    n_init: int,
    early_stop: bool,
    random_state: RandomState,
    initial_solution: Solution | ArrayLike | None = None,
) -> Outcome:
    """Make `n_init` runs, each from a random population, and decode the first of the best candidates.

    The sequences of `initial_solution` take the place of the first random members. With `early_stop`, it ends as soon
    as a candidate meets the lower bound.
    """
    _, objective = pose(line)
    given = check_start(initial_solution, line, population_size)
    starts = [] if given.sequences is None else given.sequences.tolist()

    def all_candidates() -> Iterator[Candidate]:
        seeds = Random(check_seed(random_state))
        for _ in range(n_init):
            random = Random(seeds.word())
            population = []
            for member in range(population_size):
                sequence = starts[member] if member < len(starts) else random.permutation(line.n_tasks)
                population.append(evaluate(line, sequence))
                yield population[-1]
            yield from run(random, population)

    bound = measure_of(line, objective).least_fitness
    best = None
    n_evaluations = 0
    for candidate in all_candidates():
        n_evaluations += 1
        if best is None or candidate.fitness < best.fitness:
            best = candidate
        if early_stop and best.fitness <= bound:
            break
    assert best is not None
    solution = decode(line, best.sequence)
    if given.balance is not None and is_better(given.balance, solution, objective):
        solution = given.balance
    return Outcome(solution, n_evaluations)


def gdga(
    instance: Instance,
    population_size: int = 50,
    crossover_rate: float = 0.5,
    max_iter: int = 1000,
    n_init: int = 5,
    accept_ties: bool = False,
    early_stop: bool = True,
    *,
    random_state: RandomState = None,
    n_stations: int | None = None,
    initial_solution: Solution | ArrayLike | None = None,
) -> Outcome:
    """Balance a line as `salbsd.GDGA` does, whose docstring explains the parameters."""
    line, _ = pose(instance, n_stations)

    def run(random: Random, population: list[Candidate]) -> Iterator[Candidate]:
        return gdga_run(line, random, population, max_iter, accept_ties, crossover_rate)

    return best_of_runs(line, run, population_size, n_init, early_stop, random_state, initial_solution)


def hybrid_depso(
    instance: Instance,
    population_size: int = 50,
    max_iter: int = 1000,
    n_init: int = 5,
    accept_ties: bool = True,
    early_stop: bool = True,
    *,
    random_state: RandomState = None,
    n_stations: int | None = None,
    initial_solution: Solution | ArrayLike | None = None,
) -> Outcome:
    """Balance a line as `salbsd.HybridDEPSO` does, whose docstring explains the parameters."""
    line, _ = pose(instance, n_stations)

    def run(random: Random, population: list[Candidate]) -> Iterator[Candidate]:
        return hybrid_run(line, random, population, max_iter, accept_ties)

    return best_of_runs(line, run, population_size, n_init, early_stop, random_state, initial_solution)
