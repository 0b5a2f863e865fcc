"""The local search, for Python. _annealing.h has the method."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._clock cimport Clock
from salbsd.kernels._limits cimport ForbiddenTasks, fill_forbidden
from salbsd.kernels._line cimport Line, LineData, data_of
from salbsd.kernels._stop cimport Stop, stop_at

ctypedef vector[vector[int]] Stations


cdef extern from "search/local/_search.h" namespace "salbsd" nogil:
    cdef cppclass Restrictions:
        Stations blocks, apart
        ForbiddenTasks forbidden

    cdef struct StepSettings:
        int most_runs, longest_run, longest_chain
        double by_chain, by_setups, by_place, by_load, whole, blink
        const int* nearest
        int n_nearest

    cdef struct CyclePrices:
        double first_penalty, last_penalty, margin, toll_rate, toll_decay

    cdef struct Homes:
        const int* station_of
        const int64_t* move_costs
        double mean_cost, mean_time

    cdef struct MendingPrices:
        double friction, threshold, least_rate, most_rate, rate_step
        double first_overloaded, last_overloaded, toll_step, toll_margin, focus, regret, haste

    cdef cppclass ShortCycleGoal:
        ShortCycleGoal(int64_t enough, CyclePrices)

    cdef cppclass EvenLoadsGoal:
        EvenLoadsGoal(int64_t cycle)

    cdef cppclass RebalancingGoal:
        RebalancingGoal(Homes, MendingPrices, int64_t cycle, int64_t budget, bint seeks_cycle, int64_t enough)

    cdef cppclass Search:
        bint start(Stations, vector[int], Stop) except +
        double run(double hot, double cold, int64_t total_effort, double progress, Stop) except +
        bint is_met()
        const Stations& best()

    cdef cppclass Compiled "salbsd::Neighbourhood":
        Search* search_for(ShortCycleGoal, StepSettings, uint64_t seed) except +
        Search* search_for(EvenLoadsGoal, StepSettings, uint64_t seed) except +
        Search* search_for(RebalancingGoal, StepSettings, uint64_t seed) except +
        vector[int] quickest_order(vector[int]) except +
        Stations best_cuts(vector[int], int n_workers, int64_t longest) except +

    Compiled* make_neighbourhood(LineData, Restrictions) except +


@cython.final
cdef class Neighbourhood:
    """Makes the local searches of one line. It never changes, so threads can share it.

    `nearest` has a row for each task, of the tasks to which its setups are shortest. Wherever a method takes `moves`
    or `prices`, those are the classes of parameters.py.
    """

    cdef unique_ptr[Compiled] compiled
    cdef const int[:, ::1] nearest
    cdef object problem

    def __init__(self, problem, const int[:, ::1] nearest):
        cdef Restrictions restrictions
        self.problem = problem
        self.nearest = nearest
        restrictions.blocks = problem.blocks
        restrictions.apart = problem.instance.apart
        fill_forbidden(&restrictions.forbidden, problem)
        self.compiled.reset(make_neighbourhood(data_of(<Line?>problem.line), restrictions))

    def shorten_cycle(self, moves, uint64_t seed, int64_t enough, prices):
        """Make a search for the least largest load, which ends once that is `enough` or less."""
        cdef StepSettings settings = self.settings_of(moves)
        cdef CyclePrices own_prices = vars(prices)
        return self.wrap(self.compiled.get().search_for(ShortCycleGoal(enough, own_prices), settings, seed))

    def even_out(self, moves, uint64_t seed, int64_t cycle):
        """Make a search for even loads within a cycle time."""
        cdef StepSettings settings = self.settings_of(moves)
        return self.wrap(self.compiled.get().search_for(EvenLoadsGoal(cycle), settings, seed))

    def mend(self, moves, prices, uint64_t seed, int64_t cycle, int64_t budget, bint seeks_cycle, int64_t enough):
        """Make a search for fewer moves than `budget` allows, or with `seeks_cycle` for a shorter cycle time.

        It ends once that is `enough` or less.
        """
        cdef StepSettings settings = self.settings_of(moves)
        cdef MendingPrices own_prices = vars(prices)
        cdef const int[::1] station_of = self.problem.today.home
        cdef const int64_t[::1] move_costs = self.problem.today.costs
        cdef Homes homes
        homes.station_of = &station_of[0]
        homes.move_costs = &move_costs[0]
        homes.mean_cost = self.problem.today.mean_cost
        homes.mean_time = max(1, self.problem.work) / self.problem.n_tasks
        return self.wrap(
            self.compiled.get().search_for(
                RebalancingGoal(homes, own_prices, cycle, budget, seeks_cycle, enough), settings, seed
            )
        )

    def quickest_order(self, vector[int] tasks):
        """Return a straight station of up to 7 tasks in the quickest of its orders, and a longer one as it is."""
        return self.compiled.get().quickest_order(tasks)

    def best_cuts(self, vector[int] sequence, int n_workers, int64_t longest):
        """Cut a sequence for the least cycle time, restrictions aside; no stations if that is over `longest`."""
        cdef Stations stations
        with nogil:
            stations = self.compiled.get().best_cuts(sequence, n_workers, longest)
        return stations

    cdef StepSettings settings_of(self, moves) except *:
        cdef StepSettings settings
        settings.most_runs = moves.most_runs
        settings.longest_run = moves.longest_run
        settings.longest_chain = moves.longest_chain
        settings.by_chain = moves.by_chain
        settings.by_setups = moves.by_setups
        settings.by_place = moves.by_place
        settings.by_load = moves.by_load
        settings.whole = moves.whole
        settings.blink = moves.blink
        settings.n_nearest = self.nearest.shape[1]
        settings.nearest = &self.nearest[0, 0] if settings.n_nearest else NULL
        return settings

    cdef Annealing wrap(self, Search* search):
        """Hand a new search to Python, which then owns it."""
        cdef Annealing annealing = Annealing.__new__(Annealing)
        annealing.search.reset(search)
        annealing.neighbourhood = self
        return annealing


@cython.final
cdef class Annealing:
    """One local search, as a `Neighbourhood` makes it. One thread uses it at a time."""

    cdef unique_ptr[Search] search
    cdef Neighbourhood neighbourhood  # it keeps alive what the search points into

    def start(self, Stations stations, vector[int] workers, Clock clock=None):
        """Begin from a balance, and put in the tasks that it lacks.

        It returns False if one of them finds no place, or if that takes long and the clock runs out.
        """
        cdef Stop stop = stop_at(clock)
        cdef bint started
        with nogil:
            started = self.search.get().start(stations, workers, stop)
        return started

    def run(self, double hot, double cold, int64_t effort, double progress, Clock clock):
        """Cool from `hot` to `cold` over this effort, going on from `progress`. Return how far it has got, up to 1.

        The search is the same wherever the clock pauses it.
        """
        cdef Stop stop = stop_at(clock)
        with nogil:
            progress = self.search.get().run(hot, cold, effort, progress, stop)
        return progress

    @property
    def is_met(self):
        """Whether the best balance is good enough to end the search."""
        return self.search.get().is_met()

    @property
    def best(self):
        """The best balance so far; no stations while there is none."""
        return self.search.get().best()
