"""Graph constraints for python-sat formulas and networkx graphs."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, OptionError
from vplan.graphs.encoding import Encoding, Size
from vplan.graphs.method import Method
from vplan.graphs.satisfy import Instance, satisfy
from vplan.kernels import MAX_INDEX, check_fits
from vplan.limits import Limits, Supervisor
from vplan.sat import constraints as core
from vplan.sat import footprint
from vplan.sat.cnf import Clauses, Cnf

if TYPE_CHECKING:
    from networkx import DiGraph
    from pysat.formula import CNF, IDPool

VertexOrder = str | Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Constraint:
    """A property of a graph's true edges. Make one with `acyclic`, `reachable` and the like."""

    _core: core.Constraint
    _numbers: dict[Hashable, int]

    def _with(
        self, encoder: str, via: str | None, order: VertexOrder, as_published: bool
    ) -> tuple[core.Constraint, Method]:
        if isinstance(order, str):
            return self._core, Method(encoder, via, order, as_published)
        if len(order) != len(self._numbers) or set(order) != self._numbers.keys():
            raise OptionError("the order must list each vertex of the graph once")
        return self._core, Method(encoder, via, [self._numbers[v] for v in order], as_published)


def _literal(value: object, what: str) -> int:
    if type(value) is int and 0 < abs(value) <= MAX_INDEX:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or value == 0:
        raise InputError(f"{what} must be a literal, a non-zero integer, not {value!r}")
    check_fits(abs(int(value)), "variables")
    return int(value)


def _condition(when: int | None) -> int | None:
    return None if when is None else _literal(when, "the condition")


def numbered(
    graph: "DiGraph[Any]", key: str, *ends: Hashable
) -> tuple[core.Digraph, dict[Hashable, int]]:
    """A networkx graph with its vertices numbered. The `ends` must be among them."""
    if not graph.is_directed():
        raise InputError("the graph must be directed; see networkx's to_directed()")
    numbers = {vertex: number for number, vertex in enumerate(graph)}
    for vertex in ends:
        if vertex not in numbers:
            raise InputError(f"{vertex!r} is not a vertex of the graph")
    edges = [
        (numbers[u], numbers[v], _literal(data.get(key), f"'{key}' of the edge {u!r} -> {v!r}"))
        for u, v, data in graph.edges(data=True)
    ]
    return core.Digraph(len(numbers), edges), numbers


def acyclic(graph: "DiGraph[Any]", *, when: int | None = None, key: str = "lit") -> Constraint:
    """The true edges form no cycle.

    Each edge has its literal in the attribute `key`. If `when` is given, the constraint need
    only hold where that literal is true.
    """
    digraph, numbers = numbered(graph, key)
    return Constraint(core.Acyclic(digraph, _condition(when)), numbers)


def reachable(
    graph: "DiGraph[Any]", s: Hashable, t: Hashable, *, when: int | None = None, key: str = "lit"
) -> Constraint:
    """A path of true edges leads from `s` to `t`. A vertex reaches itself."""
    digraph, at = numbered(graph, key, s, t)
    return Constraint(core.Reachable(digraph, [(at[s], _condition(when))], at[t]), at)


def unreachable(
    graph: "DiGraph[Any]", s: Hashable, t: Hashable, *, when: int | None = None, key: str = "lit"
) -> Constraint:
    """No path of true edges leads from `s` to `t`."""
    digraph, at = numbered(graph, key, s, t)
    return Constraint(core.Unreachable(digraph, at[s], [(at[t], _condition(when))]), at)


def eventually_reachable(
    graph: "DiGraph[Any]", s: Hashable, t: Hashable, *, when: int | None = None, key: str = "lit"
) -> Constraint:
    """Every vertex that `s` reaches, also by way of `t`, reaches `t`."""
    digraph, at = numbered(graph, key, s, t)
    return Constraint(core.EventuallyReachable(digraph, at[s], at[t], _condition(when)), at)


def estimate(
    constraint: Constraint,
    *,
    encoder: str = "ve",
    via: str | None = None,
    order: VertexOrder = "min-degree",
    as_published: bool = False,
) -> Size:
    """The elimination width and a bound on the clauses, without building any."""
    return Encoding(*constraint._with(encoder, via, order, as_published)).size


def add(
    cnf: "CNF",
    *constraints: Constraint,
    encoder: str = "ve",
    via: str | None = None,
    order: VertexOrder = "min-degree",
    as_published: bool = False,
    pool: "IDPool | None" = None,
    ram_limit: float | str | None = None,
) -> None:
    """Append the constraints' clauses to `cnf`, which stays untouched if they are refused.

    New variables come from `pool`, or else follow the largest that the formula and these
    constraints mention.
    """
    if encoder in ("propagator", "auto"):
        raise OptionError(f"'{encoder}' may need a solver of its own; pass it to solve() instead")
    ram = Limits.parse(ram=ram_limit).usable_ram
    instance = _instance(cnf, constraints, encoder, via, order, as_published)
    added = Cnf(instance.variables)
    for encoding in instance.encodings(ram, footprint.LISTS):
        encoding.write(added)
    if added.clauses.has_empty:  # several solvers raise on an empty clause
        added = Cnf(instance.variables)
        added.extend([(never := added.new(),), (-never,)])
    if pool is None:
        cnf.clauses.extend(map(list, added.clauses))
        cnf.nv = max(cnf.nv, added.top)
        return
    pool.top = max(pool.top, instance.variables)
    named = {v: pool.id() for v in range(instance.variables + 1, added.top + 1)}
    cnf.nv = max(cnf.nv, instance.variables, *named.values())
    named |= {-ours: -theirs for ours, theirs in named.items()}
    cnf.clauses.extend(list(map(named.get, clause, clause)) for clause in added.clauses)


def solve(
    cnf: "CNF | Iterable[Sequence[int]]",
    *constraints: Constraint,
    encoder: str = "auto",
    via: str | None = None,
    order: VertexOrder = "min-degree",
    as_published: bool = False,
    solver: str | None = None,
    seed: int = 0,
    time_limit: float | str | None = None,
    ram_limit: float | str | None = None,
) -> list[int] | None:
    """A checked model over the caller's variables, as python-sat lists one; None if there is none.

    Raises `OutOfTimeError` or `OutOfRamError` when a limit ends the search.
    """
    limits = Limits.parse(time_limit, ram_limit)
    encoder = Method(encoder).for_solver(solver).encoder
    instance = _instance(cnf, constraints, encoder, via, order, as_published)
    return Supervisor(limits).run(
        lambda _: satisfy(instance, solver, seed, limits.usable_ram).model
    )


def _instance(
    cnf: "CNF | Iterable[Sequence[int]]",
    constraints: Iterable[Constraint],
    encoder: str,
    via: str | None,
    order: VertexOrder,
    as_published: bool,
) -> Instance:
    if getattr(cnf, "atmosts", None):
        raise InputError("native cardinality constraints are not supported; encode them first")
    clauses = [[_literal(literal, "each item of a clause") for literal in clause] for clause in cnf]
    pairs = [constraint._with(encoder, via, order, as_published) for constraint in constraints]
    top = max(
        getattr(cnf, "nv", 0),
        max((abs(literal) for clause in clauses for literal in clause), default=0),
        max((v for constraint, _ in pairs for v in core.variables(constraint)), default=0),
    )
    return Instance(top, Clauses(clauses), pairs)
