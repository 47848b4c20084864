"""Acyclicity and reachability for any CNF with a graph under it. Nothing here knows of planning.

>>> import networkx as nx
>>> from vplan import graphs
>>> graph = nx.DiGraph([("a", "b", {"lit": 1}), ("b", "a", {"lit": 2})])
>>> graphs.solve([[1, 2]], graphs.acyclic(graph), graphs.reachable(graph, "b", "a"))
[-1, 2]
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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

_HOMES = {"Size": "encoding", "Verdict": "satisfy", "convert_file": "files", "solve_file": "files"}


def __getattr__(name: str) -> object:
    """A name is imported when it is first used, since a planning run needs none of them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
