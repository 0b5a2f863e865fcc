"""The errors that a user can cause."""

from collections.abc import Iterable


class SalbsdError(Exception):
    """The base of every error that a user can cause."""


class InputError(SalbsdError, ValueError):
    """Bad data or a bad parameter.

    `tasks` holds the numbers of the tasks at fault, if any, so that a file reader can point to their lines.
    """

    def __init__(self, message: str, tasks: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.tasks = tuple(tasks)


class PrecedenceLoopError(InputError):
    """The precedences form a loop. `tasks` lists it in order."""


class UnsupportedError(InputError):
    """The chosen method cannot honour a part of the instance."""


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with control characters escaped."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
