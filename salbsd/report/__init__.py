"""Plots, pages and workbooks of a balance. Each function loads its libraries when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from salbsd.report.curves import plot_convergence, plot_sweep
    from salbsd.report.outputs import save
    from salbsd.report.page import html_report, notebook_html
    from salbsd.report.precedence import plot_precedence
    from salbsd.report.yamazumi import plot_yamazumi

__all__ = ["html_report", "notebook_html", "plot_convergence", "plot_precedence", "plot_sweep", "plot_yamazumi", "save"]
_MODULES = {
    "html_report": "page",
    "notebook_html": "page",
    "plot_convergence": "curves",
    "plot_precedence": "precedence",
    "plot_sweep": "curves",
    "plot_yamazumi": "yamazumi",
    "save": "outputs",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
