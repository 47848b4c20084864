"""From a constraint and a method to clauses, with the size known before any is built."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from vplan.errors import OptionError, OutOfRamError, check_choice
from vplan.graphs.elimination import ORDERS, Elimination, Order, eliminate
from vplan.graphs.encoders import closure, explicit, reductions, tree_reduction, ve, ve_published
from vplan.limits import show_bytes
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import (
    Acyclic,
    Constraint,
    Cyclic,
    Digraph,
    EventuallyReachable,
    Reachable,
    Unreachable,
)
from vplan.thresholds import thresholds

ENCODERS = ("auto", "ve", "tc", "tr", "explicit", "propagator")
ROUTES = ("reachability", "acyclicity")

BYTES_PER_CLAUSE = 200
"""A short clause in Python and again in the solver."""


@dataclass(frozen=True)
class Method:
    """How to enforce a constraint. `via` says whether reachability goes through acyclicity."""

    encoder: str = "ve"
    via: str | None = None
    order: Order = "min-degree"
    as_published: bool = False

    def __post_init__(self) -> None:
        check_choice("the encoder", self.encoder, ENCODERS)
        if self.via is not None:
            check_choice("the constraint", self.via, ROUTES)
        if isinstance(self.order, str):
            check_choice("the order", self.order, ORDERS)
        if self.encoder in ("tc", "tr") and self.via == "reachability":
            raise OptionError(f"{self.encoder} encodes acyclicity, not reachability")
        if self.encoder == "explicit" and self.via == "acyclicity":
            raise OptionError("explicit encodes reachability, not acyclicity")
        if self.as_published and self.order == "min-fill":
            raise OptionError("the published encodings use the min-degree order")

    def for_solver(self, solver: str | None) -> "Method":
        """The method that goes with a solver of python-sat, if one is named: plain clauses."""
        if solver is None:
            return self
        from vplan.sat.pysat import resolve

        resolve(solver)
        if self.encoder == "propagator":
            raise OptionError("the propagator runs in clasp, so it takes no other solver")
        return replace(self, encoder="ve") if self.encoder == "auto" else self

    def __str__(self) -> str:
        text = f"{self.via} by {self.encoder}" if self.via else self.encoder
        return f"{text}, as published" if self.as_published else text


@dataclass(frozen=True)
class Size:
    """An upper bound on the clauses of an encoding and, for ve, the elimination width."""

    clauses: int
    width: int | None = None


class Encoding:
    """One constraint, ready to be written. `method` is the one asked for, with its gaps filled.

    Raises `OutOfRamError` if the clauses would need more than `ram` bytes.
    """

    def __init__(self, constraint: Constraint, method: Method, ram: float = math.inf) -> None:
        self._constraint = constraint
        self._max_clauses = ram / BYTES_PER_CLAUSE
        self._elimination: Elimination | None = None
        self.method = self._settle(method)
        self.size = self._predict()
        if self.size.clauses > self._max_clauses:
            raise OutOfRamError(self._refusal(ram))

    def _settle(self, method: Method) -> Method:
        constraint = self._constraint
        if isinstance(constraint, Cyclic | Unreachable):
            return method  # plain clauses, whatever the encoder
        if isinstance(constraint, Acyclic) or method.encoder in ("tc", "tr"):
            method = replace(method, via="acyclicity")
        if method.encoder == "auto" and not method.as_published:
            return self._choose(method)
        if method.encoder in ("auto", "ve"):
            method = replace(method, encoder="ve")
            free = not (method.via or method.as_published)
            thin = min(self._max_clauses / 3, thresholds().thin * len(constraint.graph.edges))
            limit = thin if free else self._max_clauses
            self._elimination = self._eliminate(method, limit)
            if free and not self._elimination.complete:
                return self._settle(replace(method, via="acyclicity"))
        return replace(method, via=method.via or "reachability")

    def _choose(self, method: Method) -> Method:
        """ve if the graph proves thin enough. A hopeless elimination is cut short, or not begun."""
        edges, via = len(self._constraint.graph.edges), method.via or "reachability"
        limit = min(self._max_clauses / 8, thresholds().thin * edges)
        if via == "reachability":
            limit = min(limit, thresholds().reachability_triangles)
        if edges <= limit and (found := self._eliminate(method, limit)).complete:
            self._elimination = found
            return replace(method, encoder="ve", via=via)
        return replace(method, encoder="propagator", via=via)

    def _eliminate(self, method: Method, limit: float) -> Elimination:
        constraint, tuned = self._constraint, not method.as_published
        graph, last = constraint.graph, []
        if isinstance(constraint, Reachable | EventuallyReachable):
            if method.via == "acyclicity":
                edges = [edge for edge in graph.edges if edge[0] != constraint.target]
                graph = Digraph(graph.size, edges)
            elif isinstance(constraint, EventuallyReachable):
                last = [constraint.target]
                graph = reductions.exits_to_target(graph, constraint.target) if tuned else graph
            elif len(constraint.sources) == 1 and not tuned:
                last = [constraint.sources[0][0], constraint.target]
            else:
                last = [constraint.target]
        if method.via == "acyclicity" and tuned:
            graph = reductions.cycle_edges(graph)
        self._eliminated_graph = graph
        return eliminate(graph, method.order, last, limit)

    def _predict(self) -> Size:
        constraint, method = self._constraint, self.method
        graph = constraint.graph
        vertices, edges = graph.size, len(graph.edges)
        match constraint:
            case Cyclic():
                return Size(2 * edges + vertices + 1)
            case Unreachable():
                return Size(edges + 1 + len(constraint.targets))
            case Acyclic():
                clauses = edges if constraint.when else 0
            case Reachable():
                clauses = len(constraint.sources)
            case EventuallyReachable():
                clauses = edges + 2 * vertices + 1
        if method.via == "acyclicity" and not isinstance(constraint, Acyclic):
            clauses += 2 * edges + vertices
        if (found := self._elimination) is None:
            return Size(clauses + _CLAUSE_COUNTS[method.encoder](graph))
        if method.via == "acyclicity":
            both_ways = sum(len(set(s.tails).intersection(s.heads)) for s in found.steps)
            return Size(clauses + edges + both_ways + found.triangles, found.width)
        clauses += found.edges + 2 * found.triangles
        if not self._printed_reachability():
            clauses += vertices + 2 * sum(len(step.heads) for step in found.steps)
        return Size(clauses, found.width)

    def _printed_reachability(self) -> bool:
        constraint = self._constraint
        return self.method.as_published and (
            not isinstance(constraint, Reachable) or len(constraint.sources) == 1
        )

    def _refusal(self, ram: float) -> str:
        cut_short = self._elimination is not None and not self._elimination.complete
        advice = "no encoder fits"
        if self.method.encoder not in ("auto", "propagator"):
            with suppress(OutOfRamError):
                fitting = Encoding(self._constraint, Method("auto"), ram).method.encoder
                advice = f"the encoder '{fitting}' fits"
        return (
            f"{self.method} needs {'over' if cut_short else 'about'} {self.size.clauses:,} clauses"
            f" ({show_bytes(self.size.clauses * BYTES_PER_CLAUSE)}), but the RAM limit is"
            f" {show_bytes(ram)}; {advice}"
        )

    def write(self, cnf: Cnf) -> None:
        """Add the constraint to a formula whose `top` covers the constraint's variables."""
        match constraint := self._constraint:
            case Cyclic():
                reductions.cyclic(cnf, constraint)
            case Unreachable():
                reductions.unreachable(cnf, constraint)
            case Acyclic():
                self._acyclic(cnf, constraint)
            case Reachable():
                self._reachable(cnf, constraint, closed=False)
            case EventuallyReachable():
                self._reachable(cnf, reductions.reached_must_reach(cnf, constraint), closed=True)

    def _acyclic(self, cnf: Cnf, constraint: Acyclic) -> None:
        graph = reductions.unconditional(cnf, constraint)
        if self._elimination is not None:
            if self.method.as_published:
                ve_published.acyclic(cnf, graph, self._elimination)
            else:
                ve.acyclic(cnf, graph, self._elimination)
        elif self.method.encoder == "propagator":
            cnf.native.append(Acyclic(graph))
        elif self.method.encoder == "tc":
            closure.acyclic(cnf, graph)
        else:
            tree_reduction.acyclic(cnf, graph)

    def _reachable(self, cnf: Cnf, constraint: Reachable, closed: bool) -> None:
        """`closed` says that the sources are all vertices, each on condition that it is reached."""
        graph, target, tuned = constraint.graph, constraint.target, not self.method.as_published
        if self.method.via == "acyclicity":
            r = reductions.demand_literals(cnf, constraint, reuse=closed and tuned)
            if not tuned:
                cnf.add(r[target])  # ra:4; it adds nothing, and is wrong where r means "reached"
            self._acyclic(cnf, reductions.acyclic_subgraph(cnf, graph, r, target))
        elif self.method.encoder == "propagator":
            cnf.native.append(constraint)
        elif self._elimination is None:
            explicit.reachable(cnf, constraint)
        elif not self._printed_reachability():
            r = reductions.demand_literals(cnf, constraint, reuse=closed)
            ve.reachable(cnf, self._eliminated_graph, self._elimination, r)
        else:
            path = ve_published.justified_paths(cnf, graph, self._elimination)
            if closed:
                r = reductions.demand_literals(cnf, constraint, reuse=True)
                ve_published.eventually_reachable(cnf, path, self._elimination, r)
            else:
                [(source, when)] = constraint.sources
                ve_published.reachable(cnf, path, source, target, when)


_CLAUSE_COUNTS: dict[str, Callable[[Digraph], int]] = {
    "tc": closure.clause_count,
    "tr": tree_reduction.clause_count,
    "explicit": explicit.clause_count,
    "propagator": lambda graph: len(graph.edges),
}
