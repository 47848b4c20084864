"""The situations that a formula is built over."""

from collections import defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from vplan.space.explored import Explored, Situation
from vplan.space.interface import STOP

Moves = dict[Situation | None, tuple[str, ...]]


class Arena(NamedTuple):
    """The situations to encode, whatever the memory.

    `moves` gives each one's successors, with the actions that may lead there; None is the target.
    `options` has the actions to pick from for each observation. At the observations in `stops`
    the controller always stops.
    """

    starts: list[Situation]
    moves: dict[Situation, Moves]
    options: dict[int, dict[str, None]]
    stops: set[int]

    def choices(self) -> int:
        """The number of (observation, action) pairs: how wide the space of controllers is."""
        return sum(map(len, self.options.values()))

    def arcs(self) -> int:
        """The edges of the policy graph for one memory state."""
        return sum(map(len, self.moves.values()))


def build_arena(
    explored: Explored,
    starts: Iterable[int],
    inside: Container[int] | None = None,
    dead: Container[int] = (),
) -> Arena:
    """The whole problem or, with `inside`, a relaxation in which every other state is a goal.

    The relaxation also leaves out the actions that risk a `dead` state, and stops wherever the
    observation shows the goal.
    """
    arena = Arena([explored.start(state) for state in starts], {}, defaultdict(dict), set())
    queue = list(arena.starts)
    found = set(queue)
    for situation in queue:
        state, observation = situation
        moves = arena.moves[situation] = {}
        if explored.is_final(state):
            moves[None] = ()
            continue
        options = arena.options[observation]
        if explored.is_goal(state):
            options[STOP], moves[None] = None, (STOP,)
        for action in explored.actions(state):
            options[action] = None
            arrivals = explored.arrivals(state, action)
            if dead and any(outcome in dead for outcome, _ in arrivals):
                continue
            for arrival in arrivals:
                head = arrival if inside is None or arrival[0] in inside else None
                if action not in (actions := moves.get(head, ())):
                    moves[head] = (*actions, action)
                if head is not None and head not in found:
                    found.add(head)
                    queue.append(head)
    if inside is not None:
        doubtful = {seen for state, seen in arena.moves if not explored.is_goal(state)}
        arena.stops.update(arena.options.keys() - doubtful)
        for situation in arena.moves:
            if situation[1] in arena.stops:
                arena.moves[situation] = {None: ()}
    return arena
