import csv
import os
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from study_helpers import Faulty, Pausing, RandomSearch, start_python, untimed, wait_until

import salbsd
from salbsd import InputError, study
from salbsd.datasets import make_line, mertens
from salbsd.study.store import Store

FROZEN = Path(__file__).parent / "version1"
STUDY = """
import signal, sys
from salbsd import study
from study_helpers import Pausing
signal.signal(signal.SIGINT, signal.default_int_handler)
print(study.run(sys.argv[1], Pausing(), sys.argv[2], seeds=3, n_jobs=int(sys.argv[3])).interrupted)
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize(("n_jobs", "name"), [(1, "SIGKILL"), (2, "SIGKILL"), (2, "SIGINT")])
def test_a_killed_study_keeps_its_rows_and_runs_only_the_rest(folder, output, tmp_path, n_jobs, name):
    flag = tmp_path / "paused"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start_python(STUDY, folder, output, n_jobs, flag=flag, **pipes) as process:
        try:
            wait_until(lambda: flag.exists() and len(study.load(output)) >= 15)
        finally:
            process.send_signal(getattr(signal, name))
        printed, _ = process.communicate()  # the pipes close only when the workers have ended too
    assert printed.strip() == (b"True" if name == "SIGINT" else b"")
    before, kept = output.read_bytes(), len(study.load(output))

    results = study.run(folder, Pausing(), output, seeds=3)
    assert 15 <= results.n_reused == kept < 18
    assert output.read_bytes().startswith(before) and output.read_bytes().count(b"\n") == 1 + 18
    assert untimed(results) == untimed(study.run(folder, Pausing(), seeds=3))


def test_a_file_that_is_cut_anywhere_does_no_harm(output):
    line, method = salbsd.Instance([1, 1], [], 1, name="çizgi"), RandomSearch(1)
    expected = untimed(study.run(line, method, output, seeds=2))
    whole = output.read_bytes()
    ends = [at for at, byte in enumerate(whole) if byte == ord("\n")][1:]
    delicate = [whole.index(b"\n"), whole.rindex("ç".encode()), *ends]
    for length in {*range(0, len(whole), 7), *(at + step for at in delicate for step in (-2, -1, 0, 1))}:
        output.write_bytes(whole[:length])
        results = study.run(line, method, output, seeds=2)
        assert results.n_reused == sum(end <= length for end in ends)
        assert untimed(results) == untimed(study.load(output)) == expected
        assert results.notes == study.load(output).notes == ()


def test_fields_of_any_length_are_read_back(output, tmp_path):
    limit = csv.field_size_limit()
    line = salbsd.Instance([1] * 1000, [], 1000, task_names=[f"{task:0>150}" for task in range(1000)], name="long")
    (row,) = study.run(line, "priority", output)
    assert len(row.balance) == 150_999 > limit
    again = study.run(line, "priority", output)
    assert (again.rows, again.n_reused, again.notes) == ((row,), 1, ())
    assert study.load(output).rows == (row,)

    (tmp_path / "best.csv").write_text(f'instance,best_known,balance\nlong,1,"{row.balance}"\n')
    assert study.compare(again, tmp_path / "best.csv").records()[0]["Equal"] == 1
    with pytest.raises(csv.Error, match="field limit"):  # the limit of the user's own readers stays
        next(csv.reader([row.balance]))


def test_a_damaged_line_is_named_and_run_again(output):
    study.run(mertens(), "priority", output, seeds=3)
    lines = output.read_bytes().split(b"\n")
    output.write_bytes(b"\n".join([*lines[:2], b"\0" * 40 + lines[2][40:], *lines[3:]]))
    results = study.run(mertens(), "priority", output, seeds=3)
    assert (len(results), results.n_reused) == (3, 2)
    assert "1 damaged line (3)" in results.notes[0]


def test_rows_of_other_parameters_are_never_taken(output):
    def reused(method, line=None):
        return study.run(line or mertens(), {"one name": method}, output).n_reused

    others = [
        "gdga:max_iter=2",
        "gdga:max_iter=3",
        "gdga:max_iter=2,crossover_rate=0.5000001",
        "hybrid:max_iter=2",
        RandomSearch(),
        Pausing(),
        Faulty(np.zeros(2000)),
        Faulty(np.eye(1, 2000, 1000)[0]),  # its repr is the same
        Faulty(lambda x: x + 1),
        Faulty(lambda x: x + 2),
        Faulty(salbsd.GDGA(max_iter=1)),
        Faulty(salbsd.GDGA(max_iter=2)),
    ]
    assert [reused(method) for method in others] == [0] * len(others)
    assert [reused(method) for method in others] == [1] * len(others)
    assert reused(salbsd.GDGA(max_iter=np.int64(2), verbose=True, random_state=5)) == 1
    assert reused("gdga:max_iter=2", mertens().with_goal(19, None)) == 0


def test_rows_of_a_changed_file_or_other_options_are_never_taken(folder, output):
    study.run(folder, "priority", output)
    assert study.run(folder, "priority", output, cycle_time=500).n_reused == 0
    salbsd.write(make_line(10, random_state=0), folder / "low/n10.alb")
    assert study.run(folder, "priority", output).n_reused == 5


def test_a_study_grows_by_seeds_and_methods_and_survives_a_move(folder, output):
    study.run(folder / "low", "priority", output)
    moved = folder.rename(folder.with_name("elsewhere"))
    results = study.run(moved, ["priority", RandomSearch()], output, seeds=2)
    assert (len(results), results.n_reused, len(study.load(output))) == (24, 3, 24)


def test_failed_runs_are_made_again_only_when_asked(output):
    broken = [True]

    class Flaky(RandomSearch):
        def fit(self, instance):
            if broken and self.random_state == 1:
                raise MemoryError
            return super().fit(instance)

    study.run(mertens(), Flaky(), output, seeds=2)
    broken.clear()
    assert [row.error for row in study.run(mertens(), Flaky(), output, seeds=2)] == ["", "MemoryError"]
    results = study.run(mertens(), Flaky(), output, seeds=2, retry_failed=True)
    assert (results.n_reused, results.failures, study.load(output).rows) == (1, (), results.rows)


@pytest.mark.parametrize("text", ["task,time\n1,5\n", "no newline"])
def test_another_file_is_left_alone(output, text):
    output.write_text(text)
    with pytest.raises(InputError, match="not a results file"):
        study.run(mertens(), "priority", output)
    assert output.read_text() == text


def test_two_studies_cannot_write_to_one_file(output):
    with Store(output), pytest.raises(InputError, match="another study"):
        study.run(mertens(), "priority", output)


def test_version_1_is_read():
    first, *_, failed = rows = study.load(FROZEN / "results.csv")
    assert len(rows) == 4
    assert first[:9] == ("version1/mertens", "priority", 0, "feasible", 3, 18, "stations", 2, 2)
    assert (first.tasks, first.version, first.format) == (7, "1.0.0", 1)
    assert (failed.status, failed.stations) == ("failed", None)


def test_version_1_is_resumed(output):
    shutil.copy(FROZEN / "results.csv", output)
    results = study.run(FROZEN / "mertens.alb", "priority", output, seeds=3)
    assert (results.n_reused, len(study.load(output))) == (2, 5)


def test_rows_of_another_release_are_pointed_out(output):
    output.write_text((FROZEN / "results.csv").read_text().replace(",1.0.0,", ",0.9,"))
    assert "salbsd 0.9" in study.run(FROZEN / "mertens.alb", "priority", output).notes[0]


def test_a_later_format_is_refused(output):
    output.write_text(text := (FROZEN / "results.csv").read_text().replace(",1\n", ",3\n"))
    with pytest.raises(InputError, match="format 3"):
        study.run(mertens(), "priority", output)
    assert output.read_text() == text
