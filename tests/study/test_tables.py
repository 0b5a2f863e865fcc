import math

import numpy as np
import pytest
from scipy import stats
from study_helpers import row

from salbsd import InputError, study
from salbsd.study.profile import profile_ratios
from salbsd.study.statistics import estimate, holm

ROWS = [
    row("α=1/x", "a", 12, seconds=1),
    row("α=1/x", "a", 10, seed=1, seconds=3),
    row("α=1/y", "a", 6, bound=4, seconds=2),
    row("α=2/x", "a", 22, bound=20, seconds=6),
    row("α=1/x", "b", 11, seconds=4),
    row("α=1/y", "b", 4, bound=4, seconds=1),
    row("α=2/x", "b", None),
]


def test_the_summary_takes_the_best_seed_for_each_set_and_method():
    table = study.summary(ROWS)
    assert table.columns[:8] == ("Set", "Method", "Instances", "Rel.LB %", "#Opt", "Stations", "Seconds", "Unsolved")
    assert tuple(cells[:8] for cells in table.rows) == (
        ("α=1", "a", 2, 25, 1, 16, 2, 0),
        ("α=1", "b", 2, 5, 1, 15, 2.5, 0),
        ("α=2", "a", 1, 10, 0, 22, 6, 0),
        ("α=2", "b", 0, None, None, None, None, 1),
        ("all", "a", 3, 20, 1, 38, 3, 0),
        ("all", "b", 2, 5, 1, 15, 2.5, 1),
    )
    assert table.records()[0]["#Opt"] == 1


def test_a_methods_own_bound_counts_only_under_proven():
    (record,) = study.summary([row("x", "a", 12)._replace(bound=12, status="optimal")]).records()
    assert (record["Rel.LB %"], record["#Opt"], record["Proven"]) == (20, 0, 1)


def test_other_parameters_are_another_method():
    rows = [row("x", "a", 11, parameters='{"k": 1, "n": 5}'), row("x", "a", 12, parameters='{"k": 2, "n": 5}')]
    assert [line[1] for line in study.summary(rows).rows] == ["a (k=1)", "a (k=2)"]


def test_a_path_is_not_taken_for_results():
    with pytest.raises(InputError, match=r"study\.load"):
        study.summary("results.csv")


def test_the_three_formats():
    table = study.Table("T", ("Name", "#Opt %"), ("", ".1f"), (("a_b|α", -1.25), ("<i>", None)), "N.")
    assert str(table).splitlines() == ["T", "", "Name   #Opt %", "-----  ------", "a_b|α    -1.2", "<i>", "", "N."]
    assert table.to_markdown().splitlines()[2:6] == [
        "| Name   | #Opt % |",
        "| ------ | -----: |",
        r"| a_b\|α |   -1.2 |",
        "| &lt;i> |        |",
    ]
    assert [" ".join(line.split()) for line in table.to_latex().splitlines()][2:9] == [
        r"\caption{T. N.}",
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"Name & \#Opt \% \\",
        r"\midrule",
        r"a\_b\textbar{}$\alpha$ & $-$1.2 \\",
        r"\textless{}i\textgreater{} & \\",
    ]


def test_wilcoxon_pairs_the_instances_and_corrects_for_the_three_tests():
    extra = {"a": [0] * 9, "b": [1, 2, 3, 4, 5, 6, 7, 8, 0], "c": [1, -2, 3, -4, 5, 6, 7, 8, 0]}
    rows = [row(f"i{k}", method, 20 + value) for method in extra for k, value in enumerate(extra[method])]
    ac, ab, _ = study.wilcoxon([*rows[:9], *rows[:8:-1], row("only a", "a", 10)]).rows
    assert ab == ("a", "b", 8, 1, 0, 2 / 256, 3 * 2 / 256, "a")  # one order of signs in 2^8
    p = stats.wilcoxon(extra["c"][:8]).pvalue
    assert ac == ("a", "c", 6, 1, 2, p, 2 * p, "neither")
    assert study.wilcoxon(rows[:18][::-1]).rows[0][-1] == "a"
    assert study.wilcoxon(rows, level=0.01).rows[0][-1] == "neither"


def test_wilcoxon_on_equal_methods():
    assert study.wilcoxon([row("x", "a", 11), row("x", "b", 11)]).rows == (("a", "b", 0, 1, 0, 1, 1, "neither"),)


def test_the_mean_and_the_spread_over_the_seeds():
    values = {"x": [10, 12, 14], "y": [21, 20, 25], "z": [30, 30, None]}
    rows = [row(name, "a", value, seed=seed) for name in values for seed, value in enumerate(values[name])]
    (record,) = study.summary(rows[:6]).records()
    assert (record["Stations"], record["Seeds"], record["Mean"]) == (30, 3, 34)
    assert record["SD"] == pytest.approx(np.std([31, 32, 39], ddof=1))
    assert study.summary(rows).records()[0]["Mean"] == 61.5  # the third seed's total would lack z
    x, _, z = study.by_instance(rows).rows
    assert (x, z) == (("x", "a", 3, 3, 10, 12, 2, 14), ("z", "a", 3, 2, 30, 30, 0, 30))
    assert "Mean" not in study.summary(rows[::3]).columns


@pytest.mark.parametrize("few_seeds", [[0], [3], [1, 4]])
def test_more_seeds_do_not_make_a_method_beat_itself(few_seeds):
    values = np.random.default_rng(0).integers(10, 20, (30, 5)).tolist()
    seeds = {"few": few_seeds, "many": range(5)}
    rows = [row(f"i{k}", name, values[k][seed], seed=seed) for name in seeds for seed in seeds[name] for k in range(30)]
    table = study.wilcoxon(rows)
    assert table.rows == (("few", "many", 0, 30, 0, 1, 1, "neither"),)
    assert "extra seeds are left out" in table.note and "seeds differ" in study.summary(rows).note
    assert profile_ratios(rows) == {"few": [1] * 30, "many": [1] * 30}
    assert table.records()[0]["B"] == table.records()[0]["Against"] == "many"


def test_the_thesis_is_quoted_for_its_own_sets_only():
    assert study.thesis_results(ROWS).rows == ()
    quoted = study.thesis_results([row("SBF1-0.75/x", "a", 10)]).rows
    assert [cells[1] for cells in quoted] == ["GDGA", "HA", "FBRI10", "FBCRI10", "FBCRI100", "FBLS10"]
    assert quoted[3] == ("SBF1-0.75", "FBCRI10", 26.03, 14, 1.7)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_the_interval_is_students_and_copies_do_not_narrow_it():
    values = np.random.default_rng(0).normal(size=9)
    expected = (values.mean(), *stats.ttest_1samp(values, 0).confidence_interval(0.9))
    assert estimate(values, range(9), 0.9) == pytest.approx(expected)
    assert estimate(np.tile(values, 4), np.tile(range(9), 4), 0.9) == pytest.approx(expected)
    assert estimate([1, 3], [0, 0], 0.9) == (2, None, None)


def test_the_profile_draws_the_shares_within_each_factor():
    from matplotlib.figure import Figure

    rows = ROWS[1:]  # one seed of each method
    assert profile_ratios(rows) == {"a": [1, 1.5, 1], "b": [1.1, 1, math.inf]}
    assert profile_ratios(rows, "seconds") == {"a": [1, 2, 1], "b": [4 / 3, 1, math.inf]}
    ax = Figure().add_subplot()
    assert study.plot_profile(rows, ax=ax) is ax
    a, b = ax.lines
    assert (list(a.get_xdata()[:2]), list(a.get_ydata())) == ([1, 1.5], [2 / 3, 1, 1])
    assert (list(b.get_xdata()[:2]), list(b.get_ydata())) == ([1, 1.1], [1 / 3, 2 / 3, 2 / 3])
    with pytest.raises(InputError, match="all methods were run on"):
        study.plot_profile([row("x", "a", 10), row("y", "b", 10)], ax=ax)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("instance,best_known\nα=1/x,10\nα=1/y,5\n", "utf-8"),
        ("Mine;\r\n\r\nName;Stations\r\nα=1\\X.alb;10,0\r\nY.ALB;5\r\nα=2/x;-\r\n", "utf-8-sig"),
        ("tasks\tinstance\tbest_upper\n7\tsets/α=1/x\t10\n7\tsets/α=1/y\t5\n", "utf-16"),
    ],
)
def test_best_known_values(tmp_path, text, encoding):
    (tmp_path / "best.csv").write_bytes(text.encode(encoding))
    table = study.compare(ROWS, tmp_path / "best.csv")
    assert table.rows[:2] == (("α=1", "a", 2, 16, 15, 0, 1, 1, 10), ("α=1", "b", 2, 15, 15, 1, 0, 1, -5))
    assert "Better than it: α=1/y." in table.note and "1 instance, such as α=2/x" in table.note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "columns instance and best_known"),
        ("instance,mine,theirs\ny,4,5\n", "mine or theirs"),
        ("instance,best\ny,four\n", "line 2: 'four'"),
        ('instance,best\ny,"1,234"\n', "line 2"),
        ("instance,best\ny,4\ny,5\n", "line 3: y has a second value"),
        ("instance,best\nx,10\n", "could be α=1/x or α=2/x"),
        ("instance,best\nz,10\n", "none of the best known values"),
    ],
)
def test_doubtful_best_known_values_are_refused(tmp_path, text, message):
    (tmp_path / "best.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        study.compare(ROWS, tmp_path / "best.csv")
