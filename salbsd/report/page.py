"""The self-contained HTML report, and the short form of it that notebooks show."""

import math
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from salbsd._version import __version__
from salbsd.model import Result, Solution, Sweep
from salbsd.model.features import Support
from salbsd.report import posts, text
from salbsd.report.balance import SHOWN, BalanceReport, restrictions_of
from salbsd.report.changes import SIGNS
from salbsd.report.instructions import Wording, carried_columns, clock_cells, clock_headings, instructions_of
from salbsd.report.move_curve import curve_of, report_of
from salbsd.report.tradeoff import TradeOff

CHART_WIDTH = 10  # inches
MOST_TASKS_DRAWN = 1000  # in a precedence diagram
MOST_NOTEBOOK_ROWS = 40
MOST_MODEL_COLUMNS = 12  # so that a table fits a printed page


def html_report(subject: Solution | Result | Sweep, *, before: Solution | None = None, title: str | None = None) -> str:
    """A page that needs no other file and no network: the verdict, measures, charts and work instructions.

    Parameters
    ----------
    subject
        A solution, valid or not; a result or a fitted estimator; or a sweep.
    before
        The balance that this one replaces, to show beside it.
    title
        By default the line's name.
    """
    return page_of(report_of(subject, before, title))


@Support("the HTML report", SHOWN)
def page_of(report: BalanceReport | TradeOff) -> str:
    title = report.name
    if isinstance(report, TradeOff):
        return _render("sweep.html", curve=report, title=title, chart=_sweep_chart(report))
    if report.solution is None:
        return _render("balance.html", report=report, title=title)
    instance = report.solution.instance
    return _render(
        "balance.html",
        title=title,
        charts=_charts(report),
        instructions=instructions_of(report),
        clock_headings=clock_headings(report, posts.FEW_MODELS),
        clock_cells=partial(clock_cells, report),
        model_blocks=_blocks(len(instance.models)),
        columns=carried_columns(report),
        description=text.printable(text.description_column(instance) or ""),
        restrictions=restrictions_of(instance, report.solution),
        violations_before=(report.changes or BalanceReport(report.before)).violations,
        **_balance_context(report),
    )


def notebook_html(subject: Solution | Result | Sweep) -> str:
    """A fragment of HTML without scripts or style sheets. Jupyter shows it for a solution, a result or a sweep."""
    if isinstance(subject, Sweep):
        return _render("notebook_sweep.html", curve=curve_of(subject))
    return _notebook_balance(BalanceReport.of(subject))


@Support("the notebook's table", SHOWN)
def _notebook_balance(report: BalanceReport) -> str:
    context = {"report": report} if report.solution is None else _balance_context(report)
    return _render("notebook_balance.html", most=MOST_NOTEBOOK_ROWS, **context)


def _balance_context(report: BalanceReport) -> dict[str, Any]:
    solution = report.balance
    instance, longest = solution.instance, posts.longest_of(solution)
    return {
        "report": report,
        "instance": instance,
        "signs": SIGNS,
        "wording": Wording(report),
        "parallel": posts.has_parallel(solution),
        "staffed": posts.counts_workers(solution),
        "mix": posts.mix_of(instance),
        "few_models": len(instance.models) <= posts.FEW_MODELS,
        "reading_notes": posts.reading_notes(solution),
        "text_headings": posts.text_headings(instance, "Tasks"),
        "time_headings": partial(posts.time_headings, instance),
        "printable": text.printable,
        "brief": partial(text.brief, instance),
        "aligned": partial(text.aligned, instance),
        "duration": partial(text.duration, instance),
        "with_unit": partial(text.with_unit, instance=instance),
        "share": lambda time, workers: f"{100 * time / workers / longest:.2f}%",
    }


def _blocks(n_models: int) -> list[slice]:
    """The models in equal runs, each for a table of its own."""
    size = math.ceil(n_models / math.ceil(n_models / MOST_MODEL_COLUMNS)) if n_models else 1
    return [slice(first, first + size) for first in range(0, n_models, size)]


def _charts(report: BalanceReport) -> dict[str, list[Markup]]:
    from salbsd.report.plots import curves, layouts, precedence, svg, yamazumi

    solution, before, result = report.balance, report.before, report.result
    drawable = solution.instance.n_tasks <= MOST_TASKS_DRAWN
    charts = {
        "before": [*yamazumi.yamazumi_charts(before, CHART_WIDTH, [solution], report.marks(after=False))]
        if before
        else [],
        "loads": [*yamazumi.yamazumi_charts(solution, CHART_WIDTH, [before] if before else [], report.marks())],
        "layout": layouts.layout_charts(solution, CHART_WIDTH, report.marks()),
        "precedence": [precedence.precedence_chart(solution, 1.1 * CHART_WIDTH)] if drawable else [],
        "convergence": [curves.convergence_chart(result, CHART_WIDTH)] if result and result.history else [],
    }
    return {name: [Markup(svg.chart_svg(chart)) for chart in drawn] for name, drawn in charts.items()}


def _sweep_chart(curve: TradeOff) -> Markup | None:
    from salbsd.report.plots import curves, svg

    return Markup(svg.chart_svg(curves.sweep_chart(curve, CHART_WIDTH))) if curve.best else None


def _render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(version=__version__, **context)


@cache
def _environment() -> Environment:
    loader = PackageLoader("salbsd.report", "templates")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
