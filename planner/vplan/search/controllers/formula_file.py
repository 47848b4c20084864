"""The file of a planning formula. Its opening comments say what each choice variable means."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from vplan.errors import InputError, VplanError
from vplan.graphs.files.dimacs import read_file
from vplan.graphs.files.output import cnf_lines
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.shared.context import Context
from vplan.search.shared.options import Options
from vplan.space.interface import Observation

FORMAT = "vplan-cnf/1"


class Choice(NamedTuple):
    """An entry of the controller, with the variable of each action and of each next memory."""

    memory: int
    observation: Observation
    actions: dict[str, int]
    following: list[int]


def formula_lines(context: Context, formula: PolicyFormula) -> Iterator[str]:
    """The text of the file, for a formula with the memory that the options give."""
    explored = context.explored
    header = {
        "domain": context.problem.domain,
        "problem": context.problem.name,
        "semantics": context.options.semantics,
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


def read_header(file: str) -> tuple[tuple[str, str], Options, list[Choice]]:
    """The names of the domain and the problem, the options, and the choices."""
    comments, *rest = re.split(r"^[ \t]*p[ \t]+cnf", read_file(file), maxsplit=1, flags=re.M)
    title = re.search(r"^[ \t]*c[ \t]+(vplan-cnf/\d+)[ \t]+(.*)", comments, re.M)
    if title is None:
        raise InputError("this file was not written by 'vplan encode'", file)
    if title[1] != FORMAT:
        raise InputError(f"the file is in a newer format, {title[1]}; upgrade vplan", file)
    if not rest:
        raise InputError("the file has no line 'p cnf'; is it cut short?", file)
    try:
        header = json.loads(title[2])
        memory = _typed(header["memory"], int)
        modes = {key: _typed(header[key], str) for key in ("semantics", "goal", "observe")}
        rows = re.findall(r"^[ \t]*c[ \t]+choice[ \t]+(.*)", comments, re.M)
        choices = [_choice(json.loads(row), memory) for row in rows]
        return (header["domain"], header["problem"]), Options(memory, **modes), choices
    except (ValueError, TypeError, KeyError, RecursionError, VplanError):
        raise InputError("the opening comments of the file are damaged", file) from None


def _choice(row: Any, memory: int) -> Choice:
    q, seen, sensed, actions, following = row
    if not 0 <= _typed(q, int) < memory == len(following):
        raise ValueError
    observation = (
        frozenset(_typed(atom, str) for atom in seen),
        tuple((_typed(atom, str), _typed(value, bool)) for atom, value in sensed),
    )
    variables = {name: _typed(variable, int) for name, variable in _typed(actions, dict).items()}
    return Choice(q, observation, variables, [_typed(variable, int) for variable in following])


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value
