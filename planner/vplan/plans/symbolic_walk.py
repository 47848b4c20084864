"""Check a plan on all its (state, memory) pairs at once, as sets of states.

A place is a memory state, what was just sensed, and the known atoms. Each place gets the BDD of the
hidden states that reach it. Whether executions end is then asked of those states one and all: a
way out of a cycle of places does not give each hidden state one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Pair, Validation, step_at
from vplan.sat.constraints import Digraph
from vplan.space.conditions import Atoms
from vplan.space.interface import STOP, Sensed, StateSpace
from vplan.space.symbolic.diagrams import Bdd
from vplan.space.symbolic.space import States, SymbolicSpace
from vplan.space.symbolic.transition import Transition


class _Place(NamedTuple):
    memory: int
    sensed: Sensed
    known: Atoms


class _Move(NamedTuple):
    """The states that take one rule, and where they arrive."""

    sources: Bdd
    transition: Transition
    arrivals: list[tuple[_Place, Bdd]]


class _Fault(Exception):
    def __init__(self, cause: str, message: str, states: Bdd) -> None:
        self.cause, self.message, self.states = cause, message, states


_Sets = dict[_Place, Bdd]


class SymbolicWalk:
    """A quick pass finds whether anything is wrong. Only then is an execution worked out."""

    def __init__(
        self, space: StateSpace, sets: SymbolicSpace, plan: Plan, matcher: Matcher, show_cycle: bool
    ) -> None:
        self._space, self._sets, self._plan, self._matcher = space, sets, plan, matcher
        self._show_cycle = show_cycle
        self._start = _Place(0, (), sets.starts.known)
        self._reached: _Sets = {self._start: sets.starts.hidden}
        self._heads: dict[_Place, dict[_Place, None]] = {self._start: {}}
        self._tested: dict[int, dict[int, None]] = defaultdict(dict)
        for rule in matcher.rules:
            watched = (sets.watched[atom] for atom in rule.when if atom in sets.watched)
            self._tested[rule.memory].update(dict.fromkeys(watched))

    def run(self) -> Validation:
        """The verdict."""
        try:
            self._spread()
        except _Fault:
            return self._nearest({}, "", "")
        loops = [
            places
            for places in self._components()
            if len(places) > 1 or places[0] in self._heads[places[0]]
        ]
        for places in loops:
            if stuck := self._stuck(places, self._cannot_leave):
                end = (
                    "never reaches the goal"
                    if self._plan.goal == "reached"
                    else f"can never {STOP}"
                )
                message = f"the plan enters a trap cycle, from which it {end}"
                return self._nearest(stuck, "trap-cycle", message)
        for places in loops if self._plan.semantics == "strong" else ():
            if stuck := self._stuck(places, self._can_stay):
                message = "an execution can go round a cycle, which a strong plan may not"
                return self._nearest(stuck, "cycle", message)
        return Validation(True, pairs=self._pairs())

    def _pairs(self) -> int:
        return sum(map(self._sets.variables.count, self._reached.values()))

    def _moves(self, place: _Place, states: Bdd) -> Iterator[_Move]:
        """What the plan does in some states. Those that end rightly are left out."""
        sets, (memory, sensed, known) = self._sets, place
        if self._plan.goal == "reached":
            states &= ~sets.goal(known)
        for true, part in sets.seeing(self._tested[memory], States(known, states)):
            sets.work += 2 + part.node_count() // 40
            if (position := self._matcher.first(memory, (self._space.seen(true), sensed))) is None:
                raise _Fault("no-rule", f"no rule holds in memory {memory}", part)
            rule = self._matcher.rules[position]
            if rule.next is None:
                if (wrong := part & ~sets.goal(known)).satisfiable():
                    raise _Fault("stop-outside-goal", "the plan stops outside the goal", wrong)
                continue
            if (wrong := part & ~sets.applicable(rule.action, known)).satisfiable():
                raise _Fault("inapplicable-action", f"{rule.action} is inapplicable", wrong)
            after = sets.after(rule.action, States(known, part))
            arrivals = [
                (_Place(rule.next, signal, after.known), outcomes)
                for signal, outcomes in sets.sensing(rule.action, after)
            ]
            yield _Move(part, sets.transition(rule.action, known), arrivals)

    def _spread(self) -> None:
        """Pass on the new states, earlier places first, so that those that join go on as one."""
        reached, heads, nothing = self._reached, self._heads, self._sets.false
        fresh = dict(reached)
        while fresh:
            agenda = [place for places in self._components() for place in places]
            for place in agenda:
                for move in self._moves(place, fresh.pop(place)) if place in fresh else ():
                    for head, states in move.arrivals:
                        heads[place][head] = None
                        if head not in reached:
                            reached[head], heads[head] = nothing, {}
                            agenda.append(head)
                        if (new := states & ~reached[head]) != nothing:
                            reached[head] |= new
                            fresh[head] = fresh.get(head, nothing) | new

    def _components(self) -> list[list[_Place]]:
        """The strongly connected components of the places, each before those that it leads to."""
        numbers = {place: number for number, place in enumerate(self._heads)}
        edges = [(numbers[p], numbers[head], 0) for p in numbers for head in self._heads[p]]
        name = Digraph(len(numbers), edges).components()
        members = defaultdict(list)
        for place, number in numbers.items():
            members[name[number]].append(place)
        order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(members, ()))
        for tail, head, _ in edges:
            if name[tail] != name[head]:
                order.add(name[head], name[tail])
        self._sets.work += len(numbers) // 4
        return [members[component] for component in order.static_order()]

    def _stuck(self, places: list[_Place], keep: Callable[[list[_Move], _Sets], Bdd]) -> _Sets:
        """The largest sets at these places all of whose states `keep` keeps."""
        stuck = {place: self._reached[place] for place in places}
        moves = {place: list(self._moves(place, stuck[place])) for place in places}
        tails = defaultdict(list)
        for place in places:
            for head in self._heads[place]:
                tails[head].append(place)
        agenda = dict.fromkeys(places)
        while agenda:
            place, _ = agenda.popitem()
            if (kept := stuck[place] & keep(moves[place], stuck)) != stuck[place]:
                stuck[place] = kept
                agenda.update(dict.fromkeys(tails[place]))
        return {place: states for place, states in stuck.items() if states.satisfiable()}

    def _leading_to(self, move: _Move, sets: _Sets, inside: bool) -> Bdd:
        """The move's states that have an outcome inside the sets, or one outside them."""
        targets = self._sets.false
        for head, states in move.arrivals:
            there = sets.get(head, self._sets.false)
            targets |= states & (there if inside else ~there)
        self._sets.work += 2 + targets.node_count() // 20
        return move.transition.sources(move.sources, targets)

    def _cannot_leave(self, moves: list[_Move], stuck: _Sets) -> Bdd:
        staying = [m.sources & ~self._leading_to(m, stuck, inside=False) for m in moves]
        return self._sets.variables.diagrams.any_of(staying)

    def _can_stay(self, moves: list[_Move], stuck: _Sets) -> Bdd:
        staying = [self._leading_to(move, stuck, inside=True) for move in moves]
        return self._sets.variables.diagrams.any_of(staying)

    def _nearest(self, stuck: _Sets, cause: str, message: str) -> Validation:
        """Search breadth first for a fault or a stuck state, and show the way there."""
        nothing = self._sets.false
        layers: list[_Sets] = [{self._start: self._sets.starts.hidden}]
        seen = dict(layers[0])
        while True:
            layer: _Sets = {}
            for place, states in layers[-1].items():
                if (caught := states & stuck.get(place, nothing)) != nothing:
                    path = self._way_back(layers, place, caught)
                    return self._fail(cause, message, self._round(path, stuck))
                try:
                    arrivals = [a for move in self._moves(place, states) for a in move.arrivals]
                except _Fault as fault:
                    path = self._way_back(layers, place, fault.states)
                    return self._fail(fault.cause, fault.message, path)
                for head, outcomes in arrivals:
                    if (new := outcomes & ~seen.get(head, nothing)) != nothing:
                        seen[head] = seen.get(head, nothing) | new
                        layer[head] = layer.get(head, nothing) | new
            assert layer, "the second pass has missed what the first one found"
            layers.append(layer)

    def _one(self, place: _Place, states: Bdd) -> tuple[_Place, Bdd]:
        variables = self._sets.variables
        return place, variables.exactly(variables.pick(place.known, states))

    def _way_back(self, layers: list[_Sets], end: _Place, states: Bdd) -> list[tuple[_Place, Bdd]]:
        """Single states, one from each layer, that lead to one of the states at the end."""
        path = [self._one(end, states)]
        for layer in reversed(layers[:-1]):
            options = (
                (place, self._leading_to(move, dict(path[-1:]), inside=True))
                for place, among in layer.items()
                for move in self._moves(place, among)
            )
            path.append(self._one(*next(o for o in options if o[1].satisfiable())))
        return path[::-1]

    def _round(self, path: list[tuple[_Place, Bdd]], stuck: _Sets) -> list[tuple[_Place, Bdd]]:
        """Go on among the stuck states until a pair comes again."""
        nothing, met = self._sets.false, set(path[:-1])
        while self._show_cycle and path[-1] not in met:
            met.add(path[-1])
            [move] = self._moves(*path[-1])
            options = ((head, states & stuck.get(head, nothing)) for head, states in move.arrivals)
            path.append(self._one(*next(o for o in options if o[1] != nothing)))
        return path

    def _fail(self, cause: str, message: str, path: list[tuple[_Place, Bdd]]) -> Validation:
        pick = self._sets.variables.pick
        pairs: list[Pair] = [(pick(p.known, one), p.memory, p.sensed) for p, one in path]
        steps = tuple(step_at(self._space, self._matcher, pair) for pair in pairs)
        states = tuple(state for state, _, _ in pairs)
        return Validation(False, cause, message, steps, self._pairs(), states)
