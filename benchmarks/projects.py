"""The CPU time of a project's edits, of saving and opening it, and of an update, as Markdown.

    python benchmarks/projects.py

The lines are invented. Each has ten scenarios, and setups from 12 tools and from positions on a grid of 0.1 m.
"""

import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from salbsd.project import Project

SIZES = (500, 3000)
REPEATS = 7


def write_table(path: Path, n_tasks: int, week: int) -> Path:
    """Write a line. Each week has other times for a tenth of the tasks, and another last task."""
    rng = random.Random(0)
    rows = ["Cycle time (s),200", "Tool change time (s),2", "Walking speed,1.25 m/s", "Pitch,3 m", ""]
    rows.append("Task,Description,Time (s),Predecessors,Tool,Position (m),Station")
    for task in range(n_tasks):
        name = f"T{task}" if task < n_tasks - 1 else f"Week{week}"
        before = "; ".join(f"T{other}" for other in {rng.randrange(max(0, task - 30), task) for _ in range(2) if task})
        seconds = rng.randint(20, 200) / 10 + (week if task % 10 == 0 else 0)
        cells = [name, f"Step {task}", f"{seconds:.1f}", before, f"Tool {rng.randrange(12)}", rng.randrange(40) / 10]
        rows.append(",".join(map(str, [*cells, task // 10 + 1])))
    path.write_text("\n".join(rows))
    return path


def milliseconds(action: Callable[[], object]) -> float:
    """Measure one call."""
    start = time.process_time()
    action()
    return 1000 * (time.process_time() - start)


def measure(n_tasks: int, folder: Path) -> dict[str, list[float]]:
    """Give each action's median time alone, and together with saving in a folder and making one scenario's balance."""
    project = Project.create(write_table(folder / "line.csv", n_tasks, 0))
    today = project.scenarios[0]
    for number in range(9):
        today.copy(f"Plan {number}")
    weeks = [write_table(folder / f"week{k}.csv", n_tasks, k + 1) for k in range(REPEATS)]
    actions: dict[str, Callable[[Project, int], object]] = {
        "Change a time": lambda own, k: own.edit_task(k, time=5.5),
        "Change a tool": lambda own, k: own.edit_task(k, {"Tool": "Brush"}),
        "Add an arc": lambda own, k: own.add_precedence(k, n_tasks - 1),
        "Split a task": lambda own, k: own.split_task(10 * k, [2, 3]),
        "Delete a task": lambda own, k: own.delete_tasks(k),
        "Move a task": lambda own, k: own.scenarios[0].move(k, 5),
        "Update from a file": lambda own, k: own.update_from(weeks[k]),
        "Save and open a file": lambda own, _: (own.save(folder / "a.salbsd"), Project.open(folder / "a.salbsd")),
    }
    figures = {}
    for name, action in actions.items():
        alone, kept = project.copy(), project.copy()
        kept.keep_in(folder / name)
        assert alone.scenarios[0].solution == kept.scenarios[0].solution
        figures[name] = [
            median(milliseconds(lambda: action(alone, k)) for k in range(REPEATS)),  # noqa: B023
            median(milliseconds(lambda: (action(kept, k), kept.scenarios[0].solution)) for k in range(REPEATS)),  # noqa: B023
        ]
    return figures


def main() -> None:
    """Print the table."""
    columns = []
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            columns.append(measure(size, Path(folder)))
    print("| Milliseconds |", " | ".join(f"{size:,} tasks | With saving and the balance" for size in SIZES), "|")
    print("| --- |" + " ---: |" * 2 * len(SIZES))
    for name in columns[0]:
        print(f"| {name} |", " | ".join(f"{figure:,.0f}" for column in columns for figure in column[name]), "|")


if __name__ == "__main__":
    main()
