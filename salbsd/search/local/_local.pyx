"""The local search, for Python. _annealing.h has the method."""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._bits cimport Word
from salbsd.kernels._clock cimport Clock
from salbsd.kernels._line cimport Line, LineData, data_of

ctypedef vector[vector[int]] Stations


cdef extern from "search/local/_search.h" nogil:
    cdef cppclass Restrictions "salbsd::Restrictions":
        Stations blocks, apart
        const Word* forbidden
        int n_forbidden

    cdef struct Moves "salbsd::Moves":
        int most_runs, longest_run, longest_chain
        double by_chain, by_setups, by_place, by_load, whole, blink
        const int* nearest
        int n_nearest

    cdef struct Prices "salbsd::Prices":
        double first_penalty, last_penalty, margin, toll_rate, toll_decay

    cdef struct Today "salbsd::Today":
        const int* home
        const int64_t* costs
        double mean_cost, mean_time

    cdef struct MendingPrices "salbsd::MendingPrices":
        double friction, threshold, least_rate, most_rate, rate_step
        double first_overloaded, last_overloaded, toll_step, toll_margin, focus, regret, haste

    cdef cppclass Mend "salbsd::Mend":
        Mend(Today, MendingPrices, int64_t cycle, int64_t budget, bint hastens, int64_t enough)

    cdef cppclass Search "salbsd::Search":
        bint start(Stations, vector[int]) except +
        void anneal(double temperature, double progress) except +
        bint is_met()
        int64_t effort()
        const Stations& best()

    cdef cppclass Compiled "salbsd::Neighbourhood":
        Search* squeeze(Moves, uint64_t seed, int64_t enough, Prices) except +
        Search* even_out(Moves, uint64_t seed, int64_t cycle) except +
        Search* mend(Moves, uint64_t seed, Mend) except +
        vector[int] quickest_order(vector[int]) except +
        Stations best_cuts(vector[int], int n_workers, int64_t longest) except +

    Compiled* make_neighbourhood "salbsd::make_neighbourhood"(LineData, Restrictions) except +


@cython.final
cdef class Neighbourhood:
    """What the local searches of one line share. It never changes, so threads share it too.

    `nearest` has a row for each task, of the tasks to which its setups are shortest.
    """

    cdef unique_ptr[Compiled] compiled
    cdef const int[:, ::1] nearest
    cdef object problem

    def __init__(self, problem, const int[:, ::1] nearest):
        cdef const Word[:, ::1] forbidden = problem.forbidden
        cdef Restrictions restrictions
        self.problem, self.nearest = problem, nearest
        restrictions.blocks, restrictions.apart = problem.blocks, problem.instance.apart
        restrictions.forbidden, restrictions.n_forbidden = &forbidden[0, 0], forbidden.shape[0]
        self.compiled.reset(make_neighbourhood(data_of(<Line?>problem.line), restrictions))

    cdef Moves moves(self, moves):
        cdef Moves own
        own.most_runs, own.longest_run, own.longest_chain = moves.most_runs, moves.longest_run, moves.longest_chain
        own.by_chain, own.by_setups, own.by_place = moves.by_chain, moves.by_setups, moves.by_place
        own.by_load, own.whole, own.blink = moves.by_load, moves.whole, moves.blink
        own.n_nearest = self.nearest.shape[1]
        own.nearest = &self.nearest[0, 0] if own.n_nearest else NULL
        return own

    def squeeze(self, moves, uint64_t seed, int64_t enough, prices):
        """A search for the least largest load, which ends once that is `enough` ticks or less."""
        cdef Prices own = Prices(
            prices.first_penalty, prices.last_penalty, prices.margin, prices.toll_rate, prices.toll_decay
        )
        return wrap(self, self.compiled.get().squeeze(self.moves(moves), seed, enough, own))

    def even_out(self, moves, uint64_t seed, int64_t cycle):
        """A search for even loads within a cycle time."""
        return wrap(self, self.compiled.get().even_out(self.moves(moves), seed, cycle))

    def mend(self, moves, prices, uint64_t seed, int64_t cycle, int64_t budget, bint hastens, int64_t enough):
        """A search for fewer moves, or with `hastens` for a shorter cycle time. It ends once that is `enough`."""
        cdef const int[::1] home = self.problem.today.home
        cdef const int64_t[::1] costs = self.problem.today.costs
        cdef Today today
        cdef Moves own = self.moves(moves)
        cdef MendingPrices tariff = vars(prices)
        today.home, today.costs = &home[0], &costs[0]
        today.mean_cost = self.problem.today.mean_cost
        today.mean_time = max(1, self.problem.work) / self.problem.n_tasks
        return wrap(self, self.compiled.get().mend(own, seed, Mend(today, tariff, cycle, budget, hastens, enough)))

    def quickest_order(self, vector[int] tasks):
        """A station of up to 7 tasks in the quickest of its orders; a longer one as it is."""
        return self.compiled.get().quickest_order(tasks)

    def best_cuts(self, vector[int] sequence, int n_workers, int64_t longest):
        """The cuts with the least cycle time, restrictions aside; no stations if that is over `longest`."""
        cdef Stations stations
        with nogil:
            stations = self.compiled.get().best_cuts(sequence, n_workers, longest)
        return stations


@cython.final
cdef class Annealing:
    """One search. One thread uses it at a time."""

    cdef unique_ptr[Search] search
    cdef Neighbourhood neighbourhood

    def start(self, Stations stations, vector[int] workers):
        """Begin from a balance. Tasks that it lacks are put in, and it returns False if one finds no place."""
        cdef bint started
        with nogil:
            started = self.search.get().start(stations, workers)
        return started

    def run(self, double hot, double cold, int64_t effort, double progress, Clock clock):
        """Cool from `hot` to `cold` over this effort, going on from `progress`. Return how far it has got, up to 1."""
        cdef Search* search = self.search.get()
        cdef int64_t origin = search.effort() - <int64_t>(progress * effort + 0.5)
        with nogil:
            while progress < 1 and not search.is_met() and not clock.over():
                search.anneal(hot * pow(cold / hot, progress), progress)
                progress = min(1.0, <double>(search.effort() - origin) / effort)
        return progress

    @property
    def is_met(self):
        return self.search.get().is_met()

    @property
    def best(self):
        return self.search.get().best()


cdef Annealing wrap(Neighbourhood neighbourhood, Search* search):
    cdef Annealing annealing = Annealing.__new__(Annealing)
    annealing.search.reset(search)
    annealing.neighbourhood = neighbourhood
    return annealing
