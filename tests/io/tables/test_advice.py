"""Each option that a reader's message offers with a value must then read the file rightly."""

import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from salbsd import InputError, io
from salbsd.app.uploads import Reading, Upload
from salbsd.cli import main

CASES = Path(__file__).parents[1] / "cases"
# For each table, every option that it is offered, and the work and the number of arcs that this gives.
# With a mix, that work is of each task's longest time.
ADVICE = {
    "time-study.xlsx": {"mean_of": (23, 4)},
    "times-under-station-columns.xlsx": {"station_times": (19, 4)},
    "time-split-in-two-columns.xlsx": {"sum_of": (19, 4)},
    "models-as-columns.xlsx": {"time_column": (19, 4), "mix": (21, 4), "mean_of": (17.5, 4)},
    "Task,Old time,New time,Predecessors\nA,,2,\nB,3,,A\nC,1,3,A\n": {
        "mix": (8, 2),
        "mean_of": (7, 2),
        "sum_of": (9, 2),
    },
    "Task,T1,T2,T3,Rating,Predecessors\nA,1,2,3,90,\nB,4,4,4,100,A\n": {"mean_of": (6, 1)},
    "Task,Bench,Machine,Fixture,Predecessors\nA,1,,,\nB,,4,,A\nC,,,2,A\n": {"station_times": (7, 2)},
    "Task,Basic time,Observed time,Predecessors\nA,1,2,\nB,3,4,A\n": {"time_column": (4, 1)},
    "Task,Manual time,Walk time,Machine time,Predecessors\nA,1,2,9,\nB,3,4,9,A\n": {"sum_of": (10, 1)},
    "Task,Station,Fit,Fetch,Predecessors\nA,1,2,,\nB,2,,4,A\n": {"sum_of": (6, 1)},
    'Task,"Obs, 1","Obs, 2",Predecessors\nA,1,3,\nB,4,4,A\n': {"mean_of": (6, 1)},
}


def offered(path):
    """The options with values in the error or the notes."""
    try:
        messages = io.load(path).notes
    except InputError as error:
        messages = [error.message]
    options = [option for message in messages for option in getattr(message, "options", ())]
    return [option for option in options if option.value is not None]


@pytest.mark.parametrize("source", ADVICE)
def test_each_offer_reads_the_table_in_every_front_end(tmp_path, source):
    path = tmp_path / "line.csv" if "\n" in source else CASES / source
    if "\n" in source:
        path.write_text(source)
    found = {}
    for option in offered(path):
        line = io.load(path, **{option.name: option.value}).instance
        found[option.name] = (line.task_times.sum(), len(line.precedences))
        assert Reading(Upload(path, path.name), {option.name: option.value}).loaded.instance == line
        done = CliRunner().invoke(main, ["info", str(path), *shlex.split(option.as_flag())])
        assert done.exit_code == 0, done.output
    assert found == ADVICE[source]


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_no_offer_leads_to_the_same_error(path):
    offers = offered(path)
    header_row = {option.name: option.value for option in offers if option.name == "header_row"}
    for option in offers:
        if option.name in header_row:  # it is offered together with the columns
            continue
        try:
            io.load(path, **header_row, **{option.name: option.value})
        except InputError as error:  # the table may lack something else, such as its precedences
            is_about_the_line = bool(error.tasks)  # such as a machine that cannot keep up
            assert error.options or is_about_the_line
            assert option.name not in {each.name for each in error.options}
