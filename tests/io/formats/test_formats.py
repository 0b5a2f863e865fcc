"""ALB, IN2, Martino-Pastor and JSON files."""

import json
import tracemalloc
from pathlib import Path

import pytest

from salbsd import InputError, Instance, Solution, Status, io

SAMPLES = Path(__file__).parents[1] / "version1"
ALB = """<number of tasks>
3
<cycle time>
10
<order strength>
0,667
<task times>
1 4
2 5.5
3 6
<precedence relations>
1,2
1,3
<setup times forward>
1,2:1
2,3:2
<setup times backward>
2,1:3
<end>
<optimal SALBP-1 value>
2
"""
IN2 = "3\n4\n5.5\n6\n1,2\n1,3\n-1,-1\n"
MARTINO_PASTOR = "3\n2\n10\n0,4\n1,5.5\n2,6\n0,1\n0,2\n0,1,0\n0,0,2\n0,0,0\n"
FORWARD, BACKWARD = [[0, 1, 0], [0, 0, 2], [0, 0, 0]], [[0, 0, 0], [3, 0, 0], [0, 0, 0]]
TIMES, ARCS = [4, 5.5, 6], [(0, 1), (0, 2)]
LINES = {
    ALB: Instance(TIMES, ARCS, 10, FORWARD, BACKWARD),
    IN2: Instance(TIMES, ARCS),
    MARTINO_PASTOR: Instance(TIMES, ARCS, 10, FORWARD, task_names=range(3)),
}


@pytest.mark.parametrize("text", LINES, ids=["alb", "in2", "martino-pastor"])
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.upper().replace("\n", " \r\n\r\n").encode("utf-8-sig"),
        lambda text: text.strip().encode("utf-16"),
    ],
    ids=["plain", "windows", "utf-16"],
)
def test_formats_are_recognised_by_content(load, text, saved):
    assert load(saved(text), "txt").instance == LINES[text]


def test_in2_ends_at_its_mark_or_with_the_file(load):
    assert load(IN2.encode() + b"deleted: 2,3 \xfc\n2,3\n\x1a", "in2").instance == LINES[IN2]
    assert load(IN2.removesuffix("-1,-1\n"), "in2", cycle_time=7).instance == Instance(TIMES, ARCS, 7)


def test_the_goal_of_an_alb_file(load):
    type2 = load(ALB.replace("cycle time>\n10", "number of stations>\n2"), "alb").instance
    assert (type2.cycle_time, type2.n_stations) == (None, 2)
    assert load(ALB, "alb", cycle_time=12.25).instance.cycle_time == 12.25


def test_an_absent_setup_section_is_zero(load):
    assert not load(ALB.replace("<setup times backward>\n2,1:3\n", ""), "alb").instance.backward_setups.any()


def test_restriction_tags(load):
    tags = "<linked tasks>\n1,2\n<incompatible tasks>\n2,3\n<tasks excluded from station>\n3:1,3\n<end>"
    instance = load(ALB.replace("<end>", tags), "alb").instance
    assert (instance.together, instance.apart, instance.allowed_stations) == (((0, 1),), ((1, 2),), {2: (1, 3, 4, 5)})


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (ALB, "1,3\n", "2,3\n3,1\n", "line 12, line 13, line 14: the precedences form a loop: 1 -> 2 -> 3 -> 1"),
        (ALB, "1,3\n", "1,9\n", "line 13: unknown task '9'"),
        (ALB, "3 6", "2 6", "line 10: task 2 is repeated"),
        (ALB, "3 6", "3 -6", "line 10: the time of task 3 is negative"),
        (ALB, "3 6", "3", "line 10: the time of task 3 is missing"),
        (ALB, "3 6\n", "", "line 7: the time of task 3 is missing"),
        (ALB, "3 6", "3 six", "line 10: the time of task 3 is not a number"),
        (ALB, "3 6", "3 11", "line 10: task 3 is longer than the cycle time of 10: it needs a cycle time of 11"),
        (ALB, "2,3:2", "2,4:2", "line 16: unknown task '4'"),
        (ALB, "2,3:2", "2,3:", "line 16: the setup from task 2 to task 3 is missing"),
        (ALB, "2,3:2", "1,2:2", "line 16: the setup from task 1 to task 2 is repeated"),
        (ALB, ALB[ALB.index("<end>") :], "", "line 18: the file is cut off"),
        (ALB, "<end>", "<sequence dependent time increments>\n1,2:3\n<end>", "cannot honour <sequence dependent"),
        (
            ALB,
            "tasks>\n3",
            "tasks>\n999999999999",
            "line 2: the number of tasks must be a whole number from 1 to 10,000",
        ),
        (ALB, "time>\n10", "time>\n0", "line 4: the cycle time must be more than 0"),
        (ALB, ALB, " \n", "the file is empty"),
        (IN2, "6\n1,2\n1,3\n-1,-1\n", "", "line 3: the file is cut off"),
        (IN2, "1,3", "1,4", "line 6: unknown task '4'"),
        (MARTINO_PASTOR, "0,0,2", "0,0", "line 10: the setup matrix must be 3 x 3"),
        (MARTINO_PASTOR, "0,0,0\n", "", "line 10: the file is cut off"),
    ],
    ids=lambda value: "" if "\n" in value else value[:30],
)
def test_bad_files_get_the_file_the_line_and_the_cause(refusal, text, old, new, cause):
    message = refusal(text.replace(old, new), "txt")
    assert "line.txt" in message
    assert cause in message


@pytest.mark.parametrize(
    "options", [{"cycle_time": -1}, {"cycle_time": "soon"}, {"cycle_time": []}, {"cycletime": 5}, {"decimal": "dot"}]
)
def test_bad_options(refusal, options):
    assert next(iter(options))[:5] in refusal(ALB, "alb", **options)


@pytest.mark.parametrize("path", ["absent.alb", ".", "", None, 3, "a\0b"])
def test_bad_paths(path):
    with pytest.raises(InputError):
        io.read(path)


@pytest.mark.parametrize("suffix", ["json", "alb", "csv", "xlsx"])
def test_every_written_format_reads_back(tmp_path, full_line, suffix):
    for instance in full_line, *LINES.values(), Instance([1e-7, 2], [], 3):
        io.write(instance, tmp_path / f"line.{suffix}")
        assert io.read(tmp_path / f"line.{suffix}") == instance


def test_a_table_that_would_not_read_back_is_not_written(tmp_path):
    with pytest.raises(InputError, match="would not read back"):
        io.write(Instance([1, 2], [], task_names=["A", " A"]), tmp_path / "line.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "upgrade salbsd"),
        ({"format": "other"}, "not salbsd's"),
        ({"cycle": 5}, "no key 'cycle'"),
        ({"task_times": [4, None, 6]}, "time of task 2 is missing"),
        ({"precedences": [["1", "7"]]}, "unknown task '7'"),
        ({"forward_setups": [[0, 1], [1, 0]]}, "must be 3 x 3"),
        ({"allowed_stations": {"1": [0]}}, "from 1"),
    ],
)
def test_bad_json(refusal, change, cause):
    assert cause in refusal(json.dumps(json.loads(LINES[ALB].to_json()) | change), "json")


def test_cut_off_json(refusal):
    assert "line 3, column 3: the JSON is cut off" in refusal(LINES[ALB].to_json()[:39], "json")


@pytest.mark.parametrize("name", ["line.json", "line.alb", "line.csv", "line.xlsx", "result.json"])
def test_version_1_lines_still_read(name, full_line):
    assert io.read(SAMPLES / name) == full_line


@pytest.mark.parametrize(
    "name", ["solution.json", "result.json", "certificate.json", "summary.json", "plan.csv", "plan.xlsx"]
)
def test_version_1_balances_still_read(name, full_line):
    assert io.read_balance(SAMPLES / name, full_line) == Solution(full_line, [[0, 2, 1], [3]])


def test_version_1_results_and_certificates_still_read(tmp_path):
    result = io.read_result(SAMPLES / "result.json")
    assert (result.status, result.lower_bound, result.history[0].best) == (Status.OPTIMAL, 2, 2)
    assert result.certificate == io.read_certificate(SAMPLES / "certificate.json")
    assert (result.certificate.weights, result.certificate.lower_bound) == ((1, 1, 1, 1), 2)
    assert io.result_summary(result).items() >= json.loads((SAMPLES / "summary.json").read_text("utf-8")).items()
    io.write(result, tmp_path / "again.json")
    assert io.read_result(tmp_path / "again.json") == result


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "line.json").write_text("old")
    with pytest.raises(KeyboardInterrupt), io.atomic.atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    with pytest.raises(InputError, match="it is an input file"):
        io.atomic.check_writable(path, [path])
    with pytest.raises(InputError, match="does not exist"):
        io.write(LINES[IN2], tmp_path / "absent" / "line.alb")


@pytest.mark.resources
@pytest.mark.parametrize("suffix", ["alb", "json"])
def test_a_line_without_setups_needs_no_square_of_memory(tmp_path, suffix):
    n = 6000
    io.write(Instance([1] * n, [(k, k + 1) for k in range(0, n - 1, 2)], 5), tmp_path / f"line.{suffix}")
    tracemalloc.start()
    try:
        assert io.read(tmp_path / f"line.{suffix}").order_strength > 0
        assert tracemalloc.get_traced_memory()[1] < n * n / 3
    finally:
        tracemalloc.stop()


def test_the_public_instances_load(public_set):
    paths = [path for folder in ("scholl", "otto", "martino-pastor") for path in public_set(folder).iterdir()]
    sizes = [io.read(path).n_tasks for path in paths]
    assert (len(sizes), min(sizes), max(sizes)) == (53, 7, 1000)
