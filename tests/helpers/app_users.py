"""A planner who makes the page's calls without a page, and `salbsd app` as a process."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl

from salbsd.app.calls import Calls, Workspace
from salbsd.app.store import Store

EXAMPLES = Path(__file__).parents[2] / "examples"
KINDS = ["line", "appliances", "sewing", "u-cell", "two-sided"]
CHAIN = "Cycle time,10\n\nTask,Time (s),Predecessors,Station\nA,4,,1\nB,5,A,1\nC,3,B,2\nD,6,C,2\nE,2,,3\n"


class Planner:
    """Each has a server's state of its own, so a second one on a folder is as after a restart."""

    def __init__(self, folder, line=None):
        self.space = Workspace(Store(folder))
        self.calls, self.line, self.scenario = Calls(self.space), line, 1

    def upload(self, content, name="line.csv"):
        key, upload = self.space.receive(name)
        upload.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return key

    def open(self, content, **options):
        self.line = self.calls.accept_file(self.upload(content), options)["line"]
        return self

    def open_example(self, kind):
        return self.open((EXAMPLES / f"{kind}.csv").read_bytes())

    @property
    def state(self):
        """As JSON gives it to the page."""
        return json.loads(json.dumps(self.calls.state(self.line, self.scenario)))

    @property
    def board(self):
        return self.state["board"]

    @property
    def stored(self):
        return self.space.store.project(self.line)

    @property
    def project(self):
        with self.stored.reading() as project:
            return project

    @property
    def plan(self):
        return self.project.scenario(self.scenario).plan

    @property
    def balance(self):
        return self.plan.solution(self.project.scenario(self.scenario).draft)

    def edit(self, change, **values):
        revision = self.project.scenario(self.scenario).revision
        return self.calls.edit(self.line, self.scenario, revision, change, values)

    def move(self, task, station, position=0, lane=0):
        return self.edit("move", task=task, station=station, lane=lane, position=position)

    def differences(self, content):
        return self.calls.differences(self.line, self.upload(content, "week 2.csv"))

    def update(self, content, **choices):
        """From a new version of the file, which is read as the last was."""
        upload = self.upload(content, "week 2.csv")
        values = {"options": self.calls.differences(self.line, upload)["options"], "revision": self.state["revision"]}
        values |= {"renamed": {}, "keep": [], "add_scenario": False}
        return self.calls.update(self.line, upload, **values | choices)

    def start(self, action, goal="count", **options):
        self.calls.run(self.line, self.scenario, action, goal, None, **options)
        return self.space.runs[self.line]

    def ask(self, action, goal="count", **options):
        """Without a time limit."""
        self.start(action, goal, **options).thread.join()
        return self.run

    @property
    def run(self):
        return self.calls.pulse(self.line, self.scenario)["run"]

    def solve(self):
        if self.ask("solve").get("proposed"):
            self.edit("accept")
        return self


def by_name(balance):
    """All of a balance and its line. A workbook lists the tasks by station, which numbers them anew."""
    line, names = balance.instance, balance.instance.task_names
    order = sorted(range(line.n_tasks), key=names.__getitem__)
    columns = [names, line.task_times, *line.model_times.values(), line.tools, line.sides, *line.task_data.values()]
    matrices = (line.forward_setups, line.backward_setups) if line.has_setups else ()
    settings = ("cycle_time", "n_stations", "n_workers", "shares", "peak", "max_parallel", "max_tools", "layout")
    return {
        "columns": [[column[task] for task in order] for column in columns if column is not None],
        "setups": [matrix[order][:, order].tolist() for matrix in matrices],
        "precedences": {(names[a], names[b]) for a, b in line.precedences},
        "settings": [getattr(line, name) for name in settings],
        "stations": [[names[task] for task in tasks] for tasks in balance.stations],
        "workers": balance.workers,
        "second lane": {names[task] for task in balance.exit_leg | balance.right_side},
    }


def launch(folder, *arguments):
    """The process, and the first line that it prints."""
    command = [sys.executable, "-m", "salbsd", "app", "--no-browser", "--port", "0", *map(str, arguments)]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | {"SALBSD_DATA": str(folder)}
    )
    with process.stdout:
        return process, process.stdout.readline().removesuffix("\n")


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
