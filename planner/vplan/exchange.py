"""Hand a planning formula to any SAT solver, and turn its answer into a validated plan.

The file's opening comments say what each choice variable means, so decoding rebuilds nothing.
"""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from vplan.api import make_context
from vplan.errors import InputError, OptionError, VplanError, check_choice
from vplan.files import StrPath, read_text
from vplan.graphs.files import write_supervised
from vplan.graphs.files.dimacs import MAX_CNF_BYTES, cnf_lines
from vplan.graphs.files.lines import INTEGER
from vplan.inputs.load import load
from vplan.limits import Limits
from vplan.plans.plan import attach, memory_states
from vplan.search.controllers.whole import WholeGraph
from vplan.search.shared.context import Context
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record, Result
from vplan.status import Status

FORMAT = "vplan-cnf/1"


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

    def lines() -> Iterator[str]:
        context = _context(load(problem, instance, goal_states=goal_states), options)
        if context.options.memory is None:
            raise OptionError("give the memory, with --memory or in a label such as 11-3")
        formula, _ = WholeGraph(context).formula(context.options.memory)
        explored = context.explored
        header = {
            "domain": context.problem.domain,
            "problem": context.problem.name,
            "semantics": semantics,
            "goal": explored.goal,
            "observe": explored.space.observe,
            "memory": context.options.memory,
        }
        yield f"c {FORMAT} {json.dumps(header)}\n"
        for (q, observation), actions in formula.act.items():
            seen, sensed = explored.observations[observation]
            choice = [q, sorted(seen), sensed, actions, formula.next[q, observation]]
            yield f"c choice {json.dumps(choice)}\n"
        yield from cnf_lines(formula.cnf)

    write_supervised(output, lines, options.limits)


def decode(problem: Any, formula: StrPath, answer: StrPath) -> Result:
    """The validated plan in a solver's output for a file that `encode` wrote.

    An answer of "unsatisfiable" cannot be checked, and is reported as the solver's word.
    """
    loaded, file = load(problem), os.fspath(formula)
    names, options, choices = _read_header(file)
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


def _read_header(file: str) -> tuple[tuple[str, str], Options, list[Any]]:
    comments = read_text(file, MAX_CNF_BYTES).partition("\np cnf")[0]
    title = re.search(r"^c[ \t]+(vplan-cnf/\d+)[ \t]+(.*)", comments, re.MULTILINE)
    if title is None:
        raise InputError("this file was not written by 'vplan encode'", file)
    if title[1] != FORMAT:
        raise InputError(f"the file is in a newer format, {title[1]}; upgrade vplan", file)
    try:
        header = json.loads(title[2])
        names = header.pop("domain"), header.pop("problem")
        rows = map(json.loads, re.findall(r"^c[ \t]+choice[ \t]+(.*)", comments, re.MULTILINE))
        choices = [
            (int(q), (frozenset(seen), tuple(map(tuple, sensed))), dict(actions), list(following))
            for q, seen, sensed, actions, following in rows
        ]
        return names, Options(**header), choices
    except (ValueError, TypeError, KeyError, AttributeError, VplanError):
        raise InputError("the opening comments of the file are damaged", file) from None


def _read_answer(file: str) -> set[int] | Status:
    """The true variables in the competition's format or in MiniSat's, or else the verdict."""
    literals: list[int] = []
    for line in read_text(file, MAX_CNF_BYTES).upper().split("\n"):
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
