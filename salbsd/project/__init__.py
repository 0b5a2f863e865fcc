"""A line's life: its tasks, its scenarios and their balances, each edit to them, and the files that keep them."""

from salbsd.project.columns import CellError, Column
from salbsd.project.line import Task
from salbsd.project.merging import Difference
from salbsd.project.pictures import Picture
from salbsd.project.project import Project
from salbsd.project.scenario import Scenario
from salbsd.project.state import Missing
from salbsd.project.update import Changes

__all__ = ["CellError", "Changes", "Column", "Difference", "Missing", "Picture", "Project", "Scenario", "Task"]
