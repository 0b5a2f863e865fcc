"""The job that seeks a first balance at any cycle time, where the rules leave few."""

from random import Random

from salbsd.model.features import Support
from salbsd.search.placement._placement import PlacementSearch
from salbsd.search.placement.rules import FEATURES, PlacementRules, placement_rules, rebalancing_rules
from salbsd.solver.parameters import PLACEMENT
from salbsd.solver.state import SearchState


@Support("the placement job", FEATURES)
class PlacementJob:
    """The job that runs the search for a placement, each time for longer, until the line has a fair balance.

    A placement may have any cycle time, so this job is for goals that fix none. It goes on for a while after a very
    uneven balance, because restrictions can keep the local search from mending that. Its memory is linear in the size
    of the line.
    """

    most_threads = 1

    def __init__(self, state: SearchState, seed: int) -> None:
        self.state, self.rng = state, Random(seed)
        self.n_runs = 0
        self.is_hopeless = False  # whether the longest line already has no room for the tied tasks
        self._run: tuple[PlacementRules, PlacementSearch] | None = None

    def share(self) -> float:
        """Return its claim on the time, which falls when several runs have failed."""
        facts = self.state.facts
        if self.is_hopeless:
            return 0.0
        if facts.incumbent is None:
            return PLACEMENT.early_share if self.n_runs <= PLACEMENT.early_runs else PLACEMENT.late_share
        if self.state.problem.today is not None:  # there it pays no heed to the loads
            return 0.0
        is_poor = facts.upper_bound > PLACEMENT.poor_ratio * facts.lower_bound
        if is_poor and self.state.problem.instance.restrictions and self.n_runs < PLACEMENT.most_further_runs:
            return PLACEMENT.late_share
        return 0.0

    def take_turn(self, seconds: float) -> None:
        """Go on with the present run, or begin one. The turn ends with the run at the latest."""
        if self._run is None:
            self._run = self._begin()
        if self._run is None:
            return
        rules, search = self._run
        most_effort = int(PLACEMENT.first_effort * self._length() * self.state.problem.n_tasks)
        with self.state.clock(seconds) as clock:
            is_valid = search.run(most_effort, clock)
        if is_valid:
            self.state.submit(rules.balance(search.lanes, search.sides))
        if is_valid or search.effort >= most_effort:
            self._run = None

    def _length(self) -> float:
        """Return how many times as long as the first run the present one may be."""
        return PLACEMENT.growth ** min(self.n_runs - 1, PLACEMENT.most_growths)

    def _begin(self) -> tuple[PlacementRules, PlacementSearch] | None:
        problem, fixed = self.state.problem, self.state.goal.fixed
        most = n_stations = problem.n_places(fixed)
        if problem.today is None:
            n_stations = self._choose_stations(most)
            rules = placement_rules(problem, n_stations, fixed.n_workers)
        else:
            rules = rebalancing_rules(problem, problem.today, fixed)
        self.n_runs += 1
        if rules is not None:
            warm_up = 0 if rules.closes_stations else int(PLACEMENT.first_warm_up * self._length())
            search = PlacementSearch(rules, self.rng.getrandbits(62), warm_up)
            if search.start():
                return rules, search
        self.is_hopeless = n_stations == most
        return None

    def _choose_stations(self, most: int) -> int:
        """Choose the length of the line. With two sides, each further station leaves one fewer with two workers."""
        instance, n_workers = self.state.problem.instance, self.state.goal.fixed.n_workers
        if instance.layout != "two-sided":
            return most
        n_tied = max((stations[0] + 1 for stations in instance.allowed_stations.values()), default=0)
        fewest = min(most, max(n_tied, (n_workers + 1) // 2))
        if not self.n_runs:
            return fewest
        return fewest + int((most - fewest + 1) * self.rng.random() ** 4)  # mostly near the fewest
