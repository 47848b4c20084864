"""Random PDDL with object fluents, and a naive interpreter whose states map terms to values."""

import random
from itertools import product

from random_pddl import text

OBJECTS = "abc"
TERMS = [("here",), *((name, x) for name in ("after", "map") for x in OBJECTS)]


class RandomFunctions:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.actions = [
            (self.condition(["?x"], 1) if rng.random() < 0.5 else ["and"], self.effects(["?x"], 2))
            for _ in range(3)
        ]
        self.start = {term: rng.choice(OBJECTS) for term in TERMS if rng.random() < 0.8}
        self.start |= {("lit", x): True for x in OBJECTS if rng.random() < 0.5}
        self.goal = self.condition([], 2)

    def term(self, scope, depth=2):
        if depth == 0 or self.rng.random() < 0.5:
            return self.rng.choice([*scope, *scope, *OBJECTS])
        return self.function(scope, ["here", "after", "map"], depth)

    def function(self, scope, names, depth=2):
        name = self.rng.choice(names)
        return [name] if name == "here" else [name, self.term(scope, depth - 1)]

    def condition(self, scope, depth):
        kind = self.rng.choice(
            ["lit", "=", "=", "undefined", *["not", "or", "forall"][: 3 * depth]]
        )
        if kind == "forall":
            return [kind, ["?y"], self.condition([*scope, "?y"], depth - 1)]
        if kind in ("not", "or"):
            return [kind, *(self.condition(scope, depth - 1) for _ in range(1 + (kind == "or")))]
        if kind == "undefined":
            return ["=", self.function(scope, ["here", "after"]), kind]
        return [kind, *(self.term(scope) for _ in range(1 + (kind == "=")))]

    def effects(self, scope, depth):
        return ["and", self.effect(scope, depth), self.effect(scope, depth)]

    def effect(self, scope, depth):
        kinds = ["assign", "assign", "lit", *["when", "oneof", "forall"][: 3 * depth]]
        match self.rng.choice(kinds):
            case "assign":
                value = self.term(scope, 1) if self.rng.random() < 0.9 else "undefined"
                return ["assign", self.function(scope, ["here", "after"]), value]
            case "when":
                return ["when", self.condition(scope, 1), self.effect(scope, depth - 1)]
            case "oneof":
                return ["oneof", *self.effects(scope, depth - 1)[1:]]
            case "forall":
                return ["forall", ["?z"], self.effect([*scope, "?z"], depth - 1)]
        atom = ["lit", self.term(scope)]
        return self.rng.choice([atom, ["not", atom]])

    def texts(self):
        domain = "(:constants a b c) (:predicates (lit ?x))"
        domain += "(:functions (here) (after ?x) (map ?x) - object)"
        for number, (precondition, effect) in enumerate(self.actions):
            body = [":parameters", ["?x"], ":precondition", precondition, ":effect", effect]
            domain += text([":action", f"do{number}", *body])
        facts = [
            term if value is True else ["=", term, value] for term, value in self.start.items()
        ]
        return domain, text([":init", *facts]) + text([":goal", self.goal])

    def value(self, term, state, scope):
        if isinstance(term, str):
            return None if term == "undefined" else scope.get(term, term)
        return state.get(self.key(term, state, scope))

    def key(self, term, state, scope):
        return (term[0], *(self.value(part, state, scope) for part in term[1:]))

    def holds(self, formula, state, scope):
        match formula:
            case ["and"]:
                return True
            case ["not", part]:
                return not self.holds(part, state, scope)
            case ["or", *parts]:
                return any(self.holds(part, state, scope) for part in parts)
            case ["forall", [name], body]:
                return all(self.holds(body, state, scope | {name: x}) for x in OBJECTS)
            case ["=", left, right]:
                a, b = self.value(left, state, scope), self.value(right, state, scope)
                return a == b and (a is not None or right == "undefined")
        return self.key(formula, state, scope) in state

    def writes(self, effect, state, scope):
        """The possible sets of (term, value), where None undefines or deletes."""
        match effect:
            case ["oneof", *parts]:
                return set().union(*(self.writes(part, state, scope) for part in parts))
            case ["when", test, body]:
                return self.writes(
                    body if self.holds(test, state, scope) else ["and"], state, scope
                )
            case ["and", *parts]:
                options = [self.writes(part, state, scope) for part in parts]
            case ["forall", [name], body]:
                options = [self.writes(body, state, scope | {name: x}) for x in OBJECTS]
            case ["assign", target, value]:
                return self.write(target, self.value(value, state, scope), state, scope)
            case ["not", atom]:
                return self.write(atom, None, state, scope)
            case _:
                return self.write(effect, True, state, scope)
        return {frozenset().union(*picked) for picked in product(*options)}

    def write(self, target, value, state, scope):
        key = self.key(target, state, scope)
        return {frozenset([] if None in key else [(key, value)])}

    def successors(self, state, number, x):
        """No successors if the action does not apply, or might give one term two values."""
        precondition, effect = self.actions[number]
        if not self.holds(precondition, state, {"?x": x}):
            return []
        found = []
        for writes in self.writes(effect, state, {"?x": x}):
            new = [(term, value) for term, value in writes if value is not None]
            if len(dict(new)) < len(new):
                return []
            found.append({t: v for t, v in state.items() if t not in dict(writes)} | dict(new))
        return found
