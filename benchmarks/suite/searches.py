"""Whole searches: timed at a fixed amount of work, or judged by their stations at a fixed time."""

import salbsd

from . import Sized

FIXED_WORK = {"max_iter": 30, "n_init": 1, "early_stop": False, "random_state": 0}


class Evolution(Sized):
    def time_gdga(self, n_tasks: int) -> None:
        salbsd.GDGA(**FIXED_WORK).fit(self.line)

    def time_hybrid_depso(self, n_tasks: int) -> None:
        salbsd.HybridDEPSO(**FIXED_WORK).fit(self.line)


class Solver(Sized):
    def time_beam_search(self, n_tasks: int) -> None:
        salbsd.BeamSearch(time_limit=None, max_width=2, random_state=0, smooth=False).fit(self.line)

    def track_stations_in_one_second(self, n_tasks: int) -> int:
        return salbsd.solve(self.line, time_limit=1, random_state=0).solution.n_stations

    track_stations_in_one_second.unit = "stations"
