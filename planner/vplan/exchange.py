"""Hand a planning formula to any SAT solver, and turn its answer into a validated plan.

The file's opening comments say what each choice variable means, so decoding rebuilds nothing.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from vplan.api import make_context
from vplan.errors import InputError, OptionError, check_choice
from vplan.files import StrPath, check_writable
from vplan.graphs.files.dimacs import read_file
from vplan.graphs.files.graphsat import separate_arcs
from vplan.graphs.files.lines import INTEGER
from vplan.graphs.files.output import Write, write_supervised
from vplan.inputs.load import load
from vplan.limits import Limits
from vplan.plans.plan import attach, memory_states
from vplan.sat import footprint
from vplan.search.controllers.formula_file import formula_lines, read_header
from vplan.search.controllers.whole import WholeGraph
from vplan.search.shared.context import Context
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record, Result
from vplan.status import Status


def encode(
    problem: Any,
    instance: StrPath | int | None = None,
    *,
    output: StrPath,
    memory: int | None = None,
    format: str | None = None,
    semantics: str = "strong-cyclic",
    goal: str | None = None,
    observe: str | None = None,
    goal_states: Sequence[str | int] = (),
    property: str | None = None,
    constants: Mapping[str, Any] | str | None = None,
    problem_name: str | None = None,
    constraint: str | None = None,
    encoder: str = "auto",
    order: str = "min-degree",
    as_published: bool = False,
    time_limit: float | str | None = None,
    ram_limit: float | str | None = None,
) -> None:
    """Write the formula for at most `memory` memory states.

    The `format` is "dimacs", or "graphsat" with the graph left to the solver's propagator.
    """
    format = format or ("graphsat" if encoder == "propagator" else "dimacs")
    check_choice("the format", format, ("dimacs", "graphsat"))
    if encoder == "auto":
        encoder = "propagator" if format == "graphsat" else "ve"
    if (format == "graphsat") != (encoder == "propagator"):
        raise OptionError(f"the encoder {encoder} does not give the format {format}")
    if format == "graphsat":
        constraint = constraint or "acyclicity"  # the part of the format that clasp reads too
    options = Options(
        memory, None, False, semantics, goal, observe, constraint, encoder, order, as_published,
        limits=Limits.parse(time_limit, ram_limit),
    )  # fmt: skip
    check_writable(output, problem, instance)

    def work(write: Write) -> None:
        loaded = load(
            problem, instance, goal_states=goal_states, property=property, constants=constants,
            problem_name=problem_name,
        )  # fmt: skip
        context = _context(loaded, options)
        if context.options.memory is None:
            raise OptionError("give the memory, with --memory or in a label such as 11-3")
        formula, _ = WholeGraph(context).formula(context.options.memory, footprint.FLAT)
        separate_arcs(formula.cnf)
        write(formula_lines(context, formula))

    write_supervised([output], work, options.limits)


def decode(problem: Any, formula: StrPath, answer: StrPath) -> Result:
    """The validated plan in a solver's output for a file that `encode` wrote.

    An answer of "unsatisfiable" cannot be checked, and is reported as the solver's word.
    """
    loaded, file = load(problem), os.fspath(formula)
    names, options, choices = read_header(file)
    if names != (loaded.domain, loaded.name):
        raise InputError(f"the formula is for another problem: '{names[1]}' of '{names[0]}'", file)
    context = _context(loaded, options)
    context.record.measure(method="external solver")
    result, true = context.record.result, _read_answer(os.fspath(answer))
    if isinstance(true, Status):
        bound = options.memory or 1
        if true == Status.GAVE_UP:
            return replace(result, reason="the solver gave no answer")
        reason = f"by the solver's word, no plan has at most {memory_states(bound)}"
        return replace(result, status=true, lower_bound=bound + 1, reason=reason)
    table = {}
    for memory, observation, actions, following in choices:
        action = next((name for name, variable in actions.items() if variable in true), None)
        picked = next((q for q, variable in enumerate(following) if variable in true), 0)
        if action is None:
            raise InputError("this is no model of the formula; is it cut short?", os.fspath(answer))
        table[memory, context.explored.observation_number(observation)] = action, picked
    plan = WholeGraph(context).plan(table)
    if not (verdict := context.validate(plan)):
        raise InputError(f"this is no model of the formula: {verdict.message}", os.fspath(answer))
    attach(plan, lambda: loaded)
    return replace(result, status=Status.SOLVED, plan=plan)


def _context(problem: Any, options: Options) -> Context:
    return make_context(problem, options, Record(lambda kind, value: None))


def _read_answer(file: str) -> set[int] | Status:
    """The true variables in the competition's format or in MiniSat's, or else the verdict."""
    literals: list[int] = []
    for line in read_file(file).upper().split("\n"):
        words = line.split()
        words = words[1:] if words[:1] in (["S"], ["V"]) else words
        if words in (["UNSATISFIABLE"], ["UNSAT"]):
            return Status.NO_PLAN_WITHIN_MEMORY
        if words in (["UNKNOWN"], ["INDET"], ["INDETERMINATE"]):
            return Status.GAVE_UP
        if all(map(INTEGER.fullmatch, words)):
            literals += map(int, words)
    if not literals:
        raise InputError("this is not a SAT solver's output: it has no verdict or no model", file)
    return {literal for literal in literals if literal > 0}
