"""The calls of `salbsd.operators`: each checks its arguments, and runs a kernel of `_core.pyx` on each row.

A row is copied into the kernels' type and checked just before its turn, while the GIL is released.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint16_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from salbsd._core cimport Kernels, Loads, count_stations, find_cuts, measure_loads, padded, swap
from salbsd.kernels._cuts cimport Cutter
from salbsd.kernels._packed cimport LineView, PackedLine, Span, Tasks
from salbsd.kernels._permutations cimport PermutationReader, flag_draws, widen

from salbsd.model import InputError
from salbsd.model.parameters import check_integer, check_probability, check_seed

include "_rows.pxi"

cdef enum:
    ANY_LENGTH = -1


@cython.final
@cython.no_gc
cdef class Scratch:
    """The kernels for sequences of one length, with room for the checked copies of a call's sequences."""

    cdef Kernels kernels
    cdef PermutationReader reader
    cdef vector[uint16_t] storage
    cdef Tasks first, second, third  # padded
    cdef vector[uint64_t] from_mutant
    cdef vector[Py_ssize_t] cuts

    def __cinit__(self, Py_ssize_t n_tasks):
        cdef Py_ssize_t length = padded(n_tasks)
        cdef Tasks storage
        self.kernels = Kernels(n_tasks)
        self.reader.prepare(n_tasks)
        self.storage.resize(3 * length)
        storage.view(self.storage)
        self.first = storage.part(0, length)
        self.second = storage.part(length, length)
        self.third = storage.part(2 * length, length)
        self.from_mutant.resize((n_tasks + 63) // 64)
        self.cuts.resize(n_tasks + 1)

    cdef inline int read(self, Sequences sequences, Py_ssize_t row, Tasks copy) except -1 nogil:
        """Copy a row into the kernels' type, and refuse it if it is no permutation."""
        if not self.reader.read(sequences.rows.whole(row), copy):
            with gil:
                sequences.refuse(row)
        return 0


# Making the scratch space takes longer than a kernel does, so a call that ends leaves its own here for the next.
# A call takes it away while it holds the GIL, so no two threads share it.
cdef Scratch spare = None


cdef Scratch _take_scratch(Py_ssize_t n_tasks):
    global spare
    cdef Scratch scratch = spare
    spare = None
    if scratch is None or scratch.kernels.n_tasks != n_tasks:
        return Scratch(n_tasks)
    return scratch


cdef inline void _leave_scratch(Scratch scratch) noexcept:
    global spare
    spare = scratch


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Sequences:
    """An argument that is one sequence or a 2-D array of them."""

    cdef str name
    cdef Rows rows
    cdef Py_ssize_t n_tasks

    cdef int refuse(self, Py_ssize_t row) except -1:
        """Raise the error for a row that is no permutation."""
        cdef Py_ssize_t position
        missing = set(range(self.n_tasks))
        for position in range(self.n_tasks):
            missing.discard(self.rows.whole(row)[position])
        fault = f"it lacks {min(missing)}" if missing else "it changed while it was read"
        name = _name_of_row(self.name, self.rows.n_rows, row)
        raise InputError(f"{name} must have each number from 0 to {self.n_tasks - 1} once, but {fault}")


cdef Sequences _sequences(str name, values, Py_ssize_t n_tasks):
    """Check the form of an argument. Its numbers are checked as its rows are read."""
    cdef Sequences sequences = Sequences.__new__(Sequences)
    cdef Rows rows = as_rows(values, WHOLE)
    if rows is None or not 1 <= rows.length <= LONGEST:
        raise InputError(_wrong_form(name, values, n_tasks))
    if n_tasks != ANY_LENGTH and rows.length != n_tasks:
        subject = name if rows.n_rows == SINGLE else f"each row of {name}"
        raise InputError(f"{subject} must have {n_tasks} tasks, not {rows.length}")
    sequences.name = name
    sequences.rows = rows
    sequences.n_tasks = rows.length
    return sequences


cdef str _wrong_form(str name, values, Py_ssize_t n_tasks):
    """The fault of an argument that is no array of whole numbers. In a list of lists it names the first wrong one."""
    cdef Rows rows
    form = f"must be a list of 1 to {LONGEST:,} task numbers"
    if isinstance(values, (list, tuple)) and values and isinstance(values[0], (list, tuple, range, ARRAY)):
        for row, sequence in enumerate(values):
            rows = as_rows(sequence, WHOLE)
            if rows is None or rows.n_rows != SINGLE or not 1 <= rows.length <= LONGEST:
                return f"row {row} of {name} {form}"
            if n_tasks == ANY_LENGTH:
                n_tasks = rows.length
            if rows.length != n_tasks:
                return f"row {row} of {name} must have {n_tasks} tasks, not {rows.length}"
    return f"{name} {form}, or a 2-D array with such a list in each row"


cdef str _name_of_row(str name, Py_ssize_t n_rows, Py_ssize_t row):
    return name if n_rows == SINGLE else f"row {row} of {name}"


cdef Py_ssize_t _common_rows(Py_ssize_t n_rows, Sequences other) except -2:
    """The rows of the result, given those of the arguments so far and one more argument."""
    if n_rows == SINGLE:
        return other.rows.n_rows
    if other.rows.n_rows != SINGLE and other.rows.n_rows != n_rows:
        raise InputError(f"{other.name} must have {n_rows} rows, not {other.rows.n_rows}, or be a single sequence")
    return n_rows


cdef inline Py_ssize_t _count(Py_ssize_t n_rows) noexcept nogil:
    return 1 if n_rows == SINGLE else n_rows


def checked(str name, sequence, Py_ssize_t n_tasks):
    """Check one sequence or a 2-D array of them, and return a copy of the same shape in the kernels' type."""
    cdef Sequences sequences = _sequences(name, sequence, n_tasks)
    cdef Rows copies = new_rows(sequences.rows.n_rows, n_tasks, np.uint16)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Py_ssize_t row
    with nogil:
        for row in range(_count(copies.n_rows)):
            scratch.read(sequences, row, scratch.first)
            memcpy(copies.data + row * copies.stride, scratch.first.data, n_tasks * sizeof(uint16_t))
    _leave_scratch(scratch)
    return copies.array


def repair_rows(PackedLine packed not None, sequence):
    """Repair each sequence."""
    cdef Py_ssize_t n_tasks = packed.line.n_tasks
    cdef Sequences sequences = _sequences("sequence", sequence, n_tasks)
    cdef Rows repaired = new_rows(sequences.rows.n_rows, n_tasks, WHOLE)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Py_ssize_t row
    with nogil:
        for row in range(_count(repaired.n_rows)):
            scratch.read(sequences, row, scratch.first)
            scratch.kernels.repair(&packed.line, scratch.first)
            widen(scratch.first, n_tasks, repaired.whole(row))
    _leave_scratch(scratch)
    return repaired.array


def mutate_rows(base, second, third):
    """Swap all pairs of marks in each base."""
    cdef Sequences bases = _sequences("base", base, ANY_LENGTH)
    cdef Py_ssize_t n_tasks = bases.n_tasks
    cdef Sequences seconds = _sequences("second", second, n_tasks)
    cdef Sequences thirds = _sequences("third", third, n_tasks)
    cdef Rows mutants = new_rows(_common_rows(_common_rows(bases.rows.n_rows, seconds), thirds), n_tasks, WHOLE)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Py_ssize_t row
    with nogil:
        for row in range(_count(mutants.n_rows)):
            scratch.read(bases, row, scratch.first)
            scratch.read(seconds, row, scratch.second)
            scratch.read(thirds, row, scratch.third)
            scratch.kernels.swap_all(scratch.first, scratch.kernels.mark(scratch.second, scratch.third))
            widen(scratch.first, n_tasks, mutants.whole(row))
    _leave_scratch(scratch)
    return mutants.array


def swap_once_in_rows(base, second, third, mark):
    """Swap one mark with the next in each base."""
    cdef Sequences bases = _sequences("base", base, ANY_LENGTH)
    cdef Py_ssize_t n_tasks = bases.n_tasks
    cdef Sequences seconds = _sequences("second", second, n_tasks)
    cdef Sequences thirds = _sequences("third", third, n_tasks)
    cdef Rows mutants = new_rows(_common_rows(_common_rows(bases.rows.n_rows, seconds), thirds), n_tasks, WHOLE)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Py_ssize_t row, n_marks
    cdef Py_ssize_t chosen = 0
    cdef Rows chosen_by_row = None
    if not read_small_int(<PyObject*> mark, &chosen):
        if mutants.n_rows != SINGLE and isinstance(mark, Sized) and getattr(mark, "ndim", 1) != 0:
            chosen_by_row = _marks(mark, mutants.n_rows)
        else:
            chosen = check_integer("mark", mark, 0)
    with nogil:
        for row in range(_count(mutants.n_rows)):
            scratch.read(bases, row, scratch.first)
            scratch.read(seconds, row, scratch.second)
            scratch.read(thirds, row, scratch.third)
            if chosen_by_row is not None:
                chosen = chosen_by_row.whole(0)[row]
            n_marks = scratch.kernels.mark(scratch.second, scratch.third)
            if 0 <= chosen < n_marks - 1:
                swap(scratch.first, scratch.kernels.marks[chosen], scratch.kernels.marks[chosen + 1])
            elif chosen < 0 or n_marks > 0:
                with gil:
                    _refuse_mark(chosen, n_marks, mutants.n_rows, row)
            widen(scratch.first, n_tasks, mutants.whole(row))
    _leave_scratch(scratch)
    return mutants.array


cdef Rows _marks(mark, Py_ssize_t n_rows):
    cdef Rows marks = as_rows(mark, WHOLE)
    if marks is None or marks.n_rows != SINGLE or marks.length != n_rows:
        raise InputError(f"mark must be a whole number, or a list of {n_rows}, one for each row")
    return marks


cdef int _refuse_mark(Py_ssize_t mark, Py_ssize_t n_marks, Py_ssize_t n_rows, Py_ssize_t row) except -1:
    name = "mark" if n_rows == SINGLE else f"the mark of row {row}"
    allowed = f"from 0 to {n_marks - 2:,}" if n_marks else "of 0 or more"
    raise InputError(f"{name} must be a whole number {allowed}, not {mark}")


def cross_rows(mutant, target, crossover_rate, random_state, draws):
    """Cross each mutant with its target. Without `draws`, they come from `random_state`."""
    cdef Sequences mutants = _sequences("mutant", mutant, ANY_LENGTH)
    cdef Py_ssize_t n_tasks = mutants.n_tasks
    cdef Sequences targets = _sequences("target", target, n_tasks)
    cdef Rows trials = new_rows(_common_rows(mutants.rows.n_rows, targets), n_tasks, WHOLE)
    cdef double rate = _rate(crossover_rate)
    if draws is None:
        draws = _generator(random_state).random(trials.array.shape)
    cdef Rows numbers = _draws(draws, trials.n_rows, n_tasks)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Span[uint64_t] from_mutant
    cdef Py_ssize_t row
    from_mutant.view(scratch.from_mutant)
    with nogil:
        for row in range(_count(trials.n_rows)):
            scratch.read(mutants, row, scratch.first)
            scratch.read(targets, row, scratch.second)
            if not flag_draws(numbers.real(row), n_tasks, rate, from_mutant):
                with gil:
                    raise InputError(_wrong_draws(_name_of_row("draws", numbers.n_rows, row), n_tasks))
            scratch.kernels.cross(scratch.first, scratch.second, from_mutant)
            widen(scratch.first, n_tasks, trials.whole(row))
    _leave_scratch(scratch)
    return trials.array


cdef double _rate(crossover_rate) except -1:
    if type(crossover_rate) is float and 0 <= <double> crossover_rate <= 1:
        return crossover_rate
    return check_probability("crossover_rate", crossover_rate)


cdef object _generator(random_state):
    if isinstance(random_state, np.random.Generator):
        return random_state
    return np.random.default_rng(check_seed(random_state))


cdef Rows _draws(draws, Py_ssize_t n_rows, Py_ssize_t n_tasks):
    """Check that the draws have the shape of the trials. Their numbers are checked as their rows are read."""
    cdef Rows numbers = as_rows(draws, REAL)
    if numbers is not None and numbers.n_rows == n_rows and numbers.length == n_tasks:
        return numbers
    if n_rows == SINGLE:
        raise InputError(_wrong_draws("draws", n_tasks))
    raise InputError(_wrong_draws(f"draws must have {n_rows} rows, and each", n_tasks))


cdef str _wrong_draws(str name, Py_ssize_t n_tasks):
    return f"{name} must be {n_tasks} numbers from 0 to 1, one for each position"


def evaluate_rows(PackedLine packed not None, sequence, bint with_smoothness):
    """Each sequence's stations or cycle time, and its smoothness index or else None. Times are in ticks."""
    cdef LineView* line = &packed.line
    cdef Sequences sequences = _sequences("sequence", sequence, line.n_tasks)
    cdef Py_ssize_t n_rows = sequences.rows.n_rows
    cdef Rows values = new_rows(SINGLE, _count(n_rows), np.int64)
    cdef Rows indices = new_rows(SINGLE, _count(n_rows), REAL) if with_smoothness else None
    cdef Cutter cutter = Cutter(packed) if line.n_stations else None
    cdef int64_t* value_of = <int64_t*> values.data
    cdef Scratch scratch = _take_scratch(line.n_tasks)
    cdef Span[Py_ssize_t] cuts
    cdef Py_ssize_t row
    cdef Loads loads = Loads(0, 0)
    cuts.view(scratch.cuts)
    with nogil:
        for row in range(_count(n_rows)):
            scratch.read(sequences, row, scratch.first)
            if line.n_stations:
                cutter.shortest_cycle(scratch.first, INT64_MAX - 1)
                cuts.view(cutter.best_cuts)
                loads = measure_loads(line, scratch.first, cuts)
                value_of[row] = loads.largest * packed.unit
            elif with_smoothness:
                value_of[row] = find_cuts(line, scratch.first, cuts)
                loads = measure_loads(line, scratch.first, cuts)
            else:
                value_of[row] = count_stations(line, scratch.first)
            if with_smoothness:
                indices.real(0)[row] = loads.smoothness_index * packed.unit
    _leave_scratch(scratch)
    if n_rows == SINGLE:
        return value_of[0], indices.real(0)[0] if with_smoothness else None
    return values.array, indices.array if with_smoothness else None


def cut_sequence(PackedLine packed not None, sequence):
    """Return one sequence as a list, and its cuts: station k has the positions from cuts[k] up to cuts[k + 1]."""
    cdef Py_ssize_t n_tasks = packed.line.n_tasks
    cdef Sequences sequences = _sequences("sequence", sequence, n_tasks)
    cdef Scratch scratch = _take_scratch(n_tasks)
    cdef Span[Py_ssize_t] cuts
    cdef Cutter cutter
    cdef Py_ssize_t index
    cdef Py_ssize_t n_stations = 0
    if sequences.rows.n_rows != SINGLE:
        raise InputError("sequence must be a single list of task numbers; evaluate takes a 2-D array")
    scratch.read(sequences, 0, scratch.first)
    if packed.line.n_stations:
        cutter = Cutter(packed)
        cutter.shortest_cycle(scratch.first, INT64_MAX - 1)
        cuts.view(cutter.best_cuts)
        while cuts[n_stations] < n_tasks:
            n_stations += 1
    else:
        cuts.view(scratch.cuts)
        n_stations = find_cuts(&packed.line, scratch.first, cuts)
    order = [scratch.first[index] for index in range(n_tasks)]
    positions = [cuts[index] for index in range(n_stations + 1)]
    _leave_scratch(scratch)
    return order, positions
