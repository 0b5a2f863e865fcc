"""Why a bound holds or a line has no balance, as text that also says what it is about."""

from collections.abc import Iterable
from typing import Self

from salbsd.model.messages import Option


class Reason(str):
    """The sentences that explain a result, with what they mention as data.

    A saved JSON file keeps only the text.

    Attributes
    ----------
    tasks, stations
        Those concerned, numbered from 0. The text has the plant's names for them, and shortens a long list.
    options
        Where there is no balance, arguments with which one was found, each with a `name` and a `value`. They are meant
        together. The text does not spell them out, so that each front end can offer them in its own terms.
    """

    tasks: tuple[int, ...]
    stations: tuple[int, ...]
    options: tuple[Option, ...]

    def __new__(
        cls, text: str = "", tasks: Iterable[int] = (), stations: Iterable[int] = (), options: Iterable[Option] = ()
    ) -> Self:
        """Keep each task and each station once, in the order given."""
        reason = super().__new__(cls, text)
        reason.tasks = tuple(dict.fromkeys(map(int, tasks)))
        reason.stations = tuple(dict.fromkeys(map(int, stations)))
        reason.options = tuple(options)
        return reason

    @classmethod
    def joined(cls, *sentences: str) -> Self:
        """Put sentences one after another, and keep the data of those that are reasons. Empty ones are left out."""
        reasons = [sentence for sentence in sentences if isinstance(sentence, Reason)]
        return cls(
            " ".join(filter(None, sentences)),
            [task for reason in reasons for task in reason.tasks],
            [station for reason in reasons for station in reason.stations],
            [option for reason in reasons for option in reason.options],
        )
