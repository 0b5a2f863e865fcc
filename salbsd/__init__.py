"""Assembly line balancing with sequence-dependent setup times."""

from salbsd._built import require_kernels
from salbsd._released import keep_old_paths

require_kernels(__path__)
keep_old_paths()

from importlib import import_module
from typing import TYPE_CHECKING, Any

from salbsd._version import __version__

if TYPE_CHECKING:
    from salbsd import datasets as datasets
    from salbsd import io as io
    from salbsd import model as model
    from salbsd import operators as operators
    from salbsd import reference as reference
    from salbsd import report as report
    from salbsd import study as study
    from salbsd import verify as verify
    from salbsd.evolution import GDGA, HybridDEPSO
    from salbsd.io import read, write
    from salbsd.model import (
        Bound,
        Certificate,
        InputError,
        Instance,
        Move,
        Objective,
        Progress,
        Rebalancing,
        Result,
        SalbsdError,
        Solution,
        Status,
        Sweep,
        UnsupportedError,
    )
    from salbsd.output import sequence_models, simulate
    from salbsd.project import Project
    from salbsd.search.priority.rule import PriorityRule
    from salbsd.solver import BeamSearch, LocalSearch, improve, lower_bound, mend, mend_choices, rebalance, solve, sweep

# Imported on first use, so that `import salbsd` stays quick. The other names of `__all__` are the model's.
_HOMES = {
    "GDGA": "evolution",
    "HybridDEPSO": "evolution",
    "PriorityRule": "search.priority.rule",
    "BeamSearch": "solver",
    "LocalSearch": "solver",
    "solve": "solver",
    "rebalance": "solver",
    "improve": "solver",
    "mend": "solver",
    "mend_choices": "solver",
    "sweep": "solver",
    "lower_bound": "solver",
    "simulate": "output",
    "sequence_models": "output",
    "Project": "project",
    "read": "io",
    "write": "io",
}
# The public modules, which `salbsd.NAME` reaches without an import of their own.
_MODULES = ("datasets", "io", "model", "operators", "output", "project", "reference", "report", "study", "verify")

__all__ = [
    "GDGA",
    "BeamSearch",
    "Bound",
    "Certificate",
    "HybridDEPSO",
    "InputError",
    "Instance",
    "LocalSearch",
    "Move",
    "Objective",
    "PriorityRule",
    "Progress",
    "Project",
    "Rebalancing",
    "Result",
    "SalbsdError",
    "Solution",
    "Status",
    "Sweep",
    "UnsupportedError",
    "__version__",
    "get_include",
    "improve",
    "lower_bound",
    "mend",
    "mend_choices",
    "read",
    "rebalance",
    "sequence_models",
    "simulate",
    "solve",
    "sweep",
    "write",
]


def get_include() -> str:
    """Return the folder of salbsd's C++ headers, for an extension that cimports `salbsd.cython_operators`."""
    return __path__[0]


def __getattr__(name: str) -> Any:
    """Import a public name or module at its first use."""
    if name in __all__:
        return getattr(import_module(f"salbsd.{_HOMES.get(name, 'model')}"), name)
    if name in _MODULES:
        return import_module(f"salbsd.{name}")
    raise AttributeError(f"module 'salbsd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_MODULES})
