"""A study's rows hold and judge balances with workers, legs and sides."""

from types import SimpleNamespace

import pytest

from salbsd import InputError, Instance, Solution, study
from salbsd.study.job import Judge
from salbsd.study.results import Row
from salbsd.study.store import Store

CHAIN = Instance([6, 5, 5, 4], [(0, 1), (1, 2), (2, 3)], 10)
U, SIDED = CHAIN.replace(layout="u"), CHAIN.replace(layout="two-sided", precedences=[])


def score(line, balance):
    return Judge(line, None, None).score(SimpleNamespace(solution_=balance), Row("line", "mine", 0, seconds=0))


@pytest.mark.parametrize(
    "balance, written, value",
    [
        (Solution(CHAIN.replace(max_parallel=2), [[0, 1, 2, 3]]), "2* 1 2 3 4", 2),
        (Solution(U, [[0, 3], [1, 2]], exit_leg=[3]), "1 >4|2 3", 2),
        (Solution(SIDED, [[0, 1, 2, 3]], right_side=[1, 2]), "2* 1 >2 >3 4", 1),
    ],
)
def test_a_row_holds_the_whole_balance(tmp_path, balance, written, value):
    with Store(tmp_path / "results.csv") as store:
        store.append([score(balance.instance, balance)])
    (row,) = study.load(tmp_path / "results.csv")
    assert (row.balance, row.value, row.reference_bound, row.status, row.format) == (
        written,
        value,
        value,
        "optimal",
        2,
    )


def test_a_balance_without_its_legs_is_not_valid():
    with pytest.raises(InputError, match="comes before its predecessor"):
        score(U, [[0, 3], [1, 2]])
