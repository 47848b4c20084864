"""From a policy formula to a loaded solver, with the sizes noted in the record."""

from vplan.graphs.encoding import Encoding, Method
from vplan.sat import Solver, start
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.shared.context import Context


def encode(context: Context, formula: PolicyFormula) -> Method:
    """Add the graph constraint to the formula's clauses. Return the method used."""
    options = context.options
    context.record.measure(vertices=formula.graph.size, edges=len(formula.graph.edges))
    with context.record.phase("encode"):
        encoding = Encoding(formula.constraint, options.method(), options.limits.usable_ram)
        context.record.measure(width=encoding.size.width, method=str(encoding.method))
        encoding.write(formula.cnf)
    context.record.measure(variables=formula.cnf.top, clauses=len(formula.cnf.clauses))
    return encoding.method


def load(context: Context, formula: PolicyFormula, method: Method) -> Solver:
    """A solver with the encoded formula in it."""
    name, phase = context.options.solver, None
    if method.as_published:
        name = name or "kissat"
    elif method.encoder == "ve" and method.via == "reachability":
        phase = True
    elif method.encoder == "ve" and not (context.options.constraint or context.options.strong):
        phase = False  # acyclicity was chosen for a thick graph; on a thin one this hurts
    with context.record.phase("load"):
        solver = start(formula.cnf, name, context.options.seed, phase)
    context.record.measure(solver=solver.name)
    return solver
