"""What each edit does to the line and to every scenario."""

import pytest
from sample_projects import shelf

import salbsd
from salbsd import InputError, Instance, Solution
from salbsd.io import InputWarning
from salbsd.project import CellError, Project


@pytest.fixture
def project(tmp_path):
    project = shelf(tmp_path)
    project.scenarios[0].copy("Other").pin(["C", "E"])
    return project


def test_a_file_gives_today_and_the_line_that_read_gives(tmp_path):
    (today,) = shelf(tmp_path).scenarios
    loaded = salbsd.io.load(tmp_path / "shelf.csv")
    assert (today.name, today.line, today.solution) == ("Today", loaded.instance, loaded.balance)
    assert today.stations == {"10": ("A", "B"), "20": ("C", "D"), "30": ("E", "F")}


@pytest.mark.parametrize(
    "features",
    [
        {"machine_times": [0, 6, 0], "machines": [1, 2, 1]},
        {"variances": [0.25, 0, 1], "safety_factor": 1.5},
        {"resources": {"Area": [1, 2, 0]}, "capacities": {"Area": 3}},
        {"layout": "two-sided", "sides": "LRE", "tools": ["a", None, "b"], "max_tools": 1},
        {"forward_setups": [[0, 2**0.5, 1], [1, 0, 1], [3**0.5, 1, 0]]},
    ],
)
def test_a_line_comes_through_a_saved_project_whole(features, tmp_path):
    line = Instance([3, 4, 5], [(0, 1)], 12, **features)
    Project.create(Solution(line, [[0, 1], [2]])).save(tmp_path / "a.salbsd")
    (today,) = Project.open(tmp_path / "a.salbsd").scenarios
    assert today.solution == Solution(line, [[0, 1], [2]])
    assert today.line.rounding == line.rounding


def test_parts_share_amounts_and_the_last_starts_the_machine():
    line = Instance([4, 6], [], 20, machine_times=[9, 0], variances=[2, 1], resources={"Area": [8, 0]})
    project = Project.create(line)
    project.split_task("1", [1, 3])
    parts = project.scenarios[0].line
    assert (parts.machine_times, parts.variances, parts.resources["Area"]) == ((0, 9, 0), (0.5, 1.5, 1), (2, 6, 0))
    project.merge_tasks(["1a", "1b"], "1")
    assert project.scenarios[0].line == line


def test_a_new_task_waits_in_every_scenario_and_gets_its_setups(project):
    project.add_task("G", "0.1 min", predecessors="A", successors="F", values={"Tool": "mallet"}, place=0)
    for scenario in project.scenarios:
        assert scenario.waiting == ("G",)
        assert scenario.line.task_times[0] == 6
        assert scenario.line.forward_setups[0].tolist() == [0, 2, 0, 0, 2, 2, 2]
    assert project.scenario("Other").pinned == {3, 5}


def test_deleting_tasks_keeps_the_order_around_them(project):
    project.delete_tasks(["B", "C"])
    assert sorted(project.precedences) == [("A", "D"), ("A", "E"), ("D", "F"), ("E", "F")]
    assert project.scenario("Other").stations == {"10": ("A",), "20": ("D",), "30": ("E", "F")}
    assert project.scenario("Other").pinned == {2}


def test_parts_stay_in_their_station_as_a_chain(project):
    other = project.scenario("Other")
    other.set_time("C", 18)
    project.add_restriction("apart", ["C", "F"])
    assert project.split_task("C", [4, 8]) == ["Ca", "Cb"]
    assert {("B", "Ca"), ("Ca", "Cb"), ("Cb", "D")} <= set(project.precedences)
    assert other.stations["20"] == ("Ca", "Cb", "D")
    assert other.pinned == {2, 3, 5}
    assert other.overrides == {"times": {"Ca": (6,), "Cb": (12,)}}
    assert sorted(project.apart) == [("Ca", "F"), ("Cb", "F")]


def test_a_loop_is_refused_and_shown(project):
    before = project.copy()
    with pytest.raises(InputError, match="B -> E -> F -> B") as refusal:
        project.add_precedence("F", "B")
    assert refusal.value.tasks == (1, 4, 5)
    with pytest.raises(InputError, match="task C must be done between"):
        project.merge_tasks(["B", "D"])
    assert project == before


def test_a_block_is_taken_whole_or_not_at_all(project):
    before = project.copy()
    with pytest.raises(CellError, match="negative") as refusal:
        project.set_cells([("A", "time", 1), ("B", "Time", "-2")])
    assert (refusal.value.task, refusal.value.column, project) == (1, "time", before)
    project.set_cells([("A", "id", "B"), ("B", "id", "A"), ("E", "predecessors", "A, C")])
    assert {("B", "A"), ("A", "E"), ("C", "E")} <= set(project.precedences)
    assert (project.undo(), project) == ("Edit cells", before)


def test_a_restriction_follows_its_station(project):
    today, other = project.scenarios
    project.set_allowed_stations("C", "10 to 20")
    other.insert_station("20")
    other.rename_station("30", "Pack")
    assert other.allowed_stations == {"C": ("10", "15", "20"), "F": ("Pack",)}
    assert (other.line.allowed_stations[5], today.line.allowed_stations[5]) == ((3,), (2,))
    project.set_allowed_stations("C", ["10", "20"], other)
    assert other.line.allowed_stations[2] == (0, 2)
    with pytest.raises(InputError, match="Task F is tied"):
        other.remove_station("Pack")
    other.remove_station("10")
    assert other.line.allowed_stations == {2: (1,), 5: (2,)}


def test_mending_with_an_inserted_station_keeps_restrictions_and_names(project):
    today = project.scenarios[0]
    project.set_cells([("C", "time", 24), ("E", "time", 12)])
    result = today.mend(None, insert_stations=True)
    assert result.places in ((0, 1, 3), (0, 2, 3))
    assert not today.solution.violations
    assert today.allowed_stations == {"F": ("30",)}
    assert len(project.scenario("Other").moves_to(today)) == 1


def test_settings_reach_the_scenarios_that_do_not_override_them(project):
    today, other = project.scenarios
    other.set_settings(cycle_time=40)
    project.set_settings(demand=100, available_time="1 h", layout="u")
    assert [(each.line.cycle_time, each.line.layout) for each in (today, other)] == [(36, "u"), (40, "u")]
    other.reset_settings("cycle_time")
    assert other.overrides == {}


def test_models_come_and_go_with_the_overridden_times(project):
    other = project.scenario("Other")
    other.set_time("A", 5)
    project.add_model("Low", 3)
    project.add_model("Tall", 1)
    project.edit_task("B", {"Time Tall": 13})
    project.rename_model("Tall", "High")
    assert dict(other.line.mix) == {"Low": 3, "High": 1}
    project.delete_model("Low")
    project.delete_model("High")
    assert (other.line.models, other.line.task_times[:2].tolist()) == ((), [5, 13])


@pytest.mark.parametrize(
    ("edit", "kind"),
    [
        (lambda project: project.edit_task("B", time=""), "time"),
        (lambda project: project.edit_task("B", time=31), "too long"),
        (lambda project: project.set_settings(cycle_time=None), "takt"),
        (lambda project: project.set_walking("1 m/s"), "setup"),
    ],
)
def test_an_unfinished_line_is_saved_with_its_balances(project, edit, kind, tmp_path):
    stations = project.scenarios[0].stations
    edit(project)
    project.save(tmp_path / "a.salbsd")
    today = Project.open(tmp_path / "a.salbsd").scenarios[0]
    assert (today.line, today.solution, today.missing[0].kind, today.stations) == (None, None, kind, stations)
    with pytest.raises(InputError, match="unfinished"):
        today.solve()


def test_a_line_from_nothing():
    project = Project.create(cycle_time=10)
    (plan,) = project.scenarios
    assert [lack.kind for lack in plan.missing] == ["tasks"]
    first = project.add_task(time=6)
    project.add_task(time=7, predecessors=first)
    plan.solve(None)
    assert plan.stations == {"1": ("1",), "2": ("2",)}


def test_an_edit_without_effect_warns():
    project = Project.create(Instance([1, 2], [], 9, [[0, 1], [1, 0]], task_data={"Tool": ["a", "b"]}))
    with pytest.warns(InputWarning, match="changes no setup"):
        project.edit_task("1", {"Tool": "b"})
    with pytest.warns(InputWarning, match="matrices lack task 3"):
        project.add_task(time=1)
    project.drop_setup_matrices()
    project.set_tool_change(3)
    assert project.scenarios[0].line.forward_setups[0].tolist() == [0, 0, 3]


def test_one_column_of_tools_serves_the_setups_and_the_limit(tmp_path):
    project = shelf(tmp_path, max_tools=2)
    project.edit_task("A", {"Tool": "MALLET"})
    line = project.scenarios[0].line
    assert (line.tools[0], line.forward_setups[0, 1]) == ("Mallet", 0)


def test_an_edit_of_a_time_shares_the_matrices(project):
    matrix = project.scenarios[0].line.ticks.forward_setups
    project.edit_task("A", time=9)
    assert all(scenario.line.ticks.forward_setups is matrix for scenario in project.scenarios)
