"""Every part that declares its support, against every feature: it honours the feature, or refuses it by name.

A new `Feature` needs a line in `SAMPLES` of helpers/feature_samples.py, and a new `Support` a trial in `TRIALS`.
"""

import io
import json
import math
import pkgutil
import re
import time
import zipfile
from contextlib import redirect_stdout
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from feature_samples import PLAIN_BEST, SAMPLES, is_best
from matplotlib.figure import Figure

import salbsd
from salbsd import (
    Certificate,
    Objective,
    Result,
    Status,
    Sweep,
    UnsupportedError,
    operators,
    reference,
    report,
)
from salbsd.bounds import conflicts, counting, general, lone_loads, thesis, ties, windows
from salbsd.bounds.routing.relaxation import RoutingRelaxation
from salbsd.cython_operators import Operators
from salbsd.io.tables.writing.plan import plan_sheets
from salbsd.kernels._clock import Clock
from salbsd.model.features import ANY_LAYOUT, DECLARED, OUTPUT_LIMITS, Feature
from salbsd.model.layouts import Straight, TwoSided, ULine
from salbsd.problem.general import GeneralProblem, coded, prepare
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits
from salbsd.report import overview, terminal
from salbsd.report.balance import BalanceReport
from salbsd.report.plots.figures.images import to_svg
from salbsd.report.tradeoff import TradeOff
from salbsd.search.local.shortening import neighbourhood
from salbsd.search.local.smoothing import smooth
from salbsd.search.priority.first_fit import FirstFit
from salbsd.solver.goals import FewestStations, ShortestCycle
from salbsd.solver.jobs.beam import BeamJob, OneFewer
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.jobs.exact import ExactJob
from salbsd.solver.jobs.general import GeneralBeamJob, GeneralExactJob
from salbsd.solver.jobs.local import LocalJob
from salbsd.solver.jobs.mending import MendingJob
from salbsd.solver.jobs.narrowed import DiveJob, FewMovesJob
from salbsd.solver.jobs.placement import PlacementJob
from salbsd.solver.jobs.relief import ReliefJob
from salbsd.solver.jobs.routing import RoutingJob
from salbsd.solver.questions import Question
from salbsd.solver.state import SearchState
from salbsd.verify import Verdict, verify

for module in pkgutil.walk_packages(salbsd.__path__, "salbsd."):
    if not module.name.endswith("__main__"):
        import_module(module.name)

MEMORY = 2**24


def judges(layout):
    def trial(sample):
        faults = layout(sample.line).violations(sample.ignorant, sample.ignorant.load_ticks)
        return faults[0].kind in (sample.kind, *sample.line.features) and not sample.best.violations

    return trial


def fits(estimator):
    return lambda sample: is_best(sample, coded(estimator.fit(sample.line).solution_))


def after_turns(sample, make_job, turns=20, problem=prepare):
    """What a job finds out by itself."""
    state = SearchState(FewestStations.of(problem(sample.line)), time.perf_counter(), math.inf)
    job = make_job(state)
    for _ in range(turns):
        if state.running:
            job.take_turn(600)
    return state.facts


def beam_finds_the_best(sample):
    return is_best(sample, after_turns(sample, lambda state: BeamJob(state, OneFewer(state), 0, MEMORY)).incumbent)


def programme_proves_the_best(sample):
    facts = after_turns(sample, partial(ExactJob, memory=MEMORY, from_below=True))
    return is_best(sample, facts.incumbent) and facts.lower_bound == sample.fewest


def general_job_finds_the_best(make_job):
    def trial(sample):
        def make(state):
            state.goal.fixed = state.goal.fixed._replace(n_workers=sample.best.n_workers)
            return make_job(state)

        return is_best(sample, after_turns(sample, make, problem=GeneralProblem).incumbent)

    return trial


def first_fit_is_valid(sample):
    problem = prepare(sample.line)
    stations = FirstFit(problem).balance(Limits(10 * problem.scale, 10), Clock(600))
    return not problem.solution(stations, None).violations


def places(sample):
    state = SearchState(ShortestCycle.of(prepare(sample.line.with_goal(None, sample.fewest))), 0, math.inf)
    PlacementJob(state, 0).take_turn(math.inf)
    return not state.problem.solution(state.facts.incumbent, None).violations


def rebalances(sample):
    result = salbsd.rebalance(sample.line, [[0, 1, 2, 3]], None, n_stations=sample.fewest)
    return result.status == "optimal" and not result.solution.violations


def mends(make_job):
    def trial(sample):
        state = SearchState(
            Question.check(sample.line, [[0, 1, 2, 3]], (), None, None, sample.fewest).goal(), 0, math.inf
        )
        job = make_job(state)
        for _ in range(8):
            job.take_turn(600)
            if state.facts.incumbent:
                return not state.problem.solution(state.facts.incumbent, None).violations
        return False

    return trial


def relief_is_sound(sample):
    question = Question.check(sample.line, [[0, 1, 2, 3]], (), None, None, sample.fewest)
    state = SearchState(question.goal(), 0, math.inf)
    ReliefJob(state).take_turn(math.inf)
    return state.facts.lower_bound <= 4 - len(sample.stations[0])


def general_windows_hold_the_best(sample):
    problem = GeneralProblem(sample.line)
    earliest, latest = general.general_windows(problem, Limits(10 * problem.scale, 4), sample.fewest, Clock(600))
    return all(earliest[task] <= station <= latest[task] for task, station in sample.best.station_of.items())


def general_counts_are_sound(sample):
    problem = GeneralProblem(sample.line)
    found = general.packings(problem, 10 * problem.scale)
    return all(each.stations <= sample.fewest and each.workers <= sample.best.n_workers for each in found)


def smooths(sample):
    problem = prepare(sample.line)
    return is_best(sample, smooth(problem, coded(sample.best), sample.best.workers, 10 * problem.scale, Clock(600), 0))


def with_the_best(sample, job, *arguments):
    def make(state):
        state.submit(coded(sample.best))
        return job(state, *arguments)

    return make


def with_setups(line):
    """No best balance has this setup."""
    return line.replace(forward_setups=np.eye(4, dtype=int), backward_setups=np.zeros((4, 4), int))


def routing_is_sound(sample):
    weights = RoutingRelaxation(prepare(with_setups(sample.line)), 10).improve(sample.fewest, Clock(600))
    return weights.at(10).bound <= sample.fewest


def windows_hold_the_best(sample):
    problem = prepare(sample.line)
    found = windows.find_windows(problem, counting.weightings.__wrapped__(problem, 10), sample.fewest, Clock(600))
    return all(found[0][task] <= station <= found[1][task] for task, station in sample.best.station_of.items())


def sweeps(sample):
    (result,) = salbsd.sweep(sample.line, [sample.fewest], time_limit=None)
    return not result.solution.violations and result.lower_bound == result.value <= 10


def reads_back(name):
    def trial(sample):
        salbsd.write(sample.line, name)
        return salbsd.read(name) == sample.line

    return trial


def balance_reads_back(name):
    def trial(sample):
        report.save(sample.best, name)
        same_balance = salbsd.io.read_balance(name, sample.line) == sample.best
        return same_balance and salbsd.read(name).features == sample.line.features

    return trial


def sheets_read_back(sample):
    plan_sheets(sample.best)  # the workbook's own gate would refuse first
    return balance_reads_back("plan.xlsx")(sample)


def workbook_says(sample):
    report.save(sample.ignorant, "plan.xlsx")
    with zipfile.ZipFile("plan.xlsx") as book:
        return sample.fault in book.read("xl/sharedStrings.xml").decode()


def terminal_says(sample):
    with redirect_stdout(io.StringIO()) as out:
        terminal.print_balance(BalanceReport(sample.ignorant))
    return sample.fault in out.getvalue()


def chart_says(plot):
    return lambda sample: sample.words in to_svg(plot(sample.best, Figure().add_subplot()).figure)


def diagram_says(sample):
    """It shows no loads, so of a limit on them it can show only the station that each task has come to."""
    if not sample.line.features & OUTPUT_LIMITS:
        return chart_says(report.plot_precedence)(sample)
    drawn = (report.plot_precedence(each, Figure().add_subplot()).figure for each in (sample.best, sample.ignorant))
    best, ignorant = (re.findall(r">([^<>]+)</text>", to_svg(figure)) for figure in drawn)
    return best != ignorant


def picture_says(plot, layout):
    def trial(sample):
        line = sample.line.replace(layout=layout) if sample.line.features <= ANY_LAYOUT | OUTPUT_LIMITS else sample.line
        return chart_says(plot)(sample._replace(line=line))

    return trial


def convergence_ends_at_the_best(sample):
    return report.plot_convergence(sample.result, Figure().add_subplot()).lines[0].get_ydata()[-1] == sample.fewest


def simulates(sample):
    """No line is quicker than its slowest station."""
    return salbsd.simulate(sample.best, 2000, random_state=0).cycle_time >= 0.97 * max(sample.best.loads)


def orders_the_models(sample):
    if sample.line.models:
        return salbsd.sequence_models(sample.best, time_limit=None).status is Status.OPTIMAL
    with pytest.raises(salbsd.InputError) as caught:
        salbsd.sequence_models(sample.best)
    if isinstance(caught.value, UnsupportedError):
        raise caught.value
    return "no models" in str(caught.value)


def sweep_report_counts_stations(sample):
    result = Result(sample.best, Status.FEASIBLE, 7, 0.1, objective=Objective.CYCLE_TIME)
    return (
        f"{sample.fewest} {'stations' if sample.fewest > 1 else 'station'} "
        in TradeOff(Sweep((sample.fewest,), (result,))).headline
    )


def verify_judges_the_balance(sample):
    salbsd.write(Certificate(sample.ignorant, 10, (6, 4, 6, 4), 10), Path("proof.json"))
    wrong, right = verify("proof.json", None), verify(Certificate(sample.best, 10, (6, 4, 6, 4), 10), None)
    return wrong.verdict is Verdict.REFUTED and bool(right) and right.lower_bound <= sample.fewest


def reference_decodes(sample):
    if sample.line.restrictions:
        return sample.fault in reference.decode(sample.line, sample.ignorant.sequence).violations
    return is_best(sample, coded(reference.decode(sample.line, sample.best.path)))


# For each part: run it on a sample, and say whether it honoured the feature. A bound does so by being sound.
TRIALS = {
    "the straight layout": judges(Straight),
    "the U layout": judges(ULine),
    "the two-sided layout": judges(TwoSided),
    "solve": lambda s: is_best(s, coded(salbsd.solve(s.line, None).solution)),
    "sweep": sweeps,
    "the simulation": simulates,
    "the order of the models": orders_the_models,
    "rebalance": rebalances,
    "improve": lambda s: is_best(s, coded(salbsd.improve(s.line, [[0, 1, 2, 3]], None).solution)),
    "mend": lambda s: not salbsd.mend(s.line, [[0, 1, 2, 3]], None).solution.violations,
    "mend_choices": lambda s: not salbsd.mend_choices(s.line, [[0, 1, 2, 3]], None)[-1].solution.violations,
    "the plain line": lambda s: max(Problem(s.line).needs(s.stations)) <= 10,
    "the general line": lambda s: (
        (p := GeneralProblem(s.line)).solution(coded(s.best), s.best.workers) == s.best
        and max(p.needs(coded(s.best))) <= 10 * p.scale * s.line.max_parallel
    ),
    "the general beam search": general_job_finds_the_best(
        lambda state: GeneralBeamJob(state, OneFewer(state), 0, MEMORY)
    ),
    "the general dynamic programme": general_job_finds_the_best(
        partial(GeneralExactJob, memory=MEMORY, from_below=True)
    ),
    "the dive": general_job_finds_the_best(partial(DiveJob, seed=0, memory=MEMORY)),
    "the general counting bounds": general_counts_are_sound,
    "the general windows": general_windows_hold_the_best,
    "the local search for few moves": mends(partial(MendingJob, seed=0)),
    "the narrowed programme for few moves": mends(partial(FewMovesJob, memory=MEMORY)),
    "the bound by relief": relief_is_sound,
    "lower_bound": lambda s: salbsd.lower_bound(s.line, None) == s.fewest,
    "BeamSearch": fits(salbsd.BeamSearch(max_width=64, time_limit=None, random_state=0)),
    "LocalSearch": fits(salbsd.LocalSearch(max_iter=2, time_limit=None, random_state=0)),
    "the local search": lambda s: neighbourhood(prepare(s.line)).quickest_order(s.stations[-1]) == s.stations[-1],
    "the local search's job": lambda s: is_best(s, after_turns(s, with_the_best(s, LocalJob, 0), 2).incumbent),
    "the routing bound": routing_is_sound,
    "the routing bound's job": lambda s: (
        after_turns(s._replace(line=with_setups(s.line)), partial(RoutingJob, memory=MEMORY), 3).lower_bound <= s.fewest
    ),
    "GDGA": fits(salbsd.GDGA(max_iter=20, random_state=0)),
    "HybridDEPSO": fits(salbsd.HybridDEPSO(max_iter=20, random_state=0)),
    "PriorityRule": fits(salbsd.PriorityRule()),
    "the reference": lambda s: is_best(s, coded(reference.gdga(s.line, max_iter=20, random_state=0).solution)),
    "the decoder": lambda s: is_best(s, coded(operators.decode(s.line, s.best.path))),
    "the kernels for Cython": lambda s: Operators(s.line).n_tasks == s.line.n_tasks,
    "the reference decoder": reference_decodes,
    "the beam search": beam_finds_the_best,
    "the dynamic programme": programme_proves_the_best,
    "first fit": first_fit_is_valid,
    "the search for a placement": places,
    "the placement job": places,
    "the bound by tied tasks": lambda s: all(late.station < s.fewest for late in ties.late_work(prepare(s.line))),
    "smoothing": smooths,
    "the set-covering bound": lambda s: (
        after_turns(s, with_the_best(s, CoveringJob, MEMORY), 1).lower_bound <= s.fewest
    ),
    "heads and tails": windows_hold_the_best,
    "the search for conflicts": lambda s: conflicts.find_conflict(s.line) is None,
    "the counting bounds": lambda s: max(w.bound for w in counting.weightings(prepare(s.line), 10)) <= s.fewest,
    "the longest task's bound": lambda s: lone_loads.longest_least_load(s.line)[1] <= 10,
    "the thesis' bound on the stations": lambda s: thesis.thesis_bound(s.line) <= s.fewest,
    "the thesis' bound on the cycle time": lambda s: thesis.thesis_cycle_ticks(s.line.with_goal(None, s.fewest)) <= 10,
    "verify": verify_judges_the_balance,
    "the JSON format": reads_back("line.json"),
    "the ALB format": reads_back("line.alb"),
    "a line's workbook": reads_back("line.xlsx"),
    "a line's CSV table": reads_back("line.csv"),
    "a balance's sheets": sheets_read_back,
    "a balance's CSV table": balance_reads_back("plan.csv"),
    "a result's summary": lambda s: (
        [k["load"] for k in salbsd.io.result_summary(s.result)["stations"]] == list(s.best.loads)
    ),
    "a balance's summary": lambda s: s.fault in salbsd.io.balance_summary(s.ignorant)["violations"],
    "a line's summary": lambda s: s.words in json.dumps(overview.line_summary(s.line)),
    "a line's facts": lambda s: s.words in str(overview.line_facts(s.line, None)),
    "the HTML report": lambda s: s.fault in report.html_report(s.ignorant),
    "the work instructions": lambda s: "Draft" in report.instructions_html(s.ignorant),
    "the notebook's table": lambda s: s.fault in report.notebook_html(s.ignorant),
    "the workbook report": workbook_says,
    "the terminal's report": terminal_says,
    "the Yamazumi chart": chart_says(report.plot_yamazumi),
    "the picture of the U": picture_says(report.plot_u_line, "u"),
    "the picture of both sides": picture_says(report.plot_two_sided, "two-sided"),
    "the precedence diagram": diagram_says,
    "the convergence plot": convergence_ends_at_the_best,
    "a sweep's report": sweep_report_counts_stations,
}


def test_every_part_has_a_trial_and_every_feature_a_sample():
    assert TRIALS.keys() == DECLARED.keys()
    assert SAMPLES.keys() == set(Feature)


@pytest.mark.parametrize("feature", Feature, ids=lambda feature: feature.name)
def test_a_sample_has_its_feature_alone_and_needs_it(feature):
    sample = SAMPLES[feature]
    assert sample.line.features == {feature} | sample.beside
    assert not sample.best.violations and not is_best(sample, PLAIN_BEST)


@pytest.mark.parametrize("feature", Feature, ids=lambda feature: feature.name)
@pytest.mark.parametrize("name", sorted(DECLARED))
def test_a_feature_is_honoured_or_refused_by_name(name, feature, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    support, trial, sample = DECLARED[name], TRIALS[name], SAMPLES[feature]
    if support.covers(sample.line.features):
        assert trial(sample)
    if feature in support.features:
        monkeypatch.setattr(support, "features", support.features - {feature})  # so the gate is shown to be in the way
    monkeypatch.setattr(support, "features", support.features | sample.beside)
    for on_the_way in {GeneralProblem.support, PlacementJob.support} - {support}:  # these gates must not answer first
        monkeypatch.setattr(on_the_way, "features", on_the_way.features | {feature})
    with pytest.raises(UnsupportedError, match=f"^{name} cannot honour the line's {re.escape(feature)}"):
        trial(sample)
