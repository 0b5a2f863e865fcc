"""What happens when Python imports salbsd from a clone whose kernels are not compiled."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

SOURCES = {".py", ".pyx", ".pxd", ".pxi", ".h", ".html", ".css", ".js"}


def require_kernels(package_path: list[str]) -> None:
    """Point the package's `__path__` at an installed copy of the very same sources, or say how to get the kernels.

    Python looks in the working directory first, so in a clone's root the sources hide what `pip install .` installed.
    """
    clone = Path(package_path[0])
    if _has_kernels(clone):
        return
    fault = f"salbsd's kernels in {clone} are not compiled for this Python."
    installed = _find_compiled_copy()
    if installed is not None:
        changed = _first_difference(clone, installed)
        if changed is None:
            package_path[:] = [str(installed)]
            return
        fault += f"\nThe copy in {installed} has other code ({changed}); to use it, start Python in another folder."
    raise ImportError(
        f"{fault}\nIn {clone.parent}, with a C++ compiler at hand, run one of:\n"
        "    python -m pip install .       to install salbsd\n"
        "    python -m pip install -e .    to compile it in place and work on it\n"
        "    bash scripts/demo.sh          to set up .venv and balance an example"
    )


def _has_kernels(folder: Path) -> bool:
    return PathFinder.find_spec("salbsd._core", [str(folder)]) is not None


def _find_compiled_copy() -> Path | None:
    """Return the first copy of the package on `sys.path` that has its kernels."""
    for entry in sys.path:
        folder = Path(entry, "salbsd").absolute()
        if _has_kernels(folder):
            return folder
    return None


def _first_difference(clone: Path, installed: Path) -> Path | None:
    """Return the first of the clone's source files that the installed copy lacks or has in another form."""
    sources = [path.relative_to(clone) for path in clone.rglob("[!.]*") if path.suffix in SOURCES]
    for source in sorted(sources):
        copy = installed / source
        if not copy.is_file() or copy.read_bytes() != (clone / source).read_bytes():
            return source
    return None
