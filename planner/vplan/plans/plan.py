"""A plan: a finite-memory controller that can be run, saved and loaded."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, OptionError
from vplan.files import StrPath, read_text, write_text
from vplan.plans import plan_file
from vplan.plans.printing import rule_table
from vplan.plans.rule import Matcher, Rule
from vplan.space.interface import STOP, Observation, StateSpace, true_atoms
from vplan.space.problem import Problem, space_of

if TYPE_CHECKING:
    from networkx import MultiDiGraph

    from vplan.plans.possible import PossibleStates


class _Run:
    """Where a running plan stands."""

    def __init__(self, matcher: Matcher, space: StateSpace | None) -> None:
        self.matcher, self.space = matcher, space
        self.memory = 0
        self.last_action: str | None = None
        self.tracked: Hashable = None
        self.unchecked: list[tuple[str | None, Observation]] = []
        """The steps taken without a check, on which a later check has to catch up."""
        self._possible: PossibleStates | None = None

    def check(self, seen: Observation, report: Any) -> None:
        """Refuse an observation that no execution has here. The run stays where it is."""
        from vplan.plans.possible import possible_states

        if self.space is None:
            raise OptionError("check=True needs the problem; use Plan.load(path, problem)")
        self._possible = self._possible or possible_states(self.space)
        while self.unchecked:
            if not self._possible.advance(*self.unchecked[0]):
                raise InputError("the plan can never meet an observation that it was given earlier")
            del self.unchecked[0]
        if not self._possible.advance(self.last_action, seen):
            where = f"after {self.last_action}" if self.last_action else "at the start"
            raise InputError(
                f"the plan can never meet the observation {report!r} {where}:"
                " no state agrees with it and with all that came before"
            )


@dataclass
class Plan:
    """A controller that starts in memory state 0, and always takes the first rule that holds."""

    domain: str
    problem: str
    semantics: str
    goal: str
    observe: str
    memory: int
    rules: tuple[Rule, ...]
    _source: Callable[[], Problem] | None = field(
        default=None, init=False, repr=False, compare=False
    )
    _run: _Run | None = field(default=None, init=False, repr=False, compare=False)

    @classmethod
    def load(
        cls, path: StrPath, problem: Problem | None = None, *, any_instance: bool = False
    ) -> "Plan":
        """Read a plan file. With its `problem`, the plan can keep the tracked atoms itself.

        A sequence of actions, as the planning competitions write it, needs the problem.
        With `any_instance`, the plan may be one for another instance of the problem's domain.
        """
        from vplan.plans import sequence_file

        text, file = read_text(path), str(path)
        if not sequence_file.is_sequence(text, file):
            plan = cls(**plan_file.parse(text, file))
        elif problem is None:
            raise InputError(
                "a sequence of actions needs its problem: Plan.load(path, problem)", file
            )
        else:
            actions = sequence_file.parse(text, file, space_of(problem))
            plan = cls(**sequence_file.fields(actions, problem))
        if problem is not None:
            plan = fitted(plan, problem, any_instance, file)
            attach(plan, lambda: problem)
        return plan

    def save(self, path: StrPath) -> None:
        """Write a plan file. An older file stays whole if that fails."""
        write_text(path, plan_file.dumps(self.to_dict()))

    def to_dict(self) -> dict[str, Any]:
        """The plan as its file holds it."""
        return plan_file.to_dict(self)

    def reset(self) -> None:
        """Go back to the start, for another execution."""
        if self._run is not None:
            self._run = _Run(self._run.matcher, self._run.space)

    def step(self, observation: Any = None, *, check: bool = False) -> str:
        """The next action, or ``"stop"``.

        For PDDL, `observation` holds the observable atoms and those just sensed: as a mapping
        from names to values, or as a collection of the true ones. For a Python domain it is
        what the domain's ``observation`` returns.

        With `check`, an observation that the plan can never meet here raises an `InputError`.
        Without it, the first rule that holds is taken all the same, and its action may be wrong.
        """
        if self._run is None:
            space = space_of(self._source(), self.observe) if self._source else None
            self._run = _Run(Matcher(self.rules, space), space)
        run = self._run
        if run.last_action == STOP:
            return STOP
        if run.space is None:
            seen, tracked = self._read_alone(observation), None
        else:
            seen, tracked = run.space.read(observation, run.last_action, run.tracked)
        if check:
            run.check(seen, observation)
        number = run.matcher.first(run.memory, seen)
        if number is None:
            raise InputError(f"no rule holds in memory {run.memory} for {observation!r}")
        if not check and run.space is not None:
            run.unchecked.append((run.last_action, seen))
        rule = run.matcher.rules[number]
        run.memory, run.last_action, run.tracked = rule.next or 0, rule.action, tracked
        return rule.action

    def _read_alone(self, report: Any) -> Observation:
        if self.observe == "tracked" and any(rule.when for rule in self.rules):
            raise InputError("this plan tests tracked atoms; use Plan.load(path, problem)")
        true = true_atoms(report)
        if isinstance(report, Mapping):
            return true, tuple((atom, bool(value)) for atom, value in report.items())
        return true, tuple((atom, True) for atom in sorted(true))

    def to_networkx(self) -> "MultiDiGraph[int | str]":
        """A vertex for each memory state and one named ``"stop"``, and an edge for each rule."""
        import networkx as nx

        graph: MultiDiGraph[int | str] = nx.MultiDiGraph(domain=self.domain, problem=self.problem)
        graph.add_nodes_from(range(self.memory))
        for number, rule in enumerate(self.rules):
            head = STOP if rule.next is None else rule.next
            tests: dict[str, Any] = {"when": dict(rule.when), "sensed": dict(rule.sensed)}
            graph.add_edge(rule.memory, head, rule=number, action=rule.action, **tests)
        return graph

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_source": None, "_run": None}

    def __str__(self) -> str:
        return rule_table(self.rules)


def length(plan: Plan) -> int:
    """The number of rules, stops aside."""
    return sum(rule.action != STOP for rule in plan.rules)


def memory_states(count: int) -> str:
    """A count with its noun."""
    return f"{count} memory state{'s' * (count != 1)}"


def attach(plan: Plan, source: Callable[[], Problem]) -> None:
    """Tell a plan where to get its problem, should it be run."""
    plan._source, plan._run = source, None


def fitted(
    plan: Plan, problem: Problem, any_instance: bool = False, file: str | None = None
) -> Plan:
    """The plan as one for this problem. It must have been made for it, or at least its domain."""
    same_domain = plan.domain.lower() == problem.domain.lower()
    if same_domain and plan.problem.lower() == problem.name.lower():
        return plan
    if same_domain and any_instance:
        return replace(plan, problem=problem.name)
    raise InputError(
        f"the plan is for another problem: '{plan.problem}' of the domain '{plan.domain}',"
        f" not '{problem.name}' of '{problem.domain}'"
        + "; --any-instance tries it all the same"
        * same_domain,
        file,
    )
