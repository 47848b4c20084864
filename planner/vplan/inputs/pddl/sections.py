"""What a domain file and an instance file share: sections in any order, and objects."""

from collections.abc import Callable, Mapping

from vplan.errors import did_you_mean
from vplan.inputs.pddl.expressions import Expressions
from vplan.inputs.pddl.syntax import Node

_UNSUPPORTED = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints",
    ":axiom": "axioms in the form of PDDL 1.2; write them with :derived",
    ":sensor": "the K-replanner dialect",
    ":hidden": "the K-replanner dialect",
    ":variable": "multi-valued variables",
    ":obs-variable": "multi-valued variables",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
}


class SectionReader(Expressions):
    """Reads a file's sections into the model."""

    def read_sections(self, define: Node, readers: Mapping[str, Callable[[Node], object]]) -> None:
        """Read the sections in the order of `readers`, whatever their order in the file."""
        sections = self.source.children(define, "a section such as (:init ...)", start=2)
        for section in sections:
            name = self.source.word(section, 0, "the name of a section")
            if name in _UNSUPPORTED:
                raise self.source.unsupported(f"{_UNSUPPORTED[name]} ('{name}')", section)
            if name not in readers:
                hint = did_you_mean(name, readers)
                raise self.source.error(f"'{name}' is no section of this file{hint}", section, 0)
        for name, read in readers.items():
            for section in sections:
                if section.head == name:
                    read(section)

    def read_objects(self, section: Node) -> None:
        """``:constants`` and ``:objects``. An object declared twice has both types."""
        objects = self.model.objects
        for item, name, types in self.typed_list(section, 1):
            if name.startswith(("?", ":")):
                raise self.source.error(f"'{name}' cannot be the name of an object", section, item)
            objects[name] = (*objects[name], *types) if name in objects else types
            for kind in types:
                if kind not in self.model.supertypes and kind not in self.undeclared_types:
                    position = section.index(kind) if kind in section else item
                    self.undeclared_types[kind] = section, position

    def ignore(self, section: Node) -> None:
        """A section that changes nothing."""
