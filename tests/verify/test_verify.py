import json
import random
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner

from salbsd import InputError, Instance, Solution, lower_bound, solve, write
from salbsd.cli.verify import command
from salbsd.datasets import make_line
from salbsd.model import Certificate
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.verify import Verdict, verify
from salbsd.verify.claim import Claim
from salbsd.verify.shortcuts import is_evident

pytestmark = pytest.mark.usefixtures("no_clock")


def all_loads(times, arcs, forward, backward, cycle):
    """Every sequence that fits, and that some order of the whole line holds as an unbroken stretch."""
    n = len(times)
    needs = [{a for a, b in arcs if b == task} for task in range(n)]
    starts, loads = {frozenset()}, set()
    for _ in range(n):
        starts |= {done | {task} for done in starts for task in range(n) if needs[task] <= done}

    def grow(done, load):
        used = sum(times[task] for task in load) + sum(forward[a][b] for a, b in pairwise(load))
        if used <= cycle:
            if load and used + backward[load[-1]][load[0]] <= cycle:
                loads.add(load)
            for task in range(n):
                if task not in done and needs[task] <= done:
                    grow(done | {task}, (*load, task))

    for done in starts:
        grow(done, ())
    return loads


def random_case(seed):
    """A certificate with the least capacity that holds, and the line's loads."""
    rng = random.Random(seed)
    n, unit = rng.randint(1, 7), rng.choice([1, 1, 300, 10**10])
    density, longest_setup = rng.choice([0, 0.2, 0.5]), rng.choice([0, 2, 12])

    def draw(most):
        return rng.choice([0, rng.randint(0, most), rng.randint(0, most * unit), rng.randint(0, most * unit)])

    order = rng.sample(range(n), n)
    arcs = [(order[a], order[b]) for b in range(n) for a in range(b) if rng.random() < density]
    times = [draw(9) for _ in range(n)]
    forward, backward = ([[draw(longest_setup) for _ in range(n)] for _ in range(n)] for _ in range(2))
    cycle = rng.randint(0, 25 * unit)
    loads = all_loads(times, arcs, forward, backward, cycle)
    if loads and rng.random() < 0.5:  # on the edge of a load
        load = rng.choice(sorted(loads))
        cycle = max(0, Instance(times, arcs, None, forward, backward).ticks.load(load) - rng.randint(0, 1))
        loads = all_loads(times, arcs, forward, backward, cycle)
    top = rng.choice([3, 10**9])
    weights = tuple(rng.choice([0, rng.randint(0, top), rng.randint(0, top), times[task]]) for task in range(n))
    heaviest = max((sum(weights[task] for task in load) for load in loads), default=0)
    solution = Solution(Instance(times, arcs, None, forward, backward, n_stations=n), [[task] for task in order])
    return Certificate(solution, cycle, weights, max(1, heaviest)), loads


def check_case(seed):
    certificate, loads = random_case(seed)
    assert verify(certificate).verdict == "confirmed", seed
    for capacity in {certificate.capacity - 1, certificate.capacity // 2} - {0}:
        answer = verify(replace(certificate, capacity=capacity))
        assert answer.verdict == "refuted", seed
        assert answer.load in loads, seed
        assert sum(certificate.weights[task] for task in answer.load) > capacity, seed


@pytest.mark.parametrize("first_seed", range(0, 600, 150))
def test_the_heaviest_load_is_that_of_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 150):
        check_case(seed)


def test_the_shortcuts_confirm_only_true_claims():
    """The weights are near the times, as in the claims that the shortcuts are for."""
    n_evident = 0
    for seed in range(2000, 2400):
        certificate, loads = random_case(seed)
        line, rng = certificate.solution.instance, random.Random(seed)
        weights = [int(time) + rng.choice([0, 0, 0, 1, 3]) for time in line.task_times]
        heaviest = max((sum(weights[task] for task in load) for load in loads), default=0)
        assert heaviest < 2 or not is_evident(Claim(line, certificate.cycle_time, weights, heaviest - 1), bool), seed
        n_evident += is_evident(Claim(line, certificate.cycle_time, weights, max(1, heaviest)), bool)
    assert n_evident > 50


@pytest.mark.parametrize("seed", range(20))
def test_tasks_beyond_the_first_word_of_a_set(seed):
    small, loads = random_case(1000 + seed)
    line, n = small.solution.instance, 200
    place = random.Random(seed).sample(range(n), line.n_tasks)
    times, weights = np.full(n, small.cycle_time + 1), np.zeros(n, int)  # the other tasks fit no load
    times[place], weights[place] = line.task_times, small.weights
    setups = np.zeros((2, n, n), int)
    if line.has_setups:
        setups[0][np.ix_(place, place)], setups[1][np.ix_(place, place)] = line.forward_setups, line.backward_setups
    large = Instance(times, [(place[a], place[b]) for a, b in line.precedences], None, *setups, n_stations=n)
    certificate = replace(small, solution=Solution(large, [[task] for task in large.graph.order]), weights=weights)
    assert verify(certificate)
    if small.capacity > 1:
        assert tuple(map(place.index, verify(replace(certificate, capacity=small.capacity - 1)).load)) in loads


@pytest.fixture
def proof():
    """Three tasks of 4 with setups of 1: no two fit a cycle of 9."""
    line = Instance([4, 4, 4], [(0, 1)], 9, np.ones((3, 3), int), task_names=list("ABC"))
    return Certificate(Solution(line, [[0], [1], [2]]), 9, (1, 1, 1), 1)


def test_a_proof_of_the_fewest_stations(proof):
    answer = verify(proof)
    assert (answer.verdict, answer.lower_bound, answer.optimal) == (Verdict.CONFIRMED, 3, True)
    assert "a cycle time of 9 needs at least 3 stations. The balance has 3, so it is optimal." in str(answer)


@pytest.mark.parametrize("change", [{"capacity": 2}, {"cycle_time": 8}, {"weights": (0, 0, 0)}])
def test_a_true_claim_that_is_too_weak_proves_no_optimum(proof, change):
    answer = verify(replace(proof, **change))
    assert answer and not answer.optimal
    assert "optimal" not in answer.message


@pytest.mark.parametrize("change", [{"cycle_time": 10}, {"cycle_time": 1e300}, {"weights": (1, 1, 10**30)}])
def test_a_tampered_claim_is_refuted_by_a_load(proof, change):
    answer = verify(replace(proof, **change))
    assert (bool(answer), answer.verdict, answer.lower_bound, answer.optimal) == (False, "refuted", None, False)
    assert f"The load {', '.join('ABC'[task] for task in answer.load)} takes" in answer.message


@pytest.mark.parametrize(
    ("stations", "fault"),
    [([[0, 1], [2]], "has a load of 10"), ([[1], [0], [2]], "before its predecessor"), ([[0], [1]], "in no station")],
)
def test_a_tampered_balance_is_refuted(proof, stations, fault):
    answer = verify(replace(proof, solution=Solution(proof.solution.instance, stations)))
    assert answer.verdict == "refuted"
    assert fault in answer.message and fault in answer.violations[0]


@pytest.mark.parametrize(
    ("cycle_time", "weights", "optimal", "words"),
    [
        (0.29, (1, 1, 1), True, "2 stations cannot reach it. The balance reaches 0.3, the next"),
        (0.2, (1, 1, 1), True, "so it is optimal"),
        (0.19, (1, 1, 1), False, "cannot reach it"),
        (0.2, (0, 1, 1), False, "does not rule it out"),
    ],
)
def test_a_proof_of_the_shortest_cycle_time(cycle_time, weights, optimal, words):
    line = Instance([0.1, 0.2, 0.2], [], n_stations=2)
    certificate = Certificate(Solution(line, [[0, 1], [2]]), cycle_time, weights, 1)
    answer = verify(certificate)
    assert answer and answer.optimal == optimal
    assert words in answer.message
    assert verify(replace(certificate, cycle_time=0.3, weights=(1, 1, 1))).load == (0, 1)


@pytest.mark.parametrize(
    "change",
    [
        {"weights": (1, 1)},
        {"weights": (1, 1, -1)},
        {"weights": (1, 1, 0.5)},
        {"weights": None},
        {"capacity": 0},
        {"capacity": 2**70},
        {"cycle_time": float("nan")},
        {"cycle_time": -1},
        {"cycle_time": "9"},
        {"solution": None},
    ],
)
def test_a_malformed_certificate_is_bad_input(proof, change):
    with pytest.raises(InputError):
        verify(replace(proof, **change))


def test_bad_arguments(proof):
    with pytest.raises(InputError, match="rests on weights"):
        verify(None)
    with pytest.raises(InputError, match="time_limit"):
        verify(proof, time_limit=0)


def test_out_of_time_is_undecided(proof):
    answer = verify(proof, time_limit=1e-9)
    assert (bool(answer), answer.verdict, answer.lower_bound, answer.optimal) == (False, "undecided", None, False)


def test_it_loads_nothing_of_the_solver():
    program = "import salbsd.verify, sys; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    parts = {name.split(".")[1] for name in modules if name.startswith("salbsd.")}
    assert parts - {"_cyutility"} == {"_built", "_released", "_version", "model", "verify"}


@pytest.mark.parametrize("setup_ratio", [0, 0.25, 1])
def test_the_solver_s_certificates_are_confirmed(setup_ratio):
    lines = [make_line(20, setup_ratio=setup_ratio, tasks_per_station=3, random_state=seed) for seed in range(12)]
    results = [
        solve(line, None, random_state=0, smooth=False, n_stations=m, certify=True) for line in lines for m in (None, 5)
    ]
    answers = [(result, verify(result.certificate, None)) for result in results if result.certificate]
    assert len(answers) >= 12
    for result, answer in answers:
        assert answer, answer.message
        assert answer.optimal == (result.status == "optimal")


def test_a_certificate_does_not_depend_on_which_proof_comes_first(monkeypatch):
    lines = [make_line(20, tasks_per_station=3, random_state=seed) for seed in range(6)]
    monkeypatch.setattr(CoveringJob, "share", lambda _: 0)  # the exhaustive search always wins
    unasked, asked = ([bool(solve(line, None, certify=flag).certificate) for line in lines] for flag in (False, True))
    monkeypatch.undo()
    assert sum(unasked) < sum(asked) and asked == [bool(lower_bound(line, None).certificate) for line in lines]


@pytest.mark.parametrize(
    ("change", "options", "status", "start"),
    [
        ({}, [], 0, "Confirmed."),
        ({"cycle_time": 10}, [], 1, "Refuted."),
        ({}, ["--time-limit", "1e-9"], 3, "Undecided."),
    ],
)
def test_the_command(proof, tmp_path, change, options, status, start):
    write(replace(proof, **change), path := tmp_path / "proof.json")
    run = CliRunner().invoke(command, [str(path), *options])
    assert (run.exit_code, run.stdout.split()[0]) == (status, start)
    answer = json.loads(CliRunner().invoke(command, [str(path), "--json", *options]).stdout)
    assert answer["verdict"] == start.lower()[:-1]
    assert len(set(answer["load"] or ()) & set("ABC")) == 2 * (status == 1)
