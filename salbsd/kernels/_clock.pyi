"""A time limit that kernels can check without the GIL, and that any thread can cancel."""

class Clock:
    """A time limit that runs out after `seconds`, or as soon as any thread cancels it."""

    def __init__(self, seconds: float) -> None: ...
    def cancel(self) -> None:
        """Make the clock run out now."""

    @property
    def left(self) -> float:
        """The seconds that are left, or 0 once the clock has run out."""
