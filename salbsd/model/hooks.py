"""The one way up from the model: conveniences such as `Instance.to_json`, whose work the layers above it do.

The model imports none of those layers. Each function loads on first use.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

HOMES = {  # a function's name: its module
    **dict.fromkeys(("to_json", "instance_from_json", "solution_from_json"), "salbsd.io.formats.documents"),
    "draft_of_project": "salbsd.project.as_line",
    **dict.fromkeys(("line_frame", "balance_frame", "result_frame", "sweep_frame"), "salbsd.report.frames"),
    "read_rows": "salbsd.io.reading",
    "make_estimator": "salbsd.solver.methods",
    "notebook_html": "salbsd.report.page",
}


def hook(name: str) -> Callable[..., Any]:
    """Load one of the functions in `HOMES`."""
    return resolve_name(f"{HOMES[name]}:{name}")
