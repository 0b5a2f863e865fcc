"""A time limit that kernels can check without the GIL, and that any thread can cancel."""

cdef extern from * nogil:
    """
    #include <chrono>
    static inline double now() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }
    """
    double now()


cdef class Clock:
    """A time limit that runs out after `seconds`, or as soon as any thread cancels it."""

    def __init__(self, double seconds):
        self.deadline = now() + seconds
        self.cancelled.store(0)

    cdef bint over(self) noexcept nogil:
        """Whether the time has run out or the clock was cancelled."""
        return self.cancelled.load() or now() > self.deadline

    def cancel(self):
        """Make the clock run out now."""
        self.cancelled.store(1)

    @property
    def left(self):
        """The seconds that are left, or 0 once the clock has run out."""
        if self.cancelled.load():
            return 0.0
        return max(0.0, self.deadline - now())
