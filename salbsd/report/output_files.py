"""A simulation or an order of models in the terminal, as a page, and in a file."""

from collections.abc import Iterable
from pathlib import Path

from markupsafe import Markup
from rich.text import Text

from salbsd.io.atomic import write_text
from salbsd.io.cells import csv_text
from salbsd.io.formats import documents
from salbsd.model import InputError
from salbsd.report import terminal
from salbsd.report.output import OrderReport, OutputReport
from salbsd.report.page import CHART_WIDTH, render
from salbsd.report.plots.output import MOST_PIECES_DRAWN, drift_chart, shares_chart
from salbsd.report.plots.svg import chart_svg

SUFFIXES = (".html", ".csv", ".json")
MOST_DRIFTS_DRAWN = 40


def print_output(report: OutputReport | OrderReport) -> None:
    """Print the stations, any order, and last the verdict."""
    out = terminal.console()
    terminal.print_rows(out, report.table)
    if isinstance(report, OrderReport):
        out.print(Text(", ".join(report.runs)), end="\n\n")
    out.print(Text(report.headline, terminal.TONES[report.tone]), soft_wrap=not out.is_terminal)
    for sentence in report.findings:
        out.print(Text(sentence), soft_wrap=not out.is_terminal)


def output_page(report: OutputReport | OrderReport, title: str | None = None) -> str:
    """Render a page that needs no other file."""
    if isinstance(report, OutputReport):
        chart = Markup(chart_svg(shares_chart(report, CHART_WIDTH)))
        charts, title = [("How the stations spend their time", chart)], title or report.solution.instance.name
        return render("output.html", report=report, title=title, kind="Simulation", charts=charts, runs=(), hint="")
    drifting = [drift for drift in report.order.drifts() if max(drift.ends) > drift.cycle]
    worst = sorted(drifting, key=lambda drift: drift.overload, reverse=True)[:MOST_DRIFTS_DRAWN]
    charts = []
    for drift in sorted(worst, key=drifting.index):
        chart = Markup(chart_svg(drift_chart(report, drift, CHART_WIDTH, has_legend=not charts)))
        charts.append((f"Station {report.worker(drift)}", chart))
    hint = (
        "Each bar is the work on one piece, from the moment that it arrives. A worker who is never late is not drawn."
    )
    if len(report.order.models) > MOST_PIECES_DRAWN or len(worst) < len(drifting):
        hint += f" The charts hold the first {MOST_PIECES_DRAWN} pieces, and at most {MOST_DRIFTS_DRAWN} workers."
    title = title or report.order.solution.instance.name
    context = {"kind": "Order of the models", "charts": charts, "runs": report.runs, "hint": hint}
    return render("output.html", report=report, title=title, **context)


def check_suffixes(paths: Iterable[Path]) -> None:
    """Refuse, before a run, a file of a kind that cannot be written."""
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"cannot write {path}: the name must end in .html, .csv or .json")


def write_output(report: OutputReport | OrderReport, title: str | None, path: Path) -> None:
    """Write the page, the summary, or a table: of the stations for a simulation, and of the pieces for an order."""
    suffix = path.suffix.lower()
    if suffix == ".html":
        write_text(path, output_page(report, title))
    elif suffix == ".json":
        write_text(path, documents.render(report.summary()))
    elif isinstance(report, OrderReport):
        write_text(path, csv_text([["Piece", "Model"], *enumerate(report.order.models, 1)]))
    else:
        write_text(path, csv_text(report.table))
