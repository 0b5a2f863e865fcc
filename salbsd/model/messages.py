"""Messages that keep what they mention as data, so that no front end has to search their text."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Option:
    """An option that a message names or offers.

    Attributes
    ----------
    name
        The keyword in Python, such as "time_column".
    value
        The value that is offered, or None if the message only names the option. It is True for a switch.
    text
        How the message words the option, where that is not its name as a flag.
    """

    name: str
    value: str | int | bool | None = None
    text: str = field(default="", compare=False)

    @classmethod
    def keyword(cls, name: str) -> "Option":
        """Name an option in a message that is first of all for Python, where it reads as its keyword."""
        return cls(name, text=name)

    def as_flag(self) -> str:
        """Word the option for the command line, as in `--time-column 'Time (s)'`. `n_stations` is `--stations`."""
        flag = "--" + self.name.removeprefix("n_").replace("_", "-")
        if self.value is None or self.value is True:
            return flag
        return f"{flag} {shlex.quote(str(self.value))}"

    def as_keyword(self) -> str:
        """Word the option for Python, as in `time_column='Time (s)'`."""
        return self.name if self.value is None else f"{self.name}={self.value!r}"

    def __str__(self) -> str:
        return self.text or self.as_flag()


@dataclass(frozen=True)
class Cell:
    """A cell of a table that a message points to.

    Attributes
    ----------
    sheet
        The sheet's name, or None in a file without sheets.
    row, column
        The place in the file, from 0.
    file
        The file's name if it is a second file, such as one of precedences. Otherwise it is empty.
    text
        How the message words the place, such as "sheet 'Line', cell C4".
    """

    sheet: str | None
    row: int
    column: int
    file: str = ""
    text: str = ""

    def __str__(self) -> str:
        return self.text


Part = str | Option | Cell


class Message(str):
    """A text for the user that knows the options and the cells that it mentions.

    It is made of parts, which are joined as they are: texts, `Option`s, `Cell`s and other messages. As a string it
    has the options as flags. `+`, `join` and `format` keep the parts, but an f-string and the other methods of
    `str` give plain text.

    Examples
    --------
    >>> message = Message("Name it with ", Option("time_column", "C"), ".")
    >>> print(message)
    Name it with --time-column C.
    >>> message.worded(Option.as_keyword)
    "Name it with time_column='C'."
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> "Message":
        """Join the parts, and take those of a message among them one by one."""
        flat: list[Part] = []
        for part in parts:
            if isinstance(part, Message):
                flat.extend(part.parts)
            elif part != "":
                flat.append(part)
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = tuple(flat)
        return message

    @classmethod
    def of(cls, source: object) -> "Message":
        """Return what an exception says, or any text, with the parts that it has."""
        if isinstance(source, BaseException):
            own = getattr(source, "message", source.args[0] if len(source.args) == 1 else None)
            source = own if isinstance(own, Message) else str(source)
        return cls(source if isinstance(source, str) else str(source))

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, self.parts

    def __add__(self, other: Part) -> "Message":
        return Message(self, other)

    def __radd__(self, other: Part) -> "Message":
        return Message(other, self)

    def join(self, items: Iterable[Part], /) -> "Message":
        """Put this message between the items, as `str.join` does."""
        parts: list[Part] = []
        for item in items:
            parts += [self, item]
        return Message(*parts[1:])

    def format(self, *args: object, **keywords: object) -> "Message":
        """Fill the fields in each text among the parts, as `str.format` does."""
        return Message(*(part.format(*args, **keywords) if isinstance(part, str) else part for part in self.parts))

    @property
    def options(self) -> tuple[Option, ...]:
        """The options that the message names or offers, in their order."""
        return tuple(part for part in self.parts if isinstance(part, Option))

    @property
    def cells(self) -> tuple[Cell, ...]:
        """The cells that the message points to, in their order."""
        return tuple(part for part in self.parts if isinstance(part, Cell))

    def worded(self, word_option: Callable[[Option], str]) -> str:
        """Return the text, with each option as `word_option` words it."""
        return "".join(word_option(part) if isinstance(part, Option) else str(part) for part in self.parts)
