"""Count, draw or list the assignments that a part of :init allows, by its BDD."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

from vplan.space.facts import Fact, Uncertain
from vplan.space.symbolic.diagrams import Bdd, Diagrams, enough_nodes, level
from vplan.space.symbolic.order import arranged, constraint_links

_FALSE, _TRUE = 0, 1


class Counted:
    """The part's BDD as a plain table, which can be forked and needs no manager."""

    def __init__(self, constraints: Sequence[Uncertain | Fact], atoms: Mapping[Fact, int]) -> None:
        diagrams = Diagrams(len(atoms))
        self._atoms = arranged(list(atoms.values()), constraint_links(constraints, atoms))
        variables = dict(zip(self._atoms, diagrams.variables, strict=True))

        def of_fact(fact: Fact) -> Bdd:
            return variables[atoms[fact]] if fact in atoms else diagrams.true

        with enough_nodes():
            root = diagrams.all_of(diagrams.of_formula(c, of_fact) for c in constraints)
        inner: dict[Bdd, tuple[Bdd, Bdd]] = {}
        stack = [root]
        while stack:
            if (node := stack.pop()) not in inner and (branches := node.cofactors()):
                inner[node] = branches
                stack += branches
        numbers = {diagrams.false: _FALSE, diagrams.true: _TRUE}
        self._nodes = [(len(atoms), _FALSE, _FALSE), (len(atoms), _TRUE, _TRUE)]
        """Each node's level, and its branches for true and for false. They come before it."""
        self._counts = [0, 1]
        for node in sorted(inner, key=level, reverse=True):
            numbers[node] = len(self._nodes)
            high, low = map(numbers.__getitem__, inner[node])
            self._nodes.append((top := level(node), high, low))
            self._counts.append(self._below(top + 1, high) + self._below(top + 1, low))
        self._root = numbers[root]
        self.count = self._below(0, self._root)

    def _below(self, top: int, node: int) -> int:
        """The assignments to the levels from `top` on. Those above the node are free."""
        return self._counts[node] << (self._nodes[node][0] - top)

    def listed(self) -> list[tuple[int, ...]]:
        """All the assignments. They grow a level at a time, grouped by the node that they reach."""
        reaching: dict[int, list[tuple[int, ...]]] = {self._root: [()]}
        for position, atom in enumerate(self._atoms):
            above, reaching = reaching, defaultdict(list)
            for node, begun in above.items():
                top, high, low = self._nodes[node]
                if top > position:
                    high = low = node
                if low != _FALSE:
                    reaching[low] += begun
                if high != _FALSE:
                    reaching[high] += [(*true, atom) for true in begun]
        return reaching.get(_TRUE, [])

    def draw(self, chance: Random) -> tuple[int, ...]:
        """An assignment, all being equally likely."""
        node, true = self._root, []
        for position, atom in enumerate(self._atoms):
            top, high, low = self._nodes[node]
            if top > position:
                value = chance.random() < 0.5
            else:
                value = chance.randrange(self._counts[node]) < self._below(top + 1, high)
                node = high if value else low
            true += [atom] if value else []
        return tuple(true)

    def extremes(self) -> tuple[set[int], set[int]]:
        """The atoms that are true in some assignment, and those that are true in all."""
        can_be: dict[bool, set[int]] = {True: set(), False: set()}
        free = set(range(self._nodes[self._root][0]))
        for top, high, low in self._nodes[2:]:
            for value, branch in (True, high), (False, low):
                if branch != _FALSE:
                    can_be[value].add(top)
                    free.update(range(top + 1, self._nodes[branch][0]))
        always = can_be[True] - can_be[False] - free
        return {self._atoms[n] for n in can_be[True] | free}, {self._atoms[n] for n in always}
