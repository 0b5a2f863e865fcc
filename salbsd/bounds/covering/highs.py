"""Loading HiGHS, which only the set-covering bound needs, and which may fail to load.

Another package's own copy of HiGHS can clash with it, as that of ortools 9.15 does. Searches then go on without it.
"""

import threading
import warnings


class HighsLoader:
    """Tries once to import highspy, and remembers whether that failed. Any thread may use it."""

    def __init__(self) -> None:
        self.has_failed = False
        self._lock = threading.Lock()

    def load(self) -> bool:
        """Return whether highspy can be used. The first failure gives a RuntimeWarning, and later calls are silent."""
        with self._lock:
            if self.has_failed:
                return False
            try:
                from highspy import Highs, HighsModelStatus  # noqa: F401
            except Exception as error:
                self.has_failed = True
                message = (
                    f"highspy cannot be imported ({type(error).__name__}: {error}), so salbsd goes on without the "
                    "set-covering bound. Its answers hold, but it may prove fewer of them optimal."
                )
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            return not self.has_failed


HIGHS = HighsLoader()
