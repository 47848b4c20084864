"""Hamiltonian cycles in grids: the paper's second table, and a worked example of `vplan.graphs`.

With one true edge into and one out of each vertex, the true edges form cycles that cover the
graph. Forbid every cycle that avoids one chosen vertex, and a single cycle is left.

>>> len(find_cycle(grid(4, 5))), find_cycle(grid(3, 3))
(20, None)
"""

from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any

import networkx as nx
from pysat.formula import CNF

from vplan import graphs
from vplan.errors import InputError, VplanError


def grid(rows: int, columns: int) -> "nx.DiGraph[Any]":
    """A grid with edges both ways, each with its own variable in the attribute ``lit``."""
    graph: nx.DiGraph[Any] = nx.DiGraph(nx.grid_2d_graph(rows, columns))
    for variable, (_, _, data) in enumerate(graph.edges(data=True), 1):
        data["lit"] = variable
    return graph


def formula(graph: "nx.DiGraph[Any]") -> tuple[CNF, "nx.DiGraph[Any]"]:
    """The degree clauses, and what must be acyclic: all edges but those into the first vertex."""
    cnf = CNF()  # its own methods update a table that all threads share, with no lock
    for vertex in graph:
        for edges in graph.in_edges(vertex, data=True), graph.out_edges(vertex, data=True):
            literals = [data["lit"] for _, _, data in edges]
            cnf.clauses.append(literals)
            cnf.clauses += ([-first, -second] for first, second in combinations(literals, 2))
            cnf.nv = max([cnf.nv, *map(abs, literals)])
    rest = graph.copy()
    rest.remove_edges_from(graph.in_edges(next(iter(graph))))
    return cnf, rest


def decode(graph: "nx.DiGraph[Any]", model: Iterable[int]) -> list[Hashable]:
    """The cycle in a model, checked to visit every vertex once."""
    true = set(model)
    following = {tail: head for tail, head, data in graph.edges(data=True) if data["lit"] in true}
    tour = [next(iter(graph))]
    for _ in graph:
        tour.append(following.get(tour[-1]))
    if tour.pop() != tour[0] or set(tour) != set(graph):
        raise VplanError("the model is no Hamiltonian cycle")
    return tour


def find_cycle(graph: "nx.DiGraph[Any]", **options: Any) -> list[Hashable] | None:
    """A Hamiltonian cycle, or None if there is none. The options are those of `graphs.solve`."""
    cnf, rest = formula(graph)
    model = graphs.solve(cnf, graphs.acyclic(rest), **options)
    return None if model is None else decode(graph, model)


def named_grid(size: str) -> "nx.DiGraph[Any]":
    """The grid called ``5x20``, or ``11`` for a square one."""
    sides = size.lower().replace("×", "x").split("x")
    if len(sides) > 2 or not all(side.isdecimal() and 2 <= int(side) <= 1000 for side in sides):
        raise InputError(f"'{size}' is no grid; write it like 11x11, with sides from 2 to 1000")
    return grid(int(sides[0]), int(sides[-1]))


def graphsat_text(graph: "nx.DiGraph[Any]") -> str:
    """The problem as a file for ``vplan sat``."""
    from vplan.graphs.api import numbered
    from vplan.graphs.files.output import cnf_lines
    from vplan.sat.cnf import Cnf
    from vplan.sat.constraints import Acyclic

    degrees, rest = formula(graph)
    cnf = Cnf(degrees.nv)
    cnf.extend(degrees.clauses)
    cnf.native.append(Acyclic(numbered(rest, "lit")[0]))
    return "".join(cnf_lines(cnf))
