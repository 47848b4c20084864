"""The policy-graph formula: which controller with k memory states is a plan?

Variables pick one action and one next memory for each (memory, observation). The vertices are
the (situation, memory) pairs, a source and a target, and an edge is true exactly when those picks
enable it. A vertex whose picked action is inapplicable has no true edge, so the graph constraint
alone keeps the controller away from it.
"""

from collections.abc import Collection, Container, Sequence

from vplan.graphs.encoders.reductions import reached
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import (
    Acyclic,
    Constraint,
    Digraph,
    Edge,
    EventuallyReachable,
    Reachable,
)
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
        self.graph = Digraph(2 + len(arena.moves) * memory, self._edges())
        self.constraint: Constraint = EventuallyReachable(self.graph, SOURCE, TARGET)
        if semantics == "strong":
            self.constraint = self._no_cycle_is_reached()
        elif semantics == "weak":
            starts = [(head, None) for _, head, _ in self.graph.edges[: len(arena.starts)]]
            self.constraint = Reachable(self.graph, starts, TARGET)

    def _add_choice(self, entry: Entry, options: Collection[str]) -> None:
        cnf, memory = self.cnf, len(self._memories)
        self.act[entry] = dict(zip(options, cnf.block(len(options)), strict=True))
        self.next[entry] = cnf.block(memory) if memory > 1 else [self._true]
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

    def _bundle(self, observation: int, actions: tuple[str, ...], ends: bool) -> list[Edge]:
        """The edges between two situations' memory states. No action at all means "always"."""
        edges = []
        for q in self._memories:
            taken = self._true
            if actions:
                taken = self._any([self.act[q, observation][action] for action in actions])
            if ends:
                edges.append((q, 0, taken))
            else:
                moves = enumerate(self.next[q, observation])
                for r, move in moves:
                    edges.append((q, r, literal := -self._any((-taken, -move))))
                    self._note_commitment(literal, (q, observation), actions, r)
        return edges

    def _note_commitment(self, literal: int, entry: Entry, actions: Sequence[str], r: int) -> None:
        """An edge picks its next memory and, if only one enables it, its action."""
        if len(self.choice_variables) <= thresholds().commitment_bits:
            options, moves = self.act[entry], self.next[entry]
            picked = [moves[r], *(options[action] for action in actions)]
            made = picked if len(actions) == 1 else picked[:1]
            barred = {*options.values(), *moves}.difference(picked)
            self.cnf.commitments[literal] = sum(1 << v for v in made), sum(1 << v for v in barred)

    def _edges(self) -> list[Edge]:
        first = {s: 2 + n * len(self._memories) for n, s in enumerate(self._arena.moves)}
        edges = [(SOURCE, first[start], self._true) for start in self._arena.starts]
        bundles: dict[tuple[int, tuple[str, ...], bool], list[Edge]] = {}
        for situation, moves in self._arena.moves.items():
            tail = first[situation]
            for successor, actions in moves.items():
                if (key := (situation[1], actions, successor is None)) not in bundles:
                    bundles[key] = self._bundle(*key)
                head = TARGET if successor is None else first[successor]
                edges += [(tail + q, head + r, literal) for q, r, literal in bundles[key]]
        return edges

    def _no_cycle_is_reached(self) -> Acyclic:
        """Every reached vertex goes on, and the edges out of reached vertices form no cycle."""
        cnf = self.cnf
        r = reached(cnf, self.graph, SOURCE)
        ways_on: list[dict[int, int]] = [{} for _ in r]
        for i, _, enabled in self.graph.edges:
            if enabled not in ways_on[i]:
                ways_on[i][enabled] = cnf.new()
                cnf.add(-r[i], -enabled, ways_on[i][enabled])
        cnf.extend((-r[i], *ways) for i, ways in enumerate(ways_on) if i != TARGET)
        return Acyclic(Digraph(len(r), [(i, j, ways_on[i][e]) for i, j, e in self.graph.edges]))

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
