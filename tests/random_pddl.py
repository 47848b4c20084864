"""Random PDDL as nested lists, and a naive interpreter for it."""

import random
from itertools import chain, combinations, product

from oracle import Explicit

OBJECTS = {"big": ["a", "b"], "thing": ["a", "b", "c"], "none": []}
FLUENTS = {"p": 0, "q": 1, "r": 1}
STATIC = {"s": 1, "link": 2}
DERIVED = {"near": 1, "far": 0}


def text(item):
    return item if isinstance(item, str) else f"({' '.join(map(text, item))})"


class RandomPddl:
    def __init__(self, seed, partial):
        self.rng = rng = random.Random(seed)
        basic = FLUENTS | STATIC
        self.rules = {
            "near": [
                "or",
                self.formula(["?x"], basic, 1),
                ["exists", ["?y", "-", "thing"], ["and", ["link", "?x", "?y"], ["near", "?y"]]],
            ],
            "far": self.formula([], basic | {"near": 1}, 2),
        }
        self.actions = []
        for number in range(rng.randint(2, 4)):
            scope = ["?x", "?y"][: rng.choice([0, 1, 1, 2])]
            kinds = [rng.choice(["big", "thing"]) for _ in scope]
            precondition = self.formula(scope, basic | DERIVED, rng.choice([0, 1, 2]))
            senses = [self.atom(scope, basic | DERIVED)] if partial and rng.random() < 0.5 else []
            effect = ["and", self.effect(scope, 3), self.effect(scope, 1)]
            self.actions.append(
                (
                    f"do{number}",
                    scope,
                    kinds,
                    precondition if rng.random() < 0.6 else ["and"],
                    effect,
                    senses,
                )
            )
        atoms = [(p, *args) for p, n in basic.items() for args in product("abc", repeat=n)]
        self.facts = {atom for atom in atoms if rng.random() < 0.35}
        pool = rng.sample(atoms[:13], 4)
        self.doubts = [self.doubt(pool, 2, True) for _ in range(rng.randint(0, 2) * partial)]
        self.observable = [self.atom([], basic | DERIVED)] if partial and rng.random() < 0.4 else []
        self.goal = ["and", self.formula([], FLUENTS, 1), self.formula([], FLUENTS | DERIVED, 0)]

    def atom(self, scope, predicates):
        name = self.rng.choice(list(predicates))
        return [name, *(self.rng.choice([*scope, *scope, *"abc"]) for _ in range(predicates[name]))]

    def bind(self, scope):
        names = self.rng.sample(["?x", "?y", "?z"], self.rng.choice([1, 1, 2]))
        kinds = self.rng.choices(["big", "thing", "none"], [5, 5, 1], k=len(names))
        return [w for n, k in zip(names, kinds, strict=True) for w in (n, "-", k)], scope + names

    def formula(self, scope, predicates, depth):
        kind = self.rng.choice(["and", "and", "or", "not", "imply", "exists", "forall", "atom"])
        if depth == 0 or kind == "atom":
            atom = self.atom(scope, predicates | ({"=": 2} if scope else {}))
            return atom if self.rng.random() < 0.7 else ["not", atom]
        if kind in ("exists", "forall"):
            variables, inner = self.bind(scope)
            return [kind, variables, self.formula(inner, predicates, depth - 1)]
        count = {"not": 1, "imply": 2}.get(kind) or self.rng.choice([0, 1, 2, 2, 2, 3, 3])
        return [kind, *(self.formula(scope, predicates, depth - 1) for _ in range(count))]

    def effect(self, scope, depth):
        kind = self.rng.choice(["and", "oneof", "when", "when", "forall", "atom"])
        if depth == 0 or kind == "atom":
            atom = self.atom(scope, FLUENTS)
            return atom if self.rng.random() < 0.55 else ["not", atom]
        if kind == "forall":
            variables, inner = self.bind(scope)
            return [kind, variables, self.effect(inner, depth - 1)]
        if kind == "when":
            condition = self.formula(scope, FLUENTS | STATIC | DERIVED, self.rng.randint(0, 2))
            return [kind, condition, self.effect(scope, depth - 1)]
        count = self.rng.randint(kind == "oneof", 2)
        return [kind, *(self.effect(scope, depth - 1) for _ in range(count))]

    def guarded_choice(self):
        """A choice under ``forall`` whose branches are conditional, perhaps on a common part."""
        variables, scope = self.bind([])
        common = self.formula(scope, FLUENTS | STATIC, 0) if self.rng.random() < 0.5 else ["and"]

        def branch():
            own, inner = self.bind(scope) if self.rng.random() < 0.5 else ([], scope)
            guards = (["and", common, self.formula(inner, FLUENTS | STATIC, 1)] for _ in range(2))
            return ["forall", own, ["and", *(["when", g, self.effect(inner, 0)] for g in guards)]]

        return ["forall", variables, ["oneof", branch(), self.rng.choice([["and"], branch()])]]

    def doubt(self, pool, depth, top=False):
        if top and self.rng.random() < 0.3:
            return ["unknown", list(self.rng.choice(pool))]
        if not top and (depth == 0 or self.rng.random() < 0.7):
            return list(self.rng.choice(pool))
        kind = self.rng.choice(["oneof", "or"] if top else ["oneof", "or", "and", "not"])
        parts = {text(p): p for p in (self.doubt(pool, depth - 1) for _ in range(3))}
        return [kind, *list(parts.values())[: 1 if kind == "not" else 3]]

    def texts(self):
        """The insides of the domain and of the instance."""
        predicates = [[p, *["?x", "?y"][:n]] for p, n in (FLUENTS | STATIC | DERIVED).items()]
        domain = [
            [":types", "big", "-", "thing", "none"],
            [":constants", "a", "b", "-", "big", "c", "-", "thing"],
            [":predicates", *predicates],
            [":derived", ["near", "?x"], self.rules["near"]],
            [":derived", ["far"], self.rules["far"]],
            *([[":observable", *self.observable]] if self.observable else []),
        ]
        for name, scope, kinds, precondition, effect, senses in self.actions:
            parameters = [w for v, k in zip(scope, kinds, strict=True) for w in (v, "-", k)]
            domain.append(
                [
                    ":action",
                    name,
                    ":parameters",
                    parameters,
                    ":precondition",
                    precondition,
                    ":effect",
                    effect,
                ]
            )
            domain[-1] += [":observe", *senses] if senses else []
        instance = [[":init", *sorted(self.facts), *self.doubts], [":goal", self.goal]]
        return "\n".join(map(text, domain)), "\n".join(map(text, instance))

    def bindings(self, variables, scope):
        for values in product(*(OBJECTS[kind] for kind in variables[2::3])):
            yield scope | dict(zip(variables[::3], values, strict=True))

    def holds(self, formula, state, scope):
        kind, *parts = formula
        if kind in ("exists", "forall"):
            values = (
                self.holds(parts[1], state, inner) for inner in self.bindings(parts[0], scope)
            )
            return any(values) if kind == "exists" else all(values)
        if kind not in ("and", "or", "not", "imply", "oneof", "unknown"):
            terms = [scope.get(term, term) for term in parts]
            return terms[0] == terms[1] if kind == "=" else (kind, *terms) in state
        values = [self.holds(part, state, scope) for part in parts]
        if kind == "imply":
            return values[1] or not values[0]
        return {
            "and": all(values),
            "or": any(values),
            "not": not any(values),
            "oneof": sum(values) == 1,
            "unknown": True,
        }[kind]

    def close(self, basic):
        state = {atom for atom in basic if atom[0] not in DERIVED}
        for _ in "abc":
            state |= {
                ("near", x) for x in "abc" if self.holds(self.rules["near"], state, {"?x": x})
            }
        return frozenset(
            state | ({("far",)} if self.holds(self.rules["far"], state, {}) else set())
        )

    def changes(self, effect, state, scope):
        """The possible sets of (atom, value)."""
        kind, *parts = effect
        if kind == "oneof":
            return set().union(*(self.changes(part, state, scope) for part in parts))
        if kind == "when":
            return self.changes(
                parts[1] if self.holds(parts[0], state, scope) else ["and"], state, scope
            )
        if kind in ("and", "forall"):
            inner = (
                [(p, scope) for p in parts]
                if kind == "and"
                else [(parts[1], s) for s in self.bindings(parts[0], scope)]
            )
            result = {frozenset()}
            for part, where in inner:
                result = {old | new for new in self.changes(part, state, where) for old in result}
            return result
        atom = parts[0] if kind == "not" else effect
        return {frozenset([(tuple(scope.get(word, word) for word in atom), kind != "not")])}

    def initial(self):
        def named(formula):
            nested = formula[0] in ("and", "or", "not", "oneof", "unknown")
            return set().union(*map(named, formula[1:])) if nested else {tuple(formula)}

        free = sorted(named(["and", *self.doubts]) - self.facts)
        subsets = chain.from_iterable(combinations(free, n) for n in range(len(free) + 1))
        states = (self.facts.union(subset) for subset in subsets)
        return [self.close(s) for s in states if self.holds(["and", *self.doubts], s, {})]

    def moves(self, state):
        """Each applicable action's successors, each with what is sensed."""
        result = {}
        for name, scope, kinds, precondition, effect, senses in self.actions:
            for values in product(*map(OBJECTS.get, kinds)):
                where = dict(zip(scope, values, strict=True))
                if self.holds(precondition, state, where):
                    after = {
                        self.close(
                            state - {a for a, v in change if not v} | {a for a, v in change if v}
                        )
                        for change in self.changes(effect, state, where)
                    }
                    result[text([name, *values])] = [
                        (
                            t,
                            tuple(
                                (text([where.get(w, w) for w in a]), self.holds(a, t, where))
                                for a in senses
                            ),
                        )
                        for t in after
                    ]
        return result

    def explicit(self, visible):
        """The tables. A state is its atoms and what was just sensed; `visible` tests a name."""
        initial = [(state, ()) for state in self.initial()]
        moves, known, agenda = {}, {}, list(initial)
        while agenda:
            if (state := agenda.pop()) not in moves:
                if state[0] not in known:
                    known[state[0]] = self.moves(state[0])
                moves[state] = known[state[0]]
                agenda += chain.from_iterable(moves[state].values())
        sight = {s: (frozenset(filter(visible, map(text, s[0]))), s[1]) for s in moves}
        return Explicit(
            initial, moves, sight, {s for s in moves if self.holds(self.goal, s[0], {})}
        )
