"""How soon the app draws an edit to the line, as Markdown.

    python benchmarks/editing.py [TASKS...]

For each size it makes a table of tasks whose setups come from their tools, starts `salbsd app` on a balance of it, and
edits random tasks in headless Chromium. An edit is timed in the page, from the key that enters it to the end of the
frame that shows the server's answer, with its loads and faults. That includes saving it to the disk. A typed value
itself is shown at once. The processor's time is that of the server and of the page's main thread together, which other
work on the machine affects far less. It is read from Linux's /proc.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import CDPSession, Page, sync_playwright

import salbsd
from salbsd.datasets import make_line

TOOLS = ("Nutrunner", "Press", "Riveter", "Scanner", "Hoist", "Glue gun")
TIMER = """() => {
    window.timed = new Promise((done) => addEventListener("keydown", ({ timeStamp }) => {
        const sign = document.querySelector(".saving");
        const watcher = new MutationObserver(() => {
            if (sign.textContent !== "Saved") return;
            watcher.disconnect();
            requestAnimationFrame(() => {
                const { port1, port2 } = new MessageChannel();  // its message comes once the frame is painted
                port1.onmessage = () => done(performance.now() - timeStamp);
                port2.postMessage(null);
            });
        });
        watcher.observe(sign, { childList: true });
    }, { once: true, capture: true }));
}"""
Edit = Callable[[Page, int, int], None]  # it types an edit of a task, all but the last key; the last is a counter


def write_line(path: Path, n_tasks: int) -> None:
    """Write a table with today's stations, and tasks whose ids are T0, T1 and so on."""
    line, rng = make_line(n_tasks, random_state=0), random.Random(0)
    station_of = salbsd.solve(line, 1, random_state=0).solution.station_of
    rows = [f"Cycle time (s),{line.cycle_time}", "Tool change time (s),1", ""]
    rows.append("Task,Description,Time (s),Predecessors,Tool,Station")
    for task in range(n_tasks):
        before = " ".join(f"T{other}" for other in line.graph.predecessors[task])
        cells = [f"T{task}", f"Fit part {task}", line.task_times[task], before, rng.choice(TOOLS), station_of[task] + 1]
        rows.append(",".join(map(str, cells)))
    path.write_text("\n".join(rows))


def go_to(page: Page, task: int) -> None:
    page.get_by_label("Find a task").fill(f"T{task}")
    page.keyboard.press("Enter")
    page.wait_for_selector(".entry:focus, .network:focus")


def type_in(page: Page, task: int, heading: str, text: str) -> None:
    go_to(page, task)
    headings = page.get_by_role("columnheader").all_inner_texts()
    page.keyboard.press("Home")
    for _ in range(headings.index(heading)):
        page.keyboard.press("ArrowRight")
    page.keyboard.insert_text(text)


def change_time(page: Page, task: int, count: int) -> None:
    type_in(page, task, "Time (s)", f"{count % 9 + 1} s")


def change_tool(page: Page, task: int, count: int) -> None:
    type_in(page, task, "Tool", f"Jig {count % 2}")


def add_task(page: Page, _task: int, _count: int) -> None:
    for key in ("Control+ArrowDown", "ArrowDown", "Home", "ArrowRight", "ArrowRight", "5"):
        page.keyboard.press(key)


def add_arc(page: Page, task: int, _count: int) -> None:
    page.wait_for_selector(".diagram[aria-busy=false]")
    go_to(page, task)
    for key in ("Space", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)


EDITS: dict[str, tuple[str, Edit]] = {
    "A time": ("Tasks", change_time),
    "A tool": ("Tasks", change_tool),
    "A new task": ("Tasks", add_task),
    "An arc": ("Precedences", add_arc),
}


def processor_seconds(server_id: int, session: CDPSession) -> float:
    """Add up what the server and the page's main thread have used so far."""
    user, system = Path(f"/proc/{server_id}/stat").read_text().rpartition(")")[2].split()[11:13]
    metrics = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK") + metrics["ThreadTime"]


def measure(page: Page, n_tasks: int, n_edits: int, folder: Path) -> None:
    """Print a row for each of `EDITS`."""
    write_line(path := folder / "line.csv", n_tasks)
    command = [sys.executable, "-m", "salbsd", "app", path, "--no-browser"]
    environment, rng = os.environ | {"SALBSD_DATA": str(folder)}, random.Random(0)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as server:
        try:
            page.goto(server.stdout.readline().decode().strip())
            for name, (tab, edit) in EDITS.items():
                page.get_by_role("tab", name=tab).click()
                times, used = [], []
                for count, task in enumerate(rng.sample(range(n_tasks // 2), n_edits)):
                    edit(page, task, count)
                    page.evaluate(TIMER)
                    before = processor_seconds(server.pid, session)
                    page.keyboard.press("Enter")
                    times.append(page.evaluate("window.timed"))
                    used.append(1000 * (processor_seconds(server.pid, session) - before))
                    assert not page.locator(".bubble.refusal, .refusal-note p").count(), "an edit was refused"
                medians = f"{statistics.median(times):.0f} | {statistics.median(used):.0f}"
                print(f"| {n_tasks:,} | {name} | {medians} |", flush=True)
        finally:
            server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", type=int, nargs="*", default=[500, 3000], metavar="TASKS")
    parser.add_argument("--edits", type=int, default=21, help="edits of each kind (default: 21)")
    arguments = parser.parse_args()

    print("| Tasks | Edit | Drawn, median ms | Processor, median ms |\n| ---: | --- | ---: | ---: |")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for n_tasks in arguments.sizes:
            with tempfile.TemporaryDirectory() as folder:
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                measure(page, n_tasks, arguments.edits, Path(folder))
                page.close()


if __name__ == "__main__":
    main()
