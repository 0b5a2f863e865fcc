"""The local search's numbers. They were tuned on lines like `datasets.make_shop_line`'s, and none of them is sharp.

Heats and margins are in units of a line's *grain*: about the setup time that a task brings with it.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Moves:
    """What a step takes out, and how it puts that back. The floats are probabilities."""

    most_runs: int = 5  # in one step
    longest_run: int = 7  # tasks that follow each other in a station
    longest_chain: int = 5  # tasks that follow each other in the precedence graph
    by_chain: float = 0.2  # that a chain goes in place of a run
    by_setups: float = 0.8  # that a further run is one with short setups to the first
    by_place: float = 0.45  # or else one in a station nearby
    by_load: float = 0.4  # that the first run is from a heavy station
    whole: float = 0.25  # that runs go back whole
    blink: float = 0.02  # that a place is overlooked


@dataclass(frozen=True)
class Prices:
    """What a tick over the target costs, and how the stations' tolls follow their loads."""

    first_penalty: float  # at the start of a phase
    last_penalty: float  # and at its end
    margin: float = 1.0  # of the target, over the mean load
    toll_rate: float = 0.005  # how fast a toll follows the load
    toll_decay: float = 0.8  # how strongly it is drawn back to 1


@dataclass(frozen=True)
class MendingPrices:
    """What time costs in rebalancing: in moves, for as much time as a mean task takes."""

    friction: float = 0.45  # the least toll on a station's time, so that setups shrink everywhere
    threshold: float = 0.5  # any overload counts as this much longer
    least_rate: float = 1  # for an overload
    most_rate: float = 200
    rate_step: float = 0.033  # how fast that rate changes
    first_overloaded: float = 0.14  # the share of the time for which a station is, at the start
    last_overloaded: float = 0.3  # how many stations are at one time, at the end
    toll_step: float = 0.012  # how fast a toll changes
    toll_margin: float = 0.13  # with less room than this, a station's toll rises
    focus: float = 0.55  # the probability that a step begins in an overloaded station
    regret: float = 0.2  # and that a further run is at a task that has moved
    haste: float = 0.01  # the most by which the target for a shortest cycle time changes at once

    def bolder(self, boldness: float) -> "MendingPrices":
        """Return prices under which stations are overloaded for more of the time. `boldness` is from 0 to 1.

        Such a run reaches balances with fewer moves, and is more likely to end with none.
        """
        return replace(
            self,
            first_overloaded=self.first_overloaded * 3**boldness,
            last_overloaded=self.last_overloaded * 5**boldness,
        )

    dared = bolder  # its name in an earlier release


@dataclass(frozen=True)
class Phase:
    """A part of a run. The next one begins from its best balance."""

    share: float  # of the effort
    hot: float  # the temperature at its start
    cold: float  # and at its end
    prices: Prices


POLISH = Phase(0.15, 0.5, 0.1, Prices(3, 6, margin=0.8))
AFRESH = (Phase(0.85, 2.2, 0.3, Prices(0.15, 2.5)), POLISH)  # a run so hot that it forgets its start
REHEAT = (Phase(0.75, 0.9, 0.3, Prices(1, 3)), replace(POLISH, share=0.25))  # one that stays near its start
N_NEAREST = 26  # the tasks that count as having short setups to a given one
SETUP_GRAIN, TIME_GRAIN = 0.85, 0.04  # of a task's mean setup, and of its mean time if that gives more

# For rebalancing, where heat is in moves.
MENDING_MOVES = Moves(
    longest_run=3, longest_chain=3, by_chain=0.35, by_setups=0.4, by_place=0.9, by_load=0.5, whole=0.35
)
MENDING_WITHOUT_SETUPS = replace(MENDING_MOVES, longest_run=1, longest_chain=5, by_chain=0.6, by_place=0.6)
MENDING_HOT, MENDING_COLD = (0.35, 1.0), 0.18  # the first is a range to draw from
