"""What a balance is worth, and what a search has proven, in words."""

import re
from typing import Literal, NamedTuple

from salbsd.model import Objective, Rebalancing, Result, Solution, Status
from salbsd.model.phrases import counted, listing
from salbsd.report.posts import counts_workers
from salbsd.report.text import duration, number, printable


class Verdict(NamedTuple):
    tone: Literal["good", "open", "bad"]
    label: str
    headline: str
    explanation: str


def size_of(solution: Solution, with_closed: bool = True) -> str:
    """Such as "5 stations at a cycle time of 60 s"."""
    instance, empty = solution.instance, sum(not solution.stations[k] for k in solution.open_stations)
    closed = (len(solution.stations) - solution.n_stations) * with_closed
    unused = ", ".join([f"{empty} empty"] * bool(empty) + [f"{closed} more closed"] * bool(closed))
    size = counted(solution.n_stations, "two-sided station" if instance.layout == "two-sided" else "station")
    size += (f" ({unused})" if unused else "") + (" in a U" if instance.layout == "u" else "")
    size += f" with {counted(solution.n_workers, 'worker')}" if counts_workers(solution) else ""
    return f"{size} at a cycle time of {duration(instance, solution.cycle_time, exact=True)}"


def judge(solution: Solution) -> Verdict:
    instance = solution.instance
    if solution.violations:
        broken = counted(len(solution.violations), "rule")
        return Verdict("bad", "Not valid", size_of(solution), f"The balance breaks {broken}.")
    kept = ["no station is overloaded" + (" on average" if instance.models else "")]
    kept += ["no model passes the peak limit"] * bool(instance.peak)
    kept += ["no worker has too many tools"] * bool(instance.max_tools)
    kept += ["every restriction is kept"] * bool(instance.restrictions)
    rules = ", and ".join(filter(None, [", ".join(kept[:-1]), kept[-1]]))
    return Verdict("good", "Valid", size_of(solution), f"Every task is done once, after its predecessors; {rules}.")


def conclude(result: Result) -> Verdict:
    if result.status is Status.INFEASIBLE:
        verdict = Verdict("bad", "Infeasible", "No balance exists", "")
    elif result.solution is None:
        verdict = Verdict("open", "Unknown", "No balance was found", "One may exist: a longer search may settle it.")
    elif result.rebalancing is not None:
        verdict = _rebalanced(result, result.rebalancing, result.solution)
    else:
        verdict = _proven(result, result.solution)
    reason = printable(result.reason).strip()
    if result.objective is Objective.MOVES and result.solution is not None and not result.moves:
        reason = ""  # a bound of 0 needs none
    sentences = [verdict.explanation, reason if not reason or reason.endswith(".") else f"{reason}."]
    if result.rebalancing is not None:
        sentences.insert(2, _names_in(reason, result.rebalancing.before))
    elif result.solution is not None:
        sentences += [_workers_proven(result, result.solution), _gain(result, result.solution)]
    sentences += ["The search was interrupted."] * result.interrupted
    return verdict._replace(explanation=" ".join(filter(None, sentences)))


def _names_in(reason: str, before: Solution) -> str:
    """The solver's reasons count the stations from 1, whatever the plant calls them."""
    lists = re.findall(r"\bstations? ((?:\d{1,4}\b(?:, | and | or )?)+)", reason) if before.station_names else []
    numbers = sorted({int(number) for each in lists for number in re.findall(r"\d+", each)} - {0})
    names = listing([f"station {number} is the one named {before.station_name(number - 1)}" for number in numbers])
    return printable(f"Here {names}.") if names else ""


def noun_of(result: Result) -> str:
    """What the value and the bound count, unless they are times."""
    return {Objective.WORKERS: "worker", Objective.MOVES: "move"}.get(result.objective, "station")


def counts_cost(result: Result) -> bool:
    """Whether the value and the bound are what the moves cost."""
    return result.objective is Objective.MOVES and bool(result.rebalancing and result.rebalancing.move_costs)


def _rebalanced(result: Result, asked: Rebalancing, solution: Solution) -> Verdict:
    instance, count, bound = solution.instance, len(result.moves), result.lower_bound
    cost = f" at a cost of {number(result.move_cost)}" * (asked.move_costs is not None)
    moves = f"{counted(count, 'move')}{cost} give{'s' * (count == 1)}" if count else "No move is needed for"
    size = size_of(solution, with_closed=False)
    if asked.max_moves is not None:
        within = f"within {counted(asked.max_moves, 'move')}"
        proof = f"No balance {within} has a shorter cycle time."
        doubt = f"A shorter cycle time may be possible {within}, but none below {duration(instance, bound, True)}."
    elif cost:
        proof, doubt = (
            "No moves that cost less would do.",
            f"Cheaper moves may do, but none that cost under {number(bound)}.",
        )
    else:
        proof = "Fewer moves would not do."
        doubt = f"Fewer moves may do, but no fewer than {number(bound)}."
    if result.status is not Status.OPTIMAL:
        return Verdict("open", "Feasible", f"{moves} {size}", doubt)
    return Verdict("good", "Optimal", f"{moves} {size}", proof if result.value else "")


def _proven(result: Result, solution: Solution) -> Verdict:
    instance, size, counts = solution.instance, size_of(solution), f"{noun_of(result)}s"
    limits = {"station": instance.n_stations, "worker": instance.n_workers}
    offered = listing([counted(most, noun) for noun, most in limits.items() if most])
    offered = offered or counted(solution.n_stations, "station")
    if result.objective is Objective.FEASIBILITY:
        fewest = f" No balance has fewer{' stations' * bool(counts_workers(solution) or instance.n_workers)}."
        return Verdict(
            "good", "Feasible", size, f"The work fits the line's {offered}.{fewest * (result.status is Status.OPTIMAL)}"
        )
    if result.objective is Objective.CYCLE_TIME:
        if result.status is Status.OPTIMAL:
            return Verdict("good", "Optimal", size, f"No balance of at most {offered} has a shorter cycle time.")
        doubt = f"A shorter cycle time may be possible with {offered}, but none below"
        return Verdict("open", "Feasible", size, f"{doubt} {duration(instance, result.lower_bound, exact=True)}.")
    if result.status is Status.OPTIMAL:
        return Verdict("good", "Optimal", size, f"No balance has fewer {counts}.")
    if result.value == result.lower_bound:
        rounding = ", but this one rests on rounded times" * bool(instance.rounding or instance.layout != "two-sided")
        return Verdict("open", "Feasible", size, f"No balance has fewer {counts}{rounding}.")
    doubt = f"Fewer {counts} may be possible, but no fewer than {number(result.lower_bound)}."
    return Verdict("open", "Feasible", size, doubt)


def _workers_proven(result: Result, solution: Solution) -> str:
    """The second aim of a two-sided line."""
    bound, stations = result.workers_bound, f"at most {counted(solution.n_stations, 'station')}"
    if bound is None:
        aimed_at = solution.instance.layout == "two-sided" and result.objective is Objective.STATIONS
        return "The number of workers is not proven." if aimed_at else ""
    stations += " at this cycle time" * (result.objective is Objective.CYCLE_TIME)
    if bound >= solution.n_workers:
        return f"The number of workers is proven: no balance of {stations} has fewer."
    return f"The number of workers is not proven: a balance of {stations} may have fewer, but no fewer than {bound}."


def _gain(result: Result, solution: Solution) -> str:
    """What the U gains over the straight line."""
    instance, straight, value = solution.instance, result.straight, result.objective.value_of(solution)
    if straight is None:
        return ""
    if result.objective is Objective.CYCLE_TIME:
        theirs, saved = f"a cycle time of {duration(instance, straight, True)}", duration(instance, straight - value)
        saved += f" a cycle ({1 - value / (straight or 1):.1%})"
    else:
        theirs, saved = (counted(int(count), noun_of(result)) for count in (straight, straight - value))
    gain = f"saves {saved}" if value < straight else "gains nothing here"
    return f"The U {gain}: the best straight balance that was found has {theirs}."
