"""Saving a report in the form that a file's name asks for."""

import json
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import salbsd.io
from salbsd.io import atomic
from salbsd.io.cells import csv_text
from salbsd.io.files import PathLike, as_path
from salbsd.model import InputError, Result, Solution, Sweep
from salbsd.model.phrases import listing
from salbsd.report.balance import BalanceReport
from salbsd.report.move_curve import MoveCurve, report_of
from salbsd.report.sheets.content import SheetSet, sheets_for, sheets_of
from salbsd.report.sheets.options import SheetOptions
from salbsd.report.tradeoff import TradeOff

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOTS = (".png", ".svg", ".pdf")
NAMED = ("precedence", "convergence", "layout")  # the plots that a file asks for by the end of its name
MOST_LOSSES_SHOWN = 3
SUFFIXES = (".html", ".xlsx", ".csv", ".json", *PLOTS)


def save(
    subject: Solution | Result | Sweep,
    path: PathLike,
    *,
    before: Solution | None = None,
    title: str | None = None,
    sheets: SheetOptions | None = None,
    colour_by: str | None = None,
    model: str | None = None,
) -> None:
    """Write a report atomically, in the form that the extension names.

    Parameters
    ----------
    subject
        A solution, valid or not; a result or a fitted estimator; or a sweep.
    path
        It ends in .html, .xlsx, .csv, .json, .png, .svg or .pdf. A plot is the Yamazumi chart, unless the name before
        the extension ends in "precedence" or "convergence"; or in "layout", for the picture of a U-line or a two-sided
        line. For a sweep it is the trade-off curve.
    before
        The balance that this one replaces. The page and the workbook show both.
    title
        By default the line's name.
    sheets
        The options of the work instructions in the page and the workbook.
    colour_by, model
        What the Yamazumi chart shows, as for `plot_yamazumi`.
    """
    report = report_of(subject, before, title, colour_by, model)
    if sheets is not None and not has_sheets(as_path(path)):
        raise InputError(f"{path} has no work instructions, which only a page and a workbook have: leave sheets out")
    check_chart_choices(as_path(path), colour_by, model)
    for warning in write_report(report, as_path(path), sheets_for(report, sheets)):
        warnings.warn(warning, stacklevel=2)


def save_instructions(
    subject: Solution | Result,
    path: PathLike,
    *,
    before: Solution | None = None,
    title: str | None = None,
    sheets: SheetOptions | None = None,
) -> None:
    """Write the work instructions alone, atomically, as a page that prints a sheet for each worker.

    Parameters
    ----------
    subject
        A solution, or a result or a fitted estimator that has one.
    path
        It ends in .html.
    before, title, sheets
        As for `instructions_html`.
    """
    for warning in write_instructions(sheets_of(subject, before, title, sheets), as_path(path)):
        warnings.warn(warning, stacklevel=2)


def check_instructions_name(path: Path) -> None:
    """Raise `InputError` unless the name is that of an HTML file."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: the name must end in .html. For a PDF, print that page from a browser")


def write_instructions(sheets: SheetSet, path: Path) -> list[str]:
    """Write the page that has only the sheets, and return the warnings for the user."""
    from salbsd.report.page import instructions_page

    check_instructions_name(path)
    atomic.write_text(path, instructions_page(sheets))
    return sheets.warnings


def has_sheets(path: Path) -> bool:
    """Return whether the report of that name holds work instructions."""
    return _suffix(path) in (".html", ".xlsx")


def has_chart(path: Path) -> bool:
    """Return whether the report of that name holds the Yamazumi chart that `colour_by` and `model` change."""
    return _suffix(path) == ".html" or (_suffix(path) in PLOTS and _plot_named(path) == "yamazumi")


def check_chart_choices(path: Path, colour_by: str | None, model: str | None) -> None:
    """Raise `InputError` if either is given for a file on which it would have no effect."""
    if (colour_by is not None or model is not None) and not has_chart(path):
        raise InputError(f"{path} is neither a page nor a plot of the Yamazumi chart: leave colour_by and model out")


def check_outputs(paths: Iterable[Path], inputs: Iterable[Path], searched: bool = True) -> None:
    """Raise `InputError` for a path that `save` would fail on, that is one of the inputs, or that comes twice."""
    inputs = list(inputs)
    seen = set()
    for path in paths:
        atomic.check_writable(path, inputs)
        if _suffix(path) in PLOTS and _plot_named(path) == "convergence" and not searched:
            raise InputError(
                f"cannot write {path}: only solve, and rebalance without a range of moves, have a convergence to plot"
            )
        if os.path.realpath(path) in seen:
            raise InputError(f"cannot write {path} twice: give each output a name of its own")
        seen.add(os.path.realpath(path))


def needs_balance(path: Path) -> bool:
    """Return whether there is nothing to write there when no balance was found."""
    return _suffix(path) not in (".html", ".json")


def write_report(report: BalanceReport | TradeOff, path: Path, sheets: SheetSet | None = None) -> list[str]:
    """Write one file, and return the warnings for the user. Without `sheets`, those have the default options."""
    notes = _write_report(report, path, sheets)
    return [*notes, *sheets.warnings] if sheets is not None and has_sheets(path) else notes


def _write_report(report: BalanceReport | TradeOff, path: Path, sheets: SheetSet | None) -> list[str]:
    suffix = _suffix(path)
    if suffix in PLOTS:
        return _write_plot(report, path)
    if suffix == ".xlsx":
        return _write_workbook(report, path, sheets)
    if suffix == ".json" and isinstance(report, BalanceReport):
        salbsd.io.write(report.result or report.balance, path)
        return []
    if suffix == ".json" and isinstance(report, MoveCurve):
        salbsd.io.write(report.sweep, path)
        return []
    content = _content(report, suffix, sheets)
    with atomic.atomic_path(path) as temporary:
        temporary.write_bytes(content)
    return []


def _suffix(path: Path) -> str:
    """Return the suffix that says a path's format, or raise `InputError` if no report has that format."""
    suffix = path.suffix.lower()
    if suffix not in (*SUFFIXES, ".htm"):
        raise InputError(f"cannot write {path}: the name must end in {listing(SUFFIXES, 'or')}")
    return ".html" if suffix == ".htm" else suffix


def _plot_named(path: Path) -> str:
    return next((name for name in NAMED if path.stem.lower().endswith(name)), "yamazumi")


def _content(report: BalanceReport | TradeOff, suffix: str, sheets: SheetSet | None) -> bytes:
    """Return the bytes of a page, of a CSV file, or of a sweep's JSON."""
    if suffix == ".html":
        from salbsd.report.page import page_of

        return page_of(report, sheets).encode()
    if isinstance(report, BalanceReport):
        text = salbsd.io.plan_csv(report.balance, report.before if report.changes else None)
        return text.encode("utf-8-sig", "backslashreplace")  # Excel needs the mark
    if suffix == ".json":
        return f"{json.dumps(report.summary())}\n".encode()
    records = report.records()
    rows = [list(record.values()) for record in records]
    if records:
        rows.insert(0, list(records[0]))
    return csv_text(rows).encode()


def _write_workbook(report: BalanceReport | TradeOff, path: Path, sheets: SheetSet | None) -> list[str]:
    from salbsd.report.workbook import balance_workbook, sweep_workbook

    book = balance_workbook(report, sheets) if isinstance(report, BalanceReport) else sweep_workbook(report)
    with atomic.atomic_path(path) as temporary:
        temporary.write_bytes(book.close())
    if not book.losses:
        return []
    losses = list(book.losses)[:MOST_LOSSES_SHOWN]
    if len(book.losses) > MOST_LOSSES_SHOWN:
        losses.append(f"and {len(book.losses) - MOST_LOSSES_SHOWN:,} more")
    return [f"{path} is not complete: {'; '.join(losses)}. A .json file holds the whole line and balance."]


def _write_plot(report: BalanceReport | TradeOff, path: Path) -> list[str]:
    from salbsd.report.plots.figures import functions, images, style

    with images.house_style():
        if isinstance(report, TradeOff):
            figure = functions.sweep_figure(report)
            title = report.headline
        else:
            figure = _balance_figure(report, _plot_named(path))
            efficiency = report.measures["Efficiency"].text
            title = f"{report.verdict.label}: {report.verdict.headline}, {efficiency} efficient"
            if "Value-adding" in report.measures:
                title += f", {report.measures['Value-adding'].text} value-adding"
        if report.name:
            title += f"  ·  {report.name}"  # last, because a narrow figure cuts the end
        style.add_title(figure, title)
        return images.save_figure(figure, path)


def _balance_figure(report: BalanceReport, plot: str) -> "Figure":
    """Draw the named plot. A straight line has no picture of its layout, and gets the Yamazumi chart."""
    from salbsd.report.plots.figures import functions

    if plot == "convergence":
        return functions.convergence_figure(report.outcome)
    if plot == "precedence":
        return functions.precedence_figure(report.balance)
    if plot == "layout" and report.balance.instance.layout != "straight":
        return functions.layout_figure(report.balance, report.marks())
    if report.changes is not None:
        return functions.before_and_after_figure(report.changes, report.style)
    return functions.yamazumi_figure(report.balance, report.style)
