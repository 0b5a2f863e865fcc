"""Later versions of a file that say the same in another way, and what an edit must not lose."""

import openpyxl
import pytest
from sample_projects import SHELF, shelf, table

import salbsd
from salbsd import InputError
from salbsd.project import Project

pytestmark = pytest.mark.filterwarnings("ignore::salbsd.io.InputWarning")


def test_undo_gives_a_proposal_its_deleted_task_back(tmp_path):
    project = shelf(tmp_path)
    today = project.scenarios[0]
    today.propose(today.plan, {})
    before = project.copy()
    project.delete_tasks("B")
    assert today.is_proposal_outdated
    project.undo()
    assert project == before
    assert not today.is_proposal_outdated


def test_a_forward_setup_set_by_hand_leaves_the_backward_one_to_the_workbooks_tools(tmp_path):
    project, path = shelf(tmp_path), tmp_path / "plan.xlsx"
    project.set_setup("A", "B", 7)
    project.scenarios[0].export(path)
    assert project.preview_update(path).conflicts == ()
    book = openpyxl.load_workbook(path)
    headings = [cell.value for cell in book["Balance"][1]]
    book["Balance"].cell(3, headings.index("Tool") + 1).value = "Knife"
    book.save(path)
    line = salbsd.read(path)
    assert (line.forward_setups[0, 1], line.backward_setups[0, 1]) == (7, 0)


def test_an_id_is_the_same_without_its_leading_zeros_or_in_another_case(tmp_path):
    text = "Task,Time (s),Predecessors,Station\n010,3,,1\n020,3,,1\nab,5,020,2\n"
    project = Project.create(table(tmp_path, text), cycle_time=10)
    other = project.scenarios[0].copy("Other")
    other.pin("020")
    changes = project.update_from(table(tmp_path, text.replace("020", "20").replace("010", "10").replace("ab", "AB")))
    assert (changes.added, changes.removed) == ((), ())
    assert (other.stations, other.pinned) == ({"1": ("10", "20"), "2": ("AB",)}, {1})


def test_rows_that_are_counted_anew_get_a_warning(tmp_path):
    text = "Description,Time (s)\nUnpack,3\nPress,4\nWrap,5\n"
    project = Project.create(table(tmp_path, text), cycle_time=10, in_order=True)
    assert project.preview_update(table(tmp_path, text + "Label,1\n")).notes == ()
    (note,) = project.preview_update(table(tmp_path, text.replace("Unpack", "Label,1\nUnpack"))).notes
    assert "task 2 that of task 1" in note


@pytest.mark.parametrize("names", [("ST10", "ST20", "ST30"), ("Frame", "Press", "Paint")])
@pytest.mark.parametrize("heading", ["Station", "Was (info)"])
def test_a_restriction_may_name_a_station_that_the_file_no_longer_lists(names, heading, tmp_path):
    rows = "Task,Time (s),Predecessors,{},Allowed stations\nA,3,,{},\nB,4,A,{},{}\nC,5,B,{},\n"
    first, second, third = names
    project = Project.create(table(tmp_path, rows.format("Station", first, second, third, third)), cycle_time=10)
    project.update_from(table(tmp_path, rows.format(heading, first, first, f"{second} to {third}", third)))
    assert project.scenarios[0].allowed_stations == {"B": (second, third)}
    assert "station_names" not in project.source.options


def test_bare_options_keep_their_meaning_when_the_file_changes_its_unit(tmp_path):
    rows = "Task,Time ({}),Predecessors,Tool,Position\nA,{},,Knife,0\nB,{},A,Saw,3\n"
    project = Project.create(
        table(tmp_path, rows.format("s", 6, 12)), cycle_time=30, tool_change_time="3", walking_speed=1
    )
    for _ in range(2):
        assert project.update_from(table(tmp_path, rows.format("min", 0.1, 0.2))).differences == ()
        line = project.scenarios[0].line
        assert (line.cycle_time, line.forward_setups[0, 1]) == (0.5, 0.1)


def test_a_refusal_says_that_an_option_is_from_the_last_file(tmp_path):
    project = shelf(tmp_path, time_column="Time (s)")
    path = table(tmp_path, SHELF.replace(",Time (s)", ",Duration (s)"))
    with pytest.raises(InputError, match="last file was read with --time-column"):
        project.update_from(path)
    assert project.update_from(path, time_column=None).changed == ()
