"""How a command ends when it is told to."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any


def immediate_interrupt() -> AbstractContextManager[None]:
    """Python's own handler of Ctrl-C would wait for GMP, whose single calls can take seconds."""
    return _handled(signal.SIGINT, signal.default_int_handler, signal.SIG_DFL)


def orderly_termination() -> AbstractContextManager[None]:
    """On SIGTERM, unwind, so that the processes we started are stopped too."""
    return _handled(signal.SIGTERM, signal.SIG_DFL, lambda number, _: sys.exit(128 + number))


@contextmanager
def _handled(number: int, usual: Any, handler: Any) -> Iterator[None]:
    """Replace the usual handler for a while; one that the caller chose is left alone."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(number) is not usual:
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, usual)
