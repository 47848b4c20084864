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

_FORMS = {"edge": "ID FROM TO VAR [WEIGHT]", "reach": "ID S T VAR", "acyclic": "ID VAR"}


@dataclass
class _Graph:
    size: int
    most_edges: int
    edges: list[Edge] = field(default_factory=list)
    acyclic: list[int] = field(default_factory=list)
    reach: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))


class GnfReader:
    """Takes the lines that start with a letter, one by one."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._graphs: dict[int, _Graph] = {}

    def read(self, words: list[str]) -> None:
        """Read one line."""
        cursor, (keyword, *rest) = self._cursor, words
        if keyword == "digraph":
            self._declare(rest[1:] if rest[:1] in (["int"], ["float"], ["rational"]) else rest)
        elif keyword in _FORMS:
            form = f"{keyword} {_FORMS[keyword]}"
            count = 2 if keyword == "acyclic" else 4
            weighted = keyword == "edge" and len(rest) == 5
            self._statement(keyword, cursor.integers(rest[:4] if weighted else rest, form, count))
        elif keyword.startswith("c") and (
            cursor.variables is None or not rest or not INTEGER.fullmatch(rest[0])
        ):
            pass  # a comment with no space after its c
        elif cursor.variables is None:
            raise cursor.error("expected a comment or 'p cnf VARIABLES CLAUSES'")
        else:
            raise cursor.unsupported(keyword[:40])

    def _declare(self, words: list[str]) -> None:
        cursor = self._cursor
        size, most_edges, name = cursor.integers(words, "digraph [int] NODES EDGES ID", 3)
        if name in self._graphs:
            raise cursor.error(f"the graph {name} is declared twice")
        self._graphs[name] = _Graph(cursor.count(size, "vertices"), most_edges)

    def _statement(self, keyword: str, numbers: list[int]) -> None:
        cursor, (name, *vertices, variable) = self._cursor, numbers
        if (graph := self._graphs.get(name)) is None:
            raise cursor.error(f"the graph {name} is not declared")
        literal = cursor.literal(variable)
        if keyword == "acyclic":
            graph.acyclic.append(literal)
            return
        tail, head = (cursor.vertex(vertex, graph.size) for vertex in vertices)
        if keyword == "reach":
            graph.reach[tail].append((head, literal))
        elif len(graph.edges) < graph.most_edges:
            graph.edges.append((tail, head, literal))
        else:
            raise cursor.error(f"the graph {name} declares at most {graph.most_edges} edges")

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
