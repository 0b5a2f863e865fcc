"""Stations of any kind of line, for Python. _station.h says what codes and needs are."""

from libc.stdint cimport int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from salbsd.kernels._line cimport TWO_SIDED, Line, LineData, data_of


cdef extern from "kernels/_station.h" namespace "salbsd" nogil:
    cdef cppclass Figures "salbsd::OpenStation::Figures":
        int64_t need, total

    cdef cppclass OpenStation:
        vector[int] codes
        OpenStation(LineData) except +
        const Figures& now()
        const Figures& probe(int code)
        bint keeps_tools(const Figures&)
        void push(int code) except +
        void clear()
        void assign(vector[int]) except +


def needs(Line line, stations):
    """Each station's need, or None for one that has too many tools."""
    cdef unique_ptr[OpenStation] held = unique_ptr[OpenStation](new OpenStation(data_of(line)))
    cdef OpenStation* station = held.get()
    found = []
    for codes in stations:
        station.assign(codes)
        found.append(station.now().need if station.keeps_tools(station.now()) else None)
    return found


def next_fit(Line line, int64_t capacity):
    """Cut the topological order into stations: a first balance in linear time. It ignores restrictions."""
    cdef unique_ptr[OpenStation] held = unique_ptr[OpenStation](new OpenStation(data_of(line)))
    cdef OpenStation* station = held.get()
    cdef int position, code
    stations = []
    for position in range(line.n):
        code = best_code(line, station, line.order[position])
        fits = station.probe(code).need <= capacity and station.keeps_tools(station.probe(code))
        if not fits and not station.codes.empty():
            stations.append(station.codes)
            station.clear()
            code = best_code(line, station, line.order[position])
        station.push(code)
    return [*stations, station.codes]


cdef int best_code(Line line, OpenStation* station, int task) noexcept:
    if line.kind.layout != TWO_SIDED or line.kind.sides[task] == 1:
        return task
    cdef int64_t left = station.probe(task).need
    return task + line.n if line.kind.sides[task] == 2 or station.probe(task + line.n).need < left else task
