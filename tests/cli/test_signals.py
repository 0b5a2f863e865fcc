"""SIGTERM, SIGHUP and SIGBREAK end a command as Ctrl-C does. Each test sends its signal at a known step."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from study_helpers import start_python, wait_until

import salbsd
from salbsd import io, study
from salbsd.cli.signals import END_SIGNALS
from salbsd.datasets import make_line
from salbsd.search.progress import Monitor

each_signal = pytest.mark.parametrize("number", END_SIGNALS, ids=lambda number: number.name)
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends signals to another process")


@pytest.fixture(autouse=True)
def default_handlers():
    """As in a command that was started from a terminal, whatever started these tests."""
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in END_SIGNALS}
    previous[signal.SIGINT] = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    for number, handler in previous.items():
        signal.signal(number, handler)


@pytest.fixture
def hard_line():
    """No search comes near a proof for it, so one without a time limit goes on until it is stopped."""
    salbsd.write(make_line(200, setup_ratio=1, triangle_inequality=False, random_state=1), "hard.json")


@pytest.fixture
def send_in_search(monkeypatch):
    """Send a signal whenever a search reports that it has a balance."""

    def arrange(number):
        report = Monitor.report

        def report_and_send(monitor, progress):
            if progress.best is not None:
                signal.raise_signal(number)
            return report(monitor, progress)

        monkeypatch.setattr(Monitor, "report", report_and_send)

    return arrange


@pytest.fixture
def send_in_writing(monkeypatch):
    """Send a signal whenever a temporary file is about to take its name."""

    def arrange(number):
        replace = os.replace
        monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(number), replace(*paths)))

    return arrange


@each_signal
@pytest.mark.parametrize("ctrl_c", [signal.default_int_handler, signal.SIG_IGN], ids=["foreground", "background"])
def test_the_best_balance_is_kept_however_often_the_signal_comes(
    number, ctrl_c, run, hard_line, send_in_search, send_in_writing
):
    signal.signal(signal.SIGINT, ctrl_c)
    send_in_search(number)
    send_in_writing(number)
    run("solve hard.json -t inf -j 1 -o plan.json", 128 + number)
    result = io.read_result("plan.json")
    assert result.interrupted
    assert result.solution.violations == ()
    assert (signal.getsignal(number), signal.getsignal(signal.SIGINT)) == (signal.SIG_DFL, ctrl_c)


@pytest.mark.parametrize(
    "command", ["solve hard.json -m gdga", "sweep hard.json --stations 40-41", "rebalance line.csv --max-moves 0-2"]
)
def test_every_search_keeps_its_answer(command, run, hard_line, send_in_search):
    send_in_search(signal.SIGTERM)
    run(f"{command} -o plan.html", 143)
    assert "</html>" in Path("plan.html").read_text(encoding="utf-8")


@each_signal
def test_a_signal_after_the_search_lets_the_writing_finish(number, run, send_in_writing):
    send_in_writing(number)
    run("solve mertens.alb -o plan.json", 128 + number)
    assert io.read_result("plan.json").value == 3


@each_signal
def test_no_temporary_file_is_left(number, run, folder, send_in_writing):
    files = set(folder.iterdir())
    send_in_writing(number)
    assert "Interrupted." in run("convert mertens.alb new.json", 128 + number).stderr
    assert set(folder.iterdir()) == files


@each_signal
def test_an_ignored_signal_stays_ignored_as_under_nohup(number, run, send_in_search):
    signal.signal(number, signal.SIG_IGN)
    send_in_search(number)
    run("solve mertens.alb -o plan.json")
    assert not io.read_result("plan.json").interrupted
    assert signal.getsignal(number) is signal.SIG_IGN


def test_the_library_installs_no_handler():
    seen = set()
    salbsd.solve(salbsd.read("mertens.alb"), None, callback=lambda _: seen.update(map(signal.getsignal, END_SIGNALS)))
    assert seen == {signal.SIG_DFL}


@posix_only
def test_a_closed_terminal_costs_no_file(hard_line):
    import fcntl
    import pty
    import termios

    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "salbsd", "solve", "hard.json", "-t", "inf", "-j", "1", "-o", "plan.json"]
    with subprocess.Popen(
        command,
        stdout=terminal,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(1, termios.TIOCSCTTY, 0),  # so that closing the terminal sends SIGHUP
    ) as process:
        os.close(terminal)
        try:
            shown = ""
            while not re.search(r"best \d", shown):
                shown += os.read(screen, 1000).decode()
            os.close(screen)
            assert process.wait() == 129
        finally:
            process.kill()
    assert io.read_result("plan.json").solution.violations == ()


BENCH = """
import study_helpers
from salbsd.cli import bench, main
bench.configure = lambda *_: study_helpers.Pausing()
main(["bench", "lines", "--seeds", "2", "--jobs", "2"])
"""


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_study_keeps_its_rows_when_its_whole_process_group_is_told_to_end(name, folder, monkeypatch):
    number, flag, scratch = getattr(signal, name), folder / "paused", folder / "scratch"
    for each in (scratch, Path("lines")):
        each.mkdir()
    salbsd.write(make_line(12, random_state=0), "lines/twelve.json")
    monkeypatch.setenv("TMPDIR", str(scratch))
    with start_python(BENCH, flag=flag, start_new_session=True, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: flag.exists() and len(study.load("results.csv")) == 1)
        finally:
            os.killpg(process.pid, number)
        messages = process.communicate()[1]
    assert process.returncode == 128 + number
    assert "Interrupted with 1 run to go" in messages
    assert "Traceback" not in messages
    assert [row.error for row in study.load("results.csv")] == [""]
    assert list(scratch.iterdir()) == []
