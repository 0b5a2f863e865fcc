"""Errors and notes keep their options and cells as data, and each front end words them."""

import pickle
import re
import traceback
from pathlib import Path

import pytest

import salbsd
from salbsd import InputError, io
from salbsd.app.wording import reworded, saved_note
from salbsd.io.options import ReadOptions
from salbsd.model.messages import Cell, Message, Option

CASES = Path(__file__).parent / "cases"
TABLE = "Task,Time,Predecessors,Tool,Position\nA,1,,Drill,1\nB,2,A,Saw,2\n"


def test_a_message_keeps_its_parts_when_it_is_joined_filled_or_pickled():
    option, cell = Option("time_column", "Time (s)"), Cell("Line", 2, 1, text="cell B3")
    message = "See " + Message(" or use ").join([cell, option]) + Message(" for {}").format("this")
    for each in message, pickle.loads(pickle.dumps(message)):
        assert each == "See cell B3 or use --time-column 'Time (s)' for this"
        assert (each.options, each.cells) == ((option,), (cell,))


def test_each_front_end_words_an_option_its_own_way():
    error = InputError(Message("name it with ", Option("time_column", "Time (s)"), " or ", Option("in_order", True)))
    assert str(error) == "name it with --time-column 'Time (s)' or --in-order"
    assert "time_column='Time (s)'; in_order=True" in "".join(traceback.format_exception(error))
    assert reworded(error) == "Name it with “Time” Time (s) or “Rows are in order”."
    assert pickle.loads(pickle.dumps(error)).options == error.options


def test_a_cell_that_reads_like_a_flag_or_a_place_is_neither(load):
    with pytest.raises(InputError) as caught:
        load("Task,Time,Predecessors\nA,1,\nB,--mix row 2 (cell A2),A\nC,,A\n")
    error = caught.value
    assert (error.options, error.tasks, len(error.faults)) == ((), (1, 2), 2)
    assert [(cell.row, cell.column) for cell in error.cells] == [(2, 1), (3, 1)]
    assert "--mix" in reworded(error)


def test_a_warning_has_its_options():
    with pytest.warns(io.InputWarning) as caught:
        salbsd.Instance.from_table({"Task": ["A"], "Time": [1], "Predecessors": [""], "Side": ["L"]})
    assert caught[0].message.options == (Option("layout", "two-sided"),)


def test_a_note_that_an_earlier_release_saved_gets_the_labels():
    note = "'Tool' (D) gives no setups without --tool-change-time or --arcs-sheet."
    assert saved_note(note) == "'Tool' (D) gives no setups without “Tool change time” or “Precedences sheet”."


def assert_all_is_data(path, **options):
    """No flag and no cell stands in the plain text of a message, where the app could not word or mark it."""
    try:
        loaded = io.load(path, **options)
        messages = [*loaded.notes, loaded.balance_fault or ""]
    except InputError as error:
        messages = [error.message, *error.faults, *error.notes]
    texts = [part for message in messages for part in Message(message).parts if isinstance(part, str)]
    assert [text for text in texts if re.search(r"(?<![\w-])--[a-z]|\bcell [A-Z]+\d", text)] == []


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_the_messages_about_each_sample_file(path):
    assert_all_is_data(path)


@pytest.mark.parametrize("name", [name for name in ReadOptions.__dataclass_fields__ if name != "arcs"])
def test_the_messages_about_each_wrong_option(tmp_path, name):
    (tmp_path / "line.csv").write_text(TABLE)
    for path in tmp_path / "line.csv", CASES.parent / "version1" / "line.alb":
        for value in "Nowhere", "1,234", "A,B", "2 min", -1, 99, []:
            assert_all_is_data(path, **{name: value})
