"""Strong plans over beliefs, for when the policy grown from weak plans has a cycle."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from vplan.search.beliefs.game import Beliefs, Lost
from vplan.search.beliefs.guide import Guide


def has_cycle(beliefs: Beliefs, actions: dict[int, str]) -> bool:
    """Whether some belief can come again."""
    try:
        TopologicalSorter({b: beliefs.successors(b, a) for b, a in actions.items()}).prepare()
    except CycleError:
        return True
    return False


def acyclic_policy(beliefs: Beliefs, guide: Guide) -> dict[int, str]:
    """Depth-first AND-OR search, linear in what it visits (Liu and Smolka's local algorithm).

    A move waits on its first outcome that is not yet won, and is taken up again if that wins.
    """
    won: dict[int, str] = {}
    waiting: dict[int, list[tuple[int, str]]] = {}
    stack: list[tuple[int, str]] = []

    def visit(belief: int) -> None:
        if belief not in waiting:
            waiting[belief] = []
            stack.extend((belief, action) for _, action in sorted(ranked(belief), reverse=True))

    def ranked(belief: int) -> Iterator[tuple[int, str]]:
        for action in beliefs.actions(belief):
            guesses = [guide.distance(other) for other in beliefs.safe_successors(belief, action)]
            if guesses and None not in guesses:
                yield max(guess or 0 for guess in guesses), action

    for start in beliefs.start.values():
        while start not in won and not beliefs.is_goal(start):
            visit(start)
            if not stack:
                raise Lost
            belief, action = stack.pop()
            if belief in won:
                continue
            beliefs.sets.effort.spend(1)
            outcomes = beliefs.successors(belief, action)
            if missing := [b for b in outcomes if b not in won and not beliefs.is_goal(b)]:
                visit(missing[0])
                waiting[missing[0]].append((belief, action))
            else:
                won[belief] = action
                stack += waiting[belief]
    return won
