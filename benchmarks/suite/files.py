"""The ALB reader."""

from pathlib import Path

import salbsd
from salbsd.datasets import make_line

from . import Sized


class Alb:
    params = Sized.params
    param_names = Sized.param_names
    timeout = 300

    def setup_cache(self) -> None:
        for n_tasks in self.params:
            salbsd.write(make_line(n_tasks, random_state=0), f"{n_tasks}.alb")

    def time_read(self, n_tasks: int) -> None:
        salbsd.read(Path(f"{n_tasks}.alb"))
