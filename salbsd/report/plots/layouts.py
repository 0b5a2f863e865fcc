"""The picture of a U-line or a two-sided line, in parts where the line is long."""

import math
from collections.abc import Sequence
from itertools import pairwise

from salbsd.model import Solution
from salbsd.report.plots import two_sided, u_line
from salbsd.report.plots.blocks import Changed
from salbsd.report.plots.chart import Chart

PAGE = 10.5  # inches of stations in a part of the HTML report, which then fits a printed page
POSTER = 14  # the same in an image file, whose parts stand side by side


def layout_charts(solution: Solution, width: float, changed: Changed = None) -> list[Chart]:
    """Return a chart for each part of a page. A straight line has none."""
    if solution.instance.layout == "straight":
        return []
    picture = _picture(solution, changed)
    return [picture.chart(stations, width) for stations in _parts(picture.heights, PAGE)]


def layout_columns(solution: Solution, changed: Changed = None) -> list[Chart]:
    """Return the parts of an image file, of one height and on one scale."""
    picture = _picture(solution, changed)
    width = u_line.WIDTH if solution.instance.layout == "u" else two_sided.WIDTH
    square_side = math.sqrt(width * sum(picture.heights))  # a long line's parts make about a square
    charts = [picture.chart(stations) for stations in _parts(picture.heights, max(POSTER, square_side))]
    tallest = max(chart.height for chart in charts)
    for chart in charts:
        chart.y = chart.y._replace(start=chart.y.start + tallest - chart.height)
        chart.height = tallest
    return charts


def _picture(solution: Solution, changed: Changed) -> u_line.UPicture | two_sided.SidesPicture:
    if solution.instance.layout == "u":
        return u_line.UPicture(solution, changed)
    return two_sided.SidesPicture(solution, changed=changed)


def _parts(heights: Sequence[float], most: float) -> list[range]:
    """Split the stations into runs of about equal height, and no higher than `most` unless one station is."""
    n_parts = math.ceil(sum(heights) / most) or 1
    even = sum(heights) / n_parts
    starts = [0]
    used = 0.0
    for k, height in enumerate(heights):
        if used and (used >= even or used + height > most):
            starts.append(k)
            used = 0
        used += height
    return [range(start, end) for start, end in pairwise([*starts, len(heights)])]
