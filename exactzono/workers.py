"""Runs the pieces of a long sum and reports progress."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

Result = TypeVar("Result")
Progress = Callable[[float], object]


@dataclass(frozen=True)
class Runner:
    """Where work runs, and who hears of the fraction done."""

    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None

    def report(self, fraction: float) -> None:
        if self.progress is not None:
            self.progress(min(fraction, 1.0))

    def part(self, start: float, end: float) -> "Runner":
        """The runner of a stage that covers this stretch of the whole."""
        if self.progress is None:
            return self
        return replace(self, progress=lambda done: self.report(start + done * (end - start)))

    def map(
        self,
        function: Callable[..., Result],
        tasks: Iterable[tuple[float, tuple[Any, ...]]],
    ) -> Iterator[Result]:
        """Yield `function(*arguments)` for each (share of the work, arguments), in order."""
        done = 0.0
        for share, arguments in tasks:
            result = function(*arguments)
            done += share
            self.report(done)
            yield result
