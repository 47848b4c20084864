"""Solve a listed game in which the player sees everything: states, or beliefs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol


class Game(Protocol):
    """Numbered nodes. The player picks an action, and the world picks one of its successors."""

    def is_goal(self, node: int, /) -> bool: ...

    def actions(self, node: int, /) -> Sequence[str]: ...

    def successors(self, node: int, action: str, /) -> Sequence[int]: ...


class Winning(NamedTuple):
    """Each winning node's distance to the goal and, goals aside, an action that shortens it."""

    distance: dict[int, int]
    action: dict[int, str]


def winning(game: Game, nodes: Iterable[int], strong: bool) -> Winning:
    """The nodes that have a plan, if every node outside `nodes` counts as a goal.

    The distance is that of the worst case for strong plans, and of the best case otherwise.
    """
    listed = dict.fromkeys(nodes)
    moves = [
        (node, action, game.successors(node, action))
        for node in listed
        if not game.is_goal(node)
        for action in game.actions(node)
    ]
    leading_to = defaultdict(list)
    for number, (_, _, successors) in enumerate(moves):
        for successor in successors:
            leading_to[successor].append(number)
    goals = [node for node in listed if game.is_goal(node)]
    goals += [node for node in leading_to if node not in listed]
    needed = [len(successors) if strong else 1 for _, _, successors in moves]
    alive = list(listed)
    while True:
        result = Winning(dict.fromkeys(goals, 0), {})
        waiting, queue = list(needed), list(goals)
        for won in queue:
            for number in leading_to.get(won, ()):
                waiting[number] -= 1
                node, action, _ = moves[number]
                if waiting[number] == 0 and node not in result.distance:
                    result.distance[node], result.action[node] = result.distance[won] + 1, action
                    queue.append(node)
        lost = [node for node in alive if node not in result.distance]
        if strong or not lost:
            return result
        alive = [node for node in alive if node in result.distance]
        for node in lost:  # an action that risks a lost node is no use
            for number in leading_to.get(node, ()):
                needed[number] = 0
