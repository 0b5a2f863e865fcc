"""The jobs keep to `memory_limit`: on paper, and as the operating system measures it."""

import math
import subprocess
import sys
from pathlib import Path

import pytest

from salbsd.datasets import make_line
from salbsd.estimator import pose
from salbsd.problem.general import prepare
from salbsd.solver import portfolio
from salbsd.solver.goals import GOALS
from salbsd.solver.jobs.beam import Passes
from salbsd.solver.jobs.sub_search import Deferred, SubSearch
from salbsd.solver.questions import Question
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

LINE = make_line(150, setup_ratio=1, triangle_inequality=False, random_state=0)
KINDS = {
    "plain": {},
    "restricted": {"apart": [(0, 1)]},
    "u": {"layout": "u"},
    "u with models": {"layout": "u", "task_times": {"A": LINE.task_times, "B": LINE.task_times[::-1]}},
    "parallel": {"max_parallel": 2},
    "two-sided": {"layout": "two-sided"},
}
ROOM = math.ceil(1.05 * LINE.total_work / LINE.cycle_time)  # stations that leave too little for the setups


def budget(job, n_threads):
    if isinstance(job, SubSearch):
        return sum(budget(inner, n_threads) for inner in job.schedule.jobs)
    if isinstance(job, Deferred):
        return budget(job.job, n_threads)
    return getattr(job, "memory", 0) * (n_threads if isinstance(job, Passes) else 1)


def assert_within_the_limit(goal):
    settings = Settings.check(None, 3, 0, False, 40, False)  # so little that the routing programme's part is felt
    jobs = portfolio.jobs(SearchState(goal, 0, math.inf), settings)
    assert settings.memory / 4 < sum(budget(job, 3) for job in jobs) <= settings.memory


@pytest.mark.parametrize("limits", [{}, {"n_workers": ROOM}, {"n_workers": ROOM, "cycle_time": LINE.cycle_time}])
@pytest.mark.parametrize("kind", KINDS)
def test_the_parts_add_up_to_no_more_than_the_limit(kind, limits):
    line, objective = pose(LINE.replace(**KINDS[kind]), **limits)
    assert_within_the_limit(GOALS[objective](prepare(line)))


@pytest.mark.parametrize("kind", KINDS)
def test_the_parts_add_up_to_no_more_than_the_limit_in_rebalancing(kind):
    today = [list(LINE.graph.order)]
    assert_within_the_limit(Question.check(LINE.replace(**KINDS[kind]), today, (), None, None, 2 * ROOM).goal())


# It runs the widest pass of the beam, and then the dynamic programme until that has run out of memory. Linux says how
# much the process has had at most. A child's `ru_maxrss` would start from its parent's.
PROGRAM = """
import math, re, sys
from pathlib import Path
from salbsd.datasets import make_line
from salbsd.problem.general import prepare
from salbsd.solver import portfolio, root
from salbsd.solver.goals import FewestStations
from salbsd.solver.jobs.beam import Passes
from salbsd.solver.jobs.exact import ExactJob
from salbsd.solver.jobs.general import GeneralExactJob
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

def mebibytes(name):
    return int(re.search(name + r":\\s*(\\d+) kB", Path("/proc/self/status").read_text())[1]) / 1024

line = make_line(120, tasks_per_station=3, setup_ratio=1, arcs_per_task=0.5, random_state=0)
if sys.argv[1] == "general":
    line = line.replace(tools=["drill"] * 120, max_tools=1)
state = SearchState(FewestStations.of(prepare(line)), 0, math.inf)
root.initial_solution(state)
root.root_bounds(state)
jobs = portfolio.jobs(state, Settings.check(None, 1, 0, False, int(sys.argv[2]), False))
before = mebibytes("VmRSS")
for job in jobs:
    if isinstance(job, Passes):
        job.width = job.widest
        job.take_turn(math.inf)
    elif isinstance(job, ExactJob | GeneralExactJob):
        while job.share() and state.running:
            job.take_turn(math.inf)
assert state.running
print(mebibytes("VmHWM") - before)
"""


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="the peak is read from Linux's /proc")
@pytest.mark.parametrize(("kind", "least_share"), [("plain", 0.3), ("general", 0.1)])
def test_jobs_that_want_more_keep_to_the_limit(kind, least_share):
    limit = 24
    done = subprocess.run([sys.executable, "-c", PROGRAM, kind, str(limit)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert least_share * limit < float(done.stdout) <= limit
