"""vplan as an engine of unified-planning.

import vplan.engine
vplan.engine.register()
with OneshotPlanner(name="vplan") as planner:
    result = planner.solve(problem)
"""

import warnings
from collections import defaultdict
from dataclasses import dataclass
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

from vplan.api import solve
from vplan.errors import OptionError, VplanError
from vplan.inputs.unified import FEATURES, Vocabulary, convert
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.search.shared.result import Result
from vplan.space.interface import Sensed, State
from vplan.space.problem import space_of
from vplan.status import Status

__all__ = ["EngineResult", "VplanEngine", "register"]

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
        try:
            result = solve(problem, **options)
        except OptionError:
            raise
        except VplanError as error:
            result = Result(error.status, reason=str(error))
        notes = [LogMessage(LogLevel.WARNING, warning) for warning in result.warnings]
        notes += [LogMessage(LogLevel.INFO, result.reason)] if result.reason else []
        metrics = {"engine_internal_time": str(result.stats["seconds"].get("total", 0))}
        plan = result.plan and _unrolled(problem, result.plan)
        return EngineResult(_STATUSES[result.status], plan, self.name, metrics, notes, result.plan)


_Moment = tuple[int, Sensed, frozenset[State]]
"""A memory state, what was just sensed, and the states that the agent may be in."""


def _unrolled(problem: Any, controller: Plan) -> Any:
    """A node for each moment. The library cannot print or hash a plan that has a cycle.

    Its actions are deterministic, so every execution of a valid controller ends, and none arises.
    """
    space, words = space_of(convert(problem), controller.observe), Vocabulary(problem)
    matcher, expressions = Matcher(controller.rules), problem.environment.expression_manager
    nodes: dict[_Moment, Any] = {}
    agenda: list[tuple[Any, str, int, frozenset[State]]] = []

    def node_at(moment: _Moment) -> Any:
        memory, sensed, states = moment
        if moment not in nodes:
            position = matcher.first(memory, (space.seen(next(iter(states))), sensed))
            assert position is not None
            rule, nodes[moment] = matcher.rules[position], None
            if rule.next is not None:
                action, objects = words.split(rule.action, words.actions)
                arguments = tuple(map(expressions.ObjectExp, objects))
                nodes[moment] = ContingentPlanNode(ActionInstance(action, arguments))
                agenda.append((nodes[moment], rule.action, rule.next, states))
        return nodes[moment]

    def fluent(atom: str) -> Any:
        return expressions.FluentExp(*words.split(atom, words.fluents))

    root = node_at((0, (), frozenset(space.initial_states())))
    for node, action, memory, states in agenda:
        branches = defaultdict(set)
        for outcome in (outcome for state in states for outcome in space.successors(state, action)):
            branches[space.sensed(action, outcome)[0]].add(outcome)
        for sensed, outcomes in sorted(branches.items()):
            if child := node_at((memory, sensed, frozenset(outcomes))):
                node.add_child(
                    {fluent(atom): expressions.Bool(true) for atom, true in sensed}, child
                )
    if isinstance(problem, ContingentProblem):
        return ContingentPlan(root, problem.environment)
    return SequentialPlan([node.action_instance for node, *_ in agenda], problem.environment)
