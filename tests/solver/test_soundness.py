"""A few hundred of the lines that benchmarks/soundness.py judges."""

from functools import cache

import pytest

from soundness_checks import ANSWERS, RULES, Case

case = cache(Case)


@pytest.mark.parametrize("check", ANSWERS + RULES)
def test_against_brute_force(check):
    for seed in range(200):
        try:
            check(case(seed))
        except Exception as error:
            error.add_note(f"python benchmarks/soundness.py --first {seed} --lines 1")
            raise
