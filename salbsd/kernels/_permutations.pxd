# Between a caller's arrays and the kernels' sequences. _permutations.h defines and explains these.

from libc.stdint cimport uint64_t

from salbsd.kernels._packed cimport Span, Tasks


cdef extern from "kernels/_permutations.h" namespace "core" nogil:
    cdef cppclass PermutationReader:
        void prepare(Py_ssize_t n_tasks) except +
        bint read(const Py_ssize_t* values, Tasks tasks)

    void widen(Tasks tasks, Py_ssize_t n_tasks, Py_ssize_t* values)
    bint flag_draws(const double* draws, Py_ssize_t n_draws, double rate, Span[uint64_t] bits)
