"""With many models, a balance is checked without timing each model's segments, and the loads agree with them."""

import numpy as np
import pytest

import salbsd
from salbsd.model.layouts import straight, two_sided
from salbsd.model.layouts.base import FEW_MODELS
from salbsd.model.layouts.timeline import end_of

LAYOUTS = ["straight", "u", "two-sided"]


def random_balance(seed, layout):
    """It need not be valid, and some stations are empty."""
    rng, n = np.random.default_rng(seed), 14
    times = rng.integers(1, 9, (FEW_MODELS + 2, n))
    times[1:][rng.random(times[1:].shape) < 0.45] = 0
    times[:, 0] = 3
    arcs = [(a, b) for b in range(n) for a in range(b) if rng.random() < 0.25]
    setups = rng.integers(0, 12, (2, n, n)) if seed % 4 else ()
    models = {f"M{model}": row for model, row in enumerate(times)}
    line = salbsd.Instance(models, arcs, 500, *setups, layout=layout, peak=1.25)
    order = rng.permutation(n) if seed % 3 == 0 else np.arange(n)
    stations = [part.tolist() for part in np.split(order, np.sort(rng.integers(0, n, 3)))]
    others = np.flatnonzero(rng.random(n) < 0.5).tolist()
    parts = {"straight": {}, "u": {"exit_leg": others}, "two-sided": {"right_side": others}}
    return salbsd.Solution(line, stations, **parts[layout])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_models_load_is_where_its_segments_end(layout):
    for seed in range(40):
        for rounds in random_balance(seed, layout).rounds:
            for work in rounds:
                assert list(work.model_loads) == list(map(end_of, work.by_model))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_checking_a_balance_times_no_segment(monkeypatch, layout):
    for module in (straight, two_sided):
        monkeypatch.setattr(module, "Segment", None)
    solution = random_balance(1, layout)
    assert "overload" not in {violation.kind for violation in solution.violations}
    assert max(solution.need_ticks) > 0
