"""The results that the thesis prints for SBF1, to set beside a study's own."""

from collections.abc import Iterable

from salbsd.study.results import Row, Scores
from salbsd.study.table import Table

SETS = ("SBF1-0.25", "SBF1-0.50", "SBF1-0.75", "SBF1-1.00")
# From Aslan (2020), Tables 33 to 36: Rel.LB and #Opt on each set, and about how many seconds an instance took.
PRINTED = {
    "GDGA": (((11.52, 87), (20.57, 39), (27.92, 32), (29.87, 20)), 54),
    "HA": (((9.40, 96), (17.37, 47), (23.61, 40), (27.16, 24)), 16),
    "FBRI10": (((14.00, 30), (20.64, 20), (26.04, 14), (31.19, 8)), 1.7),
    "FBCRI10": (((14.00, 30), (20.64, 20), (26.03, 14), (31.19, 8)), 1.7),
    "FBCRI100": (((13.57, 32), (20.09, 20), (25.23, 15), (30.27, 8)), 18),
    "FBLS10": (((14.85, 29), (22.51, 18), (29.02, 13), (35.39, 4)), 6),
}
NOTE = (
    "Quoted from Aslan (2020), Tables 33 to 36, for all 269 instances of a set; none of it was run here. HA is the "
    "thesis' hybrid, and the last four are heuristics of Scholl, Boysen and Fliedner. The thesis' bounds are not all "
    "those of Eq. 4.1, so its Rel.LB and #Opt compare only roughly. Seconds are approximate."
)


def thesis_results(results: Iterable[Row] | None = None) -> Table:
    """Quote the thesis' Rel.LB and #Opt on SBF1, for its two algorithms and its four comparators.

    Parameters
    ----------
    results
        The rows of a study. The table then has only those sets on which it sought the fewest stations.
    """
    wanted = set(SETS)
    if results is not None:
        samples = Scores.of(results).instances.values()
        wanted = {row.instance.rpartition("/")[0].rpartition("/")[2] for row in samples if row.objective == "stations"}
    rows = []
    for index, set_name in enumerate(SETS):
        if set_name in wanted:
            rows += [(set_name, method, *figures[index], seconds) for method, (figures, seconds) in PRINTED.items()]
    columns = ("Set", "Method", "Rel.LB %", "#Opt", "Seconds")
    return Table("As printed in the thesis", columns, ("", "", ".2f", "d", "g"), tuple(rows), NOTE)
