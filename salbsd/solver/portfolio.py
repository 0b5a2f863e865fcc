"""The jobs that each goal runs on each kind of line, and their parts of the memory."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from salbsd.model.features import supported
from salbsd.problem.general import GeneralProblem, prepare
from salbsd.problem.relaxed import simpler_line
from salbsd.problem.terms import NO_LIMIT, Limits, Stations
from salbsd.solver import reasons, root
from salbsd.solver.goals import CERTIFIED, AnyBalance, FewestStations, Goal, Proof, ShortestCycle, limits_of
from salbsd.solver.jobs.beam import BeamJob, OneFewer, Passes, Strides
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.jobs.exact import DestructiveBoundJob, ExactJob
from salbsd.solver.jobs.general import GeneralBeamJob, GeneralExactJob
from salbsd.solver.jobs.local import LocalJob
from salbsd.solver.jobs.mending import MendingJob, MovesExactJob
from salbsd.solver.jobs.narrowed import DiveJob, FewMovesJob
from salbsd.solver.jobs.placement import PlacementJob
from salbsd.solver.jobs.relay import Deferred, Relay, SimplerLine
from salbsd.solver.jobs.relief import ReliefJob
from salbsd.solver.jobs.routing import RoutingJob
from salbsd.solver.move_goals import RebalancingGoal
from salbsd.solver.parameters import GENERAL, LOCAL, MENDING, PLACEMENT
from salbsd.solver.schedule import Job, share_out
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

# Counts are ruled out from below, since each costs far less than the next. Cycle times lie too close for that.
FINE_GOALS = (ShortestCycle,)


def find_and_prove(state: SearchState, settings: Settings, pool: ThreadPoolExecutor, finding: float = 1.0) -> None:
    share_out(state, jobs(state, settings, finding), settings.n_threads, pool)


def jobs(state: SearchState, settings: Settings, finding: float = 1.0) -> list[Job]:
    """All the jobs for the state's goal. `finding` scales the time of those that only look for balances."""
    problem, memory = state.problem, settings.memory
    if isinstance(state.goal, RebalancingGoal):
        own: list[Job] = [
            MendingJob(state, settings.seed),
            FewMovesJob(state, memory // 4),
            MovesExactJob(state, memory // 2),
        ]
        if supported(ReliefJob, problem.features):
            own.append(ReliefJob(state))
        return own + _without_moves(state, state.goal, replace(settings, memory=memory // 4))
    lent = memory // 32  # of the beam's quarter, if there is a search from a longer cycle time
    longer = from_longer_cycle(state, replace(settings, memory=lent), finding)
    passes = beam(state, settings.seed, (memory // 4 - (lent if longer else 0)) // settings.n_threads, finding)
    local: list[Job] = [LocalJob(state, settings.seed, finding, settings.n_threads), *longer, *placing(state, settings)]
    if not isinstance(problem, GeneralProblem):
        return [passes, *local, *_provers(state, memory * 3 // 4)]
    quarter = replace(settings, memory=memory // 4)
    exact = GeneralExactJob(state, memory // 4, not isinstance(state.goal, FINE_GOALS))
    own = [passes]
    slow: list[Job] = [*local, exact, *_on_relaxed_line(state, problem, quarter)]
    if supported(DiveJob, problem.features):
        own.append(DiveJob(state, settings.seed, memory // 16))
    if (child := simpler_search(state)) is None:
        return [*own, *slow]
    simpler = SimplerLine(state, child)
    relay = Relay(child, jobs(child, quarter, finding) if child.running else [], simpler.claim, simpler.exchange)
    return [relay, *own, *(Deferred(job, simpler.leads) for job in slow)]


def simpler_search(state: SearchState) -> SearchState | None:
    """The search of a line whose balances suit this one too. It is begun at the first call."""
    instance, goal = state.problem.instance, state.goal
    if state.simpler is None and _may_gain_from_simpler_line(goal) and (line := simpler_line(instance)) is not None:
        most = min(goal.fixed.n_stations, goal.fixed.n_workers) if instance.n_stations or instance.n_workers else None
        problem = prepare(line.with_goal(line.cycle_time, most))
        deadline = state.started + state.elapsed + GENERAL.simpler_time * state.left
        state.simpler = _begun(state, (FewestStations if line.cycle_time else ShortestCycle).of(problem), deadline)
    return state.simpler


def _may_gain_from_simpler_line(goal: Goal) -> bool:
    if goal.problem.instance.layout != "two-sided":
        return goal.free != "n_doubled"
    # With one side, each worker takes a station. So it competes only where the workers are what is limited.
    return goal.free != "n_workers" and goal.fixed.n_workers <= goal.fixed.n_stations


def placing(state: SearchState, settings: Settings) -> list[PlacementJob]:
    """The job that seeks a first balance, if any cycle time will do and the simple rules have found none."""
    if isinstance(state.goal, ShortestCycle) and state.facts.incumbent is None and state.running:
        return [PlacementJob(state, settings.seed)]
    return []


def beam(state: SearchState, seed: int, memory: int, share: float = 1.0) -> Passes:
    aim = Strides(state) if isinstance(state.goal, FINE_GOALS) else OneFewer(state)
    return (BeamJob if state.problem.is_plain else GeneralBeamJob)(state, aim, seed, memory, share)


def _provers(state: SearchState, memory: int) -> list[Job]:
    """For a plain line. The routing programme is over before the others need much memory."""
    ninth = memory // 9
    common: list[Job] = [RoutingJob(state, 3 * ninth), CoveringJob(state, ninth)]
    if not isinstance(state.goal, FINE_GOALS):
        return [*common, ExactJob(state, 7 * ninth, from_below=True)]
    exact = ExactJob(state, 6 * ninth)
    return [*common, exact, DestructiveBoundJob(state, ninth, exact.lessons)]


def _begun(parent: SearchState, goal: Goal, deadline: float | None = None) -> SearchState:
    child = parent.child(goal, deadline=deadline)
    if conflict := goal.conflict():
        child.raise_bound(goal.worst(), Proof(conflict))
    else:
        root.initial_solution(child)
        root.root_bounds(child)
    return child


def longer_cycle_search(state: SearchState) -> SearchState | None:
    """Begin the search for the shortest cycle time within the other limits, if a given one has no balance yet.

    It ends at the given cycle time, and its balance then suits `state`.
    """
    problem, limits = state.problem, state.goal.fixed
    if state.facts.incumbent is not None or isinstance(state.goal, ShortestCycle) or not state.running:
        return None
    if min(limits.n_stations, limits.n_workers) >= problem.most_stations:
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


def from_longer_cycle(state: SearchState, settings: Settings, finding: float = 1.0) -> list[Relay]:
    """The local search starts from a balance. Until one keeps all limits, it shortens one that keeps the others."""
    if (child := longer_cycle_search(state)) is None:
        return []
    local = LocalJob(child, settings.seed, finding, settings.n_threads)
    found: list[Job] = [local, *placing(child, settings)]
    if child.facts.incumbent is None:
        passes = beam(child, settings.seed, settings.memory // settings.n_threads)
        found.append(Deferred(passes, lambda: child.facts.incumbent is not None))

    def claim() -> float:
        if state.facts.incumbent is not None:
            return 0.0
        if child.facts.incumbent is None:
            return LOCAL.starting_share
        # With restrictions the beam may never come upon a balance, however well it suits the line otherwise.
        return max(local.share(), LOCAL.starting_share) if state.problem.instance.restrictions else local.share()

    def exchange() -> None:
        if child.settled and (stations := child.facts.incumbent) is not None:
            state.submit(stations)

    return [Relay(child, found, claim, exchange)]


def _on_relaxed_line(state: SearchState, problem: GeneralProblem, settings: Settings) -> list[Job]:
    """The plain provers, where a station is one worker. A balance that they find may suit the real line too."""
    goal, relaxed, ratio = state.goal, problem.relaxed, problem.coarseness
    if problem.most_workers > 1 or not state.running:
        return []
    by_cycle, is_straight = isinstance(goal, ShortestCycle), problem.instance.layout == "straight"
    cycle = goal.fixed.cycle if by_cycle else state.proof_limits(0).cycle
    child = _begun(state, type(goal)(relaxed, Limits(cycle // ratio, goal.fixed.n_stations)))
    sent: Stations | None = None  # the last incumbent that went to the child
    received: Stations | None = None

    def exchange() -> None:
        nonlocal sent, received
        if (stations := state.facts.incumbent) is not None and stations is not sent:
            sent = stations
            child.submit([[code % problem.n_tasks for code in codes] for codes in stations])
        bound, proof = child.facts.reported
        if is_straight and (stations := child.facts.incumbent) is not None and stations is not received:
            received = stations
            state.submit(stations)
        if (too_few := bound * (ratio if by_cycle else 1) - 1) >= state.facts.lower_bound:
            weighting = proof.weighting if problem.features <= CERTIFIED else None
            state.raise_bound(
                too_few, Proof(reasons.by_relaxed_line(problem, state.proof_limits(too_few)), weighting, proof.cycle)
            )

    return [Relay(child, _provers(child, settings.memory), lambda: GENERAL.relaxed_share, exchange)]


def _without_moves(state: SearchState, goal: RebalancingGoal, settings: Settings) -> list[Job]:
    """Until there is a balance, ask whether there is any at all."""
    instance, fixed, today = state.problem.instance, goal.fixed, goal.today
    if state.facts.incumbent is not None or instance.cycle_time is None:
        return []
    # A closed station costs nothing here, but counts there. So where tasks are tied, only the list binds.
    tied = bool(instance.allowed_stations)
    problem = prepare(instance)
    limits = limits_of(problem)._replace(
        n_stations=today.n_places if tied else fixed.n_stations, n_workers=NO_LIMIT if tied else fixed.n_workers
    )
    if problem.most_workers == 1:
        limits = limits._replace(n_stations=min(limits.n_stations, limits.n_workers))
    child = _begun(state, AnyBalance(problem, limits, any_will_do=True))

    def exchange() -> None:
        if (stations := child.facts.incumbent) is not None:
            state.submit(stations)
        elif child.facts.reported[0] >= child.facts.upper_bound:
            state.raise_bound(state.goal.worst(), Proof(child.facts.reported[1].reason))

    found = jobs(child, settings) if child.running else []
    return [Relay(child, found, lambda: MENDING.afresh_share * (state.facts.incumbent is None), exchange)]
