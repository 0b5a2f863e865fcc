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
