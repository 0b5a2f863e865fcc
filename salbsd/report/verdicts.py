"""What a balance is worth, and what a search has proven, in words."""

from typing import Literal, NamedTuple

from salbsd.model import Objective, Rebalancing, Result, Solution, Status
from salbsd.model.fields import given_settings
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Time
from salbsd.report.needs import limits_kept
from salbsd.report.positions import counts_workers
from salbsd.report.text import bound_duration, duration, number, printable


class Verdict(NamedTuple):
    """A judgement in three lengths: a word or two, a line, and some sentences. The tone chooses its colour."""

    tone: Literal["good", "open", "bad"]
    label: str
    headline: str
    explanation: str


def size_of(solution: Solution, with_closed: bool = True) -> str:
    """Describe a balance's size, such as "5 stations at a cycle time of 60 s"."""
    instance = solution.instance
    size = counted(solution.n_stations, "two-sided station" if instance.layout == "two-sided" else "station")

    unused = []
    empty = [station for station in solution.open_stations if not solution.stations[station]]
    if empty:
        unused.append(f"{len(empty)} empty")
    n_closed = len(solution.stations) - solution.n_stations
    if with_closed and n_closed:
        unused.append(f"{n_closed} more closed")
    if unused:
        size += f" ({', '.join(unused)})"

    if instance.layout == "u":
        size += " in a U"
    if counts_workers(solution):
        size += f" with {counted(solution.n_workers, 'worker')}"
    return f"{size} at a cycle time of {duration(instance, solution.cycle_time, exact=True)}"


def judge(solution: Solution) -> Verdict:
    """Say whether a balance is valid, and which rules it then keeps."""
    instance = solution.instance
    if solution.violations:
        broken = counted(len(solution.violations), "rule")
        return Verdict("bad", "Not valid", size_of(solution), f"The balance breaks {broken}.")
    kept = ["no station is overloaded on average" if instance.models else "no station is overloaded"]
    kept += [setting.kept for setting, _ in given_settings(instance) if setting.kept]
    kept += limits_kept(instance)
    if instance.restrictions:
        kept.append("every restriction is kept")
    if len(kept) > 1:
        kept[-1] = f"and {kept[-1]}"
    explanation = f"Every task is done once, after its predecessors; {', '.join(kept)}."
    return Verdict("good", "Valid", size_of(solution), explanation)


def conclude(result: Result) -> Verdict:
    """Say what a search has found and proven, and why."""
    solution, asked = result.solution, result.rebalancing
    afterwards: list[str] = []
    if result.status is Status.INFEASIBLE:
        verdict = Verdict("bad", "Infeasible", "No balance exists", "")
    elif solution is None:
        verdict = Verdict("open", "Unknown", "No balance was found", "One may exist: a longer search may settle it.")
    elif asked is not None and (result.objective is Objective.MOVES or asked.max_moves is not None):
        verdict = _rebalanced(result, asked, solution)
    else:
        verdict = _solved(result, solution)
        afterwards = [_workers_proven(result, solution), _gain(result, solution), _nearness(result)]
    if asked is not None and solution is not None:
        verdict = verdict._replace(headline=_moves_to(result, asked, solution))
    if result.interrupted:
        afterwards.append("The search was interrupted.")
    return verdict._replace(explanation=_joined(verdict.explanation, _reason(result), *afterwards))


def on_moves(result: Result, rivals: str) -> str:
    """Say what is proven of the fewest moves, and why. `rivals` begins the sentence, as "No valid balance" does."""
    return _joined(_moves_proven(result, result.lower_bound, rivals), _reason(result))


def noun_of(result: Result) -> str:
    """Name what the value and the bound count, unless they are times."""
    return {Objective.WORKERS: "worker", Objective.MOVES: "move"}.get(result.objective, "station")


def counts_cost(result: Result) -> bool:
    """Tell whether the value and the bound are what the moves cost."""
    return result.objective is Objective.MOVES and _has_costs(result)


def _has_costs(result: Result) -> bool:
    return result.rebalancing is not None and result.rebalancing.move_costs is not None


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _reason(result: Result) -> str:
    """Return the result's reason as whole sentences. A balance that needs no move and no more workers needs none."""
    solution, asked = result.solution, result.rebalancing
    if result.objective is Objective.MOVES and solution is not None and asked is not None:
        is_unchanged = not result.moves and solution.n_workers <= asked.before.n_workers
        if is_unchanged:
            return ""
    reason = printable(result.reason).strip()
    return reason if not reason or reason.endswith(".") else f"{reason}."


def _keeping_pins(result: Result) -> str:
    """Return the words that narrow a proof to the balances that keep the pins, if there are any."""
    return " that keeps the pins" if result.rebalancing is not None and result.rebalancing.pinned else ""


def _moves_to(result: Result, asked: Rebalancing, solution: Solution) -> str:
    """Head a result that leads from today's balance, such as "2 moves give 5 stations at a cycle time of 60 s"."""
    size, count = size_of(solution, with_closed=False), len(result.moves)
    if not count:
        return f"No move is needed for {size}"
    cost = "" if asked.move_costs is None else f" at a cost of {number(result.move_cost)}"
    verb = "gives" if count == 1 else "give"
    return f"{counted(count, 'move')}{cost} {verb} {size}"


def _rebalanced(result: Result, asked: Rebalancing, solution: Solution) -> Verdict:
    """Judge a search for the fewest moves, or for the shortest cycle time within some moves."""
    bound = result.lower_bound
    if asked.max_moves is not None:
        within = f"within {counted(asked.max_moves, 'move')}"
        least = bound_duration(solution.instance, bound)
        proof = f"No balance {within}{_keeping_pins(result)} has a shorter cycle time."
        doubt = f"A shorter cycle time may be possible {within}, but none below {least}."
    elif asked.move_costs is not None:
        proof = "No moves that cost less would do."
        doubt = f"Cheaper moves may do, but none that cost under {number(bound)}."
    else:
        proof = "Fewer moves would not do."
        doubt = f"Fewer moves may do, but no fewer than {number(bound)}."
    if result.status is not Status.OPTIMAL:
        return Verdict("open", "Feasible", size_of(solution), doubt)
    return Verdict("good", "Optimal", size_of(solution), proof if result.value else "")


def _solved(result: Result, solution: Solution) -> Verdict:
    """Judge a search for the fewest stations or workers, the shortest cycle time, or any balance."""
    instance, size = solution.instance, size_of(solution)
    is_optimal, pins = result.status is Status.OPTIMAL, _keeping_pins(result)

    if result.objective is Objective.FEASIBILITY:
        explanation = f"The work fits the line's {_offered(solution)}."
        if is_optimal:
            needs_noun = counts_workers(solution) or instance.n_workers is not None
            explanation += " No balance has fewer stations." if needs_noun else " No balance has fewer."
        return Verdict("good", "Feasible", size, explanation)

    if result.objective is Objective.CYCLE_TIME:
        if is_optimal:
            proof = f"No balance of at most {_offered(solution)}{pins} has a shorter cycle time."
            return Verdict("good", "Optimal", size, proof)
        least = bound_duration(instance, result.lower_bound)
        doubt = f"A shorter cycle time may be possible with {_offered(solution)}, but none below {least}."
        return Verdict("open", "Feasible", size, doubt)

    nouns = f"{noun_of(result)}s"
    proof = f"No balance{pins} has fewer {nouns}"
    if is_optimal:
        return Verdict("good", "Optimal", size, f"{proof}.")
    if result.value == result.lower_bound:
        if instance.rounding or instance.layout != "two-sided":
            proof += ", but this one rests on rounded times"
        return Verdict("open", "Feasible", size, f"{proof}.")
    doubt = f"Fewer {nouns} may be possible, but no fewer than {number(result.lower_bound)}."
    return Verdict("open", "Feasible", size, doubt)


def _offered(solution: Solution) -> str:
    """Describe the line's limits, such as "5 stations and 8 workers", or without any the balance's stations."""
    limits = {"station": solution.instance.n_stations, "worker": solution.instance.n_workers}
    offered = listing([counted(most, noun) for noun, most in limits.items() if most])
    return offered or counted(solution.n_stations, "station")


def _workers_proven(result: Result, solution: Solution) -> str:
    """Say what is proven of the workers, which are the second aim on a two-sided line."""
    bound = result.workers_bound
    if bound is None:
        aimed_at = solution.instance.layout == "two-sided" and result.objective is Objective.STATIONS
        return "The number of workers is not proven." if aimed_at else ""
    stations = f"at most {counted(solution.n_stations, 'station')}"
    if result.objective is Objective.CYCLE_TIME:
        stations += " at this cycle time"
    if bound >= solution.n_workers:
        return f"The number of workers is proven: no balance of {stations} has fewer."
    return f"The number of workers is not proven: a balance of {stations} may have fewer, but no fewer than {bound}."


def _gain(result: Result, solution: Solution) -> str:
    """Say what the U gains over the straight line, if that was searched too."""
    straight = result.straight
    if straight is None:
        return ""
    instance, value = solution.instance, result.objective.value_of(solution)
    if result.objective is Objective.CYCLE_TIME:
        theirs = f"a cycle time of {duration(instance, straight, exact=True)}"
        saved = f"{duration(instance, straight - value)} a cycle ({1 - value / (straight or 1):.1%})"
    else:
        theirs = counted(int(straight), noun_of(result))
        saved = counted(int(straight - value), noun_of(result))
    gain = f"saves {saved}" if value < straight else "gains nothing here"
    return f"The U {gain}: the best straight balance that was found has {theirs}."


def _nearness(result: Result) -> str:
    """Say what is proven of the moves, which are the second aim of `salbsd.improve`."""
    if result.moves_bound is None:
        return ""
    return _moves_proven(result, result.moves_bound, "No balance on these stations that is as good", with_pins=False)


def _moves_proven(result: Result, bound: Time, rivals: str, with_pins: bool = True) -> str:
    """Say that none of the `rivals` is nearer to today's balance, or how near one may be."""
    if not result.moves:
        return "No task needs to change its station."
    nearer = "costs less to reach" if _has_costs(result) else "takes fewer moves"
    if bound >= result.move_cost:
        return f"{rivals}{_keeping_pins(result) if with_pins else ''} {nearer}."
    if not bound:
        return f"There may be a balance as good that {nearer}."
    least = f"a cost of {number(bound)}" if _has_costs(result) else counted(int(bound), "move")
    return f"There may be a balance as good that {nearer}, but it takes at least {least}."
