"""A few hundred of the lines that benchmarks/soundness.py judges."""

from copy import copy
from functools import cache

import numpy as np
import pytest
from soundness_checks import ANSWERS, RULES, Case, counting_bounds, exhaustive_search, setup_facts, windows

case = cache(Case)


@pytest.mark.parametrize("check", ANSWERS + RULES)
def test_against_brute_force(check):
    for seed in range(200 if check in ANSWERS else 100):
        try:
            check(case(seed))
        except Exception as error:
            error.add_note(f"python benchmarks/soundness.py --first {seed} --lines 1")
            raise


@pytest.mark.parametrize(
    ("check", "fact", "spoil"),
    [
        (setup_facts, "removable", np.ones_like),
        (setup_facts, "ways_back", lambda ways: ways + 1),
        (counting_bounds, "charges", lambda charges: charges + 1),
        (windows, "least_backward", lambda setups: setups + 1),
        (exhaustive_search, "removable", np.ones_like),
        (exhaustive_search, "ways_back", lambda ways: ways + 1),
    ],
)
def test_the_checks_notice_a_planted_fault(check, fact, spoil):
    with pytest.raises(AssertionError):
        for seed in range(200):
            spoilt = copy(case(seed))
            spoilt.problem = copy(spoilt.problem)
            setattr(spoilt.problem, fact, spoil(getattr(spoilt.problem, fact)))
            check(spoilt)
