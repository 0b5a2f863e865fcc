"""The plain C++ programs that salbsd is measured against. They share no code with it, and each says how it is run."""

import subprocess
from pathlib import Path

SOURCES = Path(__file__).resolve().parent
BUILT = SOURCES.parents[1] / "build" / "baselines"


def build(name: str) -> Path:
    """Compile "beam", "rebuild" or "thesis", and return the program."""
    BUILT.mkdir(parents=True, exist_ok=True)
    subprocess.run(["c++", "-std=c++17", "-O3", "-o", BUILT / name, SOURCES / f"{name}.cpp"], check=True)
    return BUILT / name
