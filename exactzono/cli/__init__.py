"""The `exactzono` command: one subcommand a file, loaded only when it is used."""

import importlib
import os
import sys
from collections.abc import Sequence
from typing import Any

import click

import exactzono
from exactzono.errors import ExactZonoError, InputError, LimitError

COMMANDS = ("volume", "table", "formula", "check", "verify", "audit", "vectors", "plot", "paper")

# Of the JSON that `volume`, `formula` and `verify` print. Keys are only ever added within one.
REPORT_VERSION = 1

DISAGREED, BAD_INPUT, NO_ANSWER, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 130, 141

# The library's messages name its keywords; here they are flags.
_SPELLINGS = (
    ("pass digits", "use --digits, not --exact,"),
    ("digits=", "--digits "),
    ("method 'auto'", "--method auto"),
    ("a larger budget", "a larger --budget"),
    ("more jobs", "more --jobs"),
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # click would exit with 1, which here means a disagreement
            _discard_output()
            return PIPE_CLOSED

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"exactzono.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(exactzono.__version__, prog_name="exactzono")
def _group() -> None:
    """Exact and certified volumes of zonotopes and of reachable and controllable regions.

    Exit status: 0 done, 1 a check disagreed, 2 bad input, 3 no answer.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page has no λ or ≤
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(_group.main(arguments, "exactzono", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except ExactZonoError as error:
        message = str(error)
        for keyword, flag in () if isinstance(error, InputError) else _SPELLINGS:
            message = message.replace(keyword, flag)
        click.echo(f"exactzono: {message}", err=True)
        is_mistake = isinstance(error, InputError) and not isinstance(error, LimitError)
        return BAD_INPUT if is_mistake else NO_ANSWER
    except click.Abort:
        click.echo("exactzono: interrupted", err=True)
        return INTERRUPTED
    except OSError as error:
        click.echo(f"exactzono: cannot write the result: {error.strerror}", err=True)
        _discard_output()
        return NO_ANSWER


def _discard_output() -> None:
    """Or Python would fail once more, as it flushes on the way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
