"""vplan as an engine of unified-planning.

import vplan.engine
vplan.engine.register()
with OneshotPlanner(name="vplan") as planner:
    result = planner.solve(problem)
"""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import IO, Any

from unified_planning.engines import (
    Engine,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    PlanGenerationResultStatus,
)
from unified_planning.engines.mixins import OneshotPlannerMixin
from unified_planning.environment import get_environment
from unified_planning.model import ContingentProblem, ProblemKind
from unified_planning.model.problem_kind_versioning import LATEST_PROBLEM_KIND_VERSION
from unified_planning.plans import (
    ActionInstance,
    ContingentPlan,
    ContingentPlanNode,
    SequentialPlan,
)
from unified_planning.plans.contingent_plan import visit_tree

from vplan.api import solve
from vplan.errors import OptionError, VplanError
from vplan.inputs.unified import FEATURES, Vocabulary, convert
from vplan.limits import Limits, Supervisor
from vplan.plans.plan import Plan
from vplan.plans.unrolling import Node, unroll
from vplan.search.shared.result import Result
from vplan.space.problem import space_of
from vplan.status import Status

__all__ = ["EngineResult", "VplanEngine", "register"]

_SEARCH_SHARE = 0.9
"""Of the timeout. A search may use all that it is given, and its plan has yet to be unrolled."""

_STATUSES = {
    Status.SOLVED: PlanGenerationResultStatus.SOLVED_SATISFICING,
    Status.UNSOLVABLE: PlanGenerationResultStatus.UNSOLVABLE_PROVEN,
    Status.NO_PLAN_WITHIN_MEMORY: PlanGenerationResultStatus.UNSOLVABLE_INCOMPLETELY,
    Status.GAVE_UP: PlanGenerationResultStatus.UNSOLVABLE_INCOMPLETELY,
    Status.OUT_OF_RAM: PlanGenerationResultStatus.MEMOUT,
    Status.TIMEOUT: PlanGenerationResultStatus.TIMEOUT,
    Status.BAD_INPUT: PlanGenerationResultStatus.UNSUPPORTED_PROBLEM,
    Status.UNSUPPORTED: PlanGenerationResultStatus.UNSUPPORTED_PROBLEM,
    Status.INTERNAL_ERROR: PlanGenerationResultStatus.INTERNAL_ERROR,
}


def register(environment: Any = None) -> None:
    """Make ``OneshotPlanner(name="vplan")`` work. Calling this again does no harm."""
    factory = get_environment(environment).factory
    if "vplan" not in factory.engines:
        factory.add_engine("vplan", __name__, VplanEngine.__name__)


@dataclass
class EngineResult(PlanGenerationResult):  # type: ignore[misc]
    """unified-planning's result, with the controller that its plan was unrolled from."""

    controller: Plan | None = None


class VplanEngine(Engine, OneshotPlannerMixin):  # type: ignore[misc]
    """Its parameters are options of `vplan.solve`, as in ``params={"max_memory": 3}``."""

    def __init__(self, **options: Any) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        if options.get("goal", "known") != "known" or "observe" in options:
            raise OptionError("unified-planning's plans allow no other goal or observation mode")
        self._options = options

    @property
    def name(self) -> str:
        return "vplan"

    @staticmethod
    def supported_kind() -> Any:
        return ProblemKind(FEATURES, version=LATEST_PROBLEM_KIND_VERSION)

    @staticmethod
    def supports(problem_kind: Any) -> bool:
        return bool(problem_kind <= VplanEngine.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: Any) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    def _solve(
        self,
        problem: Any,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> EngineResult:
        if heuristic is not None:
            warnings.warn("vplan ignores the heuristic", UserWarning, stacklevel=3)
        options = dict(self._options)
        if timeout is not None:
            options["time_limit"] = max(timeout, 1e-6)
        if output_stream is not None:
            options["progress"] = lambda line: print(line, file=output_stream)
        started = time.monotonic()
        result, plan = _solve_and_unroll(problem, options)
        notes = [LogMessage(LogLevel.WARNING, warning) for warning in result.warnings]
        lines = filter(None, [result.reason, *result.explanation])
        notes += [LogMessage(LogLevel.INFO, line) for line in lines]
        metrics = {"engine_internal_time": str(round(time.monotonic() - started, 4))}
        return EngineResult(_STATUSES[result.status], plan, self.name, metrics, notes, result.plan)


def _solve_and_unroll(problem: Any, options: dict[str, Any]) -> tuple[Result, Any]:
    """Both under the one time limit. If only the unrolling fails, the controller is kept."""
    started, result = time.monotonic(), Result(Status.GAVE_UP)
    seconds, ram = Limits.parse(options.pop("time_limit", None), options.get("ram_limit"))
    try:
        result = solve(problem, time_limit=seconds and seconds * _SEARCH_SHARE, **options)
        if (controller := result.plan) is None:
            return result, None
        left = seconds and max(seconds - (time.monotonic() - started), 0.0)
        nodes = Supervisor(Limits(left, ram)).run(
            lambda _: unroll(space_of(convert(problem), controller.observe), controller)
        )
    except OptionError:
        raise
    except VplanError as error:
        reason = f"in unrolling the controller, {error}" if result.plan else str(error)
        return replace(result, status=error.status, reason=reason), None
    return result, _their_plan(problem, nodes)


def _their_plan(problem: Any, nodes: Sequence[Node]) -> Any:
    words = Vocabulary(problem)

    def instance(name: str) -> Any:
        action, arguments = words.split(name, words.actions)
        return ActionInstance(action, tuple(arguments))

    if not isinstance(problem, ContingentProblem):
        return SequentialPlan([instance(node.action) for node in nodes[::-1]], problem.environment)
    made: list[_SharedNode] = []
    for action, children in nodes:
        branches = [(words.observation(sensed), made[child]) for sensed, child in children]
        made.append(_SharedNode(instance(action), branches))
    return ContingentPlan(made[-1] if made else None, problem.environment)


class _SharedNode(ContingentPlanNode):  # type: ignore[misc]
    """The library's node takes a plan for a tree, and recurses into all its branches.

    That takes exponential time where branches meet again, and overflows the stack in a long plan.
    """

    def __init__(self, action: Any, children: Sequence[tuple[Any, Any]]) -> None:
        super().__init__(action)
        self.children.extend(children)
        self._hash: int = super().__hash__()

    def add_child(self, observation: Any, node: Any) -> None:
        super().add_child(observation, node)
        self._hash = super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        pairs, met = [(self, other)], set()
        while pairs:
            ours, theirs = pairs.pop()
            if ours is theirs or (id(ours), id(theirs)) in met:
                continue
            met.add((id(ours), id(theirs)))
            if not isinstance(theirs, ContingentPlanNode):
                return False
            same_action = ours.action_instance.is_semantically_equivalent(theirs.action_instance)
            if not same_action or len(ours.children) != len(theirs.children):
                return False
            for seen, child in ours.children:
                pairs.append((child, next((c for s, c in theirs.children if s == seen), None)))
        return True

    def __contains__(self, item: object) -> bool:
        return isinstance(item, ActionInstance) and any(
            item.is_semantically_equivalent(node.action_instance) for node in visit_tree(self)
        )

    def replace_action_instances(self, replace_function: Callable[[Any], Any]) -> Any:
        below = {node: [child for _, child in node.children] for node in visit_tree(self)}
        made: dict[Any, Any] = {}
        for node in TopologicalSorter(below).static_order():
            children = [(seen, made[child]) for seen, child in node.children]
            if (action := replace_function(node.action_instance)) is not None:
                made[node] = _SharedNode(action, children)
            else:
                [(seen, made[node])] = children
                assert not seen, "a sensing action cannot be left out"
        return made[self]
