"""Tests of the privacy claims: statistical for any mechanism, and exact where that is possible."""

from workbench.auditing.suite import Audit, audit

__all__ = ["Audit", "audit"]
