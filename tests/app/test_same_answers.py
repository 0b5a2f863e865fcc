"""The app, the command line and Python give the same answer to the same question."""

import json

import pytest
from click.testing import CliRunner

import salbsd
from salbsd.cli import main

HEADINGS = "Task,Time (s),Predecessors,Fixed station,Station,Pinned\n"
SCATTERED = "A,4,,,10,\nB,5,A,,20,\nC,3,B,,30,\nD,6,C,,40,x\nE,2,,,50,\n"
CROWDED = "A,4,,,10,\nB,5,A,,10,\nC,7,B,,10,\nD,6,C,,20,\nE,2,,,20,x\n"
CONFLICTING = "A,3,,,10,\nB,4,,10,20,x\nC,4,,,20,\nD,5,,,20,\n"
TABLES = {
    "pinned": f"Cycle time,10\n{HEADINGS}{SCATTERED}",
    "free": f"Cycle time,10\n{HEADINGS}{SCATTERED.replace('x', '')}",
    "crowded": f"Cycle time,10\n{HEADINGS}{CROWDED}",
    "conflicting": f"Cycle time,10\n{HEADINGS}{CONFLICTING}",
    "u": f"Cycle time,10\nLayout,U\n{HEADINGS}{CROWDED}",
    "parallel": f"Cycle time,10\nMax parallel workers,2\n{HEADINGS}{CROWDED}",
}
# The app's action and goal, the command, and the function.
QUESTIONS = [
    ("solve", "count", "solve --keep-pins", salbsd.solve),
    ("solve", "cycle", "solve --keep-pins", salbsd.solve),
    ("improve", "count", "improve", salbsd.improve),
    ("improve", "cycle", "improve", salbsd.improve),
    ("mend", "count", "mend", salbsd.mend),
]


def compared(action, goal, n_workers, cycle_time, n_moves):
    """What the question minimises. Balances that are as good may differ in all else."""
    return n_workers if goal == "count" else cycle_time, None if action == "solve" else n_moves


@pytest.mark.filterwarnings("ignore::salbsd.io.InputWarning")
@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(("action", "goal", "command", "function"), QUESTIONS, ids=[" ".join(q[:2]) for q in QUESTIONS])
def test_three_front_ends_agree(planner, tmp_path, no_clock, table, action, goal, command, function):
    path = tmp_path / "line.csv"
    path.write_text(TABLES[table])
    loaded = salbsd.io.load(path)
    line, today = loaded.instance, loaded.balance
    pinned = salbsd.io.read_today(path, line).pinned
    limits = {"n_stations": today.n_stations, "n_workers": today.n_workers} if goal == "cycle" else {}
    inserting = {} if action == "solve" else {"insert_stations": True}
    result = function(line, today=today, pinned=pinned, time_limit=None, **limits, **inserting)

    flags = [f"--{name.removeprefix('n_')}={most}" for name, most in limits.items()]
    if inserting:
        flags.append("--insert-stations")
    done = CliRunner().invoke(main, [*command.split(), str(path), *flags, "--jobs=1", "--json"], catch_exceptions=False)
    printed = json.loads(done.stdout)
    run = planner.open(TABLES[table]).ask(action, goal)

    assert printed["status"] == result.status == ("infeasible" if table == "conflicting" else "optimal")
    if result.solution is None:
        words = "Task B is pinned in station 20, but is allowed only in station 10."
        assert all(words in text for text in (result.reason, printed["reason"], run["verdict"]["explanation"]))
        assert done.exit_code == 1 and not run.get("proposed")
        return
    assert run["verdict"]["label"] == ("Fewest moves" if action == "mend" else "Optimal")
    planner.edit("accept")
    accepted = planner.balance.replace(instance=result.solution.instance)
    assert not accepted.violations and all(task not in pinned for task, _, _ in run["moves"])

    workers = printed.get("n_workers", printed["n_stations"])
    assert (
        compared(action, goal, result.solution.n_workers, result.solution.cycle_time, len(result.moves))
        == compared(action, goal, workers, printed["cycle_time"], printed.get("n_moves"))
        == compared(action, goal, accepted.n_workers, accepted.cycle_time, len(run["moves"]))
    )
