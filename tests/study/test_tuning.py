import pytest
from study_helpers import RandomSearch

import salbsd
from salbsd import InputError, study
from salbsd.datasets import make_line
from salbsd.estimator import Estimator

# Nine graphs, each at two cycle times. Ten stations hold any of them, and Eq. 4.1 says so.
LINES = {f"g{graph}/c{c}": salbsd.Instance([c // 2] * 20, [(0, graph + 1)], c) for graph in range(9) for c in (10, 20)}


class Wasteful(Estimator):
    """It has `waste` + `more` stations too many. On the graphs in `backfires`, `waste` works the other way."""

    def __init__(self, waste=2, more=0, idle="a", backfires=(), max_evaluations=1):
        self.waste = waste
        self.more = more
        self.idle = idle
        self.backfires = backfires
        self.max_evaluations = max_evaluations

    def fit(self, instance):
        backfires = f"g{instance.precedences[0][1] - 1}" in self.backfires
        alone = 2 * ((2 - self.waste if backfires else self.waste) + self.more)
        self.solution_ = [[task] for task in range(alone)] + [[task, task + 1] for task in range(alone, 20, 2)]
        return self


def graphs(trial):
    return {name.partition("/")[0] for name in trial.instances}


def test_planted_effects_are_found_and_confirmed_on_other_graphs():
    tuning = study.tune(LINES, Wasteful(), {"waste": [0, 2], "more": [0, 1, 5], "idle": ["b", "a"]})
    assert [line[:4] for line in tuning.effects().rows] == [
        ("waste", "0", 20, -10),
        ("waste", "2", 40, 10),
        ("more", "0", 10, -20),
        ("more", "1", 20, -10),
        ("more", "5", 60, 30),
        ("idle", "b", 30, 0),
        ("idle", "a", 30, 0),
    ]
    assert tuning.best_params == {"waste": 0, "more": 0, "idle": "a"}  # of equals, the one nearest to the given
    assert tuning.best_estimator.waste == 0 and tuning.ranking().rows[0] == ("0", "0", "a", 0)
    assert tuning.confirmed and tuning.change == (-20, -20, -20) and "is confirmed" in str(tuning)
    assert (len(graphs(tuning.tuning)), len(graphs(tuning.held_out))) == (6, 3)
    assert not graphs(tuning.tuning) & graphs(tuning.held_out)


def test_a_winner_that_fails_on_the_held_out_graphs_is_not_confirmed():
    held_out = sorted(graphs(study.tune(LINES, Wasteful(), {"waste": [0, 2]}).held_out))
    tuning = study.tune(LINES, Wasteful(backfires=held_out), {"waste": [0, 2]})
    assert (tuning.best_params, tuning.change.mean, tuning.confirmed) == ({"waste": 0}, 20, False)
    assert "is not confirmed" in tuning.confirmation().note


def test_the_given_parameters_may_win():
    tuning = study.tune(LINES, Wasteful(waste=0), {"waste": [0, 2]})
    assert not tuning.confirmed and "is the method as it was given" in tuning.confirmation().note


def test_an_effect_that_varies_has_an_interval_over_the_graphs():
    odd = min(graphs(study.tune(LINES, Wasteful(), {"waste": [0, 2]}).tuning))
    effects = study.tune(LINES, Wasteful(backfires=[odd]), {"waste": [0, 2]}).effects()
    margin = 2.5706 * 10 / 3  # t with 5 degrees of freedom; five graphs at -10 and one at +10
    assert effects.rows[0][3:] == pytest.approx((-20 / 3, -20 / 3 - margin, -20 / 3 + margin), abs=1e-3)


@pytest.mark.parametrize(("method", "combinations"), [("gdga", 24), ("hybrid", 8), ("priority", 12)])
def test_every_combination_gets_the_same_evaluations(method, combinations):
    lines = [make_line(12, random_state=seed) for seed in range(4)]
    tuning = study.tune(lines, f"{method}:early_stop=false,time_limit=0.000001", n_evaluations=200)
    assert len(tuning.tuning.results) == 2 * combinations
    assert {row.evaluations for row in (*tuning.tuning.results, *tuning.held_out.results)} == {200}


def test_it_goes_on_from_a_results_file_and_leaves_out_an_unreadable_line(folder, output):
    (folder / "low/cut.alb").write_text("<number of tasks>\n3\n")
    first, second = (study.tune(folder, "hybrid", output=output, n_evaluations=200) for _ in range(2))
    assert (first.tuning.results.n_reused, second.tuning.results.n_reused) == (0, 4 * 8)
    assert str(first) == str(second) and "cut.alb" in first.notes[0]


def test_a_budget_says_how_another_estimator_spends_its_evaluations():
    def budget(params, n_evaluations):
        return {"max_evaluations": n_evaluations // (1 + params["more"])}

    tuning = study.tune(LINES, Wasteful(more=1), {"waste": [0, 2]}, n_evaluations=100, budget=budget, sample=8)
    assert tuning.best_estimator.max_evaluations == 50
    assert len(tuning.tuning.instances + tuning.held_out.instances) == 8


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"factors": {"size": [1, 2]}}, "no parameter 'size'"),
        ({"factors": {"population_size": [10]}}, "two levels"),
        ({"factors": {"population_size": [10, 10]}}, "same level twice"),
        ({"factors": {"population_size": [2, 10]}}, "population_size must be"),
        ({"factors": {"max_iter": [1, 2]}}, "cannot be a factor"),
        ({"n_evaluations": 60}, "at least 100 evaluations"),
        ({"method": "auto"}, "does not count evaluations"),
        ({"method": RandomSearch()}, "name the factors"),
        ({"holdout": 1}, "holdout"),
        ({"sample": 3}, "at least 4 instances"),
    ],
)
def test_bad_designs_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        study.tune(LINES, **changes)
