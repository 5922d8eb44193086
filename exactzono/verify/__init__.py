"""Checking another implementation: one claimed volume, or a whole suite of hard cases."""

from exactzono.verify.auditing import audit
from exactzono.verify.comparison import Comparison, assert_volume, compare
from exactzono.verify.report import Audit
from exactzono.verify.suite import Case, cases

__all__ = ["Audit", "Case", "Comparison", "assert_volume", "audit", "cases", "compare"]
