"""What happens when Python imports salbsd from a clone whose kernels are not compiled."""

import os
import sys
from importlib.machinery import PathFinder


def require_kernels(package_path: list[str]) -> None:
    """Point the package's `__path__` at a copy that has its kernels, or say how to get one.

    Python looks in the working directory first, so in a clone's root the sources hide what `pip install .` installed.
    """
    if _has_kernels(package_path[0]):
        return
    for entry in sys.path:
        if _has_kernels(installed := os.path.join(entry, "salbsd")):
            package_path[:] = [os.path.abspath(installed)]
            return
    raise ImportError(
        f"salbsd's kernels in {package_path[0]} are not compiled for this Python.\n"
        f"In {os.path.dirname(package_path[0])}, with a C++ compiler at hand, run one of:\n"
        "    python -m pip install .       to install salbsd\n"
        "    python -m pip install -e .    to compile it in place and work on it\n"
        "    bash scripts/demo.sh          to set up .venv and balance an example"
    )


def _has_kernels(folder: str) -> bool:
    return PathFinder.find_spec("salbsd._core", [folder]) is not None
