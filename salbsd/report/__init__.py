"""Plots, pages and workbooks of a balance. Each function loads its libraries when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from salbsd.report.outputs import save, save_instructions
    from salbsd.report.page import html_report, instructions_html, notebook_html
    from salbsd.report.plots.figures.functions import (
        plot_convergence,
        plot_precedence,
        plot_sweep,
        plot_two_sided,
        plot_u_line,
        plot_yamazumi,
    )
    from salbsd.report.sheets.options import SheetOptions
    from salbsd.report.words import FIXED_WORDS

__all__ = [
    "FIXED_WORDS",
    "SheetOptions",
    "html_report",
    "instructions_html",
    "notebook_html",
    "plot_convergence",
    "plot_precedence",
    "plot_sweep",
    "plot_two_sided",
    "plot_u_line",
    "plot_yamazumi",
    "save",
    "save_instructions",
]
_MODULES = {
    "FIXED_WORDS": "words",
    "SheetOptions": "sheets.options",
    "html_report": "page",
    "instructions_html": "page",
    "notebook_html": "page",
    "plot_convergence": "plots.figures.functions",
    "plot_precedence": "plots.figures.functions",
    "plot_sweep": "plots.figures.functions",
    "plot_two_sided": "plots.figures.functions",
    "plot_u_line": "plots.figures.functions",
    "plot_yamazumi": "plots.figures.functions",
    "save": "outputs",
    "save_instructions": "outputs",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
