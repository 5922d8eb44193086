"""The result of an audit, and the patterns that run across its cases."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactzono.arithmetic.decimals import round_rational
from exactzono.measurable import describe_bounds
from exactzono.verify.causes import factors
from exactzono.verify.comparison import Comparison
from exactzono.verify.suite import Case

VERSION = 1
# A constant factor is recognised through this much rounding error.
_FACTOR_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Result:
    """`status` is ok, wrong, not finite, no number, crashed, timed out or skipped."""

    case: Case
    status: str
    comparison: Comparison | None = None
    detail: str = ""

    @property
    def is_finding(self) -> bool:
        return self.status not in ("ok", "skipped")

    @property
    def correct_digits(self) -> float | None:
        return None if self.comparison is None else self.comparison.correct_digits

    @property
    def versus(self) -> str:
        """What was read as the answer, beside the volume."""
        if self.status != "wrong" or self.comparison is None:
            return ""
        return f"{self.comparison.claimed[:24]} for {round_rational(self.case.volume, 6)}: "

    @property
    def note(self) -> str:
        causes = self.comparison.causes if self.comparison is not None else ()
        return self.detail or "; ".join(map(str, causes))

    def as_dict(self) -> dict[str, Any]:
        case = self.case
        fields = {"name": case.name, "kind": case.kind, "states": case.subject.states}
        fields |= {"topic": case.topic, "catches": case.catches, "exact": str(case.volume)}
        compared = {} if self.comparison is None else self.comparison.as_dict()
        for key in ("claimed", "relative_error", "correct_digits"):
            fields[key] = compared.get(key)
        return fields | {
            "status": self.status,
            "causes": compared.get("causes", []),
            "note": self.note,
        }


@dataclass(frozen=True)
class Audit:
    results: tuple[Result, ...]
    rel: float

    @property
    def findings(self) -> list[Result]:
        return [result for result in self.results if result.is_finding]

    @property
    def ok(self) -> bool:
        """Whether some case was answered, and none is a finding."""
        return bool(self._tried) and not self.findings

    def __bool__(self) -> bool:
        return self.ok

    @cached_property
    def patterns(self) -> list[str]:
        if not self.findings:
            return []
        answers = {r.comparison.claimed for r in self._tried if r.comparison is not None}
        if len(answers) == 1 and len(self.findings) > 3:
            return [f"every answer was read as {answers.pop()}; is the volume the last number?"]
        if factor := list(self._factor()):
            return factor
        causes = self._causes()
        found = [f"{count} cases: {text}" for text, count in causes if count > 1]
        # One mistake that shows in most cases makes every group fail, which says nothing more.
        if found and 2 * causes[0][1] > len(self._tried):
            return found
        return [*found, *self._groups()]

    def to_json(self) -> str:
        report = {"format": "exactzono-audit", "version": VERSION, "ok": self.ok}
        report |= {"rel": f"{self.rel:g}", "bounds": list(map(str, self._bounds[0]))}
        report |= {"patterns": self.patterns, "cases": [r.as_dict() for r in self.results]}
        return json.dumps(report, indent=2)

    def __str__(self) -> str:
        lines = [f"{'case':<20} {'n':>2}  {'status':<10} {'digits':>6}  note"]
        for result in self.results:
            digits = result.correct_digits
            shown = "-" if digits is None else "all" if digits == math.inf else str(int(digits))
            row = f"{result.case.name:<20} {result.case.subject.states:>2}  {result.status:<10}"
            note = result.note or ("catches " + result.case.catches if result.is_finding else "")
            lines.append(f"{row} {shown:>6}  {result.versus}{note}".rstrip())
        lines += ["", *(f"pattern: {pattern}" for pattern in self.patterns)]
        skipped = len(self.results) - len(self._tried)
        lines.append(
            f"{len(self._tried) - len(self.findings)} of {len(self._tried)} cases within "
            f"{self.rel:g}, {describe_bounds(self._bounds)}"
            + f"; {skipped} skipped"
            * bool(skipped)
        )
        return "\n".join(lines)

    __repr__ = __str__

    @property
    def _tried(self) -> list[Result]:
        return [result for result in self.results if result.status != "skipped"]

    @property
    def _bounds(self) -> Any:
        return self.results[0].case.subject.bounds[:1]

    def _factor(self) -> Iterator[str]:
        """One factor, in terms of n, that accounts for most answers."""
        ratios = [
            (result.case.subject.states, result.comparison.ratio)
            for result in self._tried
            if result.comparison is not None and result.case.volume
        ]
        votes: Counter[str] = Counter()
        harmless: dict[str, set[int]] = {}
        for n, ratio in ratios:
            for cause, factor in factors(n):
                if abs(ratio / float(factor) - 1) < _FACTOR_TOLERANCE:
                    votes[cause.text] += 1
                    harmless.setdefault(cause.text, set()).update([n] * (factor == mpq(1)))
        votes.update(f"{ratio:.5g} times the volume" for _, ratio in ratios if 0 < ratio < math.inf)
        for text, count in votes.most_common(1):
            if 2 * count > len(ratios) and text != "1 times the volume":
                right = ", ".join(map(str, sorted(harmless.get(text, ()))))
                hidden = f", which is right only for n = {right}" * bool(right)
                yield f"{text}, in {count} of {len(ratios)} cases with a volume{hidden}"

    def _causes(self) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for result in self.findings:
            if result.status != "wrong" or result.comparison is None:
                counts[result.status] += 1
            else:
                counts.update(
                    "cancellation" if cause.code == "cancellation" else cause.text
                    for cause in result.comparison.causes
                    # A factor that does not run through most cases is a coincidence.
                    if cause.code not in ("bounds", "factorial")
                )
        return counts.most_common()

    def _groups(self) -> Iterator[str]:
        """Kinds, dimensions and topics in which every case is a finding, while others pass."""
        passed = [result.case for result in self._tried if not result.is_finding]
        failed = [result.case for result in self.findings]
        if not passed:
            yield "no case passes"
            return
        for kind in {case.kind for case in failed} - {case.kind for case in passed}:
            yield f"every case of kind {kind} fails; if that is by design, choose the other kind"
            failed = [case for case in failed if case.kind != kind]
        highest = max(case.subject.states for case in passed)
        if sum(case.subject.states > highest for case in failed) > 1:
            yield f"every case with more than {highest} dimensions fails"
        for topic, count in Counter(case.topic for case in failed).items():
            if count > 1 and all(case.topic != topic for case in passed):
                yield f'every "{topic}" case fails'
