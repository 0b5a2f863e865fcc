"""The beam search for any kind of line. _general.h has the method."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._clock cimport Clock
from salbsd.kernels._limits cimport Limits, Stop, fill_limits, stop_at
from salbsd.kernels._line cimport Line, LineData, data_of


cdef extern from "search/beam/_general.h" namespace "salbsd" nogil:
    cdef struct Pass:
        int64_t room
        const double* weights
        size_t width
        int end
        uint64_t seed
        double noise, urgency, horizon, caution, closing_share
        bint by_last_task

    cdef cppclass GeneralBeam:
        GeneralBeam(LineData, Limits, Pass) except +
        vector[vector[int]] run(Stop, size_t memory) except +


def general_pass(problem, parameters, const int[::1] latest, size_t memory, Clock clock):
    """A balance within `parameters.limits`, or None. It raises MemoryError beyond `memory` bytes.

    On a U-line the end NARROWER fills both legs. The end BACK needs a line without `allowed_stations`.
    """
    cdef const double[:, ::1] weights = parameters.weights
    cdef Stop stop = stop_at(clock)
    cdef vector[vector[int]] stations
    cdef unique_ptr[GeneralBeam] beam
    cdef Limits limits
    cdef Pass own
    fill_limits(&limits, parameters.limits, problem, latest)
    own.room, own.weights, own.width, own.end = parameters.room, &weights[0, 0], parameters.width, parameters.end
    own.seed, own.noise, own.urgency = parameters.seed, parameters.noise, parameters.urgency
    own.horizon, own.caution = parameters.horizon, parameters.caution
    own.closing_share, own.by_last_task = parameters.closing_share, parameters.by_last_task
    beam.reset(new GeneralBeam(data_of(<Line?>problem.line), limits, own))
    with nogil:
        stations = beam.get().run(stop, memory)
    return <object>stations or None
