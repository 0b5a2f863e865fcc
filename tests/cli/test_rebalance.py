"""`salbsd rebalance`, from the tables that it reads to the files that it writes."""

import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from salbsd import io

EXAMPLES = Path(__file__).parents[2] / "examples"
# The stations' loads are 60, 20 and 30, and the work of a chain can only be cut in a few ways.
CHAIN = """Cycle time (s),60
Task,Description,Time (s),Predecessors,Station
A,Place base,20,,{0}
B,Fit arm,20,A,{0}
C,Fit cable,20,B,{0}
D,Fit shade,20,C,{1}
E,Pack,30,D,{2}
"""


@pytest.fixture(autouse=True)
def chain(folder):
    Path("chain.csv").write_text(CHAIN.format(10, 20, 30))


@pytest.fixture
def ask(run):
    return lambda command, status=0: json.loads(run(f"rebalance {command} --json", status).stdout)


def moves(answer):
    return [tuple(move.values()) for move in answer["moves"]]


def with_column(heading, *cells):
    title, *rows = Path("chain.csv").read_text("utf-8").splitlines()
    rows = [f"{row},{cell}" for row, cell in zip(rows, [heading, *cells], strict=True)]
    Path("chain.csv").write_text("\n".join([title, *rows]), "utf-8")


def test_the_json_leads_with_the_moves_and_marks_both_balances(ask):
    answer = ask("chain.csv --cycle-time 40")
    assert next(iter(answer)) == "moves" and answer["moves"] == [{"task": "C", "from": "10", "to": "20"}]
    assert (answer["status"], answer["objective"], answer["lower_bound"], answer["version"]) == (
        "optimal",
        "moves",
        1,
        2,
    )
    assert [(s["name"], s["moved"]) for s in answer["stations"]] == [("10", []), ("20", ["C"]), ("30", [])]
    assert [s["moved"] for s in answer["before"]["stations"]] == [["C"], [], []]
    assert answer["before"]["violations"] == ["Station 10 has a load of 60 s, 20 s over the cycle time of 40 s."]


def test_the_terminal_leads_with_the_moves(run):
    text = " ".join(run("rebalance chain.csv --cycle-time 40").stdout.replace("─", "").split())
    parts = ["C Fit cable 10 20 20 s", "10 A B C* 60 A B 40", "20 D 20 C* D 40", "Optimal: 1 move gives 3 stations"]
    assert [text.index(part) for part in parts] == sorted(text.index(part) for part in parts)


@pytest.mark.parametrize(
    ("names", "opened"),
    [
        ((1, 2, 3), "4"),
        ((10, 20, 30), "40"),
        (("WS 08", "WS 09", "WS 10"), "WS 11"),
        ("ABC", "D"),
        ((0, 1, 2), "3"),
        (("Frame", "Body", "Dispatch"), "New 1"),
        (("1a", "1b", "2"), "New 1"),
    ],
)
def test_stations_keep_their_names_as_they_open_and_close(ask, names, opened):
    Path("chain.csv").write_text(CHAIN.format(*names).replace("C,Fit cable,20", "C,Fit cable,25"))
    names = [*map(str, names), opened]
    answer = ask("chain.csv --cycle-time 40 --stations 4 -o more.xlsx")
    assert moves(answer) == [("C", *names[:2]), ("D", *names[1:3]), ("E", *names[2:])]
    answer = ask("chain.csv more.xlsx --cycle-time 65 --stations 2 --pin A,E -o less.xlsx -o less.csv -o less.json")
    assert [(s["name"], s["workers"]) for s in answer["stations"]] == list(zip(names, [1, 0, 0, 1], strict=True))
    Path("printed.json").write_text(json.dumps(answer))
    saved = ("less.xlsx", "less.csv", "less.json", "printed.json")
    for files in ("less.xlsx", "less.json", *(f"chain.csv {name}" for name in saved)):
        again = ask(f"{files} --cycle-time 65")
        assert again["moves"] == [] and again["before"]["valid"]
        assert [(s["name"], s["tasks"]) for s in again["stations"]] == [
            (s["name"], s["tasks"]) for s in answer["stations"]
        ]


def test_the_moves_of_one_plan_are_not_carried_into_the_next(run):
    run("rebalance chain.csv --cycle-time 40 -o plan.xlsx")
    assert list(io.load("plan.xlsx").instance.task_data) == ["Description"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("today.csv", "Task,Station\nA,10\nB,10\nOld part,20\nD,30\nE,30\nA-B,30\n"),
        ("today.csv", "Station,Tasks\n10,A; B\n20,X\n30,D; E; Y\n"),
        ("today.json", '{"stations": [["A", "B"], ["X"], ["D", "E", "Y"]], "station_names": [10, 20, 30]}'),
    ],
)
def test_tasks_that_are_new_or_gone_are_listed(run, ask, name, text):
    Path(name).write_text(text)
    answer, gone = ask(f"chain.csv {name} --cycle-time 50"), ["Old part", "A-B"] if "Old" in text else ["X", "Y"]
    assert (answer["moves"], answer["new_tasks"], answer["gone_tasks"]) == ([], [{"task": "C", "to": "20"}], gone)
    for options, status in ("--cycle-time 50", 0), ("--cycle-time 30", 1), ("--max-moves 0-1", 0):
        printed = run(f"rebalance chain.csv {name} {options} -o plan.html", status).stdout
        for shown in (printed, Path("plan.html").read_text("utf-8")):
            assert all(task in shown for task in gone) and ("(new)" in shown or "New, and placed" in shown)
    assert "unknown task" in run(f"check chain.csv {name}", 2).output


def test_a_blank_station_is_a_new_task(ask):
    Path("chain.csv").write_text(CHAIN.format(10, "", 30))
    assert ask("chain.csv")["new_tasks"] == [{"task": "D", "to": "30"}]


def test_pins_come_from_the_option_and_from_either_file(run, ask):
    assert moves(ask("chain.csv --stations 2 --pin D")) == [("E", "30", "20")]
    assert "unknown task 'Q'" in run("rebalance chain.csv --pin A,Q", 2).output
    with_column("Pinned", "no", "", "0", "", "Yes")
    assert moves(ask("chain.csv --stations 2")) == [("D", "20", "30")]
    assert "counts only in `salbsd rebalance`" in run("solve chain.csv").output
    Path("today.csv").write_text("Task,Station,Pinned\nA,1,\nB,1,\nC,1,\nD,2,x\nE,3,\n")
    assert ask("chain.csv today.csv --pin A")["pinned"] == ["A", "D", "E"]
    run("convert chain.csv chain.json")
    assert ask("chain.json today.csv")["pinned"] == ["D", "E"]


def test_move_costs_choose_the_cheaper_move(run, ask):
    with_column("Move cost", "", "", "", '"2,5"', "4 €")
    answer = ask("chain.csv --stations 2")
    assert (moves(answer), answer["move_cost"], answer["lower_bound"]) == ([("D", "20", "30")], 2.5, 2.5)
    assert "1 move at a cost of 2.5 gives" in run("rebalance chain.csv --stations 2").output


def test_a_faulty_pin_or_cost_is_named_by_its_cell_and_only_in_rebalance(run):
    with_column("Pinned", "maybe", "", "", "", "#REF!")
    with_column("Move cost", "", "-1", "dear", "", "")
    text = run("rebalance chain.csv", 2).output
    assert all(f"(cell {cell})" in text for cell in ("F3", "F7", "G4", "G5")) and "'-1' is negative" in text
    run("check chain.csv")


def test_without_an_answer_it_says_why_by_the_stations_names(run):
    done = run("rebalance chain.csv --cycle-time 40 --pin A,C -o no.json -o no.xlsx", 1)
    assert "The pin of task C cannot be kept" in done.output and "only station 10" in done.output
    assert not Path("no.xlsx").exists() and io.read_result("no.json").rebalancing.pinned == (0, 2)


def test_max_moves_sets_the_cycle_time_aside(run, ask):
    Path("chain.csv").write_text(CHAIN.format(10, 20, 30).replace("(s),60", "(s),5"))
    assert [ask(f"chain.csv --max-moves {most}")["cycle_time"] for most in (0, 3)] == [60, 40]
    assert "cannot go with --cycle-time" in run("rebalance chain.csv --max-moves 1 --cycle-time 50", 2).output
    assert "no number or rising range from 0" in run("rebalance chain.csv --max-moves 3-1", 2).output


def test_a_range_of_moves_gives_the_curve(run, ask):
    outputs = " ".join(f"-o curve.{suffix}" for suffix in ("html", "xlsx", "csv", "json", "svg"))
    answer = ask(f"chain.csv --max-moves 0-3 {outputs}")
    assert [(p["max_moves"], p["n_moves"], p["cycle_time"]) for p in answer["points"]] == [
        (0, 0, 60),
        (1, 1, 40),
        (2, 1, 40),
        (3, 1, 40),
    ]
    assert answer["enough"] == 1 and io.read_sweep("curve.json").cycle_times == (60, 40, 40, 40)
    page = Path("curve.html").read_text("utf-8")
    assert "task C from 10 to 20" in page and "More moves stop paying" in page
    assert "more moves may still pay" in run("rebalance chain.csv --max-moves 0-1").output


def test_the_workbook_and_the_page_lead_with_the_moves(run):
    run("rebalance chain.csv --cycle-time 40 -o plan.xlsx -o plan.html -o plan.svg -o plan-convergence.svg")
    book = CalamineWorkbook.from_path("plan.xlsx")
    assert ["C", "Fit cable", "10", "20", "20 s"] in [row[:5] for row in book.get_sheet_by_index(0).to_python()]
    assert [20, 1, "C", 10] in [row[:4] for row in book.get_sheet_by_name("Balance").to_python()]
    page = Path("plan.html").read_text("utf-8")
    assert page.index('id="moves"') < page.index('id="before"') < page.index('id="loads"')
    for text in (page, Path("plan.svg").read_text("utf-8")):
        assert "To station 20" in text and "From station 10" in text and "Moved task" in text
    assert ">Station 30</h3>" in page and "Station 3<" not in page


def test_parallel_workers_are_one_a_station_unless_the_table_says_more(run, ask):
    answer = ask("chain.csv --max-parallel 2 --cycle-time 30", 1)
    assert answer["before"]["n_workers"] == 3 and "Add a Workers column" in answer["warnings"][-1]
    assert (
        "Station 10 goes from 1 to 2 workers"
        in run("rebalance chain.csv --max-parallel 2 --cycle-time 30 --workers 4").output
    )
    with_column("Workers", 2, "", "", 1, 1)
    assert ask("chain.csv --max-parallel 2 --cycle-time 30")["moves"] == []


def test_a_gap_on_a_line_with_fixed_stations_is_a_closed_station(ask):
    Path("chain.csv").write_text(CHAIN.format(1, 3, 4))
    with_column("Fixed station", "", "", "", "", 4)
    answer = ask("chain.csv")
    assert [station["workers"] for station in answer["before"]["stations"]] == [1, 0, 1, 1] and not answer["moves"]


def test_legs_and_sides_are_named(run):
    text = run(["rebalance", str(EXAMPLES / "two-sided.csv"), "--workers", "4", "-o", "a-layout.svg"]).stdout
    assert "2 moves give" in text and "1, right" in text and "Task I stays in station 3, but goes to the right" in text
    text = run(
        ["rebalance", str(EXAMPLES / "u-cell.csv"), "--cycle-time", "58", "--stations", "5", "-o", "b-layout.svg"]
    ).stdout
    assert "1, exit leg" in text and "Station 5 opens." in text
    assert all("Moved task" in Path(f"{name}-layout.svg").read_text("utf-8") for name in "ab")


def test_it_needs_a_balance_of_today(run):
    assert "has no Station column" in run("rebalance mertens.alb", 2).output


@pytest.mark.parametrize("command", ["rebalance", "mend --stations 3"])
def test_the_flags_that_it_offers_give_a_balance(run, command):
    offer = run(f"{command} chain.csv --cycle-time 30", 1).stdout.splitlines()[-1]
    assert offer == "Try --stations 5."
    run(f"{command} chain.csv --cycle-time 30 {offer.removeprefix('Try ').removesuffix('.')}")


@pytest.mark.parametrize("command", ["improve", "mend --cycle-time 40", "solve --pin E", "solve --pin E --stations 3"])
def test_each_question_about_today_writes_its_reports(run, command):
    run(f"{command} chain.csv -o out.html -o out.xlsx -o out.json")
    result = io.read_result("out.json")
    assert result.status == "optimal" and result.moves and result.solution.station_name(2) == "30"
    assert "Moves" in CalamineWorkbook.from_path("out.xlsx").sheet_names and "Optimal" in Path("out.html").read_text()


def test_only_the_default_method_keeps_pins(run):
    assert "cannot keep pins" in run("solve chain.csv --pin E --method beam", 2).stderr


def test_a_station_is_inserted_under_a_free_name(ask):
    answer = ask("chain.csv --cycle-time 30 --stations 5 --insert-stations --pin B")
    assert moves(answer) == [("A", "10", "5"), ("C", "10", "15")]
    assert (answer["places"], answer["version"]) == ([2, 4, 5], 3)


def test_mend_lists_its_choices(run):
    Path("chain.csv").write_text(
        "Cycle time (s),40\nTask,Time (s),Predecessors,Station\nA,25,,1\nB,20,A,1\nC,20,B,2\nD,20,C,2\nE,20,D,3\n"
    )
    command = "mend chain.csv --insert-stations --choices"
    assert "3 stations with 2 moves, or 4 stations with 1 move." in run(command).stdout
    choices = json.loads(run(f"{command} --json").stdout)["choices"]
    assert [(choice["n_stations"], choice["n_moves"]) for choice in choices] == [(3, 2), (4, 1)]
    assert "Infeasible" in run(f"{command} --pin A,B", 1).stdout
    assert "cannot go with --output" in run(f"{command} --output plan.xlsx", 2).stderr
