"""How a line's setups follow from its tasks' columns. `salbsd.io.tables.recipes` works the setups out."""

from dataclasses import dataclass
from typing import NamedTuple

from salbsd.model.times import Time


class Change(NamedTuple):
    """The setup between two tasks that differ in a column, such as Tool or Fixture.

    Attributes
    ----------
    column
        The column's heading.
    time
        The time of any change that `between` does not list, or None.
    between
        (from, to, time) for the changes that have a time of their own.
    """

    column: str
    time: Time | None = None
    between: tuple[tuple[str, str, Time], ...] = ()


class Walk(NamedTuple):
    """The walk between two tasks' positions.

    Attributes
    ----------
    columns
        The heading of the positions along the line, and perhaps that of the positions across it.
    speed, pitch
        As they are typed, such as "1.2 m/s" and "4 m", with a decimal point.
    decimal
        The decimal mark of the positions, "point" or "comma", if the file showed one.
    """

    columns: tuple[str, ...]
    speed: str
    pitch: str = ""
    decimal: str | None = None


class Pair(NamedTuple):
    """The setups from one task to another that were set by hand. None leaves a direction to the rest of the recipe."""

    before: int
    after: int
    forward: Time | None
    backward: Time | None


@dataclass(frozen=True)
class SetupRecipe:
    """Changes and walks, which add up, and the pairs that take their place."""

    changes: tuple[Change, ...] = ()
    walk: Walk | None = None
    pairs: tuple[Pair, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """The headings of the columns on which the setups depend."""
        positions = () if self.walk is None else self.walk.columns
        return (*(change.column for change in self.changes), *positions)
