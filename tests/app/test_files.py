"""Files that come in, files that go out, and the data folder."""

import json
import os
import shutil
from pathlib import Path

import pytest
from app_users import CHAIN, KINDS, Planner, by_name, workbook

import salbsd
from salbsd import InputError
from salbsd.app import exports
from salbsd.io.reading import load_to_judge
from salbsd.report import outputs
from salbsd.report.outputs import write_report

CASES = sorted((Path(__file__).parents[1] / "io" / "cases").iterdir())


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_an_upload_is_read_as_its_file_is(planner, path):
    key = planner.upload(path.read_bytes(), path.name)
    preview = planner.calls.preview(key, {})
    assert "--" not in json.dumps(preview) and str(planner.space.store.folder) not in json.dumps(preview)
    try:
        loaded = load_to_judge(path)
    except InputError:
        assert preview["faults"] and not preview["facts"]
    else:
        planner.line = planner.calls.accept_file(key, {})["line"]
        assert planner.balance.instance == loaded.instance


def test_faults_are_marked_in_their_sheets_and_cells(planner):
    rows = [["Task", "Time", "Predecessors"], *([f"T{k}", 1] for k in range(200)), ["X", "soon", "Z"]]
    key = planner.upload(workbook(Cover=[["Plant 7"]], **{"Bob's tasks": rows}), "line.xlsx")
    preview = planner.calls.preview(key, {})
    assert [fault["cells"] for fault in preview["faults"]] == [[(1, 201, 1)], [(1, 201, 2)]]
    assert preview["sheets"][1]["rows"][-1] == (201, ["X", "soon", "Z", ""])


def test_no_option_names_a_path(planner, tmp_path):
    (tmp_path / "arcs.csv").write_text("From,To\nA,E\n")
    preview = planner.calls.preview(planner.upload(CHAIN, "../../line.csv"), {"arcs": str(tmp_path / "arcs.csv")})
    assert (preview["name"], preview["faults"][0]["text"]) == ("line.csv", "“Second file” must be uploaded.")
    for name in (str(planner.open(CHAIN).project.folder), f"../lines/{planner.line}"):
        with pytest.raises(InputError, match="never here"):
            planner.calls.state(name)
    with pytest.raises(InputError, match="no example"):
        planner.calls.example("../examples/line", "Bike")


def test_a_second_file_gives_the_precedences(planner):
    tasks, arcs = planner.upload("Task,Time\nA,1\nB,2\n"), planner.upload("From,To\nB,A\n", "arcs.csv")
    planner.line = planner.calls.accept_file(tasks, {}, arcs)["line"]
    assert planner.balance.instance.precedences == ((1, 0),)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("export", ["workbook", "json"])
def test_a_balance_made_by_hand_opens_again_from_its_export(planner, kind, export):
    planner.open_example(kind).solve()
    planner.edit("times", task=0, times=["0.25"] * len(planner.balance.instance.shares))
    for task in planner.plan.stations[1]:
        planner.move(task, 0)
    planner.edit("close_station", station=1)
    planner.edit("pin", tasks=[planner.balance.sequence[0]], pinned=True)
    balance = planner.balance
    planner.open(planner.calls.export(planner.line, 1, export).content)
    assert by_name(planner.balance) == by_name(balance)
    assert planner.plan.pinned == {planner.balance.sequence[0]}


PLANT = "Cycle time,10\n\nTask,Time,Predecessors,Station,Pinned,Move cost\nA,4,,10,x\nB,4,,10,,9\nC,4,,10,,2\nD,4,,20\n"


def test_a_tables_station_names_pins_and_move_costs_count(planner):
    assert planner.open(PLANT).board["faults"][0]["text"].startswith("Station 10 has a load of 12")
    assert (planner.plan.pinned, planner.ask("mend")["moves"]) == ({0}, [(2, "10", "20")])
    assert "left out" in planner.open(PLANT.replace(",x", ",perhaps")).state["notes"][-1]


@pytest.mark.parametrize("export", ["workbook", "table", "json"])
@pytest.mark.parametrize(
    ("old", "new"), [("10 20", "10 15 20"), ("S01 S05", "S01 S03 S05"), ("7 8", "7 7a 8"), ("A B", "A A1 B")]
)
def test_a_new_station_has_a_name_that_reads_back_in_its_place(planner, old, new, export):
    first, second = old.split()
    planner.open(PLANT.replace(",,10", f",,{first}").replace(",,20", f",,{second}")).edit("add_station", station=1)
    planner.move(1, 1)
    planner.open(planner.calls.export(planner.line, 1, export).content)
    assert [each["name"] for each in planner.board["stations"]] == new.split()
    assert by_name(planner.balance)["stations"] == [["A", "C"], ["B"], ["D"]]


def test_every_export_is_a_file_of_its_kind(planner):
    starts = {".html": b"<!doctype html", ".xlsx": b"pk", ".json": b"{", ".png": b"\x89png", ".pdf": b"%pdf"}
    planner.open_example("u-cell").solve().calls.rename_line(planner.line, "../Cell: 1/2")
    for kind in exports.KINDS:
        name, content, _ = planner.calls.export(planner.line, 1, kind)
        assert name.startswith("Cell 1 2")
        if kind.endswith(("svg", "table")):
            assert (b"<svg" if kind.endswith("svg") else b"Station") in content
        else:
            assert content.lower().startswith(starts[Path(name).suffix])


@pytest.mark.parametrize(
    ("change", "values"),
    [
        ("conditions", {"cycle_time": "15"}),
        ("conditions", {"layout": "u"}),
        ("conditions", {"layout": "two-sided", "cycle_time": "8"}),
        ("times", {"task": 0, "times": ["1"]}),
        ("add_station", {"station": 1}),
    ],
)
@pytest.mark.parametrize("names", ["10 20", "1 3", "1 2"])
def test_the_report_on_two_scenarios_says_what_compare_says(planner, monkeypatch, names, change, values):
    first, second = names.split()
    planner.open(PLANT.replace(",,10", f",,{first}").replace(",,20", f",,{second}"))
    planner.scenario = planner.calls.copy_scenario(planner.line, 1, "After")["scenario"]
    planner.edit(change, **values)
    planner.move(1, 1)
    reports = []
    monkeypatch.setattr(outputs, "write_report", lambda *given: reports.append(given[0]) or write_report(*given))
    planner.calls.export(planner.line, 2, "report", before=1)
    compared, (report,) = planner.calls.compare(planner.line, 1, 2), reports
    for side, measures in zip(compared["sides"], (report.measures_before, report.measures), strict=True):
        assert side["board"]["measures"] == {name: figure.text for name, figure in measures.items()}
    assert compared["sides"][0]["board"]["n_faults"] == len(report.before.violations) == 1
    moves = [(task, report.before.station_name(station)) for task, station in report.moves.items()]
    assert [move[:2] for move in compared["moves"]] == moves


def test_a_report_claims_a_proof_only_while_it_holds(planner):
    claim = b"No balance has fewer stations"
    assert claim in planner.open(CHAIN).solve().calls.export(planner.line, 1, "report").content
    planner.edit("conditions", cycle_time="20")
    assert claim not in planner.calls.export(planner.line, 1, "report").content


@pytest.mark.parametrize("kind", KINDS)
def test_everything_is_there_after_a_restart(planner, data, kind):
    planner.open_example(kind).edit("conditions", demand="270", available_time="9.5 h", efficiency="")
    planner.solve().edit("pin", tasks=[0], pinned=True)
    planner.calls.copy_scenario(planner.line, 1, "Copy")
    restarted = Planner(data, planner.line)
    assert restarted.balance == planner.balance
    steps = {"scenario": None, "undo_label": None}
    assert restarted.state | steps == planner.state | steps
    assert restarted.calls.start() == {"line": planner.line}


def test_a_change_for_an_older_state_is_not_made(planner, data):
    other = Planner(data, planner.open(CHAIN).line)
    other.move(4, 0)
    answer = planner.calls.edit(planner.line, 1, 0, "close_station", {"station": 0})
    assert answer["stale"] and planner.plan == other.plan


def test_a_change_that_cannot_be_saved_is_not_made(planner, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    before = planner.open(CHAIN).state
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(InputError, match="No space left"):
        planner.move(4, 0)
    assert planner.state == before
    assert sorted(path.name for path in planner.project.folder.iterdir()) == ["parts", "project.json"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100], "project.json"),
        (lambda text: json.dumps(json.loads(text) | {"version": 99}), "version"),
        (lambda text: text.replace('"scenarios"', '"plans"'), "damaged"),
    ],
)
def test_a_project_that_cannot_be_read_is_named_and_left_alone(planner, data, damage, message):
    sound, path = planner.open(CHAIN).line, planner.open(CHAIN).project.folder / "project.json"
    path.write_text(text := damage(path.read_text()))
    restarted = Planner(data)
    first, second = restarted.calls.home()["lines"]
    assert first["id"] == sound and message in second["fault"]
    assert restarted.calls.start() == {"line": sound} and path.read_text() == text


def test_version_1_opens_whole(data):
    shutil.copytree(Path(__file__).with_name("version1"), data / "lines" / ("0" * 16))
    planner = Planner(data, "0" * 16)
    line = salbsd.Instance(
        [4, 5, 3, 6, 2.5], [(0, 1), (1, 2), (2, 3)], 12, task_names=list("ABCDE"), time_unit="s", layout="u"
    )
    assert [each["name"] for each in planner.state["scenarios"]] == ["Today", "In a U"]
    assert planner.board["verdict"]["label"] == "Optimal"
    planner.scenario = 2
    assert planner.balance == salbsd.Solution(line, [[0, 1, 3], [2], [4]], exit_leg=[3])
    assert (planner.plan.pinned, planner.state["form"]["demand"]) == ({0, 3}, "300")
    assert planner.run["moves"] == [(1, "10", "20")]
