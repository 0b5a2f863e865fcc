"""Random edits: each survives saving and opening, gives the right line, and can be undone and redone."""

import random

import numpy as np
import pytest
from sample_projects import SHELF, picture, shelf, table

from salbsd import InputError, Instance
from salbsd.project import Project

TOOLS = ["Knife", "Mallet", "Driver", "Brush", ""]


def edits(project, rng, folder):
    """List one call of each edit, with random arguments. Many are refused."""
    scenario = rng.choice(project.scenarios)

    def task():
        return rng.choice([each.id for each in project.tasks] or ["A"])

    def station():
        return rng.randrange(len(scenario.plan.stations) + 1)

    def time():
        return rng.choice([1, 2.5, 7, 0.125, 12, 1 / 3, 40, None])

    def name():
        return rng.choice("GHIJKLMN")

    def model():
        return rng.choice([*project.models, "Z"])

    def update():
        text = SHELF.replace("feet,7", f"feet,{rng.randint(5, 7)}").replace("C,Driver", rng.choice("ABC") + ",Driver")
        if rng.random() < 0.5:
            text = text.replace("E,Fit", f"{name()},Fit").replace("D; E", "D")
        changes = project.preview_update(table(folder, text))
        keep = [difference for difference in changes.differences if rng.random() < 0.3]
        project.apply_update(changes, changes.renames if not keep else {}, keep, rng.choice([None, name()]))

    return [
        lambda: project.add_task(None, time(), predecessors=[task()], successors=[task()], place=rng.randrange(4)),
        lambda: project.add_task(name(), time(), values={"Tool": rng.choice(TOOLS)}),
        lambda: project.duplicate_task(task()),
        lambda: project.delete_tasks(task()),
        lambda: project.rename_task(task(), name()),
        lambda: project.split_task(task(), rng.choice([2, 3, [1, 2]])),
        lambda: project.merge_tasks([task(), task()]),
        lambda: project.edit_task(task(), {rng.choice(project.columns).key: time()}),
        lambda: project.edit_task(task(), {"Tool": rng.choice(TOOLS)}),
        lambda: project.add_column(name()),
        lambda: project.rename_column(rng.choice(project.columns).key, name()),
        lambda: project.delete_column(rng.choice(project.columns).key),
        lambda: project.add_precedence(task(), task()),
        lambda: project.remove_precedence(*rng.choice(project.precedences or [("A", "B")])),
        lambda: project.add_restriction(rng.choice(["together", "apart"]), [task(), task()]),
        lambda: project.remove_restriction("apart", rng.choice(project.apart or [()])),
        lambda: project.set_allowed_stations(task(), [station(), station()], scenario),
        lambda: project.add_model(name(), rng.randrange(3)),
        lambda: project.rename_model(model(), name()),
        lambda: project.delete_model(model()),
        lambda: project.set_tool_change(time() or 1),
        lambda: project.set_setup(task(), task(), time(), time()),
        lambda: project.set_picture(task(), rng.choice([picture(), None])),
        lambda: project.set_settings(cycle_time=rng.choice([None, 30, 45.5])),
        lambda: project.set_settings(layout=rng.choice(["straight", "u", "two-sided"])),
        lambda: project.add_scenario(name()),
        lambda: scenario.copy(name()),
        scenario.delete,
        lambda: scenario.move(task(), station(), 0, rng.randrange(2)),
        lambda: scenario.move(task(), station()),
        lambda: scenario.take_out(task()),
        lambda: scenario.pin([task(), task()], rng.random() < 0.8),
        lambda: scenario.insert_station(station(), rng.choice([None, name()])),
        lambda: scenario.rename_station(station(), name()),
        lambda: scenario.close_station(station()),
        lambda: scenario.remove_station(station()),
        lambda: scenario.set_time(task(), time()),
        lambda: scenario.set_settings(
            **rng.choice([{"max_parallel": 2}, {"max_tools": 2}, {"peak": 1.5}, {"layout": "u"}])
        ),
        update,
        update,
    ]


def plain_setups(project):
    """Work the setups out pair by pair."""
    size = len(project.tasks)
    forward = np.zeros((size, size))
    for change in project.recipe.changes:
        tools = [task.cells.get(change.column) for task in project.tasks]
        forward += [[0 if one == other else change.time for other in tools] for one in tools]
    backward = forward.copy()
    for pair in project.recipe.pairs:
        for matrix, setup in (forward, pair.forward), (backward, pair.backward):
            if setup is not None:
                matrix[pair.before, pair.after] = setup
    return {"forward_setups": forward, "backward_setups": backward}


def check(project, path):
    project.save(path)
    opened = Project.open(path)
    assert opened == project
    for scenario, again in zip(project.scenarios, opened.scenarios, strict=True):
        assert (scenario.draft, scenario.missing) == (again.draft, again.missing)
        placed = [task for tasks in scenario.plan.stations for task in tasks]
        assert len(set(placed)) == len(placed)
        assert scenario.pinned <= set(placed)
        if scenario.draft is not None:
            assert scenario.plan.solution(scenario.draft).stations == scenario.plan.stations
        if scenario.line is not None and scenario.line.rounding is None:
            assert scenario.line == Instance(**scenario.line.arguments() | plain_setups(project))


def run(seed, folder, n_edits=40):
    rng, project = random.Random(seed), shelf(folder)
    project.quiet = True
    states = [project.copy()]
    for _ in range(n_edits):
        try:
            rng.choice(edits(project, rng, folder))()
        except InputError:
            assert project == states[-1]
        if project != states[-1]:
            states.append(project.copy())
            check(project, folder / "random.salbsd")
    assert len(states) > n_edits // 4
    for state in reversed(states[:-1]):
        assert project.undo()
        assert project == state
    assert project.undo() is None
    for state in states[1:]:
        assert project.redo()
        assert project == state


@pytest.mark.parametrize("seed", range(8))
def test_random_edits_survive_saving_and_are_undone_one_by_one(seed, tmp_path):
    run(seed, tmp_path)
