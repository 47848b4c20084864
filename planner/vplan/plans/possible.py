"""The states that a running agent may be in, given all that it has done and observed."""

from vplan.space.interface import Observation, State, StateSpace


class PossibleStates:
    """They are listed one by one."""

    def __init__(self, space: StateSpace) -> None:
        self._space = space
        self._states: set[State] = set(space.initial_states())

    def advance(self, action: str | None, observation: Observation) -> bool:
        """Take in an action, or None at the start, and what was observed after it.

        If no state agrees with that, nothing changes and the result is false.
        """
        space, (seen, sensed), states = self._space, observation, self._states
        if action is not None:
            states = {
                outcome
                for state in states
                for outcome in space.successors(state, action)
                if space.observe == "all" or sensed in space.sensed(action, outcome)
            }
        states = {state for state in states if space.seen(state) == seen}
        self._states = states or self._states
        return bool(states)
