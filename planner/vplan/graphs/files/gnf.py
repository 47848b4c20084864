"""MonoSAT's GNF. A variable is true exactly when its property holds: two constraints each."""

from collections import defaultdict
from dataclasses import dataclass, field

from vplan.graphs.files.lines import INTEGER, Cursor
from vplan.sat.constraints import (
    Acyclic,
    Constraint,
    Cyclic,
    Digraph,
    Edge,
    Reachable,
    Unreachable,
)

_FORMS = {
    "node": "ID VERTEX [NAME]",
    "edge": "ID FROM TO VAR [WEIGHT]",
    "weighted_edge": "ID FROM TO VAR [WEIGHT]",
    "reach": "ID S T VAR",
    "acyclic": "ID VAR",
}
_HINTS = ("symbol", "priority", "decision", "edge_priority")
"""Names, and advice to the search. They leave the models as they are."""


@dataclass
class _Graph:
    size: int
    edges: list[Edge] = field(default_factory=list)
    acyclic: list[int] = field(default_factory=list)
    reach: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))


class GnfReader:
    """Takes the lines that start with a letter, one by one. `used` says if there was one."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._graphs: dict[int, _Graph] = {}
        self.used = False

    def is_theory(self, words: list[str]) -> bool:
        """Whether a line that starts with ``c`` is no comment, such as connected_component_…"""
        numbers = len(words) > 1 and INTEGER.fullmatch(words[1])
        return bool(self._graphs and "_" in words[0][2:] and numbers)

    def read(self, words: list[str]) -> None:
        """Read one line."""
        cursor, (keyword, *rest) = self._cursor, words
        self.used = True
        if keyword == "digraph":
            self._declare(rest[1:] if rest[:1] in (["int"], ["float"], ["rational"]) else rest)
        elif keyword in _FORMS:
            needed, optional, _ = _FORMS[keyword].partition("[")
            count, form = len(needed.split()), f"{keyword} {_FORMS[keyword]}"
            self._statement(
                keyword, cursor.integers(rest[:count] if optional else rest, form, count)
            )
        elif keyword not in _HINTS:
            raise cursor.unsupported(keyword[:40])

    def assumptions(self, words: list[str]) -> list[int]:
        """The literals of a ``solve`` line."""
        self.used = True
        numbers = self._cursor.integers(words[1:], "solve [LITERALS]")
        return list(map(self._cursor.literal, numbers[:-1] if numbers[-1:] == [0] else numbers))

    def _declare(self, words: list[str]) -> None:
        """MonoSAT ignores the number of edges. A bit width and a name may follow."""
        cursor = self._cursor
        size, _, name = cursor.integers(words[:3], "digraph [int] NODES EDGES ID", 3)
        if name in self._graphs:
            raise cursor.error(f"the graph {name} is declared twice")
        self._graphs[name] = _Graph(cursor.count(size, "vertices"))

    def _statement(self, keyword: str, numbers: list[int]) -> None:
        cursor, (name, *vertices, last) = self._cursor, numbers
        if (graph := self._graphs.get(name)) is None:
            raise cursor.error(f"the graph {name} is not declared")
        for vertex in [last] if keyword == "node" else vertices:
            if vertex < 0:
                raise cursor.error(f"{vertex} is no vertex: they are numbered from 0")
            if vertex >= graph.size and keyword != "node":
                cursor.warn(f"the graph {name} does not declare the vertex {vertex}; it is added")
            graph.size = max(graph.size, cursor.count(vertex + 1, "vertices"))
        if keyword == "acyclic":
            graph.acyclic.append(cursor.literal(last))
        elif keyword == "reach":
            graph.reach[vertices[0]].append((vertices[1], cursor.literal(last)))
        elif keyword != "node":
            graph.edges.append((vertices[0], vertices[1], cursor.literal(last)))

    def finish(self) -> list[Constraint]:
        """The constraints of the whole file."""
        constraints: list[Constraint] = []
        for found in self._graphs.values():
            graph = Digraph(found.size, found.edges)
            for literal in found.acyclic:
                constraints += Acyclic(graph, literal), Cyclic(graph, -literal)
            for source, targets in found.reach.items():
                constraints.append(Reachable(graph.reverse(), targets, source))
                constraints.append(Unreachable(graph, source, [(t, -lit) for t, lit in targets]))
        return constraints
