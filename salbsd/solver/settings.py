"""The checked arguments that all searches take."""

from dataclasses import dataclass
from typing import Any

from salbsd.model import parameters


@dataclass(frozen=True)
class Settings:
    """How a search runs, whatever it seeks.

    Attributes
    ----------
    seconds
        The time limit, which is infinite where there is none.
    n_threads, seed
        What `n_jobs` and `random_state` come to.
    memory
        Bytes for the searches' states.
    smooth, verbose, certify
        As for `salbsd.solve`.
    """

    seconds: float
    n_threads: int
    seed: int
    smooth: bool
    memory: int
    verbose: bool
    certify: bool

    @classmethod
    def check(
        cls,
        time_limit: Any,
        n_jobs: Any,
        random_state: Any,
        smooth: Any,
        memory_limit: Any,
        verbose: Any,
        certify: Any = False,
    ) -> "Settings":
        """Check the arguments of these names that `salbsd.solve` takes."""
        return cls(
            parameters.check_time_limit(time_limit),
            parameters.check_n_jobs(n_jobs),
            parameters.check_seed(random_state),
            parameters.check_flag("smooth", smooth),
            parameters.check_integer("memory_limit (in MiB)", memory_limit) << 20,
            parameters.check_flag("verbose", verbose),
            parameters.check_flag("certify", certify),
        )
