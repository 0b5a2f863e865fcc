"""Lines with models, parallel workers, tools and the other layouts. Every search here ends with its proof."""

import pytest
from real_line_checks import KINDS, fewest, shortest


@pytest.mark.parametrize("check", [fewest, shortest])
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: "+".join(KINDS[kind]))
def test_against_brute_force(check, kind):
    for seed in range(kind, 8 * len(KINDS), len(KINDS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
