"""How soon the app draws a move, with the solver at rest and at work, as Markdown.

    python benchmarks/app.py [TASKS...]

For each size it makes a line with full setup matrices, starts `salbsd app` on a balance of it, and drags random tasks
to nearby stations in headless Chromium. A move is timed in the page, from the release of the mouse button to the end of
the frame that shows the task in its new station with the new loads. That includes saving it to the disk. "Hints" is the
time from the start of a drag to the first frame that shows where the task may go.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import salbsd
from salbsd.datasets import make_line

COLUMNS = ("Tasks", "Solver", "Page opens, s", "Hints, median ms", "Move, median ms", "Move, 95% ms", "Move, most ms")
TIMER = """([type, selector]) => {
    window.timed = new Promise((done) => addEventListener(type, ({ timeStamp }) => {
        const look = () => {
            if (!document.querySelector(selector)) return requestAnimationFrame(look);
            const { port1, port2 } = new MessageChannel();  // its message comes once the frame is painted
            port1.onmessage = () => done(performance.now() - timeStamp);
            port2.postMessage(null);
        };
        requestAnimationFrame(look);
    }, { once: true, capture: true }));
}"""


def drag(page: Page, rng: random.Random) -> tuple[float, float]:
    """The milliseconds until the hints, and until the move."""
    source = rng.randrange(page.locator(".stations .station").count() - 3)
    target = source + rng.randint(1, 3)
    page.locator(f"[data-station='{source}']").evaluate("(column) => column.scrollIntoView({ inline: 'center' })")
    for station in (source, target):
        page.wait_for_selector(f"[data-station='{station}'] .stack")
    if not (blocks := page.locator(f"[data-station='{source}'] .task").all()):
        return drag(page, rng)
    block = max(blocks, key=lambda each: each.bounding_box()["height"])
    task, box = block.get_attribute("data-task"), page.locator(f"[data-station='{target}'] .stack").bounding_box()
    block.hover()
    page.mouse.down()
    page.evaluate(TIMER, ["pointermove", ".offer"])
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * rng.uniform(0.1, 0.9), steps=10)
    hints = page.evaluate("window.timed")
    page.evaluate(TIMER, ["pointerup", f"[data-station='{target}'] [data-task='{task}']"])
    page.mouse.up()
    return hints, page.evaluate("window.timed")


def measure(page: Page, n_tasks: int, n_moves: int, folder: Path) -> None:
    line = make_line(n_tasks, triangle_inequality=False, random_state=0)
    (path := folder / "line.json").write_text(salbsd.solve(line, 1, random_state=0).solution.to_json())
    command = [sys.executable, "-m", "salbsd", "app", path, "--no-browser"]
    environment, rng = os.environ | {"SALBSD_DATA": str(folder)}, random.Random(0)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as server:
        try:
            address, started = server.stdout.readline().decode().strip(), time.perf_counter()
            page.goto(address)
            page.wait_for_selector(".task")
            opened = time.perf_counter() - started
            for solver in ("at rest", "at work"):
                if solver == "at work":
                    page.get_by_label("Time limit").select_option(label="No limit")
                    page.get_by_role("button", name="Solve").click()
                    page.wait_for_selector(".spinner")
                hints, moves = zip(*(drag(page, rng) for _ in range(n_moves)), strict=True)
                assert page.locator(".spinner").count() == (solver == "at work"), "the search ended too soon"
                times = [*map(statistics.median, (hints, moves)), statistics.quantiles(moves, n=20)[-1], max(moves)]
                cells = [f"{n_tasks:,}", solver, f"{opened:.1f}", *(f"{each:.0f}" for each in times)]
                print(f"| {' | '.join(cells)} |", flush=True)
        finally:
            server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", type=int, nargs="*", default=[500, 3000], metavar="TASKS")
    parser.add_argument("--moves", type=int, default=40, help="drags for each row (default: 40)")
    arguments = parser.parse_args()

    print(f"| {' | '.join(COLUMNS)} |\n| ---: | --- |{' ---: |' * (len(COLUMNS) - 2)}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for n_tasks in arguments.sizes:
            with tempfile.TemporaryDirectory() as folder:
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                measure(page, n_tasks, arguments.moves, Path(folder))
                page.close()


if __name__ == "__main__":
    main()
