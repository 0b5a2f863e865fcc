"""Arcs that stand apart from the tasks: matrices, pairs, lists and second files."""

import pytest
from diamond_tables import ARCS, IDS, TIMES, assert_the_diamond, diamond, matrix, pairs, tasks, turned
from saved_tables import save

from salbsd import InputError, Instance


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize(("mark", "blank"), [(1, 0), ("x", ""), ("TRUE", "FALSE"), ("✓", "-")])
def test_a_matrix_wherever_it_stands(load, tmp_path, ids, lower, mark, blank):
    marks = matrix(ids, mark, blank, lower)
    beside = [row + more[1:] for row, more in zip(tasks(ids), marks, strict=True)]
    for content, options in (
        ({"Tasks": tasks(ids), "Precedence matrix": marks}, {}),
        ({"Sheet1": tasks(ids), "Sheet2": [["Bag"], [], *(["", *row] for row in marks)]}, {}),
        ([*tasks(ids), [], *marks], {}),
        ([*tasks(ids), [], ["Precedence matrix"], *marks], {}),
        (beside, {}),
        (tasks(ids), {"arcs": save(tmp_path / "arcs.csv", marks)}),
    ):
        loaded = load(content, **options)
        assert_the_diamond(loaded)
        assert f"the {'column' if lower else 'row'}'s task comes before" in loaded.notes[0]
    assert_the_diamond(load(turned(beside)))


def test_a_matrix_of_all_the_letters(load):
    ids = [chr(ord("A") + k) for k in range(26)]
    rows = [["Task", "Time", *ids], *([a, 2, *(int(k == j + 1) for k in range(26))] for j, a in enumerate(ids))]
    sheets = {"Tasks": [row[:2] for row in rows], "Matrix": [[row[0], *row[2:]] for row in rows]}
    for content in rows, turned(rows), sheets:
        assert load(content).instance.precedences == tuple((k, k + 1) for k in range(25))


def test_the_corner_says_which_way_a_matrix_runs(load, refusal):
    backwards = load({"Tasks": tasks(), "Arcs": matrix(corner="Task \\ Predecessor")})
    assert set(backwards.instance.precedences) == {(b, a) for a, b in ARCS}
    mixed = [["", *"ABCD"], ["A", 0, 1, 0, 0], ["B"], ["C", 1], ["D", 0, 0, 1]]
    assert "Write From \\ To or To \\ From in the corner" in refusal({"Tasks": tasks(), "Arcs": mixed})
    for corner, first in ("From \\ To", (0, 1)), ("To \\ From", (1, 0)):
        mixed[0][0] = corner
        assert first in load({"Tasks": tasks(), "Arcs": mixed}).instance.precedences


def test_a_matrix_with_more_in_it(load, refusal):
    rows = matrix()
    for k in range(1, 5):
        rows[k][k] = 1
    rows[2][1] = -1
    summed = [[*row, cell] for row, cell in zip(rows, ["Total", 2, 1, 1, 0], strict=True)] + [["Total", 0, 1, 1, 2]]
    assert_the_diamond(load({"Tasks": tasks(), "Precedences": summed}))
    rows[1][4] = "maybe"
    assert "cell E2: 'maybe' is not a mark" in refusal({"Tasks": tasks(), "Precedences": rows})


def test_other_matrices_are_no_arcs(load, refusal):
    assert load({"Tasks": tasks(), "Setups": matrix()}).instance.precedences == ()
    assert load({"Tasks": tasks(), "Sheet2": matrix()}, setups_sheet="none").instance.precedences == ()
    assert "--arcs-sheet" not in refusal({"Tasks": tasks(), "Sheet2": matrix(mark=2)})
    stations = [["Task", "Time", 1, 2, 3, 4], [1, 4, 1], [2, 7, 1], [3, 5, 0, 1], [4, 3, 0, 0, 1]]
    assert "no column of predecessors" in refusal(stations)


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("form", ["{};{}", "{}, {}", "({},{})", "{} -> {}", "{}→{}", "{} - {}", "{}>{}"])
def test_pairs_wherever_they_stand(load, tmp_path, ids, form):
    column = pairs(ids, form)
    assert_the_diamond(load({"Tasks": tasks(ids), "Precedences": column}))
    assert_the_diamond(load({"Tasks": tasks(ids), "Sheet2": [["Öncelik ilişkileri"], *column]}))
    assert_the_diamond(load([*tasks(ids), [], ["Precedence relations"], *column]))
    beside = [row + cell for row, cell in zip(tasks(ids), [["Precedences"], *column], strict=True)]
    assert_the_diamond(load([*beside, ["", "", *column[0]]]))
    (tmp_path / "arcs.txt").write_text("".join(f"{cell}\n" for (cell,) in column), encoding="utf-8")
    assert_the_diamond(load(tasks(ids), arcs=tmp_path / "arcs.txt"))


@pytest.mark.parametrize("rows", [[["See the picture"]], [["A", "", "B"], ["", "C", "", "D"]], [["A"], ["B"]]])
def test_a_sheet_that_only_speaks_of_arcs_is_left_out(load, rows):
    loaded = load({"Tasks": tasks(), "Precedence diagram": rows})
    assert "Nothing is read from the sheet 'Precedence diagram'." in loaded.notes


def test_pairs_on_a_sheet_without_a_name_are_offered(load):
    sheets = {"Tasks": tasks(), "Sheet2": pairs("ABCD", "{};{}")}
    assert "--arcs-sheet Sheet2 if sheet 'Sheet2'" in load(sheets).notes[0]
    assert_the_diamond(load(sheets, arcs_sheet="Sheet2"))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Line": [*turned(tasks()), [], ["Precedence matrix"], *matrix()]},
        {"Line": [["", *"ABCD"], ["Time", *TIMES], *matrix()[1:]]},
        {"Line": [[*row, time] for row, time in zip(matrix(), ["Time", *TIMES], strict=True)]},
        {"Times": turned(tasks()), "Matrix": matrix(mark=True, blank=False)},
        {"Tasks": tasks(IDS[0]), "Arcs": [["No", "Pair"], [1, "1;2"], [2, "1;3"], [3, "2;4"], [4, "3;4"]]},
        {"Tasks": tasks(IDS[0]), "Arcs": [["Arc", "i", "j"], [1, 1, 2], [2, 1, 3], [3, 2, 4], [4, 3, 4]]},
        {"Tasks": tasks(IDS[0]), "Arcs": [["1,2; 1,3; 2,4; 3,4"]]},
        {"Tasks": tasks(IDS[0]), "Arcs": [[1.2], [1.3], [2.4], [3.4]]},
    ],
)
def test_more_layouts(load, sheets):
    assert_the_diamond(load(sheets))


def test_lists_beside_and_under_the_tasks(load):
    arcs = [["From", "To"], *(["ABCD"[a], "ABCD"[b]] for a, b in sorted(ARCS))]
    assert_the_diamond(load([[*row, "", *arc] for row, arc in zip(tasks(), arcs, strict=True)]))
    assert_the_diamond(load([*tasks(), [], *([row[0], row[2]] for row in diamond())]))


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n1 3\n2 4\n3 4\n",
        "1-2\n1-3\n2-4\n3-4\n",
        "1.2\n1.3\n2.4\n3.4\n",
        "i,j\n1,2\n1,3\n2,4\n3,4\n-1,-1\n",
        "Task 1\tTask 2\n1\t2\n1\t3\n2\t4\n3\t4\n",
        "From To\n1 2\n1 3\n2 4\n3 4\n",
        "Predecessor;Successor\n1;2,3\n2;4\n3;4\n",
        "To,From\n2,1\n3,1\n4,2\n4,3\n",
        'Task,Predecessors\n1,0\n2,1\n3,1\n4,"2,3"\n',
        "Task,Time,Successors\n1,9,2 3\n2,9,4\n3,9,4\n4,9,\n",
        "1 -> 2 -> 4\n1 -> 3 -> 4\n",
        "[(1, 2), (1, 3), (2, 4), (3, 4)]\n",
        "0,1,1,0\n0,0,0,1\n0,0,0,1\n0,0,0,0\n",
        "0 0 0 0\n1 0 0 0\n1 0 0 0\n0 1 1 0\n",
        "1,2,3,4\n0,1,1,0\n0,0,0,1\n0,0,0,1\n0,0,0,0\n",
        "1,0,1,1,0\n2,0,0,0,1\n3,0,0,0,1\n4,0,0,0,0\n",
        "  1 2 3 4\n1 0 1 1 0\n2 0 0 0 1\n3 0 0 0 1\n4 0 0 0 0\n",
        "   1  2  3  4\n1     x  x\n2           x\n3           x\n4\n",
    ],
)
def test_a_file_of_arcs(load, tmp_path, text):
    (tmp_path / "arcs.txt").write_text(text)
    assert_the_diamond(load(tasks(IDS[0]), arcs=str(tmp_path / "arcs.txt")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("From,To\n1,2\n1,9\n", "arcs.txt, row 3 (cell B3): unknown task '9'"),
        ("From,To\n0,1\n0,2\n1,3\n2,3\n", "there is no task 0"),
        ("1,2\n3\n", "row 2 (cell A2): '3' is not a pair"),
        ("1,2,3\n2,4\n", "is not a pair"),
        ("2,1\n3,1\n4,2\n", "may run either way"),
        ("0,1,1\n0,0,1\n0,0,0\n", "the matrix has 3 rows, but there are 4 tasks"),
        ("Nothing here\n", "no arcs between the tasks were recognised"),
        ("\n", "empty"),
    ],
)
def test_a_faulty_file_of_arcs(refusal, tmp_path, text, cause):
    (tmp_path / "arcs.txt").write_text(text)
    assert cause in refusal(tasks(IDS[0]), arcs=tmp_path / "arcs.txt")


def test_arcs_from_python_and_for_other_formats(refusal):
    assert set(Instance.from_table(tasks(), arcs=[("A", "B"), ("B", "C")]).precedences) == {(0, 1), (1, 2)}
    assert "--in-order is for tables" in refusal("2\n4\n5\n1,2\n-1,-1\n", "in2", in_order=True)
    with pytest.raises(InputError, match="True or False"):
        Instance.from_table(tasks(), in_order="no")
