"""A controller as a graph of actions without cycles, for a task whose actions are deterministic.

Every execution of a valid plan ends then. All of them are followed together, a step at a time,
and those that are at the same place after the same number of steps go on as one set of states.
So the work grows with the controller and the longest execution, and not with the starts.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.space.interface import Sensed, StateSpace


class Node(NamedTuple):
    """An action, and the position of the next node for what it senses. With none, the plan ends."""

    action: str
    children: tuple[tuple[Sensed, int], ...]


class _Place(NamedTuple):
    """All that decides the rule. `known` is what the agent's own actions tell it of the state."""

    memory: int
    sensed: Sensed
    known: Any


_Step = dict[_Place, tuple[str, list[_Place]]]
"""For each place that acts after some number of steps: its action, and where that may lead."""


class _Listed:
    """Sets of states, written out."""

    def __init__(self, space: StateSpace) -> None:
        self._space = space
        starts = space.initial_states()
        self.start = space.seen(starts[0]), frozenset(starts)

    def seen(self, known: Any) -> Any:
        return known

    def after(self, action: str, known: Any, states: Any) -> Iterator[tuple[Sensed, Any, Any]]:
        space, branches = self._space, defaultdict(set)
        for state in states:
            for outcome in space.successors(state, action):
                branches[space.sensed(action, outcome)[0]].add(outcome)
        for sensed, outcomes in sorted(branches.items()):
            yield sensed, space.seen(next(iter(outcomes))), frozenset(outcomes)


class _Symbolic:
    """Sets of states as BDDs."""

    def __init__(self, space: StateSpace) -> None:
        from vplan.space.symbolic.space import symbolic

        assert space.task is not None
        self._sets = symbolic(space, space.task)
        self.start, self.seen = self._sets.starts, space.seen

    def after(self, action: str, known: Any, states: Any) -> Iterator[tuple[Sensed, Any, Any]]:
        image = self._sets.after(action, self.start._replace(known=known, hidden=states))
        for sensed, outcomes in self._sets.sensing(action, image):
            yield sensed, image.known, outcomes


def unroll(space: StateSpace, plan: Plan) -> list[Node]:
    """Distinct nodes, each after its children, and the root last. An empty plan has none."""
    matcher = Matcher(plan.rules, space)
    if space.listable():
        return _shared(_steps(_Listed(space), matcher))
    from vplan.space.symbolic.diagrams import enough_nodes

    with enough_nodes():
        return _shared(_steps(_Symbolic(space), matcher))


def _steps(sets: _Listed | _Symbolic, matcher: Matcher) -> list[_Step]:
    known, starts = sets.start
    layer: dict[_Place, Any] = {_Place(0, (), known): starts}
    steps: list[_Step] = []
    while layer:
        following: dict[_Place, Any] = {}
        steps.append({})
        for place, states in layer.items():
            position = matcher.first(place.memory, (sets.seen(place.known), place.sensed))
            assert position is not None
            if (rule := matcher.rules[position]).next is None:
                continue
            heads = []
            for sensed, known, outcomes in sets.after(rule.action, place.known, states):
                heads.append(head := _Place(rule.next, sensed, known))
                following[head] = following[head] | outcomes if head in following else outcomes
            steps[-1][place] = rule.action, heads
        layer = following
    return steps


def _shared(steps: list[_Step]) -> list[Node]:
    """Make the nodes from the last step back, so that equal continuations become one."""
    positions: dict[Node, int] = {}
    later: dict[_Place, int] = {}
    for step in reversed(steps):
        nodes = {
            place: Node(action, tuple((h.sensed, later[h]) for h in heads if h in later))
            for place, (action, heads) in step.items()
        }
        later = {place: positions.setdefault(node, len(positions)) for place, node in nodes.items()}
    return list(positions)
