"""GraphSAT's format: a graph and its constraints in comment lines after ``p cnf``."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from operator import itemgetter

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
    """Collects the comment lines, and reads them at the end if they hold a graph."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._comments: list[tuple[int, str, list[str]]] = []
        self._constraints: list[Constraint] = []
        self._size = 0
        self._graph = Digraph(0)
        self._edges: list[Edge] | None = None  # while a graph is open
        self._degrees: dict[int, tuple[int, int]] = {}
        self._unconstrained: int | None = None  # the line of a graph with no constraint yet

    def read(self, words: list[str]) -> None:
        """Take the words after ``c``."""
        if words and (words[0] in _FORMS or _numeric(words[1:])):
            self._comments.append((self._cursor.line, words[0], words[1:]))

    def finish(self, header: int) -> list[Constraint]:
        """The constraints of the whole file, whose ``p cnf`` is on the line `header`."""
        cursor, last = self._cursor, self._cursor.line
        first = self._first_graph(header)
        for cursor.line, keyword, rest in self._comments[first:]:
            if keyword in _FORMS:
                # Prose is a comment, but a keyword with numbers never is.
                if not rest or INTEGER.fullmatch(rest[0]) or self._edges is not None:
                    self._directive(keyword, rest)
            elif _THEORY_WORD.search(keyword) or (rest and keyword.isalpha()):
                raise cursor.unsupported(f"c {keyword}")
        cursor.line = last
        if self._edges is not None:
            raise cursor.error("the graph has no line 'c endgraph'; is the file cut short?")
        self._warn_if_unconstrained()
        return self._constraints

    def _first_graph(self, header: int) -> int:
        """Where the first graph starts among the comments. In plain DIMACS that is at their end."""
        opening = None
        for place, (line, keyword, rest) in enumerate(self._comments):
            if not _numeric(rest):
                continue
            if keyword == "graph" and len(rest) == 1:
                opening = place
            elif opening is not None and keyword in ("node", "arc", "endgraph"):
                if (start := self._comments[opening][0]) > header:
                    return opening
                if keyword == "endgraph":
                    raise InputError("the graph must follow 'p cnf'", self._cursor.file, start)
            elif keyword in ("acyc", "endgraph") and not rest:
                self._cursor.warn(f"'c {keyword}' is a comment, since it follows no graph", line)
        return len(self._comments)

    def _warn_if_unconstrained(self) -> None:
        if self._unconstrained:
            self._cursor.warn(
                "this graph has no constraint line, so it may have cycles; clasp would take it as"
                " acyclic, for which add 'c acyc' after it",
                self._unconstrained,
            )

    def _directive(self, keyword: str, words: list[str]) -> None:
        cursor, form = self._cursor, f"c {keyword} {_FORMS[keyword]}".strip()
        count = None if "K" in form else len(form.split()) - 2
        numbers = cursor.integers(words, form, count)
        inside = keyword in ("node", "arc", "endgraph")
        if inside != (self._edges is not None):
            needed = "c endgraph" if self._edges is not None else "c graph N"
            raise cursor.error(f"'c {keyword}' needs a line '{needed}' before it")
        if keyword == "graph":
            self._warn_if_unconstrained()
            self._edges, self._degrees, self._unconstrained = [], {}, cursor.line
            self._size = cursor.count(numbers[0], "vertices")
        elif inside:
            self._part_of_graph(keyword, numbers)
        else:
            self._constraint(keyword, numbers, form)

    def _vertex(self, value: int) -> int:
        """As in clasp, both 0 and N are vertices, so a file may count from either end."""
        if not 0 <= value <= self._size:
            cause = f"{value} is no vertex: the graph has {self._size}, numbered from 0 or from 1"
            raise self._cursor.error(cause)
        return value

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
            ends = (vertex for edge in self._edges for vertex in edge[:2])
            self._graph = Digraph(max(self._size, max(ends, default=0) + 1), self._edges)
            self._edges = None

    def _constraint(self, keyword: str, numbers: list[int], form: str) -> None:
        cursor, graph = self._cursor, self._graph
        self._unconstrained = None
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
        if any(self._size in (s, t) for s, targets in demands.items() for t, _ in targets):
            graph = Digraph.of(self._size + 1, *graph.columns)
        self._constraints += [
            Unreachable(graph, source, targets)
            if keyword == "gnonreach"
            else Reachable(graph.reverse(), targets, source)
            for source, targets in demands.items()
        ]


def _numeric(words: list[str]) -> bool:
    return all(map(INTEGER.fullmatch, words))


def separate_arcs(cnf: Cnf) -> None:
    """Give each arc of the native constraints a new variable, equal to its literal.

    The format wants that for a negative or shared literal. clasp needs it for the others too: it
    crashes after it has simplified away an arc's variable that is in only one clause.
    """
    for place, constraint in enumerate(cnf.native):
        i, j, e = constraint.graph.without_loops().columns
        arc = cnf.block(len(e))
        cnf.each(-arc, e)
        cnf.each(arc, -e)
        cnf.native[place] = constraint._replace(graph=Digraph.of(constraint.graph.size, i, j, arc))


def graph_lines(constraint: Acyclic | Reachable) -> Iterator[str]:
    """The lines of a constraint whose arcs each have a variable of their own."""
    graph = constraint.graph if isinstance(constraint, Acyclic) else constraint.graph.reverse()
    degrees = Counter(graph.columns[0])
    yield f"c graph {graph.size}\n"
    yield from (f"c node {vertex} {degrees[vertex]}\n" for vertex in range(graph.size))
    yield from (f"c arc {e} {i} {j}\n" for i, j, e in sorted(graph.edges(), key=itemgetter(0)))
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
