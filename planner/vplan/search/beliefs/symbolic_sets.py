"""Sets of states as BDDs, for the tasks whose hidden states are too many to list."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, reduce
from operator import and_
from random import Random

from vplan.search.beliefs.sets import Sets, Split
from vplan.search.shared.strategy import Effort
from vplan.space.conditions import Atoms, Condition, atoms_read
from vplan.space.effects import parts
from vplan.space.explored import Explored
from vplan.space.facts import conjuncts, facts_in
from vplan.space.interface import Sensed
from vplan.space.symbolic.diagrams import Bdd
from vplan.space.symbolic.space import States, symbolic
from vplan.space.task import Task
from vplan.thresholds import thresholds


class SymbolicSets(Sets):
    """A region is a BDD over the hidden atoms, for the known atoms of its view."""

    name = "BDDs"

    def __init__(self, explored: Explored, effort: Effort, task: Task) -> None:
        super().__init__(explored, effort)
        self._task = task
        self._space = symbolic(explored.space, task)
        self._variables = self._space.variables
        self._goal_parts: dict[Atoms, list[Bdd]] = {}
        self._shortfalls: dict[tuple[Atoms, Bdd], float] = {}
        self._paid_for = self._space.work

    def _pay(self, steps: float) -> None:
        new, self._paid_for = self._space.work - self._paid_for, self._space.work
        self.effort.spend(steps + new)

    def _observed(self, states: States, sensed: list[tuple[Sensed, Bdd]]) -> dict[int, Bdd]:
        explored, space = self.explored, self._space
        return {
            explored.observation_number((explored.space.seen(true), signal)): narrower
            for signal, part in sensed
            for true, narrower in space.seeing(space.watched.values(), States(states.known, part))
        }

    def _split(self, states: States, action: str | None) -> Split:
        known, going_on = states
        if self.ends_at_goal:
            going_on &= ~self._space.goal(known)
        ends = going_on != states.hidden
        sensed: list[tuple[Sensed, Bdd]] = [((), going_on)]
        if action is not None:
            sensed = self._space.sensing(action, States(known, going_on))
        found = self._observed(states, sensed)
        return Split({seen: States(known, part) for seen, part in found.items()}, ends)

    def start(self) -> Split:
        return self._split(self._space.starts, None)

    def allows(self, states: States, action: str) -> bool:
        self._pay(0.5)
        return _within(states.hidden, self._space.applicable(action, states.known))

    def after(self, states: States, action: str, heirs: bool = False) -> Split:
        transition = self._space.transition(action, states.known)
        hidden = transition.image(states.hidden, heirs)
        self._pay(2 + (transition.pieces and transition.pieces * hidden.node_count() / 20))
        return self._split(States(transition.known_after(states.known), hidden), action)

    def sources(self, states: States, action: str, seen: int | None, to: States) -> States:
        transition = self._space.transition(action, states.known)
        known = transition.known_after(states.known)
        found = transition.sources(
            states.hidden, self._space.goal(known) if seen is None else to[1]
        )
        self._pay(2 + found.node_count() / 10)
        return States(states.known, found)

    def only(self, state: int) -> States:
        atoms, variables = self.explored.states[state], self._variables
        return States(atoms - variables.hidden - variables.derived, variables.exactly(atoms))

    def without(self, states: States, others: States) -> States | None:
        rest = states.hidden & ~others.hidden if states.known == others.known else states.hidden
        return States(states.known, rest) if rest.satisfiable() else None

    def size(self, states: States) -> float:
        return self._variables.roughly(states.hidden)

    def pick(self, states: States, last: bool = False) -> int:
        return self._one(states, (lambda: True) if last else bool)

    def draw(self, states: States, chance: Random) -> int:
        if (short := states.hidden & ~self._space.goal(states.known)).satisfiable():
            states = States(states.known, short)
        return self._one(states, lambda: chance.random() < 0.5)

    def _one(self, states: States, choose: Callable[[], bool]) -> int:
        self._pay(1 + len(self._variables.hidden) / 12)
        return self.explored.number(self._variables.pick(*states, choose))

    def is_goal(self, states: States) -> bool:
        return _within(states.hidden, self._space.goal(states.known))

    def shortfall(self, states: States) -> float:
        """Many actions change only known atoms that the goal does not read, and so not this."""
        if (key := (states.known & self._read_by_goal, states.hidden)) not in self._shortfalls:
            self._shortfalls[key] = self._shortfall(*key)
        return self._shortfalls[key]

    def _shortfall(self, known: Atoms, hidden: Bdd) -> float:
        if known not in self._goal_parts:
            true, false, disjunctions = self._task.goal or ((), (), ())
            conditions: list[Condition] = [((atom,), (), ()) for atom in true]
            conditions += [((), (atom,), ()) for atom in false]
            conditions += [((), (), (part,)) for part in disjunctions]
            self._goal_parts[known] = [~self._variables.holds(c, known) for c in conditions]
        lacking = Counter(hidden & part for part in self._goal_parts[known])
        whole = lacking.pop(hidden, 0)
        lacking.pop(self._space.false, 0)
        self._pay(1 + len(self._goal_parts[known]) / 10 + len(lacking) * hidden.node_count() / 100)
        count = self._variables.roughly
        return whole + sum(n * count(part) for part, n in lacking.items()) / count(hidden)

    @cached_property
    def _read_by_goal(self) -> Atoms:
        return self._task.always_read()

    def view(self, states: States) -> Hashable:
        return states.known

    def goal_region(self, states: States) -> Bdd:
        return self._space.goal(states.known)

    def region_before(
        self, states: States, action: str, regions: Mapping[int, Bdd], others_pass: bool
    ) -> Bdd:
        space, transition = self._space, self._space.transition(action, states.known)
        known = transition.known_after(states.known)
        passing = space.goal(known) if self.ends_at_goal else space.false
        expected = space.false
        for seen, region in regions.items():
            showing = self._showing(action, seen, known)
            passing, expected = passing | (showing & region), expected | showing
        failing = expected & ~passing if others_pass else ~passing
        region = space.applicable(action, states.known)
        if transition.changes_hidden:
            region &= self._sensible
        region &= ~transition.sources(region, failing)
        self._pay(3 + (1 + transition.pieces) * (nodes := region.node_count()) / 20)
        return states.hidden if nodes > thresholds().region_nodes else region | states.hidden

    def _showing(self, action: str, seen: int, known: Atoms) -> Bdd:
        """The sensible states in which an action leads to an observation."""
        (true, sensed), holds = self.explored.observations[seen], self._variables.holds
        tests = [
            (holds(test, known), value)
            for (_, test), (_, value) in zip(self._task.actions[action].senses, sensed, strict=True)
        ]
        tests += [(holds(((a,), (), ()), known), n in true) for n, a in self._space.watched.items()]
        return reduce(and_, (test if value else ~test for test, value in tests), self._sensible)

    @cached_property
    def _sensible(self) -> Bdd:
        """The states with at most one atom of each long ``oneof`` that effects or rules read.

        What they make of a robot in three places at once is of no use, and takes a huge BDD.
        """
        effects = (action.effect for action in self._task.actions.values())
        read = {
            atom for effect in effects for guard, *_ in parts(effect) for atom in atoms_read(guard)
        }
        read |= self._variables.read_by_rules
        now, diagrams, limits = self._variables.now, self._variables.diagrams, []
        starts = self._task.starts
        for constraint in conjuncts(starts.constraints):
            mentioned = {starts.open_atoms.get(fact, -1) for fact in facts_in(constraint)}
            atoms = [now[atom] for atom in mentioned & read if atom in now]
            if len(atoms) > 3:
                none, one = diagrams.none_and_one(atoms)
                limits += [none | one] if _within(self._space.starts.hidden, none | one) else []
        return diagrams.all_of(limits)

    def inside(self, states: States, region: Bdd) -> bool:
        self._pay(0.3)
        return _within(states.hidden, region)


def _within(states: Bdd, region: Bdd) -> bool:
    return states & region == states
