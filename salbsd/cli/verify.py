"""`salbsd verify`: check a saved proof."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from salbsd.cli.streams import fitted, printing
from salbsd.io import read_certificate
from salbsd.report.text import printable
from salbsd.verify import Verdict, verify

EXIT_STATUS = {Verdict.CONFIRMED: 0, Verdict.REFUTED: 1, Verdict.UNDECIDED: 3}


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--time-limit", type=float, default=60, show_default=True, metavar="S", help="Seconds for the search.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.pass_context
def command(context: click.Context, file: Path, time_limit: float, as_json: bool) -> None:
    """Check the certificate in FILE, with no code from the solver.

    FILE is a certificate, or a result that has one, saved as JSON. The exit status is 0 if it is confirmed, 1 if it is
    refuted, 2 for bad input, and 3 if the search could not decide.
    """
    certificate = read_certificate(file)
    answer = verify(certificate, time_limit)
    with printing():
        if as_json:
            names = certificate.solution.instance.task_names
            load = None if answer.load is None else [names[task] for task in answer.load]
            click.echo(json.dumps(asdict(answer) | {"load": load}))
        else:
            for line in (str(answer), *answer.violations[1:]):
                click.echo(fitted(printable(line), sys.stdout))
    context.exit(EXIT_STATUS[answer.verdict])
