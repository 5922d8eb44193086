"""The options that say how a volume is computed, and the progress bar."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import click

from exactzono import limits
from exactzono.cli.horizon import Arguments, Command, with_options
from exactzono.errors import InputError
from exactzono.plan.answers import Options
from exactzono.plan.reports import DEFAULT_DIGITS
from exactzono.plan.route import METHODS, Route

# Work shorter than this shows no bar.
_BAR_DELAY = 1.0


def work_options(command: Command) -> Command:
    return with_options(
        command,
        click.option("--digits", metavar="D", help=f"Proven digits.  [default: {DEFAULT_DIGITS}]"),
        click.option("--exact", is_flag=True, help="The exact fraction, however long."),
        click.option("--method", type=click.Choice(["auto", *METHODS]), default="auto"),
        click.option(
            "--budget",
            metavar="SECONDS",
            default="600",
            show_default=True,
            help="Refuse work that is estimated to take longer.",
        ),
        click.option("--jobs", metavar="J", default="1", help="Processes for a long sweep."),
        click.option("--scheduler", metavar="ADDRESS", help="Run a sweep on this Dask cluster."),
        click.option(
            "--explain", is_flag=True, help="Also say why the method applies, and its cost."
        ),
    )


@contextmanager
def options_for(arguments: Arguments) -> Iterator[Options]:
    if arguments["exact"] and arguments["digits"] is not None:
        raise InputError("give --exact or --digits, not both")
    digits = None if arguments["exact"] else arguments["digits"] or DEFAULT_DIGITS
    options = Options.read(arguments["method"], digits, arguments["budget"], arguments["jobs"])
    if arguments["scheduler"] is None:
        yield options
        return
    from exactzono.cluster import connect

    with connect(arguments["scheduler"]) as (executor, threads):
        runner = replace(options.runner, executor=executor, jobs=min(threads, limits.JOBS))
        yield replace(options, runner=runner)


@contextmanager
def watched(route: Route, options: Options) -> Iterator[tuple[Options, Callable[[str], None]]]:
    """The options with a progress bar if on a terminal, and a way to print a line past the bar."""
    with ExitStack() as stack:
        is_long = route.cost.seconds > _BAR_DELAY
        if is_long and not route.cost.parallel:
            stack.enter_context(_immediate_interrupt())
        if not (sys.stderr.isatty() and route.cost.seconds > _BAR_DELAY / 10):
            yield options, click.echo
            return
        from tqdm import tqdm

        layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        bar = stack.enter_context(tqdm(total=1, delay=_BAR_DELAY, leave=False, bar_format=layout))

        def echo(line: str) -> None:
            bar.clear()
            click.echo(line)

        runner = replace(options.runner, progress=lambda done: bar.update(max(done - bar.n, 0)))
        yield replace(options, runner=runner), echo


@contextmanager
def _immediate_interrupt() -> Iterator[None]:
    """Python's own handler would wait for GMP, whose single calls can take many seconds."""
    previous: Any = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or previous is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
