"""The solver's tuned numbers. None of them is sharp, and none can make an answer wrong.

A job's *share* is its claim on the time, relative to the other jobs' claims. An *effort* measures the work of the local
search, in about the number of places that it tries.
"""

from salbsd.model.frozen import Frozen


class Preparation(Frozen):
    """What is worth working out before the search. The costs of a step were timed on a 2 GHz core."""

    share: float = 0.2  # of the time left, for each thing that is prepared
    seconds_a_step: tuple[float, float] = (2e-8, 5e-10)  # of work that takes n^2 steps, and n^3

    def affords(self, n_tasks: int, power: int, seconds_left: float) -> bool:
        """Tell whether work of n^2 or n^3 steps, as `power` says, fits its share of the time left."""
        return self.seconds_a_step[power - 2] * n_tasks**power <= self.share * seconds_left


class BeamSchedule(Frozen):
    """How the beam's passes widen, and where they aim. Tuned on samples of SBF1, SBF2 and their type 2 instances."""

    first_width: int = 2
    growth: float = 1.4  # of the width, after a pass that fails
    cycle_growth: float = 1.15  # the same for a cycle time, which falls in many small steps
    last_pass_share: float = 0.6  # of the time left
    long_stride: float = 0.01  # of the cycle time; a pass that fails so far below the best says nothing about the width
    stride_decay: float = 0.92  # the factor by which the stride shrinks after any other pass that fails
    # One pass in so many aims at the bound on the cycle time, and fails fast if that is too short.
    long_shot_every: int = 7


class ExactSchedule(Frozen):
    """The dynamic programme's claims on the time, against the beam's 1. Tuned on the same samples."""

    eager_seconds: float = 0.02  # most lines are decided within this
    eager_share: float = 0.6
    early_share: float = 0.25  # in the first second
    late_share: float = 8.0
    wide_share: float = 0.1  # once its layers are so wide that it is unlikely to end
    wide_layer: int = 500_000  # sets of tasks
    seconds_a_set: float = 4e-7  # for each task that is left; layers narrow again, so this is below their true cost
    both_ends_cost: float = 3.0  # of a second, for the programme that changes ends
    restart_gain: float = 0.3  # of the slack; new weights that close less of it do not restart a long run
    wait_a_pair: float = 5e-7  # seconds for each pair of tasks; a long line's problem is slow to pose
    destructive_share: float = 0.15
    first_stride: float = 0.25  # of the gap, for the destructive bound
    first_patience: float = 0.01  # seconds for one of its values


class CoveringSchedule(Frozen):
    """When column generation runs, and what its weights give away. Tuned on the open instances of SBF1."""

    most_tasks: int = 600
    import_seconds: float = 0.3  # HiGHS takes a while to load, so it is not started with less time left
    start: float = 0.05  # seconds
    share: float = 0.3
    prime_time: tuple[float, float] = (1, 4)  # most programmes that prove anything do so within these seconds
    prime_share: float = 1.0
    most_to_a_station: float = 9  # tasks; with more, exact pricing seldom ends, and the share falls
    faint_share: float = 0.05
    least_slack: float = 0.001  # of a station's weight
    slack_spent: float = 0.7  # on speed; the rest pays for loads that turn out too heavy
    least_gain: float = 0.05  # stations, for weights that only prune the dynamic programme


class LocalSchedule(Frozen):
    """The local search's runs, and its claim against the beam's 1. Tuned on `make_shop_line`, SBF1 and SBF2."""

    start: float = 0.01  # seconds
    even_size: float = 4.5  # tasks to a station, at which it gets as much time as the beam
    full_loss: float = 0.15  # the share of the line's time that is not work; with less, the setups matter less
    least_share: float = 0.04
    most_share: float = 8
    starting_share: float = 1  # of the jobs that seek its start, at any cycle time
    credit_step: float = 1.5  # by which its claim rises after a run if it has the incumbent, and else falls
    most_credit: float = 3
    first_effort: float = 3e4  # for each task; a unit of effort is about one place tried
    growth: float = 5
    most_effort: float = 8e3  # for each pair of tasks; beyond that, another run gains more than a longer one
    reheat_share: float = 0.25  # of the effort of the run before
    first_pace: float = 1e8  # effort a second
    last_run_share: float = 0.8  # of the time that it expects to get
    others: float = 1.5  # about the claims of the other jobs


class PlacementSchedule(Frozen):
    """The search for a first balance, and its claim against the beam's 1. Checked on planted lines of all kinds."""

    early_share: float = 3.0
    early_runs: int = 4
    late_share: float = 0.5  # the line may have no balance, which only the other jobs can prove
    first_warm_up: float = 30  # sweeps over the tasks
    first_effort: float = 2e4  # for each task
    growth: float = 2
    most_growths: int = 7
    poor_ratio: float = 2  # a balance whose cycle time is so many times the bound is worth further runs
    most_further_runs: int = 8
    spare_stations: float = 0.15  # more than a simple rule needs, where their number is free


class RoutingSchedule(Frozen):
    """When the routing programme runs. Timed on `make_shop_line` with 60 to 1,000 tasks."""

    most_tasks: int = 1500
    bytes_a_pair: int = 80  # of tasks
    seconds_a_pair: float = 2e-7  # for a round
    least_rounds: int = 3  # that must fit the time left
    start: float = 0.03  # seconds
    share: float = 1.5


class GeneralSchedule(Frozen):
    """The claims of a general line's jobs, against its beam's 1.

    These are round numbers, checked by the benchmarks of each kind of line.
    """

    exact_share: float = 1.0
    varying_share: float = 4.0  # the same where times vary: the beam soon has the best, and counting seldom proves it
    longest_state: float = 0.5  # seconds; an exact search with a state that takes longer is unlikely to end
    first_patience: int = 20_000  # steps for the order of one set of tasks
    patience_growth: int = 8  # when an undecided set stands between it and a verdict
    relaxed_share: float = 0.6  # of the provers on the relaxed line, together
    trailing_relaxed_share: float = 0.1  # while the line has a higher bound, or margins and no setups
    # The rest is for the simpler line.
    simpler_time: float = 0.85  # of the time left; this line then improves on its balance
    seeking_share: float = 1  # while it has no balance
    leading_share: float = 20
    trailing_share: float = 0.4
    head_start: float = 0.25  # of its time, in which only its bound can show that it is beaten
    clear_lead: float = 0.05  # of its value


class DivingSchedule(Frozen):
    """The narrowed programme for lines with almost no idle time: see `Dive`. Tuned on the public U-lines."""

    share: float = 2.0
    start: float = 0.05  # seconds
    most_idle: float = 0.01  # of the line's time
    most_power: float = 0.6
    most_idle_tasks: float = 40
    quota: int = 10
    first_width: int = 40
    growth: float = 1.3
    most_growths: int = 20


class MendingSchedule(Frozen):
    """The jobs of rebalancing. These are round numbers, checked by the rebalancing benchmarks."""

    local_share: float = 1.6
    narrowed_share: float = 0.6
    exact_share: float = 0.6
    relief_share: float = 0.6
    relief_patience: int = 100_000  # steps for the orders of one set of tasks
    most_subsets: int = 3000  # of one station, with so many tasks left out
    afresh_share: float = 2.0  # of the search for any balance, while there is none
    first_effort: float = 1e4  # of the local search's first run, for each task
    growth: float = 3  # of the effort, after each pair of runs
    most_growths: int = 40
    most_effort: float = 6e5  # for each task
    least_effort: float = 1000  # in all, even if the time is up
    pace: float = 5e7  # effort for each second that is left
    # Where stations may be inserted, the share of the search without inserting:
    level_share: float = 2.0  # while it has a balance that is as good
    trailing_share: float = 0.5  # while it is not
    # And the chances for a run of the local search:
    replacing_chance: float = 0.15  # that it closes one of today's stations for a further new one
    shifting_chance: float = 0.5  # that it puts one of the incumbent's new stations elsewhere
    most_gap_spread: float = 0.6  # of the noise in its choice of gaps
    most_ranked: int = 500  # tasks; on a longer line it takes too long to rank each one's neighbours by their setups
    patience: int = 300  # the narrowed programme's steps for the orders of one set of tasks
    # The states kept for each station, and the moves that one station's changes may take.
    ladder: tuple[tuple[int, int], ...] = (
        (10, 1),
        (10, 2),
        (100, 2),
        (50, 3),
        (500, 3),
        (200, 4),
        (3000, 4),
        (2000, 5),
        (20_000, 6),
    )


class PlanningSchedule(Frozen):
    """How a request that takes several searches shares its time. Each is a round share of the time that is left."""

    improving_share: float = 0.6  # for the best balance; the rest is for fewer moves
    mending_patience: float = 0.5  # for a first balance with today's crew
    growing_share: float = 0.4  # for the crew that the work needs; the rest is for fewer moves
    mending_seconds: float = 30.0  # of which those two are shares, where there is no time limit
    afresh_share: float = 0.5  # around pins, for the search that takes them as allowed stations
    bound_share: float = 0.25  # around pins, for the bound on the line without them
    bound_seconds: float = 1.0  # in its place, where there is no time limit
    first_choice_share: float = 0.4  # among a choice of crews, for the one that mending takes by itself
    other_crews: int = 3  # the most that such a choice tries


PREPARATION = Preparation()
BEAM = BeamSchedule()
EXACT = ExactSchedule()
COVERING = CoveringSchedule()
LOCAL = LocalSchedule()
PLACEMENT = PlacementSchedule()
ROUTING = RoutingSchedule()
GENERAL = GeneralSchedule()
DIVING = DivingSchedule()
MENDING = MendingSchedule()
PLANNING = PlanningSchedule()
