"""`exactzono check`."""

from typing import Any

import click

from exactzono.cli import DISAGREED
from exactzono.cli.horizon import horizon_options, subject
from exactzono.cli.model import model_options, read_model
from exactzono.errors import InexactError
from exactzono.plan.reports import DEFAULT_DIGITS


@click.command("check", short_help="Run every method that applies, and compare them.")
@model_options
@horizon_options
@click.option("--digits", metavar="D", help="Compare enclosures, not exact values.")
@click.option(
    "--budget",
    metavar="SECONDS",
    default="10",
    show_default=True,
    help="Skip a method that is estimated to take longer.",
)
def command(**arguments: Any) -> int:
    """Run every method that applies. The exit status is 1 if they disagree."""
    measured = subject(read_model(arguments), arguments)
    try:
        report = measured.cross_check(digits=arguments["digits"], budget=arguments["budget"])
    except InexactError:
        report = measured.cross_check(digits=DEFAULT_DIGITS, budget=arguments["budget"])
    heading, _, body = str(report).partition("\n")
    click.echo(heading, err=True)
    click.echo(body)
    return 0 if report.agree else DISAGREED
