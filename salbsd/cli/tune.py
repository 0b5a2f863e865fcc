"""salbsd tune: a factorial experiment over a method's parameters."""

import sys
from typing import Any

import click

from salbsd import study
from salbsd.cli.bench import print_tables, study_options
from salbsd.cli.streams import INTERRUPTED, say
from salbsd.estimator import parse_value, split_setting


@click.command("tune")
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@click.option(
    "--method",
    "-m",
    default="gdga",
    show_default=True,
    metavar="METHOD",
    help="gdga, hybrid or priority, perhaps with fixed parameters: gdga:accept_ties=true.",
)
@click.option(
    "--factor",
    "factors",
    multiple=True,
    metavar="NAME=A,B,...",
    help="A parameter and its levels. Repeat it for more.  [default: population_size, crossover_rate and accept_ties; "
    "or rule and randomness]",
)
@click.option(
    "--evaluations", "n_evaluations", default=50_000, show_default=True, metavar="N", help="Evaluations for each run."
)
@click.option(
    "--holdout",
    default=1 / 3,
    metavar="SHARE",
    help="The share of the precedence graphs kept back to confirm the winner.  [default: a third]",
)
@click.option("--sample", type=int, metavar="N", help="Use only N instances, drawn at random.")
@click.option("--output", "-o", metavar="CSV", help="Keep the runs in this results file, to go on after a break.")
@study_options
def command(
    folders: tuple[str, ...],
    method: str,
    factors: tuple[str, ...],
    output: str | None,
    n_seeds: int,
    first_seed: int,
    style: str,
    **how: Any,
) -> None:
    """Try every combination of some parameters' levels at an equal number of evaluations.

    It prints each level's main effect, and tests the best combination against the method as given on instances that
    were held out. --seed also draws the sample and the split.
    """
    seeds = range(first_seed, first_seed + n_seeds)
    try:
        tuning = study.tune(
            folders, method, _design(factors), output, seeds=seeds, random_state=first_seed, verbose=True, **how
        )
    except KeyboardInterrupt:
        advice = "The same command goes on from here." if output else "With --output, runs are kept."
        say(f"Interrupted. {advice}")
        sys.exit(INTERRUPTED)
    for note in tuning.notes:
        say(note)
    print_tables(tuning.tables(), style)


def _design(factors: tuple[str, ...]) -> dict[str, list[Any]] | None:
    """Parse the values of --factor into {parameter: levels}. Without any, None asks for the default factors."""
    design: dict[str, list[Any]] = {}
    for factor in factors:
        name, levels = split_setting(factor, "a factor is given as NAME=A,B,..., such as population_size=20,50")
        design.setdefault(name, []).extend(map(parse_value, levels.split(",")))
    return design or None
