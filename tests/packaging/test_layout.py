"""The package's layout, where import-linter cannot see it."""

import re
import tomllib
from pathlib import Path

import salbsd

PACKAGE = Path(salbsd.__path__[0])
SOURCES = [
    path for path in PACKAGE.rglob("*.*") if path.suffix in {".py", ".pyx", ".pxd", ".pxi", ".h", ".js", ".html"}
]


def test_the_kernels_keep_to_the_layers():
    settings = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    depth = {name: row for row, names in enumerate(layers) for name in re.findall(r"\w+", names)}
    imports = {
        (path.relative_to(PACKAGE).with_suffix("").parts[0], imported)
        for path in SOURCES
        if path.suffix in {".pyx", ".pxd", ".pxi"}
        for imported in re.findall(r"(?:from|import) salbsd\.(\w+)", path.read_text(encoding="utf-8"))
    }
    assert ("evolution", "kernels") in imports
    assert [(owner, used) for owner, used in imports if owner != used and depth[owner] >= depth[used]] == []
