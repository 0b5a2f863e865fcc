"""Experiments over many instances: run methods, compare them, and tune their parameters."""

from salbsd.solver.methods import Auto
from salbsd.study.best_known import compare
from salbsd.study.effects import Tuning
from salbsd.study.profile import plot_profile
from salbsd.study.quoted import thesis_results
from salbsd.study.results import Results, Row
from salbsd.study.runner import run
from salbsd.study.store import load
from salbsd.study.summaries import by_instance, summary, wilcoxon
from salbsd.study.table import Table
from salbsd.study.tuning import tune

__all__ = [
    "Auto",
    "Results",
    "Row",
    "Table",
    "Tuning",
    "by_instance",
    "compare",
    "load",
    "plot_profile",
    "run",
    "summary",
    "thesis_results",
    "tune",
    "wilcoxon",
]
