"""`exactzono paper`."""

import click

from exactzono.cli import DISAGREED
from exactzono.verify import paper


@click.command("paper", short_help="Recompute the three tables of Zhao's paper.")
def command() -> int:
    """Recompute the paper's tables exactly, beside its printed figures and operation counts."""
    click.echo(f"{paper.CITATION}\nInputs are bounded by [-1, 1].")
    rows = []
    for table in paper.TABLES:
        found = paper.recompute(table)
        rows += found
        click.echo(f"\n{table.title}")
        counts = "".join(f"{name:>23}" for name in table.counted)
        click.echo(f"{'N':>4}  {'volume, from exact':<23}{'printed':<10}{'agrees':<6}{counts}")
        for row in found:
            pairs = "".join(f"{f'{ours} ({theirs})':>23}" for ours, theirs in row.counts)
            agrees = "yes" if row.agrees else "NO"
            click.echo(f"{row.steps:>4}  {row.figure:<23}{row.printed:<10}{agrees:<6}{pairs}")
    click.echo(f"\nTable 3 is exactly {rows[-1].volume}.\n{paper.COUNTS_NOTE}")
    right = sum(row.agrees for row in rows)
    click.echo(f"{right} of {len(rows)} printed volumes are right to every digit.")
    return 0 if right == len(rows) else DISAGREED
