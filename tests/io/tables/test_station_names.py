import warnings

import pytest

import salbsd
from salbsd import InputError, Instance, Solution, io
from salbsd.report.balance import BalanceReport
from salbsd.report.outputs import write_report

ROWS = [("1", 4, ""), ("2", 7, "1"), ("3", 5, "1"), ("4", 3, "2; 3")]
NAMES = [
    ("10", "20", "30"),
    ("ST010", "ST020", "ST030"),
    ("OP-10", "OP-20", "OP-30"),
    ("101", "102", "103"),
    ("10", "15", "30"),
    ("11", "12", "21"),
    ("A", "B", "C"),
    ("Frame", "Nuts and bolts", "Pack"),
    ("1.1", "1.2", "2.1"),
]


@pytest.fixture
def table(tmp_path):
    def table(stations, tie, heading="Fixed station", **options):
        lines = ["Cycle time (s),12", f"Task,Time (s),Predecessors,{heading}" + (",Station" if stations else "")]
        for task, (name, time, before) in enumerate(ROWS):
            station = f",{stations[max(0, task - 1)]}" if stations else ""
            lines.append(f'{name},{time},{before},"{tie if task == 2 else ""}"{station}')
        path = tmp_path / "line.csv"
        path.write_text("\n".join(lines))
        return io.load(path, **options)

    return table


def save(balance, path):
    if path.suffix == ".json":
        salbsd.write(balance, path)
    else:
        write_report(BalanceReport(balance), path)


def balance_file(tmp_path, stations):
    path = tmp_path / "today.csv"
    path.write_text("Task,Station\n" + "\n".join(f"{task},{name}" for task, name in enumerate(stations, 1)))
    return path


@pytest.mark.parametrize("names", NAMES, ids="/".join)
def test_a_fixed_station_is_the_one_that_the_station_column_calls_so(table, names):
    loaded = table(names, names[1])
    assert loaded.instance.allowed_stations == {2: (1,)}
    assert loaded.balance.stations == ((0, 1), (2,), (3,))
    assert (loaded.balance.station_names, loaded.balance.violations) == (names, ())
    solution = salbsd.solve(loaded.instance, time_limit=None).solution
    assert (solution.station_names, solution.station_of[2]) == (names[:2], 1)


@pytest.mark.parametrize(
    ("names", "cell", "places"),
    [
        (NAMES[0], "20; 30", (1, 2)),
        (NAMES[0], "10 30", (0, 2)),
        (NAMES[0], "10 to 30", (0, 1, 2)),
        (NAMES[0], "20-35", (1, 2)),
        (NAMES[0], "Station 20", (1,)),
        (NAMES[1], "st20 or 30", (1, 2)),
        (NAMES[1], "ST020-ST040", (1, 2, 3)),
        (NAMES[2], "OP-20 - OP-30", (1, 2)),
        (NAMES[6], "b, c", (1, 2)),
        (NAMES[7], "Nuts and bolts; Pack", (1, 2)),
    ],
)
def test_lists_and_ranges_go_by_the_names(table, names, cell, places):
    assert table(names, cell, "Allowed stations").instance.allowed_stations == {2: places}


def test_a_number_that_is_no_name_stays_a_place(table):
    loaded = table(NAMES[0], "2")
    assert (loaded.instance.allowed_stations, loaded.balance.violations) == ({2: (1,)}, ())
    assert any("No station is named 2" in note for note in loaded.notes)


def test_a_gap_among_counted_stations_is_an_empty_station(table):
    assert table(("1", "3", "4"), "3").balance.stations == ((0, 1), (), (2,), (3,))


@pytest.mark.parametrize(("names", "tie"), [(NAMES[1], "ST025"), (NAMES[1], "OP020"), (NAMES[7], "Paint")])
def test_an_unknown_name_is_refused_with_those_that_there_are(table, names, tie):
    with pytest.raises(InputError, match=f"cell D5.*whose stations are {names[0]}"):
        table(names, tie)


def test_a_broken_rule_names_the_stations(table):
    (violation,) = table(NAMES[1], "ST030").balance.violations
    assert violation == "Task 3 is in station ST020, but is allowed only in station ST030."


def test_without_a_station_column_the_offered_option_gives_the_names(table):
    assert any("--station-names" in note for note in table((), "20").notes)
    for names in "10,20,30", [10, 20, 30]:
        assert table((), "20", station_names=names).instance.allowed_stations == {2: (1,)}


@pytest.mark.parametrize("names", [None, "10,20,30"])
def test_a_balance_in_a_file_of_its_own_meets_the_lines_fixed_station(table, tmp_path, names):
    line = table((), "20", station_names=names).instance
    balance = io.load_balance(balance_file(tmp_path, [10, 10, 20, 30]), line).balance
    assert (balance.n_stations, balance.violations) == (3, ())
    assert balance.station_name(balance.station_of[2]) == "20"


def test_a_balance_may_not_shift_a_fixed_station_of_another_file(table, tmp_path):
    line = table(NAMES[0], "20").instance
    assert io.load_balance(balance_file(tmp_path, [10, 10, 20, 25]), line).balance.station_names == ("10", "20", "25")
    with pytest.raises(InputError, match="no station '15'"):
        io.load_balance(balance_file(tmp_path, [10, 15, 20, 30]), line)


@pytest.mark.parametrize("names", [*NAMES, ("2", "4", "6"), ("3", "2", "1"), ("a;b", 'c, "d"', "e to f"), ()], ids=str)
@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
def test_what_is_saved_keeps_its_stations(tmp_path, names, suffix):
    line = Instance([4, 7, 5, 3], [(0, 1), (0, 2)], 12, allowed_stations={2: [1, 2, 4], 0: 0}, time_unit="s")
    balance = Solution(line, [[0, 1], [2], [3]], station_names=names)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        save(balance, tmp_path / f"balance{suffix}")
        salbsd.write(line.with_station_names(names), tmp_path / f"line{suffix}")
    read = io.load(tmp_path / f"balance{suffix}").balance
    assert (read.stations, read.station_names) == (balance.stations, names)
    assert read.instance.allowed_stations == line.allowed_stations
    read = io.load(tmp_path / f"line{suffix}").instance
    assert (read.allowed_stations, read.station_names[:3]) == (line.allowed_stations, names)


def test_an_alb_file_keeps_the_names(tmp_path):
    salbsd.write(Instance([4, 7], [], 12, allowed_stations={1: 1}, station_names=[10, 20]), tmp_path / "line.alb")
    assert salbsd.read(tmp_path / "line.alb").station_names == ("10", "20")


def test_a_saved_balance_with_empty_stations_keeps_them(tmp_path):
    line = Instance([4, 7, 5], [(0, 1), (1, 2)], 7, allowed_stations={0: 19})
    balance = Solution(line, [[]] * 19 + [[0], [1], [2]])
    save(balance, tmp_path / "plan.xlsx")
    assert io.load(tmp_path / "plan.xlsx").balance.stations == balance.stations
