"""A suite's records, by row and method."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from vplan.bench.jobs import Record
from vplan.bench.methods import METHODS
from vplan.bench.suites import Row, Suite

VERDICTS = {"solved": "plan", "unsolvable": "none", "no-plan-within-memory": "none"}


class Results:
    """`contradictions` has a message for each row whose verdicts disagree."""

    def __init__(self, suite: Suite, records: Sequence[Record]) -> None:
        self.suite = suite
        self.records = records
        self._runs: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for record in records:
            self._runs[record["row"]][record["method"]].append(record)
        listed = {row.name: row for row in suite.rows if row.name in self._runs}
        unlisted = [Row(name, "", {}, None, {}) for name in self._runs if name not in listed]
        self.rows = [*listed.values(), *unlisted]
        used = dict.fromkeys(record["method"] for record in records)
        self.methods = [method for method in {**METHODS, **used} if method in used]
        self.contradictions = {
            row.name: f"{row.name}: "
            + "; ".join(f"{v} ({', '.join(who)})" for v, who in claims.items())
            for row in self.rows
            if len(claims := self._claims(row)) > 1
        }

    def _claims(self, row: Row) -> dict[str, dict[str, None]]:
        claims: dict[str, dict[str, None]] = defaultdict(dict)
        if row.expected:
            claims[row.expected]["expected"] = None
        for method, runs in self._runs[row.name].items():
            for run in runs:
                if run["status"] in VERDICTS:
                    claims[VERDICTS[run["status"]]][method] = None
        return claims

    def verdict(self, row: Row) -> str:
        """What the runs found."""
        if row.name in self.contradictions:
            return "CONTRADICTION"
        return next((v for v, who in self._claims(row).items() if list(who) != ["expected"]), "?")

    def median(self, row: Row, method: str) -> Record | None:
        """The middle run by time. A run without a verdict counts as the slowest."""
        runs = self._runs[row.name].get(method, [])
        ranked = sorted(
            runs, key=lambda run: (run["status"] not in VERDICTS, run["wall_seconds"] or 0)
        )
        return ranked[len(ranked) // 2] if ranked else None

    def seconds(self, row: Row, method: str) -> float | None:
        """The whole process's time, if the middle run has a verdict."""
        run = self.median(row, method)
        return run["wall_seconds"] if run and run["status"] in VERDICTS else None

    def size(self, row: Row, key: str) -> Any:
        """A figure of the whole policy graph, from the first method that reports it."""
        whole = (
            runs
            for method in self.methods
            if method != "auto"
            for runs in self._runs[row.name].get(method, ())
        )
        return next((run["stats"][key] for run in whole if run["stats"].get(key) is not None), None)
