"""Every certificate that salbsd gives out is confirmed, whatever the line's features and the goal."""

import random

import pytest

import salbsd
from salbsd import Certificate, InputError, Instance, Solution
from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.solver.goals import CERTIFIED
from salbsd.verify import verify
from salbsd.verify.checker import SUPPORT


def random_line(rng):
    """A small line with a random choice of features. Its times are whole, decimal, or in need of rounding."""
    n, unit = rng.randint(4, 9), rng.choice([1, 1, 0.1, 2**0.5])
    times = [rng.randint(2, 20) * unit for _ in range(n)]
    arcs = [(a, b) for b in range(n) for a in range(b) if rng.random() < 1.5 / n]
    longest = rng.choice([0, 3, 10])
    setups = [[[rng.randint(0, longest) * unit for _ in range(n)] for _ in range(n)] for _ in range(2)]
    extras = [
        (0.3, {"together": [rng.sample(range(n), 2)]}),
        (0.3, {"apart": [rng.sample(range(n), 3)]}),
        (0.3, {"allowed_stations": {rng.randrange(n): rng.sample(range(4), 2)}}),
        (0.4, {"tools": [rng.choice("abc") for _ in range(n)], "max_tools": rng.randint(1, 2)}),
        (0.05, {"max_parallel": 2}),
        (0.05, {"layout": "u"}),
        (0.05, {"layout": "two-sided"}),
    ]
    features = {name: value for chance, extra in extras if rng.random() < chance for name, value in extra.items()}
    if rng.random() < 0.05:
        times = {"A": times, "B": times[::-1]}
    return Instance(times, arcs, rng.randint(30, 45) * unit, *setups, **features)


def certified_answers(seed):
    """The results and the bounds of every goal on one line that have a certificate."""
    rng = random.Random(seed)
    try:
        line = random_line(rng)
    except InputError:  # features that do not go together
        return []
    count = rng.randint(2, 4)
    goals = [{}, {"n_stations": count}, {"n_workers": count}, {"n_stations": count + 1, "cycle_time": line.cycle_time}]
    answers = []
    for goal in goals:
        try:
            answers.append(salbsd.solve(line, None, random_state=0, smooth=False, certify=True, **goal))
        except InputError:  # a task is tied to a station beyond the count
            continue
    if answers[0].solution is not None:
        answers.append(salbsd.lower_bound(line, None))
    return [answer for answer in answers if answer.certificate is not None]


def check_line(seed, path):
    """Return the features of the certificates that were confirmed."""
    features = set()
    for answer in certified_answers(seed):
        salbsd.write(answer.certificate, path)
        for verification in (verify(answer.certificate, None), verify(path, None)):
            assert verification, (seed, verification.message)
            if isinstance(answer, salbsd.Bound):
                assert verification.lower_bound == answer, seed
            elif answer.objective != "feasibility" and answer.certificate.solution.instance.rounding is None:
                assert verification.optimal == (answer.status == "optimal"), (seed, verification.message)
        features |= answer.certificate.features
    return features


def test_random_lines_and_goals(tmp_path):
    features = set()
    for seed in range(60):
        features |= check_line(seed, tmp_path / "proof.json")
    assert features >= RESTRICTIONS  # with tools, a result has a certificate only if weights happen to come first


def test_the_solver_certifies_only_what_the_checker_takes():
    assert Feature.TOOLS in CERTIFIED
    assert SUPPORT.covers(CERTIFIED)


def test_a_limit_on_tools_binds_the_balance_and_not_the_claim():
    line = Instance([4, 4], [], 10, tools=["drill", "press"], max_tools=1)
    answer = verify(Certificate(Solution(line, [[0, 1]]), 10, (4, 4), 10), None)
    assert (answer.verdict, answer.violations[0].kind) == ("refuted", "tools")
    answer = verify(Certificate(Solution(line, [[0], [1]]), 10, (4, 4), 10), None)
    assert (answer.verdict, answer.lower_bound, answer.optimal) == ("confirmed", 1, False)
    assert verify(Certificate(Solution(line, [[0], [1]]), 10, (1, 1), 1), None).verdict == "refuted"


@pytest.mark.parametrize("limit", [{"n_workers": 3}, {"n_stations": 3}, {"n_stations": 4, "n_workers": 3}])
def test_a_balance_that_leaves_a_worker_unused_is_not_called_optimal(limit):
    """Two stations cannot reach 7, but the line may have three, which reach 4."""
    line = Instance([4, 4, 4], [], **limit)
    answer = verify(Certificate(Solution(line, [[0, 1], [2]]), 7, (1, 1, 1), 1), None)
    assert (answer.verdict, answer.optimal) == ("confirmed", False)
