"""The errors that a user can cause."""

from collections.abc import Iterable

from salbsd.model.messages import Cell, Message, Option


class SalbsdError(Exception):
    """The base of every error that a user can cause."""


class InputError(SalbsdError, ValueError):
    """Bad data or a bad parameter.

    Its text names options as the command line does. What it mentions is also there as data, and a traceback adds the
    options that it offers as Python's keywords.

    Attributes
    ----------
    message
        The whole text, as a `Message`.
    tasks, stations
        The numbers of the tasks and the stations at fault, from 0, where the error is about some.
    faults
        A message for each fault, without the file's name. A table may have many, and any other error has one.
    notes
        What a reader had left out or assumed by then, which may explain the faults.
    """

    def __init__(
        self,
        message: str,
        tasks: Iterable[int] = (),
        *,
        stations: Iterable[int] = (),
        faults: Iterable[str] = (),
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(str(message))
        self.message = Message(message)
        self.tasks = tuple(tasks)
        self.stations = tuple(stations)
        self.faults = tuple(map(Message, faults)) or (self.message,)
        self.notes = tuple(map(Message, notes))
        offers = dict.fromkeys(option.as_keyword() for option in self.options if option.value is not None)
        if offers:  # only a traceback shows this, so the command line and the app do not
            self.add_note(f"In Python, an option is a keyword: {'; '.join(offers)}")

    @property
    def options(self) -> tuple[Option, ...]:
        """The options that the error names or offers."""
        return self.message.options

    @property
    def cells(self) -> tuple[Cell, ...]:
        """The cells of a table that the error points to."""
        return self.message.cells

    def within(self, source: str, place: str = "") -> "InputError":
        """Return the same error, with the file and the place in it said first. Either may be empty."""
        opening = Message(", ").join(filter(None, [source, place]))
        return type(self)(
            Message(opening, ": ", self.message) if opening else self.message,
            self.tasks,
            stations=self.stations,
            faults=[Message(place, ": ", fault) for fault in self.faults] if place else self.faults,
            notes=self.notes,
        )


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
