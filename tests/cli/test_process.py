"""What only a real process shows: signals, terminals, pipes and imports."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

import salbsd
from salbsd import io
from salbsd.cli.console import finishing
from salbsd.datasets import make_line

SALBSD = [sys.executable, "-m", "salbsd"]


@pytest.mark.parametrize(
    "command", ["solve", "solve --method gdga --set max_iter=1000000000", "sweep --stations 40-41"]
)
def test_ctrl_c_prints_and_writes_the_best_so_far(command):
    pty = pytest.importorskip("pty")
    salbsd.write(make_line(200, setup_ratio=1, triangle_inequality=False, random_state=1), "hard.json")
    screen, terminal = pty.openpty()
    arguments = [*SALBSD, *command.split(), "hard.json", "-t", "inf", "-j", "1", "--json", "-o", "plan.json"]
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        os.close(terminal)
        try:
            shown = ""
            while not re.search(r"best \d", shown):
                shown += os.read(screen, 1000).decode()
            process.send_signal(signal.SIGINT)
            answer = json.loads(process.communicate()[0])
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 130
    assert answer["interrupted"]
    if command.startswith("solve"):
        solution = io.read_result("plan.json").solution
        assert (solution.n_stations, solution.violations) == (answer["n_stations"], ())
    else:
        assert answer["points"][0]["cycle_time"] > 0


def test_a_late_ctrl_c_lets_the_writing_finish():
    finished, previous = False, signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(SystemExit) as stop, finishing(False, 0):
        signal.raise_signal(signal.SIGINT)
        finished = True
    signal.signal(signal.SIGINT, previous)
    assert (finished, stop.value.code) == (True, 130)


def test_a_closed_pipe_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*SALBSD, "solve", "mertens.alb", "-t", "inf", "-o", "plan.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert io.read_result("plan.json").value == 3


def test_an_ascii_terminal(folder):
    (folder / "türkçe.csv").write_text("Task,Time,Predecessors,Station\nŞasi,1,,1\n", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*SALBSD, "check", "türkçe.csv"], capture_output=True, env=environment, check=True)
    assert b"Sasi" in done.stdout


def test_a_plain_solve_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "salbsd", "solve", "line.csv", "--cycle-time", "50", "--json"]

    def imports(*command):
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return {line.split("|")[-1].strip() for line in log.splitlines()}

    loaded = imports(*command, "-t", "inf") - imports(*command[:3], "-c", "")  # a .pth file may import anything
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "scipy", "jinja2", "xlsxwriter", "pandas", "joblib"}
    assert not loaded & {"numpy.random", "hashlib", "zipfile"}
