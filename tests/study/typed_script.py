"""A script such as a user would write. CI checks it with `mypy --strict`, and a test runs it."""

from typing import Self, assert_type

import numpy as np
from matplotlib.figure import Figure

import salbsd
from salbsd import operators, report, study
from salbsd.estimator import Estimator


class RandomOrder(Estimator):
    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def fit(self, instance: salbsd.Instance) -> Self:
        rng = np.random.default_rng(self.random_state)
        self.solution_ = operators.decode(instance, operators.repair(instance, rng.permutation(instance.n_tasks)))
        return self


line = salbsd.Instance([5, 6, 7, 4], [(0, 1), (1, 3)], cycle_time=12)
model = salbsd.GDGA(random_state=0).set_params(max_iter=5).fit(line)
print(model.solution_.stations, model.n_stations_ + 1, model.sequence_[0], model.lower_bound_, model.history_[-1].best)
report.plot_convergence(model, Figure().add_subplot())
report.plot_yamazumi(model, Figure().add_subplot())

result = salbsd.solve(salbsd.datasets.mertens())
if result.solution is not None:
    assert_type(result.solution.n_stations, int)

results = study.run(line, [RandomOrder(), salbsd.HybridDEPSO(max_iter=5)], seeds=2)
assert_type(results[0], study.Row)
print(study.summary(results).to_markdown(), study.wilcoxon(results))
