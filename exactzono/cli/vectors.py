"""`exactzono vectors`."""

import click

from exactzono.verify import vectors


@click.command("vectors", short_help="The hard cases and their exact volumes, as JSON.")
@click.option("--kind", type=click.Choice(vectors.KINDS), default="all", show_default=True)
def command(kind: str) -> None:
    """Write the audit's cases to standard output, for a test suite in any language."""
    click.echo(vectors.suite_json(kind))
