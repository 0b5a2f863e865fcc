"""The kernels on 2-D arrays equal their twins and the calls for single rows, and they name a wrong row."""

import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from line_strategies import lines, seeds, sequences, sizes, type_2_lines

from salbsd import InputError, Instance, operators, reference
from salbsd.datasets import make_line, mertens

quick = settings(max_examples=40)
GOOD = np.tile(np.arange(7), (4, 1))
CALLS = {
    "sequence": lambda bad: operators.repair(mertens(), bad),
    "sequence ": lambda bad: operators.evaluate(mertens(), bad),
    "base": lambda bad: operators.swap_mutation(bad, GOOD, GOOD),
    "second": lambda bad: operators.swap_mutation(GOOD, bad, GOOD),
    "third": lambda bad: operators.single_swap(GOOD, GOOD, bad, 0),
    "mutant": lambda bad: operators.crossover(bad, GOOD),
    "target": lambda bad: operators.crossover(GOOD, bad),
}


def stacks(n_tasks, n_rows):
    return st.lists(sequences(n_tasks), min_size=n_rows, max_size=n_rows)


def shuffled(n_rows, n_tasks, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(np.arange(n_tasks), (n_rows, 1)), axis=1)


@quick
@given(lines(), st.sampled_from([1, 2, 3, 5, 30, 64, 67]), seeds)
def test_repair(line, n_rows, seed):
    rows = shuffled(n_rows, line.n_tasks, seed)
    repaired = operators.repair(line, rows)
    assert repaired.tolist() == [operators.repair(line, row).tolist() for row in rows]
    assert repaired[-2:].tolist() == reference.repair(line, rows[-2:].tolist())


@quick
@given(sizes, st.integers(1, 4), st.data())
def test_mutations(n_tasks, n_rows, data):
    parents = [data.draw(stacks(n_tasks, n_rows)) for _ in range(3)]
    if data.draw(st.booleans()):
        single = data.draw(st.integers(0, 2))
        parents[single] = parents[single][0]
    assert operators.swap_mutation(*parents).tolist() == reference.swap_mutation(*parents)
    n_marks = np.not_equal(parents[1], parents[2]).sum(axis=1)
    marks = [data.draw(st.integers(0, max(0, count - 2))) for count in n_marks]
    for mark in (marks, np.array(marks, np.uint8), 0, np.int32(0)):
        assert operators.single_swap(*parents, mark).tolist() == reference.single_swap(*parents, mark)


@quick
@given(sizes, st.integers(1, 4), st.floats(0, 1), seeds, st.data())
def test_crossover(n_tasks, n_rows, rate, seed, data):
    parents = [data.draw(stacks(n_tasks, n_rows)) for _ in range(2)]
    draws = np.random.default_rng(seed).random((n_rows, n_tasks))
    trials = operators.crossover(*parents, rate, np.random.default_rng(seed))
    assert trials.tolist() == reference.crossover(*parents, rate, draws=draws)
    draws[:, ::3] = rate
    trials = operators.crossover(*parents, rate, draws=draws)
    assert trials.tolist() == reference.crossover(*parents, rate, draws=draws)
    alone = operators.crossover(parents[0][-1], parents[1][-1], rate, draws=draws[-1].tolist())
    assert alone.tolist() == trials[-1].tolist()


@settings(max_examples=80)
@given(lines() | type_2_lines(10), st.integers(1, 5), st.data())
def test_evaluate(line, n_rows, data):
    rows = data.draw(stacks(line.n_tasks, n_rows))
    expected, expected_smoothness = reference.evaluate(line, rows, return_smoothness=True)
    values, smoothness = operators.evaluate(line, rows, return_smoothness=True)
    assert values.tolist() == operators.evaluate(line, rows).tolist() == expected
    assert smoothness == pytest.approx(expected_smoothness, rel=1e-12)
    assert operators.evaluate(line, rows[0]) == expected[0]
    assert operators.evaluate(line, rows[0], return_smoothness=True) == (values[0], smoothness[0])


@pytest.mark.parametrize("goal", [{"n_stations": 2}, {"n_workers": 2}])
def test_evaluate_gives_times_in_the_users_unit(goal):
    line = Instance([0.1, 0.2, 0.25], [], **goal)
    assert operators.evaluate(line, [0, 1, 2], return_smoothness=True) == (0.3, pytest.approx(0.05))
    values = operators.evaluate(line, [[0, 1, 2], [0, 2, 1]])
    assert values.tolist() == [0.3, 0.35]
    assert values.flags.writeable


def test_evaluate_refuses_a_line_without_a_goal_and_restrictions():
    with pytest.raises(InputError, match="no cycle time"):
        operators.evaluate(Instance([1], []), [0])
    with pytest.raises(InputError, match="apart"):
        operators.evaluate(mertens().replace(apart=[[0, 1]]), GOOD)


def test_any_layout_and_type_of_array():
    line, rows = make_line(21, random_state=0), shuffled(6, 21)
    expected = operators.repair(line, rows).tolist()
    unaligned = np.zeros(rows.nbytes + 1, np.uint8)[1:].view(rows.dtype).reshape(rows.shape)
    unaligned[:] = rows
    forms = [
        *(rows.astype(dtype) for dtype in (np.uint8, np.int16, np.uint64, ">i8")),
        np.asfortranarray(rows),
        np.repeat(rows, 2, axis=1)[:, ::2],
        np.repeat(rows, 2, axis=0)[::2],
        rows[::-1, ::-1].copy()[::-1, ::-1],
        rows[::-1].copy()[::-1],
        unaligned,
        list(rows),
        tuple(map(tuple, rows)),
    ]
    for form in forms:
        assert operators.repair(line, form).tolist() == expected
        assert operators.repair(line, form[1]).tolist() == expected[1]
    assert operators.repair(line, np.broadcast_to(rows[0], (3, 21))).tolist() == [expected[0]] * 3


def test_an_array_without_rows():
    empty = GOOD[:0]
    assert operators.repair(mertens(), empty).shape == operators.crossover(empty, empty).shape == (0, 7)
    assert operators.swap_mutation(empty, empty, GOOD[0]).shape == (0, 7)
    assert operators.evaluate(mertens(), empty).shape == (0,)


@pytest.mark.parametrize("name", CALLS)
def test_a_wrong_row_is_named(name):
    for wrong in (0, 7, -1, 2**16 + 5, 2**32 + 5, -(2**63)):
        bad = GOOD.copy()
        bad[2, 5] = wrong
        with pytest.raises(InputError, match=f"row 2 of {name.strip()} must have each .* once, but it lacks 5"):
            CALLS[name](bad)
    for row in ([0, 1], [0.5] * 7, None):
        with pytest.raises(InputError, match=f"row 3 of {name.strip()} must"):
            CALLS[name]([*GOOD[:3].tolist(), row])
    for bad in (GOOD[:, :6], GOOD[:, :0], GOOD[None], GOOD * 1.0, GOOD > 0, [range(10**10)]):
        with pytest.raises(InputError, match="must"):
            CALLS[name](bad)


def test_a_wrong_number_is_found_at_each_position():
    for position in range(19):
        for added in (1, 32, 2**15, 2**16, 2**31, 2**32, 2**62, -(2**63), -32):
            bad = np.arange(19)
            bad[position] += added
            with pytest.raises(InputError, match=f"lacks {position}$"):
                operators.crossover(bad, range(19))
        for wrong in (-1e-9, 1.001, np.nan, np.inf):
            draws = np.zeros((2, 19))
            draws[1, position] = wrong
            with pytest.raises(InputError, match="row 1 of draws"):
                operators.crossover(shuffled(2, 19), range(19), draws=draws)


def test_rows_must_agree():
    with pytest.raises(InputError, match="third must have 4 rows, not 1"):
        operators.swap_mutation(GOOD[0], GOOD, GOOD[:1])
    with pytest.raises(InputError, match="draws must have 4 rows"):
        operators.crossover(GOOD, GOOD, draws=np.zeros((3, 7)))
    with pytest.raises(InputError, match="a list of 4"):
        operators.single_swap(GOOD, GOOD, GOOD, [0, 0])
    with pytest.raises(InputError, match="mark of row 1 must be a whole number from 0 to 4, not 5"):
        operators.single_swap(GOOD, GOOD, GOOD[:, ::-1], [0, 5, 0, 0])
    with pytest.raises(InputError, match="evaluate takes a 2-D array"):
        operators.decode(mertens(), GOOD)


def test_a_thread_that_writes_to_the_rows_cannot_get_a_wrong_one_past_the_check():
    line, rows = make_line(40, random_state=0), shuffled(500, 40)
    expected = operators.repair(line, rows)
    column = rows[:, 7].copy()
    done = threading.Event()

    def spoil():
        while not done.wait(1e-5):
            rows[250:, 7] = 60_000
            rows[:, 7] = column

    thread = threading.Thread(target=spoil)
    thread.start()
    try:
        for _ in range(50):
            try:
                assert np.array_equal(operators.repair(line, rows), expected)
            except InputError as error:
                assert "of sequence must" in str(error)
    finally:
        done.set()
        thread.join()
