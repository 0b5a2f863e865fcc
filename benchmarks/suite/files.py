"""The ALB reader."""

import salbsd
from salbsd.datasets import make_line

from . import Sized

MOST_TASKS_WITH_SETUPS = 300  # as in the largest public files; full matrices for 3,000 tasks are 18 million rows


class Alb:
    params = tuple(sorted({*Sized.params, MOST_TASKS_WITH_SETUPS}))
    param_names = Sized.param_names

    def setup_cache(self) -> None:
        for n_tasks in self.params:
            setup_ratio = 0.5 if n_tasks <= MOST_TASKS_WITH_SETUPS else 0
            salbsd.write(make_line(n_tasks, setup_ratio=setup_ratio, random_state=0), f"{n_tasks}.alb")

    def setup(self, n_tasks: int) -> None:
        salbsd.read("10.alb")  # imports the readers

    def time_read(self, n_tasks: int) -> None:
        salbsd.read(f"{n_tasks}.alb")
