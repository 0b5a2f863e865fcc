import pytest
from click.testing import CliRunner

from salbsd import study
from salbsd.cli import main

QUICK = ["--set", "max_iter=3", "--jobs", "1"]


@pytest.fixture
def salbsd(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_bench_runs_prints_and_goes_on(salbsd, output):
    first = salbsd("bench", "lines", "--method", "gdga", "--method", "hybrid", "--output", "results.csv", *QUICK)
    results = study.load(output)
    assert first.exit_code == 0 and "12 runs (12 new" in first.stderr
    assert first.stdout == f"{study.summary(results)}\n\n{study.wilcoxon(results)}\n"
    second = salbsd("bench", "lines", "--seeds", "2", "--format", "latex", *QUICK)
    assert "24 runs (12 new" in second.stderr and r"\caption{Results, best of 2 seeds" in second.stdout
    saved = salbsd("bench", "--tables", "results.csv", "--format", "markdown")
    assert saved.stdout.startswith(study.summary(study.load(output)).to_markdown())


def test_bench_compares_plots_and_names_a_bad_file(salbsd, folder):
    (folder / "best.csv").write_text("instance,mine,theirs\nn10,1,99\n")
    (folder / "low/cut.alb").write_text("<number of tasks>\n3\n")
    methods = "-m", "priority", "-m", "priority:rule=least_setup", "-j", "1"
    known = "--best-known", "lines/best.csv", "--best-known-column", "theirs"
    done = salbsd("bench", "lines", *methods, *known, "--profile", "profile.svg")
    assert done.exit_code == 0 and "Better than it: low/n10." in " ".join(done.stdout.split())
    assert "Failed on low/cut: cut.alb" in done.stderr and "2 of them failed" in done.stderr
    assert "priority (rule=least_setup)" in (folder.parent / "profile.svg").read_text()


def test_bench_without_any_balance(salbsd):
    done = salbsd("bench", "lines", "-m", "priority", "--stations", "3", "-j", "1")
    assert (done.exit_code, done.stdout) == (1, "") and "cannot honour" in done.stderr


def test_tune(salbsd, folder):
    done = salbsd("tune", "lines", "--factor", "population-size=5,10", "--evaluations", "100", "--jobs", "1")
    expected = study.tune(folder, "gdga", {"population_size": [5, 10]}, n_evaluations=100)
    assert (done.exit_code, done.stdout) == (0, f"{expected}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bench", "either a FOLDER"),
        ("bench nowhere", "no such folder"),
        ("bench lines -m tabu", "no method 'tabu'"),
        ("bench lines --set size=3", "none of the methods has a parameter 'size'"),
        ("bench lines --time-limit -1", "time_limit"),
        ("bench lines --profile profile.gif", ".png, .svg or .pdf"),
        ("bench lines --best-known nowhere.csv", "nowhere.csv"),
        ("bench lines --output nowhere/results.csv", "cannot write"),
        ("bench lines --output lines/low/n10.alb", "not a results file"),
        ("bench --tables nowhere.csv", "cannot read"),
        ("tune lines --factor population_size", "NAME=A,B"),
        ("tune lines --method beam", "does not count evaluations"),
    ],
)
def test_bad_input_ends_before_any_run(salbsd, output, arguments, message):
    done = salbsd(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr
    assert not output.exists()
