"""What the HTML templates need to set the sheets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from markupsafe import Markup, escape

from salbsd.report.sheets import chart, layout
from salbsd.report.sheets.content import Sheet, SheetSet
from salbsd.report.sheets.measuring import is_breakable


class SetSheet(NamedTuple):
    """A sheet as it is set: its layout, its pages, its chart, and the strokes of each of its rows."""

    sheet: Sheet
    layout: layout.Layout
    pages: list[layout.Page]
    chart: chart.CombinationChart
    strokes: list[list[chart.Stroke]]
    key: list[chart.KeyEntry]


def template_context(sheets: SheetSet) -> dict[str, Any]:
    """Lay each sheet out on its own, and return the values that `sheets.html` and `sheets.css` use."""
    set_sheets = []
    for sheet in sheets.sheets:
        fitted, pages = layout.fit(sheets, [sheet])
        drawing = fitted.chart_of(sheet)
        set_sheets.append(SetSheet(pages[0].sheet, fitted, pages, drawing, drawing.rows(), chart.key_of(sheet, sheets)))
    options = sheets.options
    return {
        "sheets": sheets,
        "set_sheets": set_sheets,
        "page_size": f"{options.paper or ''} {'landscape' if options.landscape else 'portrait'}".strip(),
        "sheet_width": options.page_size[0] - 2 * layout.MARGIN,
        "lengths": layout,
        "chart_lengths": chart,
        "whole": whole_words,
        "svg": strokes_svg,
    }


def whole_words(text: str) -> Markup:
    """Escape a text, and keep a browser from breaking its words at a hyphen or a slash, as in a part number."""
    whole = Markup('<span class="word">{}</span>')
    return Markup(" ").join(whole.format(word) if is_breakable(word) else escape(word) for word in text.split(" "))


def strokes_svg(strokes: Sequence[chart.Stroke]) -> Markup:
    """Return SVG elements for strokes that are measured in points. Strokes of one kind share a path."""
    paths: dict[tuple[float, str], list[str]] = {}
    for points, width, colour in strokes:
        paths.setdefault((width, colour), []).append("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points))
    elements = [
        f'<path d="{"".join(parts)}" stroke="{colour}" stroke-width="{width:g}"/>'
        for (width, colour), parts in paths.items()
    ]
    return Markup(f'<g transform="scale(1.33333)" fill="none">{"".join(elements)}</g>')
