"""The sections of a domain file."""

from functools import partial

from vplan.errors import did_you_mean
from vplan.inputs.pddl.functions import Value, value_of
from vplan.inputs.pddl.model import And, Clause, Literal, Rule, Schema, Variable, quantified
from vplan.inputs.pddl.sections import SectionReader
from vplan.inputs.pddl.syntax import Node
from vplan.inputs.pddl.terms import CONNECTIVES, Scope

_ACTION_KEYS = (":parameters", ":precondition", ":effect", ":observe")
_NUMBERS = ("number", "int", "integer", "float", "real")


class DomainReader(SectionReader):
    """Fills in the types, constants, predicates, rules and actions."""

    def read(self, define: Node) -> None:
        """Read ``(define (domain ...) ...)``."""
        self._action_names: set[str] = set()
        rules: list[Node] = []
        self.read_sections(
            define,
            {
                ":requirements": self.ignore,
                ":types": self._types_section,
                ":constants": self.read_objects,
                ":predicates": self._predicates,
                ":functions": self._functions,
                ":derived": lambda section: rules.append(self._declare_derived(section)),
                ":action": self._action,
                ":observable": self._observable,
            },
        )
        self.model.rules = [self._rule(section) for section in rules]

    def _types_section(self, section: Node) -> None:
        for _, name, parents in self.typed_list(section, 1):
            self.model.supertypes.setdefault(name, []).extend(parents)
            for parent in parents:
                self.model.supertypes.setdefault(parent, [])

    def _predicates(self, section: Node) -> None:
        for node in self.source.children(section, "a predicate"):
            self._declare(node)

    def _functions(self, section: Node) -> None:
        """Any use of a numeric one, costs aside, is refused where it is."""
        waiting: list[Node] = []
        items = iter(range(1, len(section)))
        for item in items:
            if isinstance(word := section[item], Node):
                waiting.append(word)
            elif word.startswith("-"):
                item = next(items, len(section)) if word == "-" else item
                types = self._types(section, item) if word == "-" else (word[1:],)
                numeric = types[0] in _NUMBERS and types[0] not in self.model.supertypes
                if not numeric and types != ("number",):
                    self.ranges.update(dict.fromkeys(types, (section, item)))
                    for node in waiting:
                        self._declare_function(node, types)
                waiting.clear()
        declared = (item.head for item in section if isinstance(item, Node))
        self.model.numeric += [name for name in declared if name not in self.model.functions]

    def _declare_function(self, node: Node, types: tuple[str, ...]) -> None:
        if node.head in self.model.predicates:
            raise self.source.error(f"'{node.head}' is declared twice", node)
        name = self._declare(node)
        self.model.predicates[name] += (Variable("?value", types),)
        self.model.functions.append(name)

    def _declare(self, node: Node) -> str:
        name = self.source.word(node, 0, "the name of a predicate")
        if name in self.model.functions:
            raise self.source.error(f"'{name}' is a function, so it cannot be derived", node)
        if name.startswith(("?", ":")) or name in (*CONNECTIVES[:-1], "="):
            raise self.source.error(f"'{name}' cannot be the name of a predicate", node, 0)
        signature = self.variables(node, 1, ranging=False)
        if len(self.model.predicates.setdefault(name, signature)) != len(signature):
            raise self.source.error(f"'{name}' was declared with another number of arguments", node)
        if not signature:
            self.source.bare.add(name)
        return name

    def _declare_derived(self, section: Node) -> Node:
        self.source.check_length(section, 2)
        self.derived.add(self._declare(self.source.child(section, 1, "a predicate")))
        return section

    def _rule(self, section: Node) -> Rule:
        head, body = self.source.children(section, "a predicate and its definition")
        parameters = self.variables(head, 1)
        formula = self.formula(body, {v.name: v for v in parameters})
        return Rule(head.head, parameters, formula, partial(self.source.locate, section))

    def _action(self, section: Node) -> None:
        name = self.source.word(section, 1, "the name of the action")
        given: dict[str, Node] = {}
        sensed: list[Node] = []
        item = 2
        while item < len(section):
            key = self.source.word(section, item, "a keyword such as :effect")
            if key in (":duration", ":vars", ":sense"):
                raise self.source.unsupported(f"'{key}' in an action", section, item)
            if key not in _ACTION_KEYS:
                cause = f"'{key}' is no part of an action{did_you_mean(key, _ACTION_KEYS)}"
                raise self.source.error(cause, section, item)
            if key in given:
                raise self.source.error(f"the action has {key} twice", section, item)
            given[key] = self.source.child(section, item + 1, f"the value of {key}")
            item += 2
            while key == ":observe" and item < len(section) and section[item][:1] != ":":
                sensed.append(self.source.child(section, item, "an atom"))
                item += 1
        lists = [given.get(key, Node()) for key in _ACTION_KEYS]
        parameters = self.variables(lists[0])
        scope = {v.name: v for v in parameters}
        if name in self._action_names:
            self.source.warn(f"there is another action named '{name}'", section, 1)
        self._action_names.add(name)
        schema = Schema(
            name,
            parameters,
            self.formula(lists[1], scope),
            self.effect(lists[2], scope),
            tuple(atom for part in (lists[3], *sensed) for atom in self._sensed(part, scope)),
            partial(self.source.locate, section),
        )
        self.model.schemas.append(schema)

    def _sensed(self, node: Node, scope: Scope) -> tuple[Literal, ...]:
        if node.head in ("and", ""):
            parts = self.source.children(node, "an atom", start=1 if node.head else 0)
            return tuple(atom for part in parts for atom in self._sensed(part, scope))
        if node.head == "probabilistic":
            raise self.source.unsupported("noisy sensing ('probabilistic' in :observe)", node)
        if node.head in CONNECTIVES and node.head not in self.model.predicates:
            raise self.source.unsupported(f"sensing a formula ('{node.head}' in :observe)", node)
        return (self._perceived(node, scope),)

    def _perceived(self, node: Node, scope: Scope) -> Literal:
        """An atom, or a function with a variable for whichever value it has."""
        if node.head in self.model.functions:
            arguments = self.function_arguments(node, scope)
            return Literal(node.head, (*arguments, value_of(self.model, node.head)))
        if node.head == "=" and (self.is_function(node, 1) or self.is_function(node, 2)):
            return self.equality(node, scope)
        return self.atom(node, scope)

    def _observable(self, section: Node) -> None:
        parts = self.source.children(section, "an atom")
        found = [clause for part in parts for clause in self._seen(part, {})]
        self.model.observable = (self.model.observable or []) + found

    def _seen(self, node: Node, scope: Scope) -> tuple[Clause, ...]:
        if node.head == "and":
            parts = self.source.children(node, "an atom")
            return tuple(clause for part in parts for clause in self._seen(part, scope))
        if node.head == "forall":
            variables, inner, body = self._bind(node, scope)
            return quantified(variables, And(), self._seen(body, inner))
        atom = self._perceived(node, scope)
        value = tuple(term for term in atom.terms if isinstance(term, Value))
        return (Clause(value, literals=(atom,)),)
