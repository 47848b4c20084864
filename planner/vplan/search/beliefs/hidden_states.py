"""Strong-cyclic plans in which every hidden state has its own way out.

A belief is winning if each of its states has a path to the goal whose actions risk only winning
beliefs. One action a belief may not serve all those paths, so the controller takes turns. It
keeps the belief's states in a queue, and follows the path of the first for as long as the
observations allow. Then that one goes to the back, so each state gets its turn.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable
from itertools import chain

from vplan.search.beliefs.game import OVER, Beliefs, Branches
from vplan.search.beliefs.merging import Machine
from vplan.search.shared.replanning import Lost
from vplan.space.interface import STOP

Pair = tuple[int, int]
"""A state and a belief."""

Paths = dict[Pair, tuple[str, Pair]]
"""The next action and the next pair on a shortest path to the goal."""

_END = (-1, OVER)


def fair_machine(beliefs: Beliefs, dead: Container[int]) -> Machine:
    """A controller, from ever more of the beliefs. Raises `Lost` if all of them give none."""
    queue = [belief for belief in beliefs.initial if not beliefs.is_goal(belief)]
    found, expanded = set(queue), 0
    while True:
        batch = 2 * expanded + 16
        while expanded < min(batch, len(queue)):
            for action in beliefs.actions(belief := queue[expanded]):
                for successor in beliefs.successors(belief, action):
                    if not (successor in found or successor in dead or beliefs.is_goal(successor)):
                        found.add(successor)
                        queue.append(successor)
            expanded += 1
        alive, paths = _winning(beliefs, queue[:expanded])
        lost = [b for b in beliefs.initial if b not in alive and not beliefs.is_goal(b)]
        if not lost:
            return _take_turns(beliefs, paths)
        if expanded == len(queue):
            raise Lost(lost[0])


def _winning(beliefs: Beliefs, listed: Collection[int]) -> tuple[Collection[int], Paths]:
    alive = listed
    while True:
        leading_to = defaultdict(list)
        allowed = set(alive)
        for belief in alive:
            for action in beliefs.actions(belief):
                if all(
                    n in allowed or beliefs.is_goal(n) for n in beliefs.successors(belief, action)
                ):
                    beliefs.effort.spend(len(beliefs.members[belief]))
                    for state in beliefs.members[belief]:
                        for pair in _next_pairs(beliefs, state, belief, action):
                            leading_to[pair].append(((state, belief), action))
        paths: Paths = {}
        queue = [_END]
        for pair in queue:
            for earlier, action in leading_to[pair]:
                if earlier not in paths:
                    paths[earlier] = action, pair
                    queue.append(earlier)
        still = [b for b in alive if all((state, b) in paths for state in beliefs.members[b])]
        if len(still) == len(alive):
            return allowed, paths
        alive = still


def _next_pairs(beliefs: Beliefs, state: int, belief: int, action: str) -> Iterable[Pair]:
    branches = beliefs.branches(belief, action)
    for outcome, seen in beliefs.explored.arrivals(state, action):
        ends = beliefs.explored.is_final(outcome) or beliefs.is_goal(branches[seen])
        yield _END if ends else (outcome, branches[seen])


def _take_turns(beliefs: Beliefs, paths: Paths) -> Machine:
    memories: dict[tuple[int, tuple[int, ...]], int] = {}
    agenda: list[tuple[int, tuple[int, ...]]] = []

    def row(branches: Branches, front: dict[int, list[int]]) -> dict[int, tuple[str, int | None]]:
        result: dict[int, tuple[str, int | None]] = {}
        for seen, belief in branches.items():
            if beliefs.is_goal(belief):
                result[seen] = STOP, None
                continue
            states = beliefs.members[belief]
            beliefs.effort.spend(len(states))
            ahead = (state for state in front.get(seen, ()) if state in states)
            key = belief, tuple(dict.fromkeys(chain(ahead, sorted(states))))
            if key not in memories:
                agenda.append(key)
                memories[key] = len(agenda)
            result[seen] = paths[key[1][0], belief][0], memories[key]
        return result

    machine = [row(beliefs.start, {})]
    for belief, (first, *others) in agenda:
        action, hoped = paths[first, belief]
        branches = beliefs.branches(belief, action)
        front = {seen: [hoped[0]] if b == hoped[1] else [] for seen, b in branches.items()}
        for state in others:  # one successor keeps its place in the queue, for each observation
            arrivals = beliefs.explored.arrivals(state, action)
            heirs = {seen: t for t, seen in arrivals if not beliefs.explored.is_final(t)}
            for seen, heir in heirs.items():
                front[seen].append(heir)
        machine.append(row(branches, front))
    return machine
