"""GraphSAT's format: a graph and its constraints in comment lines after ``p cnf``."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from vplan.errors import InputError
from vplan.graphs.files.lines import INTEGER, Cursor
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import (
    Acyclic,
    Constraint,
    Demand,
    Digraph,
    Edge,
    Reachable,
    Unreachable,
)

_FORMS = {
    "graph": "N",
    "node": "ID OUTDEGREE",
    "arc": "LIT FROM TO",
    "endgraph": "",
    "acyc": "",
    "reachable": "S K T1..TK",
    "greachable": "S K (T LIT)*K",
    "gnonreach": "K (S T LIT)*K",
}
_THEORY_WORD = re.compile("reach|cyc|connect|forest|tree|path")


class GraphSatReader:
    """Takes the comment lines one by one."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._constraints: list[Constraint] = []
        self._graph: Digraph | None = None
        self._edges: list[Edge] | None = None
        self._degrees: dict[int, tuple[int, int]] = {}

    def read(self, words: list[str]) -> None:
        """Read the words after ``c``. Prose is a comment; a keyword with numbers never is."""
        keyword, rest = words[0] if words else "", words[1:]
        numeric = all(map(INTEGER.fullmatch, rest))
        if keyword not in _FORMS:
            suspect = _THEORY_WORD.search(keyword) or (rest and keyword.isalpha())
            if self._graph is not None and numeric and suspect:
                raise self._cursor.unsupported(f"c {keyword}")
        elif self._graph is None:
            if numeric and (keyword != "graph" or (rest and self._cursor.variables is not None)):
                self._directive(keyword, rest)
        elif numeric or INTEGER.fullmatch(rest[0]) or self._edges is not None:
            self._directive(keyword, rest)

    def _directive(self, keyword: str, words: list[str]) -> None:
        cursor, form = self._cursor, f"c {keyword} {_FORMS[keyword]}".strip()
        count = None if "K" in form else len(form.split()) - 2
        numbers = cursor.integers(words, form, count)
        inside = keyword in ("node", "arc", "endgraph")
        if inside != (self._edges is not None) or (keyword != "graph" and self._graph is None):
            needed = "c endgraph" if self._edges is not None else "c graph N"
            raise cursor.error(f"'c {keyword}' needs a line '{needed}' before it")
        if keyword == "graph":
            self._edges, self._degrees = [], {}
            self._graph = Digraph(cursor.count(numbers[0], "vertices"), self._edges)
        elif inside:
            self._part_of_graph(keyword, numbers)
        else:
            self._constraint(keyword, numbers, form)

    def _vertex(self, value: int) -> int:
        assert self._graph is not None
        return self._cursor.vertex(value, self._graph.size)

    def _part_of_graph(self, keyword: str, numbers: list[int]) -> None:
        cursor = self._cursor
        assert self._edges is not None
        if keyword == "node":
            self._degrees[self._vertex(numbers[0])] = numbers[1], cursor.line
        elif keyword == "arc":
            literal, tail, head = numbers
            self._edges.append((self._vertex(tail), self._vertex(head), cursor.literal(literal)))
        else:
            found = Counter(tail for tail, _, _ in self._edges)
            for vertex, (declared, line) in self._degrees.items():
                if found[vertex] != declared:
                    cause = f"node {vertex} declares {declared} arcs, but has {found[vertex]}"
                    raise InputError(cause, cursor.file, line)
            self._edges = None

    def _constraint(self, keyword: str, numbers: list[int], form: str) -> None:
        cursor, graph = self._cursor, self._graph
        assert graph is not None
        if keyword == "acyc":
            self._constraints.append(Acyclic(graph))
            return
        start, width = {"reachable": (2, 1), "greachable": (2, 2), "gnonreach": (1, 3)}[keyword]
        if len(numbers) < start or len(numbers) - start != width * numbers[start - 1]:
            raise cursor.error(f"expected '{form}', with as many entries as K says")
        entries = [numbers[i : i + width] for i in range(start, len(numbers), width)]
        demands: dict[int, list[Demand]] = defaultdict(list)
        for entry in entries:
            source, target, *condition = entry if keyword == "gnonreach" else [numbers[0], *entry]
            when = cursor.literal(condition[0]) if condition else None
            demands[self._vertex(source)].append((self._vertex(target), when))
        self._constraints += [
            Unreachable(graph, source, targets)
            if keyword == "gnonreach"
            else Reachable(graph.reverse(), targets, source)
            for source, targets in demands.items()
        ]

    def finish(self) -> list[Constraint]:
        """The constraints of the whole file."""
        if self._edges is not None:
            raise self._cursor.error("the graph has no line 'c endgraph'; is the file cut short?")
        return self._constraints


def graph_lines(cnf: Cnf, constraint: Acyclic | Reachable) -> Iterator[str]:
    """A constraint's lines. Each arc gets a variable of its own, which may add to the formula."""
    graph = constraint.graph if isinstance(constraint, Acyclic) else constraint.graph.reverse()
    out_edges = graph.out_edges()
    yield f"c graph {graph.size}\n"
    yield from (f"c node {vertex} {len(edges)}\n" for vertex, edges in enumerate(out_edges))
    taken: set[int] = set()
    for tail, edges in enumerate(out_edges):
        for head, literal in edges:
            arc = literal
            if literal < 0 or literal in taken:
                arc = cnf.new()
                cnf.extend([(-arc, literal), (arc, -literal)])
            taken.add(arc)
            yield f"c arc {arc} {tail} {head}\n"
    yield "c endgraph\n"
    if isinstance(constraint, Acyclic):
        yield "c acyc\n"
        return
    for keyword, entries in (
        ("reachable", [str(vertex) for vertex, when in constraint.sources if not when]),
        ("greachable", [f"{vertex} {when}" for vertex, when in constraint.sources if when]),
    ):
        if entries:
            yield f"c {keyword} {constraint.target} {len(entries)} {' '.join(entries)}\n"
