"""The search for a placement, for Python. _search.h has the method."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._clock cimport Clock


cdef extern from "search/placement/_search.h" namespace "salbsd" nogil:
    cdef cppclass PlacementRules:
        int n_stations, n_lanes, most_open, most_workers, max_tools
        bint closes_stations
        double capacity, move_unit
        int64_t most_moves
        vector[double] sizes
        vector[int64_t] move_costs, capacities, typical_amounts
        vector[vector[int64_t]] amounts
        vector[int] order, tools, sides, first_lanes, homes
        vector[vector[int]] earlier, later, allowed_lanes, together, apart

    cdef cppclass Placement:
        vector[int] lane_of, side_of

    cdef cppclass CompiledSearch "salbsd::PlacementSearch":
        Placement placement
        int64_t effort
        CompiledSearch(PlacementRules, uint64_t seed, int warm_up) except +
        bint start() except +
        bint sweep() except +


cdef class PlacementSearch:
    """One run of the search, which first evens out the loads for `warm_up` sweeps over the tasks.

    The same seed gives the same placement, wherever the run is paused.
    """

    cdef unique_ptr[CompiledSearch] search

    def __init__(self, rules, uint64_t seed, int warm_up):
        cdef PlacementRules own
        own.n_stations = rules.n_stations
        own.n_lanes = rules.n_lanes
        own.most_open = rules.most_open
        own.most_workers = rules.most_workers
        own.closes_stations = rules.closes_stations
        own.max_tools = rules.max_tools
        own.capacity = rules.capacity
        own.sizes = rules.sizes
        own.order = rules.order
        own.tools = rules.tools
        own.sides = rules.sides
        own.first_lanes = rules.first_lanes
        own.earlier = rules.earlier
        own.later = rules.later
        own.allowed_lanes = rules.allowed_lanes
        own.together = rules.together
        own.apart = rules.apart
        own.homes = rules.homes
        own.move_costs = rules.move_costs
        own.move_unit = rules.move_unit
        own.most_moves = rules.most_moves
        own.capacities = [row.capacity for row in rules.capacity_rows]
        own.typical_amounts = [row.typical_amount for row in rules.capacity_rows]
        own.amounts = [row.amounts.tolist() for row in rules.capacity_rows]
        self.search.reset(new CompiledSearch(own, seed, warm_up))

    def start(self):
        """Make the first placement. Return False if the precedences and the allowed stations leave none."""
        return self.search.get().start()

    def run(self, int64_t most_effort, Clock clock):
        """Search until the clock runs out or `effort` reaches the most. Return whether the placement is valid."""
        cdef CompiledSearch* search = self.search.get()
        cdef bint is_valid = False
        with nogil:
            while not is_valid and search.effort < most_effort and not clock.over():
                is_valid = search.sweep()
        return is_valid

    @property
    def effort(self):
        """The work done so far, in about the tasks that it has looked at."""
        return self.search.get().effort

    @property
    def lanes(self):
        """Each task's lane."""
        return self.search.get().placement.lane_of

    @property
    def sides(self):
        """Each task's side: 1 for the right, and otherwise 0."""
        return self.search.get().placement.side_of
