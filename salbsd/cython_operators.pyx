"""The thesis' four kernels, for your own Cython. cython_operators.pxd declares and documents them."""

cimport cython
from libc.stdint cimport INT64_MAX, uint16_t
from libcpp.vector cimport vector

from salbsd._core cimport Kernels, Loads, count_stations, find_cuts, measure_loads, padded, swap
from salbsd.kernels._cuts cimport Cutter
from salbsd.kernels._packed cimport LineView, PackedLine, Span, Tasks
from salbsd.kernels._permutations cimport PermutationReader, flag_draws, widen

from salbsd.estimator import pose
from salbsd.model import InputError
from salbsd.model.features import Support
from salbsd.model.instance import check_instance

SUPPORT = Support("the kernels for Cython")


cdef class Operators:
    """The kernels for one line, with the scratch space of one thread. Only Cython can call them."""

    def __cinit__(self, instance):
        SUPPORT.check(check_instance(instance).features)
        line, _ = pose(instance)
        self.n_tasks = line.n_tasks
        self._workspace = Workspace(PackedLine(line), line.ticks.scale)

    cdef int repair(self, task_t* sequence) except -1 nogil:
        return _repair(<Workspace> self._workspace, sequence)

    cdef int swap_mutation(
        self, const task_t* base, const task_t* second, const task_t* third, task_t* mutant
    ) except -1 nogil:
        return _swap_mutation(<Workspace> self._workspace, base, second, third, mutant)

    cdef int single_swap(
        self, const task_t* base, const task_t* second, const task_t* third, Py_ssize_t mark, task_t* mutant
    ) except -1 nogil:
        return _single_swap(<Workspace> self._workspace, base, second, third, mark, mutant)

    cdef int crossover(
        self, const task_t* mutant, const task_t* target, double crossover_rate, const double* draws, task_t* trial
    ) except -1 nogil:
        return _crossover(<Workspace> self._workspace, mutant, target, crossover_rate, draws, trial)

    cdef Py_ssize_t decode(self, const task_t* sequence, Py_ssize_t* stations) except -1 nogil:
        return _decode(<Workspace> self._workspace, sequence, stations)

    cdef double evaluate(self, const task_t* sequence, double* smoothness) except -1 nogil:
        return _evaluate(<Workspace> self._workspace, sequence, smoothness)


@cython.final
@cython.internal
cdef class Workspace:
    """All that `Operators` holds. It stands apart, so that the public declarations need no private ones."""

    cdef PackedLine packed
    cdef LineView* line
    cdef double ticks_a_unit  # the user's unit
    cdef Kernels kernels
    cdef Cutter cutter  # None unless the line has a number of stations
    cdef PermutationReader reader
    cdef vector[uint16_t] storage
    cdef Tasks first, second, third  # the checked copies of a call's sequences
    cdef vector[uint64_t] from_mutant
    cdef vector[Py_ssize_t] greedy_cuts

    def __cinit__(self, PackedLine packed not None, double ticks_a_unit):
        cdef Py_ssize_t n_tasks = packed.line.n_tasks
        cdef Py_ssize_t length = padded(n_tasks)
        cdef Tasks storage
        self.packed = packed
        self.line = &packed.line
        self.ticks_a_unit = ticks_a_unit
        self.kernels = Kernels(n_tasks)
        self.cutter = Cutter(packed) if packed.line.n_stations else None
        self.reader.prepare(n_tasks)
        self.storage.resize(3 * length)
        storage.view(self.storage)
        self.first = storage.part(0, length)
        self.second = storage.part(length, length)
        self.third = storage.part(2 * length, length)
        self.from_mutant.resize((n_tasks + 63) // 64)
        self.greedy_cuts.resize(n_tasks + 1)

    cdef inline int read(self, const char* name, const task_t* sequence, Tasks copy) except -1 nogil:
        """Copy a sequence into the kernels' type, and refuse it if it is no permutation."""
        if not self.reader.read(sequence, copy):
            with gil:
                raise InputError(f"{name.decode()} must have each number from 0 to {self.line.n_tasks - 1} once")
        return 0

    cdef Py_ssize_t mark(self, const task_t* base, const task_t* second, const task_t* third) except -1 nogil:
        """Read the parents of a mutant, and list and count the marks."""
        self.read("base", base, self.first)
        self.read("second", second, self.second)
        self.read("third", third, self.third)
        return self.kernels.mark(self.second, self.third)

    cdef Span[Py_ssize_t] cut(self) noexcept nogil:
        """Decode `first`. Station k has the positions from cuts[k] up to cuts[k + 1]."""
        cdef Span[Py_ssize_t] cuts
        if self.line.n_stations:
            self.cutter.shortest_cycle(self.first, INT64_MAX - 1)
            cuts.view(self.cutter.best_cuts)
        else:
            cuts.view(self.greedy_cuts)
            find_cuts(self.line, self.first, cuts)
        return cuts


cdef int _repair(Workspace work, task_t* sequence) except -1 nogil:
    work.read("sequence", sequence, work.first)
    work.kernels.repair(work.line, work.first)
    widen(work.first, work.line.n_tasks, sequence)
    return 0


cdef int _swap_mutation(
    Workspace work, const task_t* base, const task_t* second, const task_t* third, task_t* mutant
) except -1 nogil:
    work.kernels.swap_all(work.first, work.mark(base, second, third))
    widen(work.first, work.line.n_tasks, mutant)
    return 0


cdef int _single_swap(
    Workspace work, const task_t* base, const task_t* second, const task_t* third, Py_ssize_t mark, task_t* mutant
) except -1 nogil:
    cdef Py_ssize_t n_marks = work.mark(base, second, third)
    if 0 <= mark < n_marks - 1:
        swap(work.first, work.kernels.marks[mark], work.kernels.marks[mark + 1])
    elif mark < 0 or n_marks > 0:
        with gil:
            raise InputError(f"mark must be the number of one of the {n_marks} marks but the last, not {mark}")
    widen(work.first, work.line.n_tasks, mutant)
    return 0


cdef int _crossover(
    Workspace work, const task_t* mutant, const task_t* target, double rate, const double* draws, task_t* trial
) except -1 nogil:
    cdef Span[uint64_t] from_mutant
    from_mutant.view(work.from_mutant)
    work.read("mutant", mutant, work.first)
    work.read("target", target, work.second)
    if not 0 <= rate <= 1 or not flag_draws(draws, work.line.n_tasks, rate, from_mutant):
        with gil:
            raise InputError("crossover_rate and the draws must be numbers from 0 to 1")
    work.kernels.cross(work.first, work.second, from_mutant)
    widen(work.first, work.line.n_tasks, trial)
    return 0


cdef Py_ssize_t _decode(Workspace work, const task_t* sequence, Py_ssize_t* stations) except -1 nogil:
    work.read("sequence", sequence, work.first)
    cdef Span[Py_ssize_t] cuts = work.cut()
    cdef Py_ssize_t position
    cdef Py_ssize_t station = 0
    for position in range(work.line.n_tasks):
        if position == cuts[station + 1]:
            station += 1
        stations[position] = station
    return station + 1


cdef double _evaluate(Workspace work, const task_t* sequence, double* smoothness) except -1 nogil:
    work.read("sequence", sequence, work.first)
    if smoothness == NULL and not work.line.n_stations:
        return count_stations(work.line, work.first)
    cdef Span[Py_ssize_t] cuts = work.cut()
    cdef Loads loads = measure_loads(work.line, work.first, cuts)
    cdef Py_ssize_t n_stations = 0
    if smoothness != NULL:
        smoothness[0] = loads.smoothness_index * work.packed.unit / work.ticks_a_unit
    if work.line.n_stations:
        return loads.largest * work.packed.unit / work.ticks_a_unit
    while cuts[n_stations] < work.line.n_tasks:
        n_stations += 1
    return n_stations
