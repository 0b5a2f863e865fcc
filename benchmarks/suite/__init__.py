"""The asv suite. Its lines are generated, so it needs no data."""

import salbsd.evolution
import salbsd.solver  # noqa: F401  (here, so that no benchmark times an import)
from salbsd.datasets import make_line


class Sized:
    """Benchmarks on a line with full setup matrices, of each size."""

    params = (10, 100, 1000, 3000)
    param_names = ("tasks",)

    def setup(self, n_tasks: int) -> None:
        self.line = make_line(n_tasks, random_state=0)
