"""How long `salbsd solve` takes on a small line from start to end, with and without an HTML report.

python benchmarks/start_up.py [--line FILE] [--runs N] [CLONE]...

Each CLONE is a folder with salbsd compiled in place; by default this one. They take turns, so that a busy machine slows
all alike. Python's bytecode is cached, as after `pip install`. The figures are medians, and the first row is the floor.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def seconds(arguments: list[str], clone: Path, folder: str) -> tuple[float, float]:
    """On the clock, and of CPU. Windows does not report the latter."""
    environment = os.environ | {"PYTHONPATH": str(clone), "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    start, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", nargs="*", type=Path, default=[ROOT], metavar="CLONE")
    parser.add_argument("--line", type=Path, default=ROOT / "examples" / "line.csv", metavar="FILE")
    parser.add_argument("--runs", type=int, default=15, metavar="N")
    options = parser.parse_args()
    solve = ["-m", "salbsd", "solve", str(options.line.resolve())]
    commands = {"solve": solve, "solve with HTML": [*solve, "--output", "plan.html"]}
    trials = {("import numpy", ROOT): ["-c", "import numpy"]}
    trials |= {(name, clone.resolve()): command for name, command in commands.items() for clone in options.clones}
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(1 + options.runs):
            for (name, clone), arguments in trials.items():
                times[name, clone].append(seconds(arguments, clone, folder))
    print("| Command | Clone | Seconds | CPU seconds |\n| --- | --- | ---: | ---: |")
    for (name, clone), (_, *runs) in times.items():  # the first run wrote the bytecode
        clock, cpu = map(statistics.median, zip(*runs, strict=True))
        print(f"| {name} | {clone.name} | {clock:.3f} | {cpu:.2f} |")


if __name__ == "__main__":
    main()
