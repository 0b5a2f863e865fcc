"""Assembly line balancing with sequence-dependent setup times."""

from importlib import import_module
from typing import Any

from salbsd._version import __version__
from salbsd.model import InputError, Instance, Progress, Result, SalbsdError, Solution, Status

_LAZY = {
    "GDGA": "evolution",
    "HybridDEPSO": "evolution",
    "PriorityRule": "search.priority",
    "BeamSearch": "solver",
    "solve": "solver",
    "sweep": "solver",
    "lower_bound": "solver",
    "read": "io",
    "write": "io",
}
__all__ = ["InputError", "Instance", "Progress", "Result", "SalbsdError", "Solution", "Status", "__version__"]


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"salbsd.{_LAZY[name]}"), name)
    if name in ("datasets", "operators", "reference", "report", "study"):
        return import_module(f"salbsd.{name}")
    raise AttributeError(f"module 'salbsd' has no attribute {name!r}")
