"""The self-contained HTML pages: the report, the work instructions alone, and the short form for notebooks."""

import math
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from salbsd._version import __version__
from salbsd.model import Result, Solution, Sweep
from salbsd.model.features import Support
from salbsd.report import positions, text
from salbsd.report.balance import SHOWN, BalanceReport, restrictions_of
from salbsd.report.changes import SIGNS
from salbsd.report.instructions import InstructionWriter
from salbsd.report.move_curve import curve_of, report_of
from salbsd.report.sheets.content import SheetSet, sheets_for, sheets_of
from salbsd.report.sheets.markup import template_context
from salbsd.report.sheets.options import SheetOptions
from salbsd.report.tradeoff import TradeOff
from salbsd.report.value import percent, value_split

CHART_WIDTH = 10  # inches
MOST_TASKS_DRAWN = 1000  # in a precedence diagram
MOST_NOTEBOOK_ROWS = 40
MOST_MODEL_COLUMNS = 12  # so that a table fits a printed page


def html_report(
    subject: Solution | Result | Sweep,
    *,
    before: Solution | None = None,
    title: str | None = None,
    sheets: SheetOptions | None = None,
    colour_by: str | None = None,
    model: str | None = None,
) -> str:
    """Return a page that needs no other file and no network: the verdict, measures, charts and work instructions.

    Parameters
    ----------
    subject
        A solution, valid or not; a result or a fitted estimator; or a sweep.
    before
        The balance that this one replaces, to show beside it.
    title
        By default the line's name.
    sheets
        The options of the work instructions.
    colour_by, model
        What the Yamazumi chart shows, as for `plot_yamazumi`.
    """
    report = report_of(subject, before, title, colour_by, model)
    return page_of(report, sheets_for(report, sheets))


def instructions_html(
    subject: Solution | Result,
    *,
    before: Solution | None = None,
    title: str | None = None,
    sheets: SheetOptions | None = None,
) -> str:
    """Return a page with the work instructions alone, which prints a sheet for each worker.

    Parameters
    ----------
    subject
        A solution, or a result or a fitted estimator that has one.
    before
        An earlier balance, against which the changes are marked. Tasks are matched by id, so its line may have other
        tasks and times. For a result of `rebalance` it is today's balance by default.
    title
        The line's name in the header. By default it is the line's own.
    sheets
        The paper, the columns, the header's fields, the pictures and the words.
    """
    return instructions_page(sheets_of(subject, before, title, sheets))


def instructions_page(sheets: SheetSet) -> str:
    """Render the page that has only the sheets."""
    return render("instructions.html", **template_context(sheets))


@Support("the HTML report", SHOWN)
def page_of(report: BalanceReport | TradeOff, sheets: SheetSet | None = None) -> str:
    """Render the page of a balance's or a sweep's report. By default its sheets have the default options."""
    title = report.name
    if isinstance(report, TradeOff):
        return render("sweep.html", curve=report, title=title, chart=_sweep_chart(report))
    if report.solution is None:
        return render("balance.html", report=report, title=title)
    instance = report.solution.instance
    return render(
        "balance.html",
        title=title,
        charts=_charts(report),
        model_blocks=_blocks(len(instance.models)),
        restrictions=restrictions_of(instance, report.solution),
        violations_before=(report.changes or BalanceReport(report.before)).violations,
        **_balance_context(report),
        **template_context(sheets or SheetSet(report, SheetOptions())),
    )


def notebook_html(subject: Solution | Result | Sweep) -> str:
    """Return a fragment of HTML without scripts or style sheets, as Jupyter shows it.

    Parameters
    ----------
    subject
        A solution, a result or a sweep.
    """
    if isinstance(subject, Sweep):
        return render("notebook_sweep.html", curve=curve_of(subject))
    return _notebook_balance(BalanceReport.of(subject))


@Support("the notebook's table", SHOWN)
def _notebook_balance(report: BalanceReport) -> str:
    context = {"report": report} if report.solution is None else _balance_context(report)
    return render("notebook_balance.html", most=MOST_NOTEBOOK_ROWS, **context)


def _balance_context(report: BalanceReport) -> dict[str, Any]:
    """Return the values and functions that both the page's and the notebook's templates use."""
    solution = report.balance
    instance = solution.instance
    longest = positions.longest_of(solution)
    return {
        "report": report,
        "instance": instance,
        "signs": SIGNS,
        "value_split": value_split(instance),
        "percent": percent,
        "writer": InstructionWriter(report),
        "parallel": positions.has_parallel(solution),
        "staffed": positions.counts_workers(solution),
        "mix": positions.mix_of(instance),
        "few_models": len(instance.models) <= positions.FEW_MODELS,
        "reading_notes": positions.reading_notes(solution),
        "text_headings": positions.text_headings(instance, "Tasks"),
        "further_headings": positions.further_headings(instance),
        "time_headings": partial(positions.time_headings, instance),
        "printable": text.printable,
        "brief": partial(text.brief, instance),
        "aligned": partial(text.aligned, instance),
        "duration": partial(text.duration, instance),
        "with_unit": partial(text.with_unit, instance=instance),
        "share": lambda time, workers: f"{100 * time / workers / longest:.2f}%",
    }


def _blocks(n_models: int) -> list[slice]:
    """Split the models into equal runs, each for a table of its own."""
    if not n_models:
        return []
    n_tables = math.ceil(n_models / MOST_MODEL_COLUMNS)
    size = math.ceil(n_models / n_tables)
    return [slice(first, first + size) for first in range(0, n_models, size)]


def _charts(report: BalanceReport) -> dict[str, list[Markup]]:
    """Draw the page's charts as SVG. Each section has a list of them, which is empty if it does not apply."""
    from salbsd.report.plots import curves, layouts, precedence, svg, yamazumi

    solution, before, result = report.balance, report.before, report.result
    both = [solution] if before is None else [solution, before]
    charts = {
        "before": [],
        "loads": list(yamazumi.yamazumi_charts(solution, CHART_WIDTH, both, report.marks(), report.style)),
        "layout": layouts.layout_charts(solution, CHART_WIDTH, report.marks()),
        "precedence": [],
        "convergence": [],
    }
    if before is not None:
        charts["before"] += yamazumi.yamazumi_charts(before, CHART_WIDTH, both, report.marks(after=False), report.style)
    if solution.instance.n_tasks <= MOST_TASKS_DRAWN:
        charts["precedence"].append(precedence.precedence_chart(solution, 1.1 * CHART_WIDTH))
    if result is not None and result.history:
        charts["convergence"].append(curves.convergence_chart(result, CHART_WIDTH))
    return {name: [Markup(svg.chart_svg(chart)) for chart in drawn] for name, drawn in charts.items()}


def _sweep_chart(curve: TradeOff) -> Markup | None:
    from salbsd.report.plots import curves, svg

    return Markup(svg.chart_svg(curves.sweep_chart(curve, CHART_WIDTH))) if curve.best else None


def render(template: str, **context: Any) -> str:
    """Fill in one of the templates."""
    return _environment().get_template(template).render(version=__version__, **context)


@cache
def _environment() -> Environment:
    loader = PackageLoader("salbsd.report", "templates")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
