"""A line in the compact form that the thesis' kernels read. _packed.pxd describes the fields."""

import numpy as np


cdef class PackedLine:
    """An instance's times, divided by their greatest common divisor `unit` and held in the narrowest type.

    Every load is a multiple of `unit`, so dividing by it, with the cycle time rounded down, changes no decision.
    A packed line keeps no reference to the instance, and never changes, so threads share it.
    """

    def __cinit__(self, instance):
        self.unit = instance.ticks.common_divisor()
        self.line.n_tasks = instance.n_tasks
        self.pack_goal(instance)
        self.pack_times(instance)
        self.pack_graph(instance.graph)

    cdef int pack_goal(self, instance) except -1:
        """Set the cycle time, or the number of stations on a line that has no cycle time."""
        ticks = instance.ticks
        if ticks.cycle_time:
            self.line.cycle_time = ticks.cycle_time // self.unit
            self.line.n_stations = 0
        else:
            self.line.cycle_time = ticks.longest_alone // self.unit
            self.line.n_stations = min(instance.n_stations or 0, instance.n_tasks)
        return 0

    cdef int pack_times(self, instance) except -1:
        """Set the task times and the setups, in multiples of `unit`."""
        ticks = instance.ticks
        self.task_times = (ticks.task_times // self.unit).tolist()
        self.line.task_times.view(self.task_times)
        self.line.total_work = ticks.task_times.sum() // self.unit

        self.setups = _pack_setups(ticks, self.unit)
        cdef const uint8_t[::1] setups = self.setups.reshape(-1).view(np.uint8)
        self.line.setups = &setups[0]
        self.line.setup_bytes = self.setups.itemsize
        self.line.row_length = 2 * instance.n_tasks if instance.has_setups else 0
        return 0

    cdef int pack_graph(self, graph) except -1:
        """Set each task's successors, and the number of predecessors that it waits for."""
        cdef Py_ssize_t n_tasks = self.line.n_tasks
        cdef Py_ssize_t task, index
        cdef tuple successors
        self.predecessors = graph.predecessors
        self.first_successors.resize(n_tasks)
        self.waiting.resize(n_tasks + STAND_INS)
        self.further_successors.push_back(n_tasks)  # the empty list, which starts at 0
        for task in range(n_tasks):
            successors = graph.successors[task]
            for index in range(FIXED_SUCCESSORS):
                if index < len(successors):
                    self.first_successors[task].tasks[index] = successors[index]
                else:
                    self.first_successors[task].tasks[index] = n_tasks + index
            self.further_start.push_back(self.add_further_successors(successors[FIXED_SUCCESSORS:]))
            self.waiting[task] = len(self.predecessors[task]) - 1
        self.line.waiting.view(self.waiting)
        self.line.first_successors.view(self.first_successors)
        self.line.further_start.view(self.further_start)
        self.line.further_successors.view(self.further_successors)
        return 0

    cdef uint32_t add_further_successors(self, tuple tasks) except? 0:
        """Append one task's list, and return where it starts."""
        cdef uint32_t start = self.further_successors.size()
        if not tasks:
            return 0
        for task in tasks:
            self.further_successors.push_back(task)
        self.further_successors.push_back(self.line.n_tasks)
        return start


def _pack_setups(ticks, unit):
    """The setups as [from, forward or backward, to], in the narrowest type. Without setups, one row of zeros."""
    n_tasks = len(ticks.task_times)
    if ticks.forward_setups is None:
        return np.zeros(2 * n_tasks, np.uint8)
    longest = max(ticks.forward_setups.max(), ticks.backward_setups.max()) // unit
    rows = np.empty((n_tasks, 2, n_tasks), np.min_scalar_type(longest))
    np.floor_divide(ticks.forward_setups, unit, out=rows[:, 0], casting="unsafe")
    np.floor_divide(ticks.backward_setups, unit, out=rows[:, 1], casting="unsafe")
    return rows
