import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salbsd import InputError, Instance, Solution, UnsupportedError, reference
from salbsd.output import outlook, simulate
from salbsd.output._kernels import RunningLine
from salbsd.output.simulation import flow_of, measure


def row_of_stations(means, shape=None, **more):
    variances = None if shape is None else [mean**2 / shape for mean in means]
    line = Instance(means, [], variances=variances, **more)
    return Solution(line, [[task] for task in range(len(means))])


def random_balance(seed, varies):
    rng = random.Random(seed)
    n = rng.randint(1, 9)
    times = [[rng.choice([0, rng.randint(1, 20), rng.randint(1, 20)]) for _ in range(n)] for _ in range(3)]
    times[0][0] = times[1][0] = times[2][0] = 5
    has_models, layout = rng.random() < 0.6, rng.choice(["straight", "straight", "two-sided"])
    line = Instance(
        dict(zip("ABC", times, strict=True)) if has_models else times[0],
        [(a, b) for a in range(n) for b in range(a + 1, n) if rng.random() < 0.4],
        forward_setups=[[rng.randint(0, 4) for _ in range(n)] for _ in range(n)],
        backward_setups=[[rng.randint(0, 4) for _ in range(n)] for _ in range(n)],
        layout=layout,
        max_parallel=3 if layout == "straight" else 1,
        machine_times=[rng.choice([0, 0, 15, 60]) for _ in range(n)],
        machines=[rng.randint(1, 2) for _ in range(n)],
        variances=[rng.choice([0, 2.5, 30, 400]) for _ in range(n)] if varies else None,
    )
    cuts = sorted(rng.sample(range(1, n), rng.randint(0, min(3, n - 1))))
    stations = [list(range(a, b)) for a, b in zip([0, *cuts], [*cuts, n], strict=True)]
    if layout == "two-sided":
        return Solution(line, stations, right_side=[task for task in range(n) if rng.random() < 0.5])
    return Solution(line, stations, [rng.randint(1, 3) for _ in stations])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), st.integers(0, 2))
def test_the_kernel_does_what_its_twin_does(seed, varies, paced, buffers):
    balance = random_balance(seed, varies)
    options = {"paced": True, "window": 1.25} if paced else {"buffers": buffers}
    compiled, plain = (run(balance, 60, random_state=seed, **options) for run in (simulate, reference.simulate))
    for name in ("cycle_time", "interval", "working", "blocked", "starved", "overloads"):
        assert getattr(compiled, name) == pytest.approx(getattr(plain, name), rel=1e-7, abs=1e-7), name


@pytest.mark.parametrize("seed", range(40))
def test_fixed_times_of_one_model_give_the_largest_need(seed):
    balance = random_balance(seed, varies=False)
    if balance.instance.models:
        one = balance.instance.replace(task_times={"A": balance.instance.model_times["A"]}, mix=None)
        balance = balance.replace(instance=one)
    pace = simulate(balance, 6000).cycle_time
    if balance.instance.layout == "two-sided":  # one side's wait for a machine can hold the other up as well
        assert pace >= max(balance.needs) * 0.999
        balance = balance.replace(instance=balance.instance.replace(machine_times=None, machines=None))
        pace = simulate(balance, 6000).cycle_time
    assert pace == pytest.approx(max(balance.needs), rel=1e-3)


@pytest.mark.parametrize("buffers", [0, 1, 3])
def test_two_exponential_stations_make_what_their_markov_chain_says(buffers):
    run = simulate(row_of_stations([1, 1], shape=1), 200_000, buffers, 0)
    busy = (buffers + 2) / (buffers + 3)
    assert 1 / run.cycle_time == pytest.approx(busy, rel=0.01)
    assert run.working == pytest.approx([busy, busy], abs=0.01)
    assert (run.starved[0], run.blocked[1]) == pytest.approx((0, 0), abs=1e-9)


def test_parallel_workers_may_overtake_each_other():
    # The pieces at the second station and those held before it form a queue with rates 1, 1 and 1/2 up, and 1 down.
    line = Instance([2, 1], [], variances=[4, 1], max_parallel=2)
    run = simulate(Solution(line, [[0], [1]], [2, 1]), 200_000, random_state=0)
    assert 1 / run.cycle_time == pytest.approx(1 - 1 / 3.5, rel=0.01)


@pytest.mark.parametrize("shape", [0.3, 1, 7.5, 400])
def test_the_times_have_the_gamma_distribution(shape):
    from scipy import stats

    line = RunningLine(flow_of(row_of_stations([10], shape), 0, 1))
    times = np.diff([line.make(1) for _ in range(20_000)])
    assert stats.kstest(times[times > 0], "gamma", (shape, 0, 10 / shape)).pvalue > 0.01


def test_about_95_of_100_intervals_cover_the_true_value():
    balance = row_of_stations([1, 1], shape=1)
    intervals = [simulate(balance, 4000, 3, seed).interval for seed in range(200)]
    assert 181 <= sum(low <= 1.2 <= high for low, high in intervals) <= 198


def test_the_warm_up_is_left_out():
    run = simulate(row_of_stations([2, 3, 10, 3]), 50, buffers=2)
    assert (run.cycle_time, run.interval) == (10, (10, 10))
    assert run.blocked == pytest.approx([0.8, 0.7, 0, 0]) and run.starved == pytest.approx([0, 0, 0, 0.7])


def test_a_paced_line_leaves_undone_what_runs_past_the_window():
    balance = Solution(Instance({"A": [1.3], "B": [0.5]}, [], 1), [[0]])
    run = simulate(balance, 4, paced=True, window=1.4, models=["A", "A", "A", "B"])
    assert run.overload == pytest.approx(0.2 + 0.3)
    assert simulate(balance, 400, paced=True, window=1.4).overload == 0


def test_a_closed_station_is_passed_by():
    line = Instance([4, 6], [], variances=[1, 1])
    closed = simulate(Solution(line, [[0], [], [1]], [1, 0, 1]), 500, [1], 0)
    assert closed.cycle_time == simulate(Solution(line, [[0], [1]]), 500, [1], 0).cycle_time
    assert (closed.working[1], closed.starved[1]) == (0, 0)


def test_ctrl_c_keeps_what_was_measured():
    class Interrupted(RunningLine):
        calls = 0

        def make(self, n_pieces):
            self.calls += 1
            if self.calls == 8:
                raise KeyboardInterrupt
            return super().make(n_pieces)

    balance = row_of_stations([1, 1], shape=1)
    run = measure(balance, flow_of(balance, 0, 0), 2_000_000, Interrupted)
    assert (run.interrupted, run.n_pieces) == (True, 60_000)
    assert run.cycle_time == pytest.approx(1.5, rel=0.02)


def test_the_memory_does_not_grow_with_the_pieces():
    class Instant:
        time = 0

        def make(self, n_pieces):
            self.time += n_pieces
            return self.time

        def tallies(self):
            return [(self.time, 0, 0)]

    balance = row_of_stations([1])
    flow = flow_of(balance, 0, 0)
    tracemalloc.start()
    run = measure(balance, flow, 10**9, lambda _: Instant())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.n_pieces == 10**9 and peak < 150_000


def test_the_outlook_finds_the_bottleneck_and_the_place_that_gains_most():
    balance = row_of_stations([5, 5, 10, 9.5, 5], shape=4)
    found = outlook(balance, 20_000, random_state=0)
    assert (found.bottleneck, found.best_buffer[:2]) == (2, (2, 3))
    with_place = simulate(balance, 20_000, [0, 0, 1, 0], 1)
    assert found.run.cycle_time / with_place.cycle_time - 1 == pytest.approx(found.best_buffer.gain, abs=0.015)


def test_the_outlook_says_what_relieving_the_bottleneck_gains():
    found = outlook(row_of_stations([5, 10, 5]), 1000)
    assert (found.best_buffer, found.relief) == (None, (pytest.approx(10 / 9.5 - 1), None))
    found = outlook(row_of_stations([5, 10, 5], machine_times=[0, 0, 25]), 1000)
    assert (found.bottleneck, found.relief) == (2, (pytest.approx(1), 2))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n_pieces": 10**12}, "n_pieces must be a whole number from 1 to 1,000,000,000"),
        ({"buffers": -1}, "buffers must be"),
        ({"buffers": 1.5}, "buffers must be"),
        ({"buffers": [1, 2]}, "2 stations need 1"),
        ({"buffers": 1, "paced": True}, "has no buffers"),
        ({"window": 1.2}, "only a paced line"),
        ({"window": 0.9, "paced": True}, "window must be from 1"),
        ({"models": ["A", "Z"]}, "'Z', which the line lacks. It has A and B"),
        ({"models": []}, "models is empty"),
        ({"models": "AB"}, "must be a list"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(Solution(Instance({"A": [1, 2], "B": [2, 1]}, []), [[0], [1]]), **options)


def test_what_no_piece_can_pass_is_refused():
    line = Instance([1, 2], [(0, 1)])
    for stations, cause in ([[0]], "in no station"), ([[1], [0]], "before its predecessor"):
        with pytest.raises(InputError, match=cause):
            simulate(Solution(line, stations))
    with pytest.raises(UnsupportedError, match="U shape"):
        simulate(Solution(line.replace(layout="u"), [[0, 1]]))
