"""What keeps the import paths, pickles and results files of released versions working.

A pickle names each class by its module, so one table serves imports and pickles alike. Nothing is imported until an
old name is asked for. tests/released holds the record that this is tested against.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_TABLES = {
    "sources": "books code_pages delimited packages python_rows",
    "vocabulary": "headings words",
    "grid": "durations ids table",
    "tasks": "restrictions rows settings",
    "precedences": "arcs",
    "setup_times": "derived_setups setups stated_setups",
    "writing": "plan template writer",
}
# An old module, and the modules that have its names now. It may be gone, or still exist with some of them.
MOVED = {
    "bounds.covering": ["bounds.covering.column_generation"],
    "bounds.detours": ["problem.detours"],
    "bounds.master": ["bounds.covering.master"],
    "bounds.problem": ["problem.prepared"],
    "bounds.question": ["exact.feasibility"],
    "cli": ["cli.streams"],
    "cli.dialogue": ["cli.console"],
    "evolution.race": ["evolution.multi_start"],
    "io.alb": ["io.formats.alb.reader"],
    "io.alb_setups": ["io.formats.alb.setups"],
    "io.alb_writer": ["io.formats.alb.writer"],
    "io.in2": ["io.formats.in2"],
    "io.martino_pastor": ["io.formats.martino_pastor"],
    "io.lines": ["io.formats.lines"],
    "io.saved": ["io.formats.saved"],
    "io.tables.sheet": ["io.sheet"],
    **{f"io.tables.{n}": [f"io.tables.{folder}.{n}"] for folder, names in _TABLES.items() for n in names.split()},
    "methods": ["solver.methods"],
    "solver.beam_search": ["solver.searches"],
    "model.documents": ["io.formats.documents"],
    "model.instance": ["model.tasks", "model.stated"],
    "model.violations": ["model.layouts.rules"],
    "priority": ["search.priority.rule"],
    "progress": ["search.progress"],
    "report.findings": ["report.balance"],
    "report.layout": ["report.plots.layering"],
    "report.labels": ["report.plots.labels", "report.plots.figures.artists"],
    **{f"report.{n}": [f"report.plots.figures.{n}"] for n in ("fonts", "images", "style")},
    **{
        f"report.{n}": [f"report.plots.{n}", "report.plots.figures.functions"]
        for n in ("curves", "precedence", "yamazumi")
    },
    "search.plan": ["problem.terms", "search.beam.parameters"],
    "search.smoothing": ["search.local.smoothing"],
    "solver.blocks": ["problem.blocks"],
    "solver.board": ["solver.goals"],
    "solver.conflicts": ["bounds.conflicts"],
    "solver.enumeration": ["solver.jobs.exact"],
    "solver.opening": ["problem.prepared"],
    "solver.relaxation": ["solver.jobs.covering"],
    "solver.variants": ["search.beam.sampler"],
    "study.entrants": ["study.methods", "solver.methods", "estimator"],
}
# An old name in one of those modules, and its name now.
RENAMED = {
    "Covering": "ColumnGeneration",
    "Dialogue": "Console",
    "Entrant": "Method",
    "Findings": "BalanceReport",
    "LARGEST_FIGURE": "LARGEST",
    "Question": "FeasibilityProblem",
    "Race": "MultiStart",
    "SVG_FONTS": "FONTS",
    "ask": "pose_feasibility",
    "find_entrants": "find_methods",
}
# Parameters that estimators have gained, with their defaults. At these a study does not record them, so that it still
# knows its runs in an older results file.
LATER_PARAMETERS: dict[str, Any] = {"certify": False, "cycle_time": None, "n_workers": None}


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith("salbsd.") or name.removeprefix("salbsd.") not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # a folder that is left over has no origin
            spec = ModuleSpec(name, None, is_package=True)  # so that old modules can lie below it
        spec.loader = _Loader(name, spec.origin or "")
        return spec


class _Loader(SourceFileLoader):
    """Runs the module if it still exists, and lets it look for the names that it lacks in their new homes."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)

        def forward(name: str) -> Any:
            homes = (import_module(f"salbsd.{home}") for home in MOVED[self.name.removeprefix("salbsd.")])
            if name == "__all__":  # for `import *`
                return [key for home in (module, *homes) for key in vars(home) if not key.startswith("_")]
            for home in () if name.startswith("__") else homes:
                for key in (name, RENAMED.get(name)):
                    if key in vars(home):
                        return vars(home)[key]
            raise AttributeError(f"module {self.name!r} has no attribute {name!r}")

        vars(module).setdefault("__getattr__", forward)


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
