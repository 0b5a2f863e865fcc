"""Tables whose times stand in several columns, or under an unusual heading. All are invented."""

from pathlib import Path

import pytest

import salbsd
from salbsd import InputError, Instance, io

CASES = Path(__file__).parents[1] / "cases"
DIAMOND = [4, 7, 5, 3]
PREDECESSORS = ["", "1", "1", "2; 3"]


def table(**columns):
    """The diamond's ids and predecessors, and then these columns."""
    rows = zip(range(1, 5), PREDECESSORS, *columns.values(), strict=True)
    return [["Task", "Predecessors", *columns], *map(list, rows)]


def times(loaded):
    return loaded.instance.task_times.tolist()


def offers(load, content):
    """The options with which a refused table is to be read."""
    with pytest.raises(InputError) as caught:
        load(content)
    return {option.name: option.value for option in caught.value.options}


@pytest.mark.parametrize("columns", ["D:M", "d:m", "M:D", "D-M", "D..M", "Obs 1:Obs 10", "D:H,I,J:M", "D:M,E"])
def test_a_range_names_the_timings(columns):
    assert times(io.load(CASES / "time-study.xlsx", mean_of=columns)) == [4, 11, 5, 3]


def test_a_wrong_range_is_refused_or_gets_a_note():
    with pytest.raises(InputError, match="there is no column 'D:Z'"):
        io.load(CASES / "time-study.xlsx", mean_of="D:Z")
    with pytest.raises(InputError, match="takes in 'Predecessors'"):
        io.load(CASES / "time-study.xlsx", mean_of="C:M")
    assert "--mean-of takes in 'Rating' (N)" in io.load(CASES / "time-study.xlsx", mean_of="D:N").notes[0]


def test_a_timing_far_from_the_rest_gets_a_note_and_still_counts(load):
    far, factors = io.load(CASES / "time-study.xlsx", mean_of="D:M").notes
    assert [(cell.row, cell.column) for cell in far.cells] == [(2, 8)] and "cell I3 has 47" in far
    assert factors.startswith("'Rating' (N), 'Allowance' (O) and 'Frequency' (P) are ignored")
    scattered = table(a=[4, 7, 5, 3], b=[5, 9, 5, 2], c=[3, 5, 5, 4], d=[4, 11, 6, 3])
    assert load(scattered, mean_of="C:F").notes == ()


@pytest.mark.parametrize("stem", ["Obs {}", "Cycle {} (s)", "Trial{}", "Messung {}"])
def test_only_the_timings_of_a_study_are_offered(load, stem):
    timings = {stem.format(k): [time + (-1) ** k for time in DIAMOND] for k in range(1, 5)}
    study = table(**timings, **{"Rating %": [90] * 4, "Max": [5, 8, 6, 4], "Std dev": [1] * 4})
    assert offers(load, study) == {"mean_of": "C:F"}
    assert times(load(study, mean_of="C:F")) == DIAMOND


def test_timings_that_a_second_row_counts(load):
    study = "Task,Predecessors,Time (s),,\n,,1,2,3\n1,,3,4,5\n2,1,7,7,7\n"
    loaded = load(study, mean_of=offers(load, study)["mean_of"])
    assert (times(loaded), loaded.instance.time_unit) == ([4, 7], "s")


@pytest.mark.parametrize(
    ("columns", "expected", "unit"),
    [
        ({"Time (min)": [0.07, 0.12, 0.08, 0.05], "Time (s)": DIAMOND}, DIAMOND, "s"),
        ({"Work_sec": DIAMOND, "Work_ms": [4000, 7000, 5000, 3000]}, DIAMOND, "s"),
        ({"Duration (TMU)": [111, 194, 139, 83], "Duration (s)": DIAMOND}, DIAMOND, "s"),
        ({"SMV": [0.41, 0.72, 0.53, 0.34], "Time (s)": [25, 43, 32, 20]}, [0.41, 0.72, 0.53, 0.34], "min"),
    ],
)
def test_the_same_times_in_two_units(load, columns, expected, unit):
    loaded = load(table(**columns))
    assert (times(loaded), loaded.instance.time_unit) == (expected, unit)
    (note,) = loaded.notes
    assert "in every row" in note


def test_two_units_that_disagree_are_not_taken_for_one_time(load, refusal):
    mistyped = table(**{"Time (s)": DIAMOND, "Time (min)": [0.067, 0.117, 0.2, 0.05]})
    assert "(cell C4) and row 4 (cell D4) disagree" in refusal(mistyped)
    assert "may be in" in refusal(table(**{"Time (min)": [1, 1, 2, 1], "Time (s)": [35, 45, 95, 40]}))
    assert times(io.load(CASES / "same-time-in-two-units.csv")) == DIAMOND


@pytest.mark.parametrize("heading", ["labour_content_sec", "Effort [s]", "Work in seconds", "laborSec", "work_s"])
def test_the_only_column_with_a_unit_is_the_time(load, heading):
    loaded = load(table(Bolts=[12, 2, 40, 1], **{heading: DIAMOND, "Start (s)": [0, 4, 11, 16]}))
    assert (times(loaded), loaded.instance.time_unit) == (DIAMOND, "s")
    assert "the only column with a unit of time" in loaded.notes[0]


def test_a_time_that_is_known_by_its_unit_in_a_table_without_ids():
    line = io.load(CASES / "time-known-by-its-unit.csv", in_order=True).instance
    assert (line.task_times.tolist(), len(line.precedences)) == (DIAMOND, 3)


@pytest.mark.parametrize(
    "headings",
    [
        ("Model S", "Model X"),
        ("Section", "Bolts"),
        ("Torque min", "Torque max"),
        ("City (s)", "Cargo"),
        ("Standard (s)", "Performance (s)"),
        ("Walk (s)", "Assemble"),
    ],
)
def test_what_only_looks_like_the_one_unit_is_not_taken(refusal, headings):
    assert "may be in" in refusal(table(**dict(zip(headings, [DIAMOND, [5, 8, 5, 4]], strict=True))))


def test_a_machine_time_is_no_rival_of_the_manual_time(load):
    headings = {
        "Manual time": "Machine time",
        "Manual (s)": "Auto (s)",
        "Labour (s)": "M/C time",
        "Cycle time": "Machine time",
    }
    for manual, machine in headings.items():
        loaded = load(table(**{machine: [0, 20, 0, 2], manual: DIAMOND}))
        assert times(loaded) == DIAMOND and f"'{machine}' (C) is ignored" in loaded.notes[-1]
    assert load(table(**{"Machine time": DIAMOND})).notes == ()


def test_times_under_their_stations():
    path = CASES / "times-under-station-columns.xlsx"
    with pytest.raises(InputError, match="each row has one time") as caught:
        io.load(path)
    (offer,) = caught.value.options
    loaded = io.load(path, **{offer.name: offer.value})
    assert (times(loaded), loaded.balance.stations) == (DIAMOND, ((0,), (1, 2), (3,)))
    assert loaded.today.station_names == ("Bench", "Press", "Packing")


def test_stations_are_in_the_order_of_their_columns(load):
    form = table(**{"Station D": [0, 0, 0, 3], "Area 1": [4, 0, 0, 0], "Station S": [0, 7, 5, 0], "Qty": [1] * 4})
    form.append(["Total", "", 3, 4, 12, ""])
    loaded = load(form, **offers(load, form))
    assert (times(loaded), loaded.instance.time_unit) == (DIAMOND, None)
    assert loaded.balance.stations == ((3,), (0,), (1, 2))


def test_stations_in_a_second_row_of_headings(load):
    form = "Task,Time (s),,Predecessors\n,Bench,Press,\n1,4,,\n2,,7,1\n"
    loaded = load(form, **offers(load, form))
    assert (times(loaded), loaded.instance.time_unit, loaded.today.station_names) == ([4, 7], "s", ("Bench", "Press"))


def test_a_task_has_a_time_under_just_one_station(refusal):
    message = refusal(table(Bench=[4, 1, "", ""], Press=["", 7, 5, ""]), station_times="C:D")
    assert "(cell D3): task 2 has a time under 'Bench' (C) and 'Press' (D)" in message
    assert "the time of task 4 is missing" in message


def test_a_time_that_a_second_row_of_headings_splits():
    path = CASES / "time-split-in-two-columns.xlsx"
    with pytest.raises(InputError, match="row 2 is a second row of headings") as caught:
        io.load(path)
    (offer,) = caught.value.options
    loaded = io.load(path, **{offer.name: offer.value})
    assert (offer.name, times(loaded), loaded.instance.time_unit, loaded.notes) == ("sum_of", DIAMOND, "s", ())
    assert "'Waste (s)' (D) is ignored" in io.load(path, time_column="C").notes[0]


def test_a_total_is_not_added_to_its_parts(load):
    parts = table(VA=[3, 5, 5, 1], NVA=[1, 2, "", 2], Total=DIAMOND, Rating=[100] * 4)
    assert offers(load, parts) == {"time_column": "Total", "sum_of": "VA,NVA"}
    assert times(load(parts, sum_of="VA,NVA")) == DIAMOND


def test_parts_in_different_units_add_up(load):
    assert times(load("Task,Time (s),Time (min)\nA,30,1\nB,15,\n", sum_of="B:C")) == [90, 15]


def test_only_one_way_to_read_the_times_is_taken(refusal):
    assert "only one of --mean-of and --sum-of" in refusal(table(a=DIAMOND, b=DIAMOND), mean_of="C", sum_of="D")


@pytest.mark.parametrize("unit", ["MOD", "beats", "%"])
@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_models_in_an_unknown_unit_read_back(tmp_path, unit, suffix):
    line = Instance({"X": [20, 26, 25], "X (old)": [10, 0, 30]}, [(0, 1)], 60, time_unit=unit)
    salbsd.write(line, tmp_path / f"line.{suffix}")
    assert salbsd.read(tmp_path / f"line.{suffix}").replace(time_unit=unit) == line
