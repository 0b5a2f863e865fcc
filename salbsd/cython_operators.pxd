# The thesis' four kernels, for your own Cython.
#
#     from salbsd.cython_operators cimport Operators, Random, task_t
#
# Compile your module as C++17, with `salbsd.get_include()` among its include folders, and compile it again for each
# release of salbsd. docs/research/kernels.md has a whole example. No other .pxd of salbsd is public.
#
# A sequence is a pointer to `n_tasks` numbers that hold each task, from 0, once. A row of an array that
# `salbsd.operators` returns is one. Each kernel gives what the function of its name in `salbsd.operators` gives, and
# runs without the GIL. It raises InputError for a sequence that is no permutation, but it cannot see how long your
# arrays are. A result may be written over one of the arguments.

from libc.stdint cimport uint64_t

ctypedef Py_ssize_t task_t  # numpy.intp


# Operators(instance) has the kernels for one line, with their scratch space, so each thread needs its own. The line is
# straight, has one model and one worker a station, and has no restrictions. Any other is refused by name.
cdef class Operators:
    cdef readonly Py_ssize_t n_tasks
    cdef object _workspace

    # Make a sequence respect the precedences, in place.
    cdef int repair(self, task_t* sequence) except -1 nogil

    # Write `base` to `mutant`, swapped in pairs at the *marks*: the positions where `second` and `third` differ.
    cdef int swap_mutation(
        self, const task_t* base, const task_t* second, const task_t* third, task_t* mutant
    ) except -1 nogil

    # The same with one swap, of the mark with this number, from 0, and the next. Without marks, nothing is swapped.
    cdef int single_swap(
        self, const task_t* base, const task_t* second, const task_t* third, Py_ssize_t mark, task_t* mutant
    ) except -1 nogil

    # Write to `trial` the mutant's task where the draw is at most the rate, and elsewhere the target's, with the
    # missing tasks in place of repeated ones. `draws` has a number from 0 to 1 for each position.
    cdef int crossover(
        self, const task_t* mutant, const task_t* target, double crossover_rate, const double* draws, task_t* trial
    ) except -1 nogil

    # Cut a sequence into stations. Write each position's station, from 0, to `stations`, and return their number.
    cdef Py_ssize_t decode(self, const task_t* sequence, Py_ssize_t* stations) except -1 nogil

    # The stations of that balance, or its cycle time on a line that has only a number of stations. Unless `smoothness`
    # is NULL, it gets the smoothness index.
    cdef double evaluate(self, const task_t* sequence, double* smoothness) except -1 nogil


# Random numbers without the GIL, by SplitMix64. Set `state` to a seed first; it gives the same draws on every platform.
cdef extern from "kernels/_random.h" namespace "salbsd" nogil:
    cdef cppclass Random:
        uint64_t state
        uint64_t bits()          # 64 random bits
        int below(size_t limit)  # a whole number from 0 up to but not including `limit`
        double uniform()         # a number above 0, and at most 1
