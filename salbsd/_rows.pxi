# How _rows.pyx takes its arrays from Python. Lists of plain numbers and arrays of the right type are read as they
# are, and numpy converts all else.

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_CheckExact
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS
from cpython.object cimport PyObject

from collections.abc import Sequence, Sized

import numpy as np

from salbsd.model import MAX_TASKS

cdef object ARRAY = np.ndarray
cdef object EMPTY = np.empty
cdef object WHOLE = np.dtype(np.intp)
cdef object REAL = np.dtype(np.float64)
cdef Py_ssize_t LONGEST = MAX_TASKS

cdef enum:
    SINGLE = -1  # in place of a number of rows, for what has one dimension


@cython.final
@cython.no_gc
@cython.freelist(8)
cdef class Rows:
    """A list of numbers or a 2-D array of them, held so that its rows can be read or written without the GIL."""

    cdef Py_ssize_t n_rows  # or SINGLE
    cdef Py_ssize_t length  # of a row
    cdef char* data
    cdef Py_ssize_t stride  # bytes from a row to the next. It is 0 for a list, which so stands for every row
    cdef object array       # None if the numbers were copied from a list, and then `data` is this object's own
    cdef Py_buffer buffer

    def __dealloc__(self):
        if self.array is not None:
            PyBuffer_Release(&self.buffer)
        else:
            PyMem_Free(self.data)

    cdef inline Py_ssize_t* whole(self, Py_ssize_t row) noexcept nogil:
        return <Py_ssize_t*> (self.data + row * self.stride)

    cdef inline double* real(self, Py_ssize_t row) noexcept nogil:
        return <double*> (self.data + row * self.stride)


cdef Rows as_rows(values, dtype):
    """Hold `values` as numbers of the type WHOLE or REAL. Return None if they are no list or 2-D array of such."""
    cdef Rows rows = None
    if type(values) is ARRAY:
        if values.dtype is dtype:
            rows = _viewed(values)
    elif type(values) is list or type(values) is tuple:
        rows = _copied(values, dtype)
    if rows is None:
        array = _converted(values, dtype)
        if array is not None:
            rows = _viewed(array)
    return rows


cdef Rows new_rows(Py_ssize_t n_rows, Py_ssize_t length, dtype):
    """Hold a new array, whose numbers are yet to be written."""
    if n_rows == SINGLE:
        return _viewed(EMPTY(length, dtype))
    return _viewed(EMPTY((n_rows, length), dtype))


cdef Rows _viewed(array):
    """Hold an array without a copy. Return None unless it has one or two dimensions, and aligned rows without gaps."""
    cdef Rows rows = Rows.__new__(Rows)
    cdef Py_buffer* buffer = &rows.buffer
    PyObject_GetBuffer(array, buffer, PyBUF_STRIDES)
    rows.array = array
    rows.data = <char*> buffer.buf
    if buffer.ndim == 1:
        rows.n_rows = SINGLE
    elif buffer.ndim == 2:
        rows.n_rows = buffer.shape[0]
        rows.stride = buffer.strides[0]
    else:
        return None
    rows.length = buffer.shape[buffer.ndim - 1]
    if rows.n_rows == 0 or rows.length == 0:
        return rows
    cdef bint has_gaps = rows.length > 1 and buffer.strides[buffer.ndim - 1] != buffer.itemsize
    cdef bint is_aligned = (<size_t> rows.data | <size_t> rows.stride) & (buffer.itemsize - 1) == 0
    return rows if is_aligned and not has_gaps else None


cdef Rows _copied(values, dtype):
    """Copy a list or a tuple. Return None unless all its items are Python's own small ints, or its floats for REAL.

    Reading those runs no Python code, so the list cannot change meanwhile.
    """
    cdef Rows rows = Rows.__new__(Rows)
    cdef Py_ssize_t length = PySequence_Fast_GET_SIZE(values)
    cdef PyObject** items = PySequence_Fast_ITEMS(values)
    cdef Py_ssize_t index
    rows.n_rows = SINGLE
    rows.length = length
    rows.data = <char*> PyMem_Malloc(length * sizeof(double))
    if rows.data == NULL:
        raise MemoryError
    cdef Py_ssize_t* wholes = rows.whole(0)
    cdef double* reals = rows.real(0)
    if dtype is REAL:
        for index in range(length):
            if not PyFloat_CheckExact(<object> items[index]):
                return None
            reals[index] = PyFloat_AS_DOUBLE(<object> items[index])
        return rows
    for index in range(length):
        if not read_small_int(items[index], &wholes[index]):
            return None
    return rows


cdef extern from *:
    """
    // Read an int that Python holds in one digit, or return false. Cython's own conversion takes several times as long.
    static inline bool read_small_int(PyObject* item, Py_ssize_t* value) {
        if (!PyLong_CheckExact(item)) return false;
        const PyLongObject* number = reinterpret_cast<PyLongObject*>(item);
    #if PY_VERSION_HEX >= 0x030C0000
        if (!PyUnstable_Long_IsCompact(number)) return false;
        *value = PyUnstable_Long_CompactValue(number);
    #else
        const Py_ssize_t signed_digits = Py_SIZE(item);
        if (signed_digits < -1 || signed_digits > 1) return false;
        *value = signed_digits * static_cast<Py_ssize_t>(number->ob_digit[0]);
    #endif
        return true;
    }
    """
    bint read_small_int(PyObject* item, Py_ssize_t* value)


cdef object _converted(values, dtype):
    """A new array of this type with the same numbers, or None if there is no such array."""
    try:
        if _is_too_long(values):
            return None
        array = np.asarray(values)
    except (ValueError, TypeError, OverflowError, MemoryError):
        return None
    kinds = "iu" if dtype is WHOLE else "iuf"
    if array.dtype.kind not in kinds or array.ndim not in (1, 2):
        return None
    if array.ndim == 2 and array.shape[1] > LONGEST:
        return None
    try:
        return np.array(array, dtype, order="C")
    except MemoryError:
        return None


cdef bint _is_too_long(values) except -1:
    """Whether it is, or holds, something like a range that numpy would spend all the memory on listing."""
    if isinstance(values, (list, tuple)):
        for item in values:
            if isinstance(item, Sized) and getattr(item, "ndim", 1) != 0 and len(item) > LONGEST:
                return True
        return False
    return isinstance(values, Sequence) and len(values) > LONGEST
