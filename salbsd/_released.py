"""What keeps the import paths, pickles and results files of released versions working.

A pickle names each class by its module, so one table serves imports and pickles alike. Nothing is imported until an
old name is asked for. tests/released holds the record that this is tested against.

The tables cover only what a release offered. A module that no release had gets no entry when it moves.
"""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# The modules of io.tables that have moved: their old names there, and their new homes there.
_TABLES = {
    "arcs precedences.arcs": "columns.precedences",
    "books": "sources.books",
    "code_pages": "sources.code_pages",
    "delimited": "sources.delimited",
    "derived_setups setup_times.derived_setups": "columns.tools_and_positions",
    "durations": "grid.durations",
    "headings": "vocabulary.headings",
    "ids": "grid.ids",
    "marks": "columns.marks columns.stations",
    "packages": "sources.packages",
    "plan": "writing.plan",
    "precedences setup_times tasks": "",  # folders, which held no names of their own
    "precedences.arc_tables": "around.arc_tables",
    "python_rows": "sources.python_rows",
    "restrictions tasks.restrictions": "columns.restrictions",
    "rows tasks.rows": "grid.rows",
    "settings tasks.settings": "around.settings",
    "setups setup_times.setups": "columns.setups",
    "side_tables": "around.side_tables",
    "staffing": "columns.staffing",
    "stated_setups setup_times.stated_setups": "around.setup_tables",
    "table": "grid.table",
    "tasks.features": "columns.switches columns.declared",
    "tasks.mix": "columns.mix",
    "tasks.times": "columns.times columns.time_choice columns.time_candidates",
    "tasks.totals": "grid.totals",
    "tasks.workplace": "columns.workplace",
    "template": "writing.template",
    "version": "around.version",
    "words": "vocabulary.words",
    "writer": "writing.writer",
}
# An old module, and the modules that have its names now. It may be gone, or still exist with some of them. A module in
# which a name was only changed lists itself.
MOVED = {
    "app.conditions": ["project.conditions"],
    "app.plan": ["project.plan"],
    "app.project": ["project.history", "project.state", "project.scenario", "project.project"],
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
    **{
        f"io.tables.{old}": [f"io.tables.{home}" for home in homes.split()]
        for olds, homes in _TABLES.items()
        for old in olds.split()
    },
    "methods": ["solver.methods"],
    "solver.beam_search": ["solver.searches"],
    "model.documents": ["io.formats.documents"],
    "model.instance": ["model.tasks", "model.stated"],
    "model.violations": ["model.layouts.rules"],
    "priority": ["search.priority.rule"],
    "problem.general": ["problem.features"],
    "progress": ["search.progress"],
    "report.findings": ["report.balance"],
    "report.posts": ["report.positions"],
    "report.layout": ["report.plots.layering"],
    "report.labels": ["report.plots.labels", "report.plots.figures.artists"],
    **{f"report.{n}": [f"report.plots.figures.{n}"] for n in ("fonts", "images", "style")},
    **{
        f"report.{n}": [f"report.plots.{n}", "report.plots.figures.functions"]
        for n in ("curves", "precedence", "yamazumi")
    },
    "search.local.squeezing": ["search.local.shortening"],
    "search.plan": ["problem.terms", "search.beam.parameters"],
    "search.smoothing": ["search.local.smoothing"],
    "solver.blocks": ["problem.blocks"],
    "solver.board": ["solver.goals"],
    "solver.conflicts": ["bounds.conflicts"],
    "solver.enumeration": ["solver.jobs.exact"],
    "solver.jobs.relay": ["solver.jobs.sub_search"],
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
    "Kind": "LineFeatures",
    "LARGEST_FIGURE": "LARGEST",
    "Question": "FeasibilityProblem",
    "Race": "MultiStart",
    "Relay": "SubSearch",
    "SVG_FONTS": "FONTS",
    "Squeeze": "ShorteningRun",
    "ask": "pose_feasibility",
    "find_entrants": "find_methods",
}
# The same for names that several modules had, or that never moved: a module of today, and the names that changed in it.
RENAMED_WITHIN = {
    "problem.today": {"Today": "PreparedToday"},
    "report.balance": {"Figure": "Measure"},
    "report.book": {"Look": "CellFormat"},
    "report.changes": {"Holding": "StationContents", "Kind": "ChangeKind", "Mark": "ChangeMark"},
    "report.instructions": {
        "Instruction": "WorkInstruction",
        "Row": "InstructionRow",
        "Wording": "InstructionWriter",
        "clock_cells": "step_time_cells",
        "clock_headings": "step_time_headings",
    },
    "report.plots.blocks": {"Cutter": "BlockMaker"},
    "report.plots.chart": {"Line": "Curve", "Rule": "ReferenceLine"},
    "report.plots.layering": {"Layout": "Layering"},
    "report.positions": {"Post": "WorkPosition", "posts_of": "positions_of"},
    "report.tradeoff": {"Point": "SweepPoint"},
    "verify.claim": {"Ends": "WalkGroup", "Side": "Direction"},
}
# Parameters that estimators have gained, with their defaults. At these a study does not record them, so that it still
# knows its runs in an older results file.
LATER_PARAMETERS: dict[str, Any] = {
    "certify": False,
    "cycle_time": None,
    "n_workers": None,
    "init": None,
    "follow_clock": False,
}


class _Finder:
    """An import hook that takes over the modules that the tables list, and leaves all others to Python."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        short_name = name.removeprefix("salbsd.")
        if short_name == name or (short_name not in MOVED and short_name not in RENAMED_WITHIN):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # the module is gone; a folder that is left over has no origin
            spec = ModuleSpec(name, None, is_package=True)  # so that old modules can lie below it
        spec.loader = _Loader(name, spec.origin or "")
        return spec


class _Loader(SourceFileLoader):
    """Runs the module if it still exists, and lets it look for the names that it lacks in their new homes."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module).setdefault("__getattr__", partial(_find_old_name, module))


def _find_old_name(module: ModuleType, name: str) -> Any:
    """Return what an old module offered under a name, from the module that has it now, under either name."""
    if name == "__all__":  # for `import *`
        names: list[str] = []
        for home in (module, *_homes(module)):
            names.extend(key for key in vars(home) if not key.startswith("_"))
        return names
    if not name.startswith("__"):  # Python and its tools probe for such names, which must import nothing
        for home in _homes(module):
            renamed_here = RENAMED_WITHIN.get(home.__name__.removeprefix("salbsd."), {})
            for key in (name, renamed_here.get(name), RENAMED.get(name)):
                if key in vars(home):
                    return vars(home)[key]
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


def _homes(module: ModuleType) -> Iterator[ModuleType]:
    """Import the modules that have an old module's names, each only when it is reached."""
    short_name = module.__name__.removeprefix("salbsd.")
    if short_name in RENAMED_WITHIN:
        yield module
    for home in MOVED.get(short_name, ()):
        yield import_module(f"salbsd.{home}")


def keep_old_paths() -> None:
    """Install the import hook that serves the old paths."""
    sys.meta_path.insert(0, _Finder())
