"""The :init section: facts, and what is uncertain."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import repeat
from typing import TYPE_CHECKING, cast

from vplan.errors import did_you_mean
from vplan.inputs.pddl.functions import Lookups, value_of, values
from vplan.inputs.pddl.model import Model
from vplan.inputs.pddl.sections import SectionReader
from vplan.inputs.pddl.syntax import Node, Run, Source
from vplan.inputs.pddl.tables import zipped
from vplan.inputs.pddl.terms import UNDEFINED
from vplan.space.facts import Fact, Uncertain, fact_name

if TYPE_CHECKING:
    from vplan.inputs.pddl.probabilities import Lottery


class InitReader(SectionReader):
    """Fills in the initial facts and constraints."""

    implied: Sequence[str] = ()
    """The names that the domain uses as objects without declaring them."""

    def __init__(self, source: Source, model: Model) -> None:
        super().__init__(source, model)
        self._arity: dict[str, int] = {}
        self._objects: dict[str, str] = {}
        self._sections: list[Node] = []
        self._lotteries: list[Lottery] = []
        self._denied: list[tuple[Fact, Node]] = []

    def finish_init(self) -> None:
        """Deal with what depends on all of :init."""
        if self._lotteries:
            self._draw()
        for fact, node in self._denied:
            if self._is_stated(fact):
                cause = f"no state satisfies :init: it has {fact_name(fact)} both true and false"
                raise self.source.error(cause, node)
            if fact in self.model.open_facts:
                self.model.constraints.append(Uncertain("not", [fact]))

    def read_init(self, section: Node) -> None:
        """Read ``(:init ...)``."""
        self._arity = {
            name: len(signature)
            for name, signature in self.model.predicates.items()
            if name not in self.derived and name not in self.model.functions
        }
        self._objects = {name: name for name in (*self.model.objects, *self.implied)}
        self._sections.append(section)
        self.model.init_place = partial(self.source.locate, section)
        self._state(section)

    def _is_stated(self, fact: Fact) -> bool:
        return fact[1:] in self.model.facts.get(fact[0], ())

    def _fact(self, node: Node) -> Fact | None:
        """The fact, if this is a well-formed one."""
        if node.head == "=" and (self.is_function(node, 1) or self.is_function(node, 2)):
            atom = self.equality(node, {})
            self.arguments.clear()  # the types of facts are checked all at once, later
            fact = (atom.predicate, *cast("Fact", atom.terms))
            for name in fact[1:]:
                if name not in self._objects:
                    raise self._undeclared(name, *self.objects_used[name])
            return fact
        plain = self._arity.get(node.head) == len(node) - 1
        if plain and all(map(self._objects.__contains__, node[1:])):
            return tuple(cast("list[str]", node))
        return None

    def _columns(self, run: Run) -> list[list[str]] | None:
        """The predicates and the arguments, if the run has only well-formed facts of one arity."""
        if not (columns := run.columns()):
            return None
        heads = {name: name for name in set(columns[0])}
        if any(self._arity.get(name) != len(columns) - 1 for name in heads):
            return None
        try:  # one string for each name takes less RAM, and is quicker to look up
            arguments = [list(map(self._objects.__getitem__, words)) for words in columns[1:]]
        except KeyError:
            return None
        return [list(map(heads.__getitem__, columns[0])), *arguments]

    def _parts(self, parent: Node, what: str) -> Iterator[Node | tuple[list[str], ...]]:
        """The lists in a list, but runs of facts as columns."""
        for node in self.source.children(parent, what):
            if not isinstance(node, Run):
                yield node
            elif columns := self._columns(node):
                yield tuple(columns)
            else:
                yield from self.source.spread(node)

    def _state(self, parent: Node) -> None:
        facts = self.model.facts
        for node in self._parts(parent, "a fact"):
            if isinstance(node, tuple):
                self._state_all(*node)
            elif node.head == "=" and self.is_function(node, 1) and node[2:] == [UNDEFINED]:
                self.term(node, 1, {}, Lookups(self.model))
            elif fact := self._fact(node):
                facts.setdefault(fact[0], {})[fact[1:]] = None
            else:
                self._constraint(node)

    def _state_all(self, predicates: list[str], *arguments: list[str]) -> None:
        facts, rows = self.model.facts, zipped(arguments, len(predicates))
        facts.update({name: {} for name in dict.fromkeys(predicates) if name not in facts})
        for of_predicate, row in zip(map(facts.__getitem__, predicates), rows, strict=True):
            of_predicate[row] = None

    def _constraint(self, node: Node) -> None:
        if node.head == "and" or not node:
            self._state(node)
        elif node.head == "=" and len(node) == 3 and isinstance(node[1], Node):
            self._number(node)
        elif node.head == "probabilistic":
            self._lotteries.append(self._lottery(node))
        elif node.head == "unknown":
            for part in self.source.children(node, "an atom"):
                if part.head in self.model.functions:
                    self._any_value(part)
                else:
                    self._uncertain(part)
        elif node.head == "not" and len(node) == 2 and (fact := self._negated(node)):
            self._denied.append((fact, node))
        else:
            self.model.constraints.append(Uncertain("and", [self._uncertain(node)]))

    def _negated(self, node: Node) -> Fact | None:
        return self._fact(self.source.child(node, 1, "an atom"))

    def _number(self, node: Node) -> None:
        if node[2] in self._objects and not re.match(r"-?[\d.]", str(node[2])):
            name = self.source.child(node, 1, "a function").head
            hint = did_you_mean(name, self.model.functions)
            raise self.source.error(f"'{name}' is no function with objects as values{hint}", node)
        self.note_costs(node)

    def _any_value(self, node: Node) -> None:
        arguments = cast("Fact", self.function_arguments(node, {}))
        names = values(value_of(self.model, node.head), self._members)
        facts = [(node.head, *arguments, name) for name in names]
        self.model.open_facts.update(dict.fromkeys(facts))
        self.model.constraints.append(Uncertain("oneof", facts))

    @cached_property
    def _members(self) -> Mapping[str, list[str]]:
        return self.model.members()

    def _uncertain(self, node: Node) -> Uncertain | Fact:
        if fact := self._fact(node):
            self.model.open_facts[fact] = None
            return fact
        if node.head not in ("and", "or", "not", "imply", "oneof"):
            raise self._refuse(node)
        if node.head in ("not", "imply"):
            self.source.check_length(node, 1 if node.head == "not" else 2)
        parts: list[Uncertain | Fact] = []
        for part in self._parts(node, "a formula"):
            if isinstance(part, tuple):
                parts += (facts := list(zip(*part, strict=True)))
                self.model.open_facts.update(zip(facts, repeat(None)))
            else:
                parts.append(self._uncertain(part))
        if node.head == "imply":
            return Uncertain("or", [Uncertain("not", parts[:1]), parts[1]])
        return Uncertain(node.head, parts)

    def _lottery(self, node: Node) -> "Lottery":
        """What an outcome of ``probabilistic`` may make true. All else is false anyway."""
        from vplan.inputs.pddl.probabilities import all_drawn, possible_outcomes

        nothing: Lottery = [frozenset()]
        if node.head == "probabilistic":
            outcomes = possible_outcomes(self.source, node, self._lottery, nothing)
            return [draw for outcome in outcomes for draw in outcome]
        if node.head == "and" or not node:
            return all_drawn(map(self._lottery, self._lists(node)))
        if node.head == "not" and len(node) == 2 and self._negated(node):
            return nothing
        if fact := self._fact(node):
            return [frozenset([fact])]
        if node.head == "=" and len(node) == 3 and isinstance(node[1], Node):
            self._number(node)
            return nothing
        raise self._refuse(node)

    def _lists(self, parent: Node) -> Iterator[Node]:
        for node in self.source.children(parent, "a fact"):
            yield from self.source.spread(node) if isinstance(node, Run) else [node]

    def _draw(self) -> None:
        from vplan.inputs.pddl.probabilities import as_constraints

        self.model.start_is_seen = not self.model.open_facts
        for facts, constraint in as_constraints(self._lotteries, self._is_stated):
            self.model.open_facts.update(dict.fromkeys(facts))
            self.model.constraints.append(constraint)

    def place_of(self, predicate: str, position: int, name: str) -> tuple[Node, int | None]:
        """Where :init first gives a predicate some argument."""
        stack = self._sections[::-1]
        while stack:
            node = stack.pop()
            if node.head == predicate and node[position + 1 : position + 2] == [name]:
                return node, position + 1
            inner = self.source.spread(node) if isinstance(node, Run) else node
            stack += [part for part in reversed(inner) if isinstance(part, Node)]
        return self._sections[0], None

    def _undeclared(self, name: str, node: Node, item: int) -> Exception:
        cause = f"the object '{name}' is not declared{did_you_mean(name, self._objects)}"
        return self.source.error(cause, node, item)

    def _refuse(self, node: Node) -> Exception:
        if node.head == "probabilistic":
            return self.source.unsupported("'probabilistic' inside a formula of :init", node)
        if node.head in ("forall", "exists"):
            return self.source.unsupported(f"'{node.head}' in :init", node)
        if node.head == "at" and len(node) == 3 and isinstance(node[2], Node):
            return self.source.unsupported("timed initial literals ('at')", node)
        atom = self.atom(node, {})
        for item, name in enumerate(cast("tuple[str, ...]", atom.terms), 1):
            if name not in self._objects:
                return self._undeclared(name, node, item)
        return self.source.error(f"'{atom.predicate}' is derived, so :init may not state it", node)
