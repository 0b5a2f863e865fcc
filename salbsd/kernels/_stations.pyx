"""Stations of any kind of line, for Python. _features.h says what entries are, and _need.h what a need is."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

import numpy as np

from salbsd.kernels._line cimport Line, LineData, LineFeatures, data_of


cdef extern from "kernels/_station.h" namespace "salbsd" nogil:
    cdef enum:
        TWO_SIDED, LEFT_ONLY, RIGHT_ONLY

    cdef enum:
        N_DIGITS "salbsd::MarginFactor::N_DIGITS"

    cdef struct MarginFactor:
        double estimate
        uint32_t* numerator
        uint32_t* denominator

    # _line.pxd declares this struct without its fields, so that a new field leaves the plain kernels as they are.
    cdef struct FeatureFields "salbsd::LineFeatures":
        int layout, max_parallel
        const uint8_t* sides
        int n_models
        const int64_t* times
        const int64_t* shares
        int64_t peak
        bint skips
        const int* tools
        int n_tools, max_tools
        int n_rows, n_capacities
        const int64_t* amounts
        const int64_t* capacities
        const int64_t* typical_amounts
        MarginFactor mean_factor, peak_factor
        int64_t margin_step
        const int64_t* machine_needs
        bint has_plain_loads

    cdef cppclass Figures "salbsd::OpenStation::Figures":
        int64_t need
        bint keeps_limits() const

    cdef cppclass OpenStation:
        OpenStation(LineData) except +
        vector[int] entries()
        const Figures& now()
        const Figures& probe(int entry)
        void push(int entry) except +
        void clear()
        void assign(vector[int]) except +


@cython.final
cdef class _HeldFeatures:
    """The memory behind a line's `features`."""

    cdef FeatureFields fields


cdef int fill_factor(MarginFactor* factor, fraction) except -1:
    """Write a `Fraction` in the digits of a `MarginFactor`."""
    cdef int place
    factor.estimate = float(fraction)
    for place in range(N_DIGITS):
        factor.numerator[place] = (fraction.numerator >> (32 * place)) & 0xFFFFFFFF
        factor.denominator[place] = (fraction.denominator >> (32 * place)) & 0xFFFFFFFF
    return 0


def set_features(Line line, features):
    """Give a line its `LineFeatures`, which are trusted. Its own times must be the means over the mix, in units."""
    cdef _HeldFeatures held = _HeldFeatures()
    cdef FeatureFields* fields = &held.fields
    fields.layout = features.layout
    fields.max_parallel = features.max_parallel
    fields.sides = <const uint8_t*>line.hold(features.sides, np.uint8)
    fields.n_models = len(features.shares)
    fields.times = <const int64_t*>line.hold(features.times.T, np.int64)
    fields.shares = <const int64_t*>line.hold(features.shares, np.int64)
    fields.peak = features.peak
    fields.skips = features.skips
    fields.tools = <const int*>line.hold(features.tools, np.intc)
    fields.n_tools = features.n_tools
    fields.max_tools = features.max_tools
    rows = features.capacity_rows
    table = [row.amounts for row in rows]
    if features.variation is not None:
        table.extend(features.variation.rows)
        fill_factor(&fields.mean_factor, features.variation.mean_factor)
        fill_factor(&fields.peak_factor, features.variation.peak_factor)
        fields.margin_step = features.variation.step
    fields.n_rows = len(table)
    fields.n_capacities = len(rows)
    fields.amounts = <const int64_t*>line.hold(np.transpose(table), np.int64)
    fields.capacities = <const int64_t*>line.hold([row.capacity for row in rows], np.int64)
    fields.typical_amounts = <const int64_t*>line.hold([row.typical_amount for row in rows], np.int64)
    fields.machine_needs = <const int64_t*>line.hold(features.machine_needs, np.int64)
    fields.has_plain_loads = features.has_plain_loads
    line.arrays.append(held)
    line.features = <const LineFeatures*>fields


def needs(Line line, stations):
    """Return each station's need, or None for one that breaks the limit on tools or a capacity."""
    cdef unique_ptr[OpenStation] held = unique_ptr[OpenStation](new OpenStation(data_of(line)))
    cdef OpenStation* station = held.get()
    found = []
    for entries in stations:
        station.assign(entries)
        found.append(station.now().need if station.now().keeps_limits() else None)
    return found


def next_fit(Line line, int64_t longest_need):
    """Cut the topological order into stations: a first balance in linear time. It ignores restrictions."""
    cdef unique_ptr[OpenStation] held = unique_ptr[OpenStation](new OpenStation(data_of(line)))
    cdef OpenStation* station = held.get()
    cdef const Figures* longer
    cdef int position, task
    stations = []
    for position in range(line.n):
        task = line.order[position]
        longer = &station.probe(best_entry(line, station, task))
        if position > 0 and (longer.need > longest_need or not longer.keeps_limits()):
            stations.append(station.entries())
            station.clear()
        station.push(best_entry(line, station, task))
    stations.append(station.entries())
    return stations


cdef int best_entry(Line line, OpenStation* station, int task) noexcept:
    """The task on the allowed side where the station then needs less, or on the left if that is all the same."""
    cdef const FeatureFields* features = <const FeatureFields*>line.features
    cdef int on_right = task + line.n
    if features.layout != TWO_SIDED or features.sides[task] == LEFT_ONLY:
        return task
    if features.sides[task] == RIGHT_ONLY:
        return on_right
    cdef int64_t need_on_left = station.probe(task).need
    return on_right if station.probe(on_right).need < need_on_left else task
