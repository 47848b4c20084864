"""Play a plan against its problem, one (state, memory) pair at a time."""

from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Pair, Step, step_at
from vplan.space.interface import StateSpace


class Player:
    """An execution ends with "goal", or with a cause as in `Validation`."""

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self._space, self._ends_at_goal = space, plan.goal == "reached"
        self._matcher = Matcher(plan.rules, space)

    def following(self, pair: Pair) -> list[Pair] | str:
        """The pairs that may come next, all equally likely, or else how the execution ends."""
        space, (state, memory, sensed) = self._space, pair
        if self._ends_at_goal and space.is_goal(state):
            return "goal"
        if (number := self._matcher.first(memory, (space.seen(state), sensed))) is None:
            return "no-rule"
        rule = self._matcher.rules[number]
        if rule.next is None:
            return "goal" if space.is_goal(state) else "stop-outside-goal"
        return [
            (outcome, rule.next, signal)
            for outcome in space.successors(state, rule.action)
            for signal in space.sensed(rule.action, outcome)
        ] or "inapplicable-action"

    def action(self, pair: Pair) -> str:
        """The action at a pair where the execution goes on."""
        number = self._matcher.first(pair[1], (self._space.seen(pair[0]), pair[2]))
        assert number is not None
        return self._matcher.rules[number].action

    def step(self, pair: Pair) -> Step:
        """What the controller sees and does at a pair."""
        ended = self._ends_at_goal and self._space.is_goal(pair[0])
        return step_at(self._space, self._matcher, pair, ended)
