"""Benchmarks: suites → jobs → a store of results → a report."""

from vplan.bench.sweep import Summary, run

__all__ = ["Summary", "run"]
