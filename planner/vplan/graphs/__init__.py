"""Acyclicity and reachability for any CNF with a graph under it. Nothing here knows of planning.

>>> import networkx as nx
>>> from vplan import graphs
>>> graph = nx.DiGraph([("a", "b", {"lit": 1}), ("b", "a", {"lit": 2})])
>>> graphs.solve([[1, 2]], graphs.acyclic(graph), graphs.reachable(graph, "b", "a"))
[-1, 2]
"""

from vplan.graphs.api import (
    Constraint,
    acyclic,
    add,
    estimate,
    eventually_reachable,
    reachable,
    solve,
    unreachable,
)
from vplan.graphs.encoding import Size
from vplan.graphs.files import convert_file, solve_file
from vplan.graphs.satisfy import Verdict

__all__ = [
    "Constraint",
    "Size",
    "Verdict",
    "acyclic",
    "add",
    "convert_file",
    "estimate",
    "eventually_reachable",
    "reachable",
    "solve",
    "solve_file",
    "unreachable",
]
