"""The compiled simulation, and the searches for the order of the models. Python has checked all that they are given."""

from cython.operator cimport dereference
from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector


cdef extern from "output/_simulation.h" namespace "salbsd" nogil:
    cdef cppclass StationWork:
        StationWork()
        StationWork(int n_workers, int n_sides, int n_models, uint64_t seed) except +
        void add_task(int side, double machine_time, int n_machines, vector[int] awaited) except +
        void add_step(int model, bint is_done, double setup_before, double mean, double variance) except +
        void set_closing_setup(int model, int side, double time)

    cdef cppclass Tally:
        double working, blocked, overload

    cdef cppclass Simulation:
        void make(int64_t n_pieces) except +
        Tally tally(int station)
        double now()

    cdef cppclass UnpacedSimulation(Simulation):
        UnpacedSimulation(vector[StationWork] work, vector[int] order, vector[int] buffers) except +

    cdef cppclass PacedSimulation(Simulation):
        PacedSimulation(vector[StationWork] work, vector[int] order, double cycle, double window) except +


cdef extern from "output/_order_programme.h" namespace "salbsd" nogil:
    cdef cppclass PacedStation:
        vector[int64_t] loads
        int64_t cycle, window
        int n_workers

    cdef cppclass PacedOrder:
        vector[int] best
        int64_t best_overload
        PacedOrder(vector[PacedStation] stations, vector[int] start, uint64_t seed) except +
        void offer(vector[int] order, int64_t overload) except +
        void restart() except +
        void anneal(int64_t n_moves, double temperature) except +
        bint spread_evenly(int n_models) except +

    cdef cppclass OrderProgramme:
        OrderProgramme(vector[PacedStation] stations, vector[int] demand, int64_t known, int width) except +
        bint is_done()
        int64_t lower_bound()
        vector[int] better_order() except +
        int64_t better_overload()
        void extend() except +


cdef class RunningLine:
    """A simulated line, which makes pieces for as long as it is asked to."""

    cdef unique_ptr[Simulation] simulation
    cdef int n_stations

    def __init__(self, flow):
        cdef vector[StationWork] work
        cdef StationWork* own
        for station in flow.stations:
            work.push_back(StationWork(station.n_workers, station.n_sides, flow.n_models, station.seed))
            own = &work.back()
            for task in station.tasks:
                own.add_task(task.side, task.machine_time, task.n_machines, task.awaited)
                for model, mean in enumerate(task.means):
                    own.add_step(model, mean is not None, task.setups_before[model], mean or 0, task.variance)
            for (model, side), time in station.closing_setups.items():
                own.set_closing_setup(model, side, time)
        self.n_stations = len(flow.stations)
        if flow.pace is None:
            self.simulation.reset(new UnpacedSimulation(work, flow.order, flow.buffers))
        else:
            self.simulation.reset(new PacedSimulation(work, flow.order, flow.pace.cycle, flow.pace.window))

    def make(self, int64_t n_pieces):
        """Run until so many more pieces have left the line, and return the time."""
        with nogil:
            self.simulation.get().make(n_pieces)
        return self.simulation.get().now()

    def tallies(self):
        """Return each station's time spent working and blocked, and its overload, so far."""
        cdef Tally tally
        found = []
        for station in range(self.n_stations):
            tally = self.simulation.get().tally(station)
            found.append((tally.working, tally.blocked, tally.overload))
        return found


cdef class OrderSearch:
    """The best order so far, with the annealing and the dynamic programme that improve it."""

    cdef vector[PacedStation] stations
    cdef vector[int] demand
    cdef unique_ptr[PacedOrder] order
    cdef unique_ptr[OrderProgramme] programme
    cdef readonly int64_t lower_bound

    def __init__(self, stations, demand, start, uint64_t seed):
        cdef PacedStation own
        for station in stations:
            own.loads = station.loads
            own.cycle = station.cycle
            own.window = station.window
            own.n_workers = station.n_workers
            self.stations.push_back(own)
        self.demand = demand
        self.order.reset(new PacedOrder(self.stations, start, seed))
        self.begin_programme(1)

    @property
    def best(self):
        """The models' numbers in the best order so far."""
        return dereference(self.order).best

    @property
    def overload(self):
        """The overload of that order."""
        return dereference(self.order).best_overload

    def restart(self):
        """Let the annealing go on from the best order."""
        self.order.get().restart()

    def anneal(self, int64_t n_moves, double temperature):
        """Try so many moves."""
        with nogil:
            self.order.get().anneal(n_moves, temperature)

    def spread_evenly(self):
        """Spread the best order's models a little more evenly at no more overload, and return whether that worked."""
        return self.order.get().spread_evenly(<int>self.demand.size())

    def begin_programme(self, int width):
        """Start a dynamic programme that keeps so many beginnings of each length."""
        self.programme.reset(new OrderProgramme(self.stations, self.demand, self.overload, width))
        self.lower_bound = max(self.lower_bound, self.programme.get().lower_bound())

    def extend_programme(self):
        """Take the programme one piece further, and return whether it has more to do."""
        cdef OrderProgramme* programme = self.programme.get()
        if not programme.is_done():
            with nogil:
                programme.extend()
        self.lower_bound = max(self.lower_bound, programme.lower_bound())
        if not programme.is_done():
            return True
        self.order.get().offer(programme.better_order(), programme.better_overload())
        return False
