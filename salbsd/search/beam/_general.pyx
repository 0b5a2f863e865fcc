"""The beam search for any kind of line. _general.h has the method."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._clock cimport Clock
from salbsd.kernels._limits cimport SearchLimits, fill_limits
from salbsd.kernels._line cimport Line, LineData, data_of
from salbsd.kernels._stop cimport Stop, stop_at


cdef extern from "search/beam/_general.h" namespace "salbsd" nogil:
    cdef struct BeamSettings:
        int64_t room
        const double* weights
        size_t width
        int end
        uint64_t seed
        double noise, urgency, horizon, caution, closing_share
        bint by_last_task
        const double* sizes
        const double* bulks
        double time_share

    cdef cppclass GeneralBeam:
        GeneralBeam(LineData, SearchLimits, BeamSettings) except +
        vector[vector[int]] run(Stop, size_t memory) except +


cdef BeamSettings settings_of(parameters) except *:
    """A view of `BeamParameters`, which the caller keeps alive."""
    cdef const double[:, ::1] weights = parameters.weights
    cdef const double[::1] sizes, bulks
    cdef BeamSettings settings
    settings.room = parameters.room
    settings.weights = &weights[0, 0]
    settings.width = parameters.width
    settings.end = parameters.end
    settings.seed = parameters.seed
    settings.noise = parameters.noise
    settings.urgency = parameters.urgency
    settings.horizon = parameters.horizon
    settings.caution = parameters.caution
    settings.closing_share = parameters.closing_share
    settings.by_last_task = parameters.by_last_task
    settings.sizes = settings.bulks = NULL
    settings.time_share = 1
    if parameters.sizing is not None:
        sizes, bulks, settings.time_share = parameters.sizing
        settings.sizes = &sizes[0]
        settings.bulks = &bulks[0]
    return settings


def general_pass(problem, parameters, const int[::1] latest, size_t memory, Clock clock):
    """Run one pass, and return a balance within `parameters.limits`, or None.

    `latest` is each task's last possible station. On a U-line the end NARROWER fills both legs. The end BACK needs a
    line without `allowed_stations`. It raises MemoryError beyond `memory` bytes.
    """
    cdef Stop stop = stop_at(clock)
    cdef vector[vector[int]] stations
    cdef unique_ptr[GeneralBeam] beam
    cdef SearchLimits limits
    fill_limits(&limits, parameters.limits, problem, latest)
    beam.reset(new GeneralBeam(data_of(<Line?>problem.line), limits, settings_of(parameters)))
    with nogil:
        stations = beam.get().run(stop, memory)
    if stations.empty():
        return None
    return stations
