"""The jobs that each goal runs on each kind of line, and their parts of the memory.

The parts add up to no more than the whole. The local searches get none, since they keep little more than a balance.

- On a plain line, the beam has a quarter and the provers have the rest.
- On any other line, a quarter each goes to the beam with the dive, the dynamic programme, the relaxed line and the
  simpler line.
- In rebalancing, the dynamic programme has a half. The narrowed one and the search for any balance have a quarter each.
  Where stations may be inserted, these share two thirds, and the search without inserting has the rest.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from salbsd.exact.general import has_free_ends
from salbsd.model.features import supported
from salbsd.problem.general import GeneralProblem, prepare
from salbsd.problem.relaxed import simpler_line
from salbsd.problem.terms import NO_LIMIT, End, Limits
from salbsd.solver import root
from salbsd.solver.goals import AnyBalance, FewestStations, Goal, Proof, ShortestCycle, limits_of
from salbsd.solver.jobs.beam import BeamJob, OneFewer, Passes, Strides
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.jobs.exact import DestructiveBoundJob, ExactJob
from salbsd.solver.jobs.general import GeneralBeamJob, GeneralExactJob
from salbsd.solver.jobs.inserting import InsertingJob
from salbsd.solver.jobs.local import LocalJob
from salbsd.solver.jobs.mending import MendingJob, MovesExactJob
from salbsd.solver.jobs.narrowed import DiveJob, FewMovesJob
from salbsd.solver.jobs.placement import PlacementJob
from salbsd.solver.jobs.relief import ReliefJob
from salbsd.solver.jobs.routing import RoutingJob
from salbsd.solver.jobs.sub_search import (
    Deferred,
    LongerCycle,
    RelaxedLine,
    SimplerLine,
    SubSearch,
    WithoutInserting,
    WithoutMoves,
)
from salbsd.solver.move_goals import RebalancingGoal
from salbsd.solver.parameters import GENERAL, PLACEMENT
from salbsd.solver.schedule import Job, share_out
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

# The goals whose values lie close together. A count is ruled out from below, since each costs far less than the next,
# and is improved one at a time. Cycle times are too many for either.
FINE_GOALS = (ShortestCycle,)


def find_and_prove(state: SearchState, settings: Settings, pool: ThreadPoolExecutor, finding: float = 1.0) -> None:
    """Run all the jobs for the state's goal until the search ends. This is the search of `solve`."""
    share_out(state, jobs(state, settings, finding), settings.n_threads, pool)


def jobs(state: SearchState, settings: Settings, finding: float = 1.0) -> list[Job]:
    """Return all the jobs for the state's goal. `finding` scales the time of those that only look for balances."""
    if isinstance(state.goal, RebalancingGoal):
        return _rebalancing_jobs(state, state.goal, settings)
    if isinstance(state.problem, GeneralProblem):
        return _general_jobs(state, state.problem, settings, finding)
    passes, others = _heuristics(state, settings, settings.memory // 4, finding)
    return [passes, *others, *_provers(state, settings.memory * 3 // 4)]


def _general_jobs(state: SearchState, problem: GeneralProblem, settings: Settings, finding: float) -> list[Job]:
    quarter = replace(settings, memory=settings.memory // 4)
    dive_memory = settings.memory // 16 if supported(DiveJob, problem.features) else 0
    passes, slow = _heuristics(state, settings, quarter.memory - dive_memory, finding)
    # No end is best on all lines, and the one that is narrower now may lead into a wide stretch.
    ends = [End.NARROWER, End.FRONT, End.BACK] if has_free_ends(problem) else [End.NARROWER]
    from_below = not isinstance(state.goal, FINE_GOALS)
    slow += [GeneralExactJob(state, quarter.memory // len(ends), from_below, end) for end in ends]
    slow += _on_relaxed_line(state, problem, quarter.memory)
    quick: list[Job] = [passes]
    if dive_memory:
        quick.append(DiveJob(state, settings.seed, dive_memory))

    child = simpler_search(state)
    if child is None:
        return [*quick, *slow]
    link = SimplerLine(state, child)
    simpler = SubSearch.of(link, jobs(child, quarter, finding) if child.running else [])
    return [simpler, *quick, *(Deferred(job, link.leads) for job in slow)]


def _rebalancing_jobs(state: SearchState, goal: RebalancingGoal, settings: Settings) -> list[Job]:
    memory = settings.memory
    found: list[Job]
    if goal.today.sites is None:
        found = [MendingJob(state, settings.seed)]
    else:
        found = [InsertingJob(state, settings.seed)]
        found += _without_inserting(state, goal, replace(settings, memory=memory // 3))
        memory -= memory // 3
    found += _programmes_for_moves(state, memory)
    if supported(ReliefJob, state.features):
        found.append(ReliefJob(state))
    return found + _without_moves(state, goal, replace(settings, memory=memory // 4))


def _programmes_for_moves(state: SearchState, memory: int) -> list[Job]:
    return [FewMovesJob(state, memory // 4), MovesExactJob(state, memory // 2)]


def _heuristics(state: SearchState, settings: Settings, memory: int, finding: float) -> tuple[Passes, list[Job]]:
    """Return the beam, and the other jobs that look for balances. Together they keep to `memory` bytes."""
    longer_memory = settings.memory // 32
    longer = from_longer_cycle(state, replace(settings, memory=longer_memory), finding)
    if longer:
        memory -= longer_memory
    passes = beam(state, settings.seed, memory // settings.n_threads, finding)
    local = LocalJob(state, settings.seed, finding, settings.n_threads)
    return passes, [local, *longer, *placing(state, settings)]


def beam(state: SearchState, seed: int, memory: int, share: float = 1.0) -> Passes:
    """Return the beam search for the state's line and goal, with `memory` bytes for each thread."""
    aim = Strides(state) if isinstance(state.goal, FINE_GOALS) else OneFewer(state)
    job = BeamJob if state.problem.is_plain else GeneralBeamJob
    return job(state, aim, seed, memory, share)


def placing(state: SearchState, settings: Settings) -> list[PlacementJob]:
    """Return the job that seeks a first balance, if any cycle time will do and the simple rules found no fair one."""
    goal = state.goal
    is_untimed = goal.rebalancing is not None and state.problem.instance.cycle_time is None
    if not (
        (isinstance(goal, ShortestCycle) or is_untimed) and state.running and supported(PlacementJob, state.features)
    ):
        return []
    job = PlacementJob(state, settings.seed)
    return [job] if job.share() else []


def _provers(state: SearchState, memory: int) -> list[Job]:
    """Return the jobs that prove bounds on a plain line. The dynamic programme gets the memory that is left."""
    ninth = memory // 9
    routing = RoutingJob(state, 3 * ninth)
    covering = CoveringJob(state, ninth)
    rest = memory - routing.memory - covering.memory
    if not isinstance(state.goal, FINE_GOALS):
        return [routing, covering, ExactJob(state, rest, from_below=True)]
    exact = ExactJob(state, rest - ninth)
    return [routing, covering, exact, DestructiveBoundJob(state, ninth, exact.lessons)]


# The sub-searches. jobs/sub_search.py says what each passes on, and why that holds.


def _begin_child(parent: SearchState, goal: Goal, deadline: float | None = None) -> SearchState:
    """Make a child search, and give it a first balance and the root bounds."""
    child = parent.child(goal, deadline=deadline)
    if conflict := goal.conflict():
        child.raise_bound(goal.worst(), Proof(conflict))
    else:
        root.initial_solution(child)
        root.root_bounds(child)
    return child


def simpler_search(state: SearchState) -> SearchState | None:
    """Return the search of a line whose balances suit this one too, if there is one. The first call begins it."""
    instance, fixed = state.problem.instance, state.goal.fixed
    if state.simpler is not None or not _may_gain_from_simpler_line(state.goal):
        return state.simpler
    line = simpler_line(instance)
    if line is None:
        return None
    n_stations = min(fixed.n_stations, fixed.n_workers) if instance.n_stations or instance.n_workers else None
    problem = prepare(line.with_goal(line.cycle_time, n_stations))
    goal = FewestStations.of(problem) if line.cycle_time else ShortestCycle.of(problem)
    deadline = state.started + state.elapsed + GENERAL.simpler_time * state.left
    state.simpler = _begin_child(state, goal, deadline)
    return state.simpler


def _may_gain_from_simpler_line(goal: Goal) -> bool:
    if goal.problem.instance.layout != "two-sided":
        return goal.free != "n_doubled"
    # With one side, each worker takes a station. So it competes only where the workers are what is limited.
    return goal.free != "n_workers" and goal.fixed.n_workers <= goal.fixed.n_stations


def longer_cycle_search(state: SearchState) -> SearchState | None:
    """Begin the search for the shortest cycle time within the other limits, if a given one has no balance yet.

    It ends at the given cycle time, and its balance then suits `state`.
    """
    problem, limits = state.problem, state.goal.fixed
    if state.facts.incumbent is not None or isinstance(state.goal, ShortestCycle) or not state.running:
        return None
    if min(limits.n_stations, limits.n_workers) >= problem.most_stations:  # their number is free
        if not problem.instance.restrictions:
            return None
        limits = limits._replace(n_stations=min(limits.n_stations, _ample_stations(state)))
    child = state.child(ShortestCycle(problem, limits._replace(cycle=problem.longest_need())))
    child.raise_bound(problem.usable(limits.cycle) - 1, Proof(""))  # no proof: a shorter one is just of no use
    root.initial_solution(child)
    return child


def _ample_stations(state: SearchState) -> int:
    """Guess a number of stations that holds a line with restrictions."""
    problem = state.problem
    by_next_fit = len(problem.first_cut(state.goal.fixed.cycle))
    last_allowed = max((stations[-1] for stations in problem.instance.allowed_stations.values()), default=0)
    likely = max(by_next_fit, last_allowed + 1, state.facts.lower_bound)
    return likely + 1 + int(PLACEMENT.spare_stations * likely)


def from_longer_cycle(state: SearchState, settings: Settings, finding: float = 1.0) -> list[SubSearch]:
    """Return the sub-search that shortens a balance with too long a cycle time, if the state needs one."""
    child = longer_cycle_search(state)
    if child is None:
        return []
    local = LocalJob(child, settings.seed, finding, settings.n_threads)
    found: list[Job] = [local, *placing(child, settings)]
    if child.facts.incumbent is None:
        passes = beam(child, settings.seed, settings.memory // settings.n_threads)
        found.append(Deferred(passes, lambda: child.facts.incumbent is not None))
    return [SubSearch.of(LongerCycle(state, child, local), found)]


def _on_relaxed_line(state: SearchState, problem: GeneralProblem, memory: int) -> list[Job]:
    """Return the sub-search that runs the plain provers on the relaxed line, if each station is one worker."""
    goal = state.goal
    if problem.most_workers > 1 or not state.running:
        return []
    cycle = goal.fixed.cycle if isinstance(goal, ShortestCycle) else state.proof_limits(0).cycle
    relaxed, coarseness = problem.relaxed, problem.coarseness
    if problem.line_features.variation is not None and not isinstance(goal, ShortestCycle):
        relaxed, coarseness = problem.relaxed_with_margins(cycle)
    child = _begin_child(state, type(goal)(relaxed, Limits(cycle // coarseness, goal.fixed.n_stations)))
    return [SubSearch.of(RelaxedLine(state, child), _provers(child, memory))]


def _without_inserting(state: SearchState, goal: RebalancingGoal, settings: Settings) -> list[Job]:
    """Return the sub-search in which further stations open only at the end of the line, unless that has no balance.

    It takes its bounds from the parent. The parent's search for any balance knows nothing of tied tasks, so with those
    it has one of its own.
    """
    problem, sites = state.problem, goal.today.sites
    assert isinstance(problem, GeneralProblem) and sites is not None
    last_gap = len(sites) - 1
    appended = sites.list_with([last_gap] * max(0, goal.today.n_places - sites.n_stations))
    own_goal = replace(goal, problem=problem.on_list(appended))
    if own_goal.conflict():
        return []
    child = state.child(own_goal)
    found = [MendingJob(child, settings.seed), *_programmes_for_moves(child, settings.memory)]
    if sites.allowed and state.facts.incumbent is None:
        found += _without_moves(child, own_goal, replace(settings, memory=settings.memory // 4))
    return [SubSearch.of(WithoutInserting(state, child), found)]


def _without_moves(state: SearchState, goal: RebalancingGoal, settings: Settings) -> list[Job]:
    """Return the sub-search that asks whether there is any balance at all, if rebalancing has none yet."""
    instance = state.problem.instance
    if state.facts.incumbent is not None or instance.cycle_time is None:
        return []
    n_stations, n_workers = goal.fixed.n_stations, goal.fixed.n_workers
    if instance.allowed_stations:
        # A closed station costs nothing in rebalancing, but counts in the child. So only the list's length binds there.
        n_stations, n_workers = goal.today.n_places, NO_LIMIT
    problem = prepare(instance)
    if problem.most_workers == 1:
        n_stations = min(n_stations, n_workers)
    limits = limits_of(problem)._replace(n_stations=n_stations, n_workers=n_workers)
    child = _begin_child(state, AnyBalance(problem, limits, any_will_do=True))
    return [SubSearch.of(WithoutMoves(state, child), jobs(child, settings) if child.running else [])]
