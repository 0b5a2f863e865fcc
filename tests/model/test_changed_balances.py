import inspect

import pytest

from salbsd import InputError, Instance, Solution
from salbsd.model import Station
from salbsd.model.features import Feature, Support
from salbsd.model.solution import MEMBERS

LINE = Instance([4, 7, 5, 3], [(0, 1), (0, 2), (1, 3), (2, 3)], 12)
BALANCES = {
    "plain": Solution(LINE, [[0, 1], [2, 3]]),
    "closed": Solution(LINE, [[0, 1], [], [2, 3]], [1, 0, 1], station_names=[10, 20, 30]),
    "parallel": Solution(LINE.replace(max_parallel=3), [[0, 1, 2], [3]], [3, 1], station_names=["A", "B"]),
    "u": Solution(LINE.replace(layout="u"), [[0, 3], [1, 2]], exit_leg=[3], station_names=["In", "Turn"]),
    "two-sided": Solution(LINE.replace(layout="two-sided"), [[0, 1, 2], [3]], right_side=[2], station_names=[5, 6]),
}
every_kind = pytest.mark.parametrize("balance", BALANCES.values(), ids=BALANCES)


def test_the_members_are_the_constructors_arguments():
    assert tuple(inspect.signature(Solution).parameters) == MEMBERS


@every_kind
def test_a_copy_keeps_every_member_that_is_not_changed(balance):
    slower = balance.instance.with_goal(30, None)
    copy = balance.replace(instance=slower)
    assert copy.instance is slower
    assert [getattr(copy, name) for name in MEMBERS[1:]] == [getattr(balance, name) for name in MEMBERS[1:]]


@every_kind
def test_a_balance_is_the_sum_of_its_stations(balance):
    whole = Solution.from_stations(balance.instance, map(balance.station, range(len(balance.stations))))
    assert [getattr(whole, name) for name in MEMBERS] == [getattr(balance, name) for name in MEMBERS]


def test_workers_are_counted_anew_only_when_asked():
    assert BALANCES["parallel"].replace(workers=None).workers == (2, 1)


def test_names_follow_the_number_of_stations():
    named = BALANCES["plain"].replace(station_names=[10, 20])
    assert named.replace(stations=[[0], [1], [2, 3]]).station_names == ("10", "20", "30")
    assert named.replace(stations=[[0, 1, 2, 3]]).station_names == ("10",)
    inserted = Solution.from_stations(LINE, [named.station(0), Station(workers=0), named.station(1)])
    assert (inserted.station_names, inserted.n_stations) == (("10", "30", "20"), 2)


def test_workers_are_not_guessed_for_another_number_of_stations():
    with pytest.raises(InputError, match="workers has 2 numbers for 1 stations"):
        BALANCES["parallel"].replace(stations=[[0, 1, 2, 3]])


def test_an_unknown_member_is_refused():
    with pytest.raises(InputError, match="no argument 'legs'"):
        BALANCES["u"].replace(legs=[3])


def test_nothing_can_declare_support_for_features_that_do_not_exist_yet():
    with pytest.raises(TypeError, match="by name"):
        Support("an invented method", Feature)
