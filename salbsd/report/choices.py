"""The choice that mending offers, of stations against moves, as a table and in words."""

from collections.abc import Sequence
from typing import Any

from salbsd.io import result_summary
from salbsd.io.formats import documents
from salbsd.model import Result, Solution
from salbsd.model.phrases import counted, listing
from salbsd.report.changes import new_stations
from salbsd.report.positions import counts_workers
from salbsd.report.text import number, printable
from salbsd.report.verdicts import counts_cost


class Choices:
    """What there is to say about the results of `salbsd.mend_choices`. Each of them must have a balance."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.has_crews = any(counts_workers(_balance(result)) for result in results)
        self.has_costs = counts_cost(results[0])

    @property
    def headline(self) -> str:
        """All choices in a sentence without its full stop, with the smallest crew first."""
        offers = [self.offer(result) for result in self.results]
        if len(offers) == 1:
            return f"{offers[0]}; no other crew was found that does better"
        return f"{', '.join(offers[:-1])}, or {offers[-1]}"

    def offer(self, result: Result) -> str:
        """Word one choice, such as "15 stations with 20 moves"."""
        balance = _balance(result)
        crew = counted(balance.n_stations, "station")
        if self.has_crews:
            crew = f"{counted(balance.n_workers, 'worker')} in {crew}"
        cost = f" at a cost of {number(result.move_cost)}" if self.has_costs else ""
        return f"{crew} with {counted(len(result.moves), 'move')}{cost}"

    def rows(self) -> list[dict[str, str]]:
        """Return each choice's cells, under their headings."""
        rows = []
        for result in self.results:
            balance = _balance(result)
            row = {"Stations": str(balance.n_stations)}
            if self.has_crews:
                row["Workers"] = str(balance.n_workers)
            row["Moves"] = str(len(result.moves))
            if self.has_costs:
                row["Cost"] = number(result.move_cost)
            row["Lower bound"] = number(result.lower_bound)
            row["Status"] = str(result.status)
            names = [balance.station_name(station) for station in new_stations(balance, result.places)]
            row["New stations"] = printable(listing(names))
            rows.append(row)
        return rows


def choices_summary(results: Sequence[Result]) -> dict[str, Any]:
    """Return the object that `salbsd mend --choices --json` prints, with or without a balance."""
    return {
        "choices": [result_summary(result) for result in results],
        "interrupted": any(result.interrupted for result in results),
        **documents.header("choices", documents.PLANNING),
    }


def _balance(result: Result) -> Solution:
    assert result.solution is not None
    return result.solution
