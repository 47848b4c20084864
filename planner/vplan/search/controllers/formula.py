"""The policy-graph formula: which controller with k memory states is a plan?

Variables pick one action and one next memory for each (memory, observation). The vertices are
the (situation, memory) pairs, a source and a target, and an edge is true exactly when those picks
enable it. A vertex whose picked action is inapplicable has no true edge, so the graph constraint
alone keeps the controller away from it.
"""

from collections.abc import Collection, Container, Sequence
from functools import cache
from itertools import chain

from vplan.graphs.encoders.reductions import reached
from vplan.kernels import check_fits
from vplan.sat.cnf import Cnf
from vplan.sat.columns import Pairs, column, filled, where
from vplan.sat.constraints import Acyclic, Constraint, Digraph, EventuallyReachable, Reachable
from vplan.search.controllers.arena import Arena
from vplan.search.shared.table import Entry, Table
from vplan.space.interface import STOP
from vplan.thresholds import thresholds

SOURCE, TARGET = 0, 1


class PolicyFormula:
    """The clauses in `cnf`, together with `constraint`, have the plans as their models.

    Besides the two semantics there is "weak": each start has some path to the target. Where
    every action has one outcome, all three agree, and that one is the cheapest.
    """

    def __init__(self, arena: Arena, memory: int, semantics: str, break_symmetry: bool) -> None:
        self.cnf = cnf = Cnf()
        self._arena = arena
        self._memories = range(memory)
        self._true = cnf.new()
        cnf.add(self._true)
        self._gates: dict[tuple[int, ...], int] = {}
        self.act: dict[Entry, dict[str, int]] = {}
        self.next: dict[Entry, list[int]] = {}
        for q in self._memories:
            for observation, options in arena.options.items():
                if options and observation not in arena.stops:
                    self._add_choice((q, observation), options)
        self.choice_variables = range(1, cnf.top + 1)
        if break_symmetry:
            self._order_memory_states()
        self.graph = self._graph()
        self.constraint: Constraint = EventuallyReachable(self.graph, SOURCE, TARGET)
        if semantics == "strong":
            self.constraint = self._no_cycle_is_reached()
        elif semantics == "weak":
            starts = [(head, None) for head in self.graph.columns[1][: len(arena.starts)]]
            self.constraint = Reachable(self.graph, starts, TARGET)

    def _add_choice(self, entry: Entry, options: Collection[str]) -> None:
        cnf, memory = self.cnf, len(self._memories)
        self.act[entry] = dict(zip(options, cnf.block(len(options)), strict=True))
        self.next[entry] = list(cnf.block(memory)) if memory > 1 else [self._true]
        cnf.exactly_one(list(self.act[entry].values()))
        if memory > 1:
            cnf.exactly_one(self.next[entry])

    def _order_memory_states(self) -> None:
        """Row by row, the table names memory q + 1 only after q. Any plan can be so numbered."""
        for q in self._memories[1:-1]:
            named = -self._true
            for following in self.next.values():
                self.cnf.add(-following[q + 1], named)
                named = self._any((named, following[q]))

    def _any(self, literals: Sequence[int]) -> int:
        """A literal that equals the OR of some others."""
        inputs = tuple(literal for literal in literals if literal != -self._true)
        if len(inputs) <= 1:
            return inputs[0] if inputs else -self._true
        if inputs not in self._gates:
            gate = self._gates[inputs] = self.cnf.new()
            self.cnf.add(-gate, *inputs)
            self.cnf.extend((-literal, gate) for literal in inputs)
        return self._gates[inputs]

    def _bundle(self, observation: int, actions: tuple[str, ...], ends: bool) -> bytes:
        """The edges between two situations, as the bytes of (memory, next memory, literal) rows.

        No action at all means "always".
        """
        edges = column()
        for q in self._memories:
            taken = self._true
            if actions:
                taken = self._any([self.act[q, observation][action] for action in actions])
            if ends:
                edges.extend((q, 0, taken))
            else:
                for r, move in enumerate(self.next[q, observation]):
                    edges.extend((q, r, literal := -self._any((-taken, -move))))
                    self._note_commitment(literal, (q, observation), actions, r)
        return edges.tobytes()

    def _note_commitment(self, literal: int, entry: Entry, actions: Sequence[str], r: int) -> None:
        """An edge picks its next memory and, if only one enables it, its action."""
        if len(self.choice_variables) <= thresholds().commitment_bits:
            options, moves = self.act[entry], self.next[entry]
            picked = [moves[r], *(options[action] for action in actions)]
            made = picked if len(actions) == 1 else picked[:1]
            barred = {*options.values(), *moves}.difference(picked)
            masks = sum(1 << v for v in made), sum(1 << v for v in barred)
            self.cnf.commitments.note(literal, *masks)

    def _graph(self) -> Digraph:
        """Each move of the arena becomes a bundle of edges. Like moves have the same literals."""
        starts, moves, memory = self._arena.starts, self._arena.moves, len(self._memories)
        size, bundle = 2 + len(moves) * memory, cache(self._bundle)
        check_fits(size, "vertices")
        bundles = [
            bundle(observation, actions, successor is None)
            for (_, observation), successors in moves.items()
            for successor, actions in successors.items()
        ]
        first = dict(
            zip(chain(moves, [None]), chain(range(2, size, memory), [TARGET]), strict=True)
        )
        tails = column(range(2, size, memory)).repeat(column(list(map(len, moves.values()))))
        heads = column(list(map(first.__getitem__, chain.from_iterable(moves.values()))))
        widths = filled(memory**2, len(heads))
        widths.put(ends := where(heads, "==", TARGET), filled(memory, len(ends)))
        rows = column(b"".join(bundles))
        q, r, literals = rows[0::3], rows[1::3], rows[2::3]
        return Digraph.of(
            size,
            column(filled(SOURCE, len(starts)) + tails.repeat(widths).plus(column(q))),
            column(column(map(first.__getitem__, starts)) + heads.repeat(widths).plus(column(r))),
            column(filled(self._true, len(starts)) + literals),
        )

    def _no_cycle_is_reached(self) -> Acyclic:
        """Every reached vertex goes on, and the edges out of reached vertices form no cycle."""
        cnf, (i, j, e) = self.cnf, self.graph.columns
        r = reached(cnf, self.graph, SOURCE)
        ways = Pairs(i, e)
        taken = cnf.block(len(ways))
        cnf.each(-r.at(ways.left), -ways.right, taken)
        cnf.each_implies_any(r, ways.left, ways.right, but=TARGET)
        return Acyclic(Digraph.of(len(r), i, j, taken.at(ways.numbers)))

    def decode(self, true: Container[int]) -> Table:
        """The controller that a model picks."""
        table = {(q, seen): (STOP, 0) for q in self._memories for seen in self._arena.stops}
        for entry, options in self.act.items():
            action = next((a for a, variable in options.items() if variable in true), STOP)
            following = next((r for r, v in enumerate(self.next[entry]) if v in true), 0)
            table[entry] = action, following
        return table

    def forbid(self, entries: Table) -> list[int]:
        """The clause against all controllers that have these entries."""
        picks = [
            (self.act[e][action], self.next[e][q])
            for e, (action, q) in entries.items()
            if e in self.act
        ]
        return list(dict.fromkeys(-literal for pick in picks for literal in pick))
