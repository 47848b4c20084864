"""From a policy formula to a loaded solver, with the sizes noted in the record."""

from vplan.graphs.encoding import Encoding
from vplan.graphs.method import Method
from vplan.sat import Solver, footprint, start
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.shared.context import Context


def encode(
    context: Context, formula: PolicyFormula, holder: footprint.Footprint | None = None
) -> Method:
    """Add the graph constraint to the formula's clauses. Return the method used.

    The clauses must fit in the RAM limit: in the solver, or else in `holder`.
    """
    options = context.options
    holder = holder or footprint.of_solver(_solver(context))
    context.record.measure(vertices=formula.graph.size, edges=formula.graph.edge_count)
    with context.record.phase("encode"):
        ram = options.limits.usable_ram
        encoding = Encoding(formula.constraint, options.method(), ram, holder, shared=True)
        context.record.measure(width=encoding.size.width, method=str(encoding.method))
        encoding.write(formula.cnf)
    context.record.measure(variables=formula.cnf.top, clauses=len(formula.cnf.clauses))
    return encoding.method


def load(context: Context, formula: PolicyFormula, method: Method, once: bool = False) -> Solver:
    """A solver with the encoded formula in it. `once` promises one call, with no budget."""
    name, seed = _solver(context), context.options.seed
    with context.record.phase("load"):
        solver = start(formula.cnf, name, seed, first_value(context, method), once)
    context.record.measure(solver=solver.name)
    return solver


def first_value(context: Context, method: Method) -> bool | None:
    """The value that the solver should try first for the variables of tuned ve."""
    if method.encoder != "ve" or method.as_published:
        return None
    if method.via == "reachability":
        return True
    # False suits acyclicity that was chosen for a thick graph. On a thin one it hurts.
    return None if context.options.constraint or context.options.strong else False


def _solver(context: Context) -> str:
    return context.options.solver or ("kissat" if context.options.as_published else "cadical")
