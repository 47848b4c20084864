"""The sections of an instance file."""

from collections.abc import Sequence
from functools import partial
from typing import cast

from vplan.errors import did_you_mean
from vplan.inputs.pddl.sections import SectionReader
from vplan.inputs.pddl.syntax import Node
from vplan.space.facts import Fact, Uncertain, fact_name


class InstanceReader(SectionReader):
    """Fills in the objects, the initial facts and constraints, and the goal."""

    implied: Sequence[str] = ()
    """The names that the domain uses as objects without declaring them."""

    def read(self, define: Node) -> None:
        """Read ``(define (problem ...) ...)``."""
        self._arity = {
            name: len(signature)
            for name, signature in self.model.predicates.items()
            if name not in self.derived
        }
        self._objects: set[str] = set()
        self._denied: list[tuple[Fact, Node]] = []
        goals: list[Node] = []
        self.model.init_place = partial(self.source.locate, define)
        self.read_sections(
            define,
            {
                ":domain": self._domain,
                ":requirements": self.ignore,
                ":objects": self.read_objects,
                ":init": self._init,
                ":goal": goals.append,
                ":metric": self.note_costs,
                ":goal-reward": self.note_costs,
                ":length": self.ignore,
            },
        )
        if len(goals) != 1:
            cause = "the instance has a second :goal" if goals else "the instance has no :goal"
            raise self.source.error(cause, goals[1] if goals else define)
        self.source.check_length(goals[0], 1)
        self.model.goal = self.formula(self.source.child(goals[0], 1, "a goal"), {})
        self.model.goal_place = partial(self.source.locate, goals[0])
        for fact, node in self._denied:
            if fact[1:] in self.model.facts.get(fact[0], ()):
                cause = f"no state satisfies :init: it has {fact_name(fact)} both true and false"
                raise self.source.error(cause, node)
            if fact in self.model.open_facts:
                self.model.constraints.append(Uncertain("not", [fact]))

    def _domain(self, section: Node) -> None:
        name = self.source.word(section, 1, "the name of the domain")
        if name != self.model.domain:
            cause = f"the instance is for the domain '{name}', not '{self.model.domain}'"
            self.source.warn(cause, section, 1)

    def _init(self, section: Node) -> None:
        self._objects = {*self.model.objects, *self.implied}
        self.model.init_place = partial(self.source.locate, section)
        self._state(section)

    def _plain(self, node: Node | str) -> bool:
        """Whether this is a well-formed fact. It is asked of every fact, so it must be quick."""
        return (
            type(node) is Node
            and len(node) > 0
            and self._arity.get(node[0]) == len(node) - 1  # type: ignore[arg-type]
            and self._objects.issuperset(node[1:])
        )

    def _state(self, parent: Node) -> None:
        facts = self.model.facts
        for item in range(1, len(parent)):
            if self._plain(parent[item]):
                words = cast("list[str]", parent[item])
                if words[0] not in facts:
                    facts[words[0]] = {}
                facts[words[0]][tuple(words[1:])] = None
                continue
            node = self.source.child(parent, item, "a fact")
            if node.head == "and" or not node:
                self._state(node)
            elif node.head == "=" and len(node) == 3 and isinstance(node[1], Node):
                self.note_costs(node)
            elif node.head == "unknown":
                for part in self.source.children(node, "an atom"):
                    self._uncertain(part)
            elif node.head == "not" and len(node) == 2 and self._plain(node[1]):
                self._denied.append((tuple(cast("list[str]", node[1])), node))
            else:
                self.model.constraints.append(Uncertain("and", [self._uncertain(node)]))

    def _uncertain(self, node: Node) -> Uncertain | Fact:
        if self._plain(node):
            fact = tuple(cast("list[str]", node))
            self.model.open_facts[fact] = None
            return fact
        if node.head not in ("and", "or", "not", "imply", "oneof"):
            raise self._refuse(node)
        if node.head in ("not", "imply"):
            self.source.check_length(node, 1 if node.head == "not" else 2)
        parts = [self._uncertain(part) for part in self.source.children(node, "a formula")]
        if node.head == "imply":
            return Uncertain("or", [Uncertain("not", parts[:1]), parts[1]])
        return Uncertain(node.head, parts)

    def _refuse(self, node: Node) -> Exception:
        if node.head in ("probabilistic", "forall", "exists"):
            return self.source.unsupported(f"'{node.head}' in :init", node)
        if node.head == "at" and len(node) == 3 and isinstance(node[2], Node):
            return self.source.unsupported("timed initial literals ('at')", node)
        atom = self.atom(node, {})
        for item, name in enumerate(cast("tuple[str, ...]", atom.terms), 1):
            if name not in self._objects:
                cause = f"the object '{name}' is not declared{did_you_mean(name, self._objects)}"
                return self.source.error(cause, node, item)
        return self.source.error(f"'{atom.predicate}' is derived, so :init may not state it", node)
