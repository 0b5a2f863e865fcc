"""The combination chart of a page as a picture, which lies over its column in the workbook."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from salbsd.report.palette import FAULT, INK
from salbsd.report.sheets.chart import LABEL_SIZE, CombinationChart, Stroke
from salbsd.report.sheets.pictures import Picture

SCALE = 3  # pixels to a point, which is 216 to the inch
CLEAR = (255, 255, 255)  # the palette's first colour, which is transparent
TALLEST = 2000  # points. No page holds more


def chart_picture(
    chart: CombinationChart, takt_label: str, rows: Sequence[Sequence[Stroke]], edges: Sequence[float]
) -> Picture:
    """Draw the scale and some rows. `edges` are the foot of the headings, and then that of each row."""
    image = Image.new("P", (round(SCALE * chart.width), round(SCALE * min(edges[-1], TALLEST))), CLEAR)
    draw = ImageDraw.Draw(image)
    _draw_strokes(draw, [chart.takt_line(2)], 0, edges[0])
    for label in chart.axis_labels():
        draw.text((SCALE * label.x, SCALE * (edges[0] - 3)), label.text, INK, _font(), "ms")
    if takt_label.replace("×", "x").isascii():  # the font has no other letters
        takt = chart.x(chart.cycle)
        x, anchor = (takt - 3, "rs") if takt > chart.width / 2 else (takt + 3, "ls")
        draw.text((SCALE * x, SCALE * (edges[0] - 15)), takt_label.replace("×", "x"), FAULT, _font(), anchor)
    for strokes, top, bottom in zip(rows, edges, edges[1:], strict=False):
        _draw_strokes(draw, strokes, top, bottom)
    encoded = io.BytesIO()
    image.save(encoded, "PNG", transparency=0, compress_level=1)
    return Picture(encoded.getvalue(), "image/png", *image.size)


def _draw_strokes(draw: ImageDraw.ImageDraw, strokes: Sequence[Stroke], top: float, bottom: float) -> None:
    for points, width, colour in strokes:
        scaled = [(SCALE * x, SCALE * min(top + y, bottom)) for x, y in points]
        draw.line(scaled, colour, round(SCALE * width))


@cache
def _font() -> Any:
    """Return the font that comes with Pillow, so that the picture is the same on every system."""
    return ImageFont.load_default(SCALE * LABEL_SIZE)
