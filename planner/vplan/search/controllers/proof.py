"""A certificate that no plan has K memory states: the formula for K, and a DRAT proof against it.

The search may have refuted K by shortcuts that leave no proof. So the formula is built anew on all
the states, just as ``vplan encode`` builds it, and is refuted again.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vplan.files import StrPath
from vplan.graphs.files.output import Refuted, no_proof, prepare_proof, write_proof
from vplan.plans.plan import memory_states
from vplan.sat import footprint
from vplan.search.controllers.formula_file import formula_lines
from vplan.search.controllers.solving import first_value
from vplan.search.controllers.whole import WholeGraph
from vplan.search.shared.context import Context
from vplan.search.shared.options import Options
from vplan.search.shared.result import Result
from vplan.status import Status


def check_folder(folder: StrPath) -> None:
    """Make the folder before the search starts, or refuse it."""
    prepare_proof(folder, "memory-1")


def certify(
    folder: StrPath,
    result: Result,
    options: Options,
    make_context: Callable[[Options], Context],
    spent: float = 0.0,
    progress: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Write the certificate for the most memory that `result` rules out, and say how it went.

    `spent` seconds of the time limit are gone. An unsolvable problem rules out any memory, so it
    gets the one that was asked for, or 1.
    """
    unsolvable = result.status == Status.UNSOLVABLE
    asked = options.memory or options.max_memory or 1
    memory = asked if unsolvable else (result.lower_bound or 1) - 1
    if memory == 0:
        return {"memory": None, **no_proof("no amount of memory was ruled out")}
    encoder = options.method().as_clauses().encoder
    settings = replace(options, memory=memory, max_memory=None, encoder=encoder)

    def formula() -> Refuted:
        context = make_context(settings)
        built, method = WholeGraph(context).formula(memory, footprint.CADICAL)
        return Refuted(formula_lines(context, built), built.cnf, first_value(context, method))

    claim = f"no plan has at most {memory_states(memory)}"
    if progress is not None:
        progress(f"proving that {claim}")
    outcome = write_proof(folder, f"memory-{memory}", claim, formula, options.limits, spent)
    if outcome["drat"] and unsolvable and result.stats.get("observe") == "all":
        outcome["note"] += " Since the agent sees everything, more memory cannot help."
    elif outcome["drat"] and unsolvable:
        outcome["note"] += " That more memory cannot help is not part of this proof."
    return {"memory": memory if outcome["drat"] else None, **outcome}
