"""A task's hidden atoms as BDD variables, and its conditions as BDDs over them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from vplan.errors import TooLargeError
from vplan.space.conditions import Atoms, Condition, atoms_read
from vplan.space.effects import Effect, parts
from vplan.space.facts import Fact
from vplan.space.symbolic.diagrams import Bdd, Diagrams, bottom_up
from vplan.space.symbolic.order import hidden_order
from vplan.space.task import Task
from vplan.thresholds import thresholds


class Variables:
    """Each hidden atom has a variable for now, and right below it one for after an action.

    Above it are the `coins` that decide the choices among whose atoms it comes first. The other
    atoms follow from the agent's own actions. They are `known`, as a plain set of the true ones.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.hidden = frozenset(task.untracked())
        if len(self.hidden) > thresholds().diagram_atoms:
            raise TooLargeError(f"{len(self.hidden):,} hidden atoms are too many for BDDs")
        self.derived = task.derived()
        self._rank = {atom: n for n, atom in enumerate(hidden_order(task, self.hidden))}
        needed: Counter[int] = Counter()
        for action in task.actions.values():
            if tossed := list(self._coins_tossed(action.effect)):
                needed |= Counter(tossed)
        self.diagrams = Diagrams(2 * len(self.hidden) + needed.total())
        self.level: dict[int, int] = {}
        self.coins: dict[int, Sequence[Bdd]] = {}
        top = 0
        for atom in self._rank:
            self.coins[atom] = self.diagrams.variables[top : top + needed[atom]]
            self.level[atom] = top + needed[atom]
            top += needed[atom] + 2
        self.now = {atom: self.diagrams.variables[n] for atom, n in self.level.items()}
        self.then = {atom: self.diagrams.variables[n + 1] for atom, n in self.level.items()}
        bodies = (body for stratum in task.strata for body, _ in stratum.rules.entries)
        self.read_by_rules = frozenset(atom for body in bodies for atom in atoms_read(body))
        self._derivations: dict[Atoms, dict[int, Bdd]] = {}

    def anchor(self, choice: Sequence[Effect]) -> int | None:
        """The first atom that a choice may change."""
        changed = (a for branch in choice for *_, new, gone in parts(branch) for a in (*new, *gone))
        return min(
            filter(self.hidden.__contains__, changed), key=self._rank.__getitem__, default=None
        )

    def _coins_tossed(self, effect: Effect) -> Iterator[int]:
        """An atom for each coin that the effect needs there: one for each branch but the last."""
        *_, conditional, choices = effect
        for _, inner in conditional.entries if conditional is not None else ():
            yield from self._coins_tossed(inner)
        for choice in choices:
            if (anchor := self.anchor(choice)) is not None:
                yield from [anchor] * (len(choice) - 1)
                for branch in choice:
                    yield from self._coins_tossed(branch)

    @cached_property
    def starts(self) -> Bdd:
        """The hidden part of the initial states."""
        starts, diagrams = self.task.starts, self.diagrams

        def of_fact(fact: Fact) -> Bdd:
            atom = starts.open_atoms.get(fact)
            if atom in starts.varying:
                return self.now[atom]
            return diagrams.true if atom is None or atom in starts.sure else diagrams.false

        fixed = self.hidden - starts.varying
        literals = [self.now[a] if a in starts.sure else ~self.now[a] for a in fixed]
        formulas = [diagrams.of_formula(c, of_fact) for p in starts.parts for c in p.constraints]
        return diagrams.all_of([*literals, *formulas])

    def holds(self, condition: Condition | None, known: Atoms) -> Bdd:
        """Where a condition holds."""
        return self._holds(condition, known, self._derivation(known))

    def _holds(self, condition: Condition | None, known: Atoms, derived: dict[int, Bdd]) -> Bdd:
        diagrams = self.diagrams
        if condition is None:
            return diagrams.false
        true, false, disjunctions = condition
        needs = []
        for atoms, wanted in (true, True), (false, False):
            for atom in atoms:
                value = self.now[atom] if atom in self.hidden else derived.get(atom)
                if value is not None:
                    needs.append(value if wanted else ~value)
                elif (atom in known) != wanted:
                    return diagrams.false
        for part in disjunctions:
            some = self.any_of([self._holds(o, known, derived) for o in part.options])
            needs.append(some if part.positive else ~some)
        return ~self.any_of([~need for need in needs])

    def modest(self, function: Bdd) -> Bdd:
        """A part of the model, unless it is exploding. No operation on BDDs can be interrupted."""
        if function.node_count() > thresholds().model_nodes + 4 * len(self.hidden):
            raise TooLargeError("the problem's conditions are too tangled for sets of states")
        return function

    def any_of(self, options: Iterable[Bdd]) -> Bdd:
        """A disjunction that stays modest."""
        result = self.diagrams.false
        for number, option in enumerate(bottom_up(options)):
            result = self.modest(result | option) if number else option
        return result

    def _derivation(self, known: Atoms) -> dict[int, Bdd]:
        """Where each derived atom holds: the least fixpoint of the rules, stratum by stratum."""
        known &= self.read_by_rules
        if known not in self._derivations:
            values = dict.fromkeys(self.derived, self.diagrams.false)
            for rules, recursive in self.task.strata:
                before = None
                while before != values and (recursive or before is None):
                    before = dict(values)
                    bodies = defaultdict(list)
                    for body, head in rules.entries:
                        bodies[head].append(self._holds(body, known, values))
                    values.update((head, self.any_of(found)) for head, found in bodies.items())
            self._derivations[known] = values
        return self._derivations[known]

    def count(self, states: Bdd) -> int:
        """How many assignments to the hidden atoms satisfy a BDD over them."""
        variables = len(self.diagrams.variables)
        return states.sat_count(variables) >> (variables - len(self.hidden))

    def roughly(self, states: Bdd) -> float:
        """The same, several times as quickly where a float can hold it."""
        atoms = len(self.hidden)
        return states.sat_count_float(atoms) if atoms < 1000 else self.count(states)

    def exactly(self, state: Atoms) -> Bdd:
        """The BDD of one state."""
        return self.diagrams.all_of([v if a in state else ~v for a, v in self.now.items()])

    def pick(self, known: Atoms, states: Bdd, choose: Callable[[], bool] = bool) -> Atoms:
        """One whole state. `choose` gives the value of each atom that is still open, in order."""
        values = self.diagrams.pick(states, choose)
        if choose is not bool:
            values = {n: choose() for n in self.level.values()} | values
        basic = known.union([atom for atom, n in self.level.items() if values.get(n)])
        if not self.derived:
            return basic
        true = [(n, atom in basic) for atom, n in self.level.items()]
        return basic.union([a for a, where in self._derivation(known).items() if where.eval(true)])
