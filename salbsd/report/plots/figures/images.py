"""Figures as PNG, PDF and SVG."""

import io
import math
import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from salbsd.io.atomic import atomic_path
from salbsd.report.plots.figures.artists import FittedLabels
from salbsd.report.plots.figures.fonts import families_for, undrawable
from salbsd.report.plots.figures.style import get_details
from salbsd.report.plots.svg import FONTS, HATCH_WIDTH

DOTS_AN_INCH = 160
MOST_PIXELS = 30e6
SVG, XLINK = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink"
_STYLE_LOCK = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save in this block, and a file looks the same whatever the user's matplotlib settings.

    Those settings and the warning filters belong to the whole process, so threads take turns: a second one would
    take the house style for the user's own, and put it back at the end.
    """
    settings = {"svg.fonttype": "none", "svg.hashsalt": "salbsd", "hatch.linewidth": HATCH_WIDTH}
    with _STYLE_LOCK, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> list[str]:
    """Write a figure atomically, in the format that the extension names. Return warnings for the user."""
    kind = Path(path).suffix.lower().lstrip(".")
    with house_style(), atomic_path(path) as temporary:
        if kind == "svg":
            Path(temporary).write_text(to_svg(figure), encoding="utf-8")
            return []
        lacking = undrawable(_choose_fonts(figure))
        dots = min(DOTS_AN_INCH, math.sqrt(MOST_PIXELS / (figure.get_figwidth() * figure.get_figheight())))
        _settle(figure)
        figure.savefig(temporary, format=kind, dpi=dots, metadata={"CreationDate": None} if kind == "pdf" else None)
    if not lacking:
        return []
    remedy = "Install a font that has them, such as Noto Sans, or save as SVG or HTML."
    return [f"{path} shows boxes for characters that no installed font has ({lacking[:8]}). {remedy}"]


def to_svg(figure: Figure) -> str:
    """Return a figure as an SVG that can stand alone or in a page, with real text, and details as titles."""
    details = _link_details(figure)
    buffer = io.StringIO()
    with house_style():
        _settle(figure)
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    root = ElementTree.fromstring(buffer.getvalue())
    for element in list(root.iter()):
        _adapt_to_page(element, details)
    root.attrib |= {"xmlns": SVG, "font-family": FONTS, "stroke-linejoin": "round"}
    root.set("style", f"--width:{root.get('width')}")  # a page scales it within limits
    return ElementTree.tostring(root, encoding="unicode")


def _link_details(figure: Figure) -> list[str]:
    """List the details of all shapes, and give each shape a link that is its place in the list.

    Links are the one way to find single shapes of a collection again in matplotlib's SVG.
    """
    details: list[str] = []
    for ax in figure.axes:
        for collection in ax.collections:
            own = get_details(collection)
            if own:
                links = [str(len(details) + k) for k in range(len(own))]
                collection.set_urls(links * 2 if len(links) == 1 else links)  # matplotlib 3.8 drops a lone link
                details += own
    return details


def _adapt_to_page(element: ElementTree.Element, details: list[str]) -> None:
    """Make an element of matplotlib's SVG fit for use inside HTML, and turn a link into its shape's details."""
    element.tag = element.tag.removeprefix(f"{{{SVG}}}")
    link = element.attrib.pop(f"{{{XLINK}}}href", None)
    if element.tag == "a" and link is not None:
        element.tag = "g"
        element.attrib = {"class": "detail"}
        ElementTree.SubElement(element, "title").text = details[int(link)]
    elif link is not None:
        element.set("href", link)
    elif element.tag == "g":
        element.attrib.pop("id", None)  # they would repeat on a page with several charts
    elif element.tag == "text":  # it takes the root's fonts, and lets the pointer through to its shape
        element.set("style", re.sub(r"font-family:[^;]*;?| '[^;]*", "", element.get("style", ""), count=1))
        element.set("pointer-events", "none")
    elif element.tag == "defs":
        element[:] = [child for child in element if not child.tag.endswith("style")]  # it would style the page


def _settle(figure: Figure) -> None:
    """Lay the figure out once and for all. Left to `savefig`, it would draw every label twice."""
    engine = figure.get_layout_engine()
    if engine is not None:
        engine.execute(figure)
        figure.set_layout_engine(None)


def _choose_fonts(figure: Figure) -> set[str]:
    """Give the figure's plain texts the fonts that they need, and return all of its characters."""
    characters: set[str] = set()
    for artist in figure.findobj():
        if isinstance(artist, FittedLabels):
            characters |= artist.characters()
        elif isinstance(artist, Text) and not artist.get_text().isascii():
            artist.set_fontfamily(families_for(artist.get_text()))
            characters |= set(artist.get_text())
    return characters
