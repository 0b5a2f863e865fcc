"""The lists of fields that the smaller editors are made of. The page draws any of them in the same way."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal, NamedTuple

from salbsd.app.views import View
from salbsd.model.times import Time
from salbsd.project import Project, Scenario

REMOVE = (("remove", "Remove"),)
MOST_SUGGESTED = 200


@dataclass(frozen=True)
class Heading:
    """A column of a listing. An empty field shows the `example`, and a cell of the kind "shown" is no field."""

    label: str
    example: str = ""
    kind: Literal["text", "number", "wide", "shown"] = "text"
    suggestions: Sequence[str] = ()


@dataclass(frozen=True)
class Entry:
    """A row of a listing. A `Request` names it by its `key`, and each of its `actions` has a name and a label."""

    key: str
    cells: Sequence[str]
    actions: Sequence[tuple[str, str]] = REMOVE
    fault: str = ""


@dataclass(frozen=True)
class Listing:
    """A list with its title. `adding` is the text of the button that adds an entry, if one can be added."""

    name: str
    title: str
    explanation: str
    headings: Sequence[Heading]
    entries: Sequence[Entry]
    adding: str = "Add"
    note: str = ""


class Request(NamedTuple):
    """What the page wants done to a listing: "add" or "change" with the `cells`, or one of an entry's actions."""

    action: str
    key: str
    cells: list[str]


Changer = Callable[[Project, Scenario, Request], None]


def as_views(*listings: Listing) -> list[View]:
    """Turn listings into what is sent."""
    return [asdict(listing) for listing in listings]


def typed(time: Time | None) -> str:
    """Write a number as a planner would type it."""
    return "" if time is None else f"{time:.12g}"


def with_unit(label: str, project: Project) -> str:
    """Add the line's unit of time to a heading."""
    unit = project.state.line.time_unit
    return f"{label} ({unit})" if unit else label
