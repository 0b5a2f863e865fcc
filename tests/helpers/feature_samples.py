"""For each feature, a small line on which it changes the answer."""

from typing import NamedTuple

from salbsd import Instance, Result, Solution, Status
from salbsd.model.features import Feature

PLAIN = Instance([6, 4, 6, 4], [(0, 1)], 10)
PLAIN_BEST = [[0, 1], [2, 3]]


class Sample(NamedTuple):
    """A line on which the feature changes the answer, one of its best balances, and what reports say of the feature."""

    line: Instance
    stations: list[list[int]]
    words: str
    kind: str = ""  # of the rule that a balance breaks if it ignores the feature; the feature's name by default
    parts: tuple = ()  # the best balance's arguments after its stations
    beside: frozenset = frozenset()  # other features, without which this one cannot change the answer

    @property
    def best(self):
        return Solution(self.line, self.stations, *self.parts)

    @property
    def fewest(self):
        return len(self.stations)

    @property
    def ignorant(self):
        """What a method would answer that ignored the feature."""
        return Solution(self.line, PLAIN_BEST, [1, 1] if self.beside else None)

    @property
    def fault(self):
        return self.ignorant.violations[0]

    @property
    def result(self):
        return Result(self.best, Status.OPTIMAL, self.fewest, 0.1)


SAMPLES = {
    Feature.TOGETHER: Sample(PLAIN.replace(together=[[1, 3]]), [[0], [1, 3], [2]], "must share a station"),
    Feature.APART: Sample(PLAIN.replace(apart=[[0, 1, 3]]), [[0], [1, 2], [3]], "must be kept apart"),
    Feature.ALLOWED_STATIONS: Sample(PLAIN.replace(allowed_stations={0: 2}), [[2, 3], [], [0, 1]], "be in station 3"),
    Feature.MODELS: Sample(
        PLAIN.replace(task_times={"City": [6, 4, 6, 4], "Cargo": [6, 6, 4, 4]}), [[0, 3], [1, 2]], "Cargo", "overload"
    ),
    Feature.PARALLEL: Sample(
        PLAIN.replace(task_times=[14, 8, 2, 6], max_parallel=2), [[0, 3], [1, 2]], "workers", "overload"
    ),
    Feature.TOOLS: Sample(
        PLAIN.replace(tools=["Drill", "Press", "Press", "Drill"], max_tools=1), [[0, 3], [1, 2]], "Press", "tools"
    ),
    Feature.U_LINE: Sample(
        Instance([6, 5, 5, 4], [(0, 1), (1, 2), (2, 3)], 10, layout="u"),
        [[0, 3], [1, 2]],
        "exit",
        "overload",
        (None, [3]),
    ),
    Feature.TWO_SIDED: Sample(
        PLAIN.replace(layout="two-sided", sides="LLRR"), [[0, 1, 2, 3]], "right", "side", (None, [], [2, 3])
    ),
    Feature.MACHINE_TIMES: Sample(
        PLAIN.replace(machine_times=[0, 12, 0, 0], max_parallel=2),
        [[0, 1, 2, 3]],
        "achine",
        "machine",
        beside=frozenset({Feature.PARALLEL}),
    ),
    Feature.VARIATION: Sample(
        PLAIN.replace(variances=[0, 0, 4, 0], safety_factor=1), [[0, 1], [2], [3]], "afety factor", "variation"
    ),
    Feature.CAPACITIES: Sample(
        PLAIN.replace(resources={"Area": [2, 2, 1, 1]}, capacities={"Area": 3}), [[0, 3], [1, 2]], "Area", "capacity"
    ),
}


def is_best(sample, stations):
    """`stations` may list codes."""
    n = sample.line.n_tasks
    others = [code - n for codes in stations for code in codes if code >= n]
    parts = {"exit_leg" if sample.line.layout == "u" else "right_side": others}
    found = Solution(sample.line, [[code % n for code in codes] for codes in stations], **parts)
    return not found.violations and (found.n_stations, found.n_workers) == (sample.fewest, sample.best.n_workers)
