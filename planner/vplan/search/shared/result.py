"""What a search returns, and the record that it keeps on the way."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from vplan.plans.plan import Plan, memory_states
from vplan.status import Status

NO_FORMULA = dict.fromkeys(("vertices", "edges", "width", "variables", "clauses", "solver"))


def _blank_stats() -> dict[str, Any]:
    unknown = dict.fromkeys(("states", *NO_FORMULA, "method", "steps"))
    return {**unknown, "seconds": {}, "peak_ram": None}


@dataclass
class Result:
    """The outcome of `vplan.solve`. Any plan needs at least `lower_bound` memory states."""

    status: Status
    plan: Plan | None = None
    lower_bound: int | None = 1
    reason: str | None = None
    stats: dict[str, Any] = field(default_factory=_blank_stats)
    warnings: tuple[str, ...] = ()
    explanation: tuple[str, ...] = ()

    @property
    def memory(self) -> int | None:
        """The plan's number of memory states."""
        return self.plan.memory if self.plan else None

    @property
    def minimal(self) -> bool:
        """Whether it is proved that no plan has less memory."""
        return self.plan is not None and self.plan.memory == self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """The object that ``vplan solve --json`` prints."""
        return {
            "status": str(self.status),
            "memory": self.memory,
            "minimal": self.minimal,
            "lower_bound": self.lower_bound,
            "reason": self.reason,
            "plan": self.plan.to_dict() if self.plan else None,
            "stats": self.stats,
            "warnings": list(self.warnings),
            "explanation": list(self.explanation),
        }


class Record:
    """The result so far. Each change is published, for the process may be killed at any time."""

    def __init__(self, publish: Callable[[str, Any], None]) -> None:
        self.result = Result(Status.GAVE_UP)
        self._publish = publish
        self._latest = self.result.stats
        self._of_plan: dict[str, Any] = {}
        self._phase: str | None = None
        self._since = time.perf_counter()

    def update(self, **fields: Any) -> None:
        """Set fields of the result."""
        for name, value in fields.items():
            setattr(self.result, name, value)
        self._publish("result", fields)

    def measure(self, **stats: Any) -> None:
        """Set figures in the statistics. The method and formula shown stay those of the plan."""
        self._latest = {**self._latest, **stats}
        self.update(stats={**self._latest, **self._of_plan})

    def solved(self, plan: Plan, steps: dict[str, Any] | None = None) -> None:
        """Make a validated plan the result, with the lengths of its executions if known."""
        self._of_plan = {key: self._latest[key] for key in (*NO_FORMULA, "method")}
        self._of_plan["steps"] = steps
        stats = {**self._latest, **self._of_plan}
        self.update(status=Status.SOLVED, plan=plan, reason=None, stats=stats)

    def say(self, activity: str) -> None:
        """Tell the user what is going on, and what is in hand."""
        if plan := self.result.plan:
            activity += f"; best so far: {memory_states(plan.memory)}, {len(plan.rules):,} rules"
        self._publish("progress", activity)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Charge the time inside to a phase, and not to the enclosing one."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, phase: str | None) -> str | None:
        now, seconds, before = time.perf_counter(), self.result.stats["seconds"], self._phase
        if before is not None:
            seconds[before] = seconds.get(before, 0.0) + now - self._since
        self._phase, self._since = phase, now
        return before
