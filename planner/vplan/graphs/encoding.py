"""From a constraint and a method to clauses, with the size known before any is built."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from vplan.errors import OutOfRamError
from vplan.graphs.elimination import Elimination
from vplan.graphs.encoders import closure, explicit, reductions, tree_reduction, ve, ve_published
from vplan.graphs.method import Method
from vplan.limits import show_bytes
from vplan.sat import footprint
from vplan.sat.cnf import Cnf
from vplan.sat.columns import Column
from vplan.sat.constraints import (
    Acyclic,
    Constraint,
    Cyclic,
    EventuallyReachable,
    Reachable,
    Unreachable,
)
from vplan.thresholds import thresholds

_SIZES = {"tc": closure.size, "tr": tree_reduction.size, "explicit": explicit.size}


@dataclass(frozen=True)
class Size:
    """An upper bound on the clauses of an encoding and, for ve, the elimination width."""

    clauses: int
    width: int | None = None


class Encoding:
    """One constraint, ready to be written. `method` is the one asked for, with its gaps filled.

    `holder` says what the clauses cost where they are going. `ram` is then the bytes that they
    need, and over `limit` they are refused with `OutOfRamError`.

    If many edges have `shared` literals, tuned ve makes far fewer clauses than the bound says. It
    is then refused only while it is written, once it has really grown too large.
    """

    def __init__(
        self,
        constraint: Constraint,
        method: Method,
        limit: float = math.inf,
        holder: footprint.Footprint = footprint.FLAT,
        shared: bool = False,
    ) -> None:
        self._constraint, self._limit, self._holder = constraint, limit, holder
        self._shared = shared and not method.as_published
        self._elimination: Elimination | None = None
        self.method = self._settle(method)
        clauses, variables = self._predict()
        found = self._elimination
        self.size = Size(clauses, found.width if found and found.complete else None)
        if self.method.encoder == "propagator":
            holder = footprint.CLASP
        elif found and not self.method.as_published:
            holder = footprint.Footprint(*map(max, holder, footprint.CIRCUIT))
        self.ram = clauses * holder.clause + variables * holder.variable
        # A way costs one clause in acyclicity, and two and a variable in reachability.
        self._way_ram = holder.clause
        if self.method.via == "reachability":
            self._way_ram = 2 * holder.clause + holder.variable
        cut_short = found is not None and not found.complete
        if cut_short or (self.ram > limit and not (found and self._shared)):
            size = f"{clauses:,} clauses ({show_bytes(self.ram)})"
            if self._shared and cut_short:
                raise self._refusal(f"to go through over {clauses:,} paths")
            raise self._refusal(f"{'over' if cut_short else 'about'} {size}")

    def _settle(self, method: Method) -> Method:
        """Only ``auto`` chooses by the RAM, so a named encoder gives one formula everywhere."""
        constraint, fitting = self._constraint, self._limit / self._holder.clause
        if isinstance(constraint, Cyclic | Unreachable):
            return method  # plain clauses, whatever the encoder
        if isinstance(constraint, Acyclic) or method.encoder in ("tc", "tr"):
            method = replace(method, via="acyclicity")
        thin = thresholds().thin * constraint.graph.edge_count
        if method.encoder == "auto" and not method.as_published:
            return self._choose(method, min(thin, fitting / 12))
        if method.encoder in ("auto", "ve"):
            method = replace(method, encoder="ve")
            free = not (method.via or method.as_published)
            most = fitting * (thresholds().best_sharing if self._shared else 1)
            self._elimination = self._eliminate(method, thin if free else most)
            if free and not self._elimination.complete:
                return self._settle(replace(method, via="acyclicity"))
        return replace(method, via=method.via or "reachability")

    def _choose(self, method: Method, limit: float) -> Method:
        """ve if the graph proves thin enough. A hopeless elimination is cut short, or not begun."""
        edges, via = self._constraint.graph.edge_count, method.via or "reachability"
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
                graph = graph.ending_at(constraint.target)
            elif isinstance(constraint, EventuallyReachable):
                last = [constraint.target]
                graph = reductions.exits_to_target(graph, constraint.target) if tuned else graph
            elif len(constraint.sources) == 1 and not tuned:
                last = [constraint.sources[0][0], constraint.target]
            else:
                last = [constraint.target]
        if method.via == "acyclicity" and tuned:
            graph = reductions.cycle_edges(graph)
        return Elimination(graph, method.order, last, limit)

    def _predict(self) -> tuple[int, int]:
        """At most how many clauses, and about how many variables."""
        constraint, method = self._constraint, self.method
        vertices, edges = constraint.graph.size, constraint.graph.edge_count
        match constraint:
            case Cyclic():
                return 2 * edges + vertices + 1, edges + vertices
            case Unreachable():
                return edges + 1 + len(constraint.targets), vertices
            case Acyclic():
                clauses = edges if constraint.when else 0
            case Reachable():
                clauses = len(constraint.sources)
            case EventuallyReachable():
                clauses = edges + 2 * vertices + 1
        if method.via == "acyclicity" and not isinstance(constraint, Acyclic):
            clauses += 2 * edges + vertices
        if (found := self._elimination) is None:
            count = _SIZES.get(method.encoder)
            own, variables = count(constraint.graph) if count else (edges, vertices)
            return clauses + own, variables
        if method.via == "acyclicity":
            return clauses + edges + found.opposite_pairs + found.triangle_count, found.edge_count
        clauses += found.edge_count + 2 * found.triangle_count
        if not self._printed_reachability():
            clauses += vertices + 2 * sum(found.degrees[1::2])
        return clauses, found.edge_count + found.triangle_count

    def _printed_reachability(self) -> bool:
        constraint = self._constraint
        return self.method.as_published and (
            not isinstance(constraint, Reachable) or len(constraint.sources) == 1
        )

    def _refusal(self, need: str) -> OutOfRamError:
        advice = "no encoder fits"
        if self.method.encoder not in ("auto", "propagator"):
            with suppress(OutOfRamError):
                other = Encoding(self._constraint, Method("auto"), self._limit, self._holder)
                advice = f"the encoder '{other.method.encoder}' fits"
        limit = show_bytes(self._limit)
        return OutOfRamError(f"{self.method} needs {need}, but the RAM limit is {limit}; {advice}")

    @property
    def _max_ways(self) -> float:
        return self._limit / self._way_ram

    def write(self, cnf: Cnf) -> None:
        """Add the constraint to a formula whose `top` covers the constraint's variables."""
        try:
            self._write(cnf)
        except ve.TooManyWays:
            raise self._refusal(f"over {int(self._max_ways):,} clauses") from None

    def _write(self, cnf: Cnf) -> None:
        match constraint := self._constraint:
            case Cyclic():
                reductions.cyclic(cnf, constraint)
            case Unreachable():
                reductions.unreachable(cnf, constraint)
            case Acyclic():
                self._acyclic(cnf, constraint)
            case Reachable():
                self._reachable(cnf, constraint)
            case EventuallyReachable():
                self._eventually_reachable(cnf, constraint)

    def _acyclic(self, cnf: Cnf, constraint: Acyclic) -> None:
        graph = reductions.unconditional(cnf, constraint)
        if self._elimination is not None:
            if self.method.as_published:
                ve_published.acyclic(cnf, graph, self._elimination)
            else:
                ve.acyclic(cnf, graph, self._elimination, self._max_ways)
        elif self.method.encoder == "propagator":
            cnf.native.append(Acyclic(graph))
        elif self.method.encoder == "tc":
            closure.acyclic(cnf, graph)
        else:
            tree_reduction.acyclic(cnf, graph)

    def _reachable(self, cnf: Cnf, constraint: Reachable) -> None:
        graph, sources, target = constraint
        if self.method.via == "acyclicity":
            r = reductions.demanded(cnf, constraint)
            if self.method.as_published:
                cnf.add(r[target])  # ra:4; it adds nothing, and is wrong where r means "reached"
            self._pick_acyclic_subgraph(cnf, r, target)
        elif self.method.encoder == "propagator":
            cnf.native.append(constraint)
        elif self._elimination is None:
            explicit.reachable(cnf, constraint)
        elif self._printed_reachability():
            [(source, when)] = sources
            path = ve_published.justified_paths(cnf, graph, self._elimination)
            ve_published.reachable(cnf, path, source, target, when)
        else:
            ve.reachable(
                cnf, self._elimination, reductions.demanded(cnf, constraint), self._max_ways
            )

    def _eventually_reachable(self, cnf: Cnf, constraint: EventuallyReachable) -> None:
        """Reachability from every reached vertex (er:1, er:2).

        The reached vertices are closed under true edges, so their variables can serve as the
        demands too.
        """
        graph, source, target, when = constraint
        r, tuned = reductions.reached(cnf, graph, source, when), not self.method.as_published
        if self.method.via == "acyclicity" and tuned:
            self._pick_acyclic_subgraph(cnf, r, target)
        elif self.method.via == "acyclicity" or self._elimination is None:
            self._reachable(cnf, Reachable(graph, list(enumerate(r)), target))
        elif tuned:
            ve.reachable(cnf, self._elimination, r, self._max_ways)
        else:
            path = ve_published.justified_paths(cnf, graph, self._elimination)
            ve_published.eventually_reachable(cnf, path, self._elimination, r)

    def _pick_acyclic_subgraph(self, cnf: Cnf, r: Column, target: int) -> None:
        self._acyclic(cnf, reductions.acyclic_subgraph(cnf, self._constraint.graph, r, target))
