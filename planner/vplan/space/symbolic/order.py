"""The order of the atoms in a BDD, which decides whether it is small.

A BDD's width at a level is exponential in the number of ties that cross that level. So the atoms of
each independent part of :init stay together, in an order that keeps each constraint short. Whatever
else depends on them comes right after the last atom that it depends on.

Where that leaves a choice, what the agent meets first comes first, and then the names decide. So
the order is the same however :init is written.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from vplan.space.conditions import Atoms, atoms_read
from vplan.space.effects import parts
from vplan.space.facts import Fact, Uncertain, facts_in
from vplan.space.task import Task

Link = tuple[Collection[int], float]
"""Atoms that should be close, and how much that matters."""

_CONSTRAINT, _EFFECT, _LOOSE = 1.0, 0.5, 0.01
_LONG, _FEW, _ROUNDS = 8, 3, 3


def constraint_links(
    constraints: Iterable[Uncertain | Fact], atoms: Mapping[Fact, int]
) -> list[Link]:
    """A long constraint costs a bit or two in any order.

    So a few of them link nothing, and leave the order to the effects. If there are many, each
    holds its atoms loosely around its first.
    """
    rank = {atom: position for position, atom in enumerate(atoms.values())}.__getitem__
    groups = [{atoms[fact] for fact in facts_in(c) if fact in atoms} for c in constraints]
    links: list[Link] = [(own, _CONSTRAINT) for own in groups if 1 < len(own) <= _LONG]
    if len(long := [own for own in groups if len(own) > _LONG]) > _FEW:
        for first, *others in (sorted(own, key=rank) for own in long):
            links += [((first, other), _LOOSE) for other in others]
    return links


def arranged(atoms: Sequence[int], links: Sequence[Link]) -> list[int]:
    """Breadth first from one end of the links. Then each atom moves to the middle of its links.

    These are the methods of Cuthill and McKee, and FORCE by Aloul, Markov and Sakallah.
    """
    if len(links) <= 1:
        return list(atoms)
    at = {atom: position for position, atom in enumerate(atoms)}
    links_of: dict[int, list[Link]] = {atom: [] for atom in atoms}
    by_weight = sorted((-weight, sorted(map(at.__getitem__, own))) for own, weight in links)
    for minus_weight, positions in by_weight:
        own = [atoms[position] for position in positions]
        for atom in own:
            links_of[atom].append((own, -minus_weight))
    neighbours = {a: [other for members, _ in links_of[a] for other in members] for a in atoms}
    order = list(atoms)
    for _ in range(2):  # the last atom found from anywhere is at an end, and so is the last from it
        order = _outwards([], order, neighbours)[::-1]
    order = _outwards([], order, neighbours)

    def middle(atom: int) -> float:
        pulls = [(w * sum(map(at.__getitem__, m)) / len(m), w) for m, w in links_of[atom]]
        return sum(pull for pull, _ in pulls) / sum(w for _, w in pulls) if pulls else at[atom]

    for _ in range(_ROUNDS):
        at = {atom: position for position, atom in enumerate(order)}
        order.sort(key=middle)
    return order


def hidden_order(task: Task, hidden: Atoms) -> list[int]:
    """All the hidden atoms, from the top level down."""
    met = _first_read(task, hidden)
    plain = sorted(hidden, key=lambda atom: (met.get(atom, math.inf), _by_name(task.atoms[atom])))
    rank = {atom: position for position, atom in enumerate(plain)}.__getitem__
    ties, beside = _effect_ties(task, hidden, rank), _objects_beside(task)
    blocks = []
    for part in task.starts.parts:
        inside = hidden.intersection(part.atoms.values())
        facts = _tour([task.atoms[atom] for atom in sorted(inside, key=rank)], beside)
        own = {fact: part.atoms[fact] for fact in facts}
        links = constraint_links(part.constraints, own)
        links += [((a, b), _EFFECT) for a in inside for b in ties[a] if a < b and b in inside]
        blocks += [arranged(list(own.values()), links)] if own else []
    blocks.sort(key=lambda block: (-len(block), min(map(rank, block))))
    blocks += [[atom] for atom in _outwards([a for b in blocks for a in b], plain, ties)]
    # A block goes inside an earlier one, which costs only the width of that one at the spot.
    place: dict[int, tuple[int, int]] = {}
    after: dict[int | None, list[int]] = defaultdict(list)
    for number, block in enumerate(blocks):
        tied = sorted(place[other] for atom in block for other in ties[atom] if other in place)
        anchor = None
        if tied:
            [(host, _)] = Counter(host for host, _ in tied).most_common(1)
            anchor = blocks[host][max(position for own, position in tied if own == host)]
        after[anchor] += block
        place.update((atom, (number, position)) for position, atom in enumerate(block))
    order, stack = [], after[None][::-1]
    while stack:
        order.append(stack.pop())
        stack += reversed(after[order[-1]])
    return order


def _first_read(task: Task, hidden: Atoms) -> dict[int, int]:
    """After how many steps an action can first read each atom, if nothing is ever deleted."""
    reached = task.starts.possible | task.derived()
    actions = list(task.actions.values())
    lacking = [set(action.precondition[0]) - reached for action in actions]
    waiting = defaultdict(list)
    for number, atoms in enumerate(lacking):
        for atom in atoms:
            waiting[atom].append(number)
    steps: dict[int, int] = {}
    queue = [(number, 0) for number, atoms in enumerate(lacking) if not atoms]
    for number, depth in queue:
        for atom in hidden & actions[number].reads():
            steps.setdefault(atom, depth)
        for atom in actions[number].adds():
            for other in waiting.pop(atom, ()):
                lacking[other].remove(atom)
                queue += [] if lacking[other] else [(other, depth + 1)]
    return steps


def _by_name(fact: Fact) -> list[tuple[int, str]]:
    """A key by which p9 comes before p10."""
    pieces = re.split(r"([0-9]+)", " ".join(fact))
    return [(len(piece) if n % 2 else 0, piece) for n, piece in enumerate(pieces)]


def _objects_beside(task: Task) -> dict[str, set[str]]:
    """The objects that some fact that never changes names together with each, as a map does."""
    beside: dict[str, set[str]] = defaultdict(set)
    for rows in task.constant.values():
        for row in rows:
            for name in row:
                beside[name].update(row)
    return beside


def _tour(facts: list[Fact], beside: Mapping[str, set[str]]) -> list[Fact]:
    """From each fact on to one about a neighbouring object, and into the corners first.

    Where nothing else decides the order, a search that takes the states in it then sweeps the map.
    """
    left = {fact: position for position, fact in enumerate(facts)}

    def neighbours(fact: Fact) -> list[Fact]:
        others = (
            (*fact[:n], other, *fact[n + 1 :])
            for n in range(1, len(fact))
            for other in beside.get(fact[n], ())
        )
        return [other for other in others if other in left and other != fact]

    def cramped(fact: Fact) -> tuple[int, int]:
        return len(neighbours(fact)), left[fact]

    tour = []
    for start in sorted(facts, key=cramped) if any(map(neighbours, facts)) else facts:
        options = [start] if start in left else []
        while options:
            tour.append(min(options, key=cramped))
            del left[tour[-1]]
            options = neighbours(tour[-1])
    return tour


def _effect_ties(task: Task, hidden: Atoms, rank: Callable[[int], int]) -> dict[int, list[int]]:
    """An effect ties what it changes to what it reads, and a lucky one its changes together."""
    ties: dict[int, set[int]] = {atom: set() for atom in hidden}
    for effect in (action.effect for action in task.actions.values()):
        for guard, certain, adds, deletes in parts(effect):
            changed = sorted(hidden.intersection((*adds, *deletes)), key=rank)
            pairs = [(a, b) for a in hidden.intersection(atoms_read(guard)) for b in changed]
            for a, b in pairs if certain else (*pairs, *pairwise(changed)):
                ties[a].add(b)
                ties[b].add(a)
    return {atom: sorted(others, key=rank) for atom, others in ties.items()}


def _outwards(placed: list[int], atoms: list[int], ties: Mapping[int, Iterable[int]]) -> list[int]:
    """The other atoms, by their distance from those placed."""
    queue, found, visited = list(placed), set(placed), 0
    for stray in [None, *atoms]:
        if stray is not None and stray not in found:
            found.add(stray)
            queue.append(stray)
        while visited < len(queue):
            new = [atom for atom in dict.fromkeys(ties[queue[visited]]) if atom not in found]
            found.update(new)
            queue += new
            visited += 1
    return queue[len(placed) :]
