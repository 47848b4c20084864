"""`export`."""

import os
from typing import Any

from vplan.errors import InputError
from vplan.exports import c, python
from vplan.exports.program import Program
from vplan.exports.sequence import sequence
from vplan.files import StrPath, check_writable, write_text
from vplan.inputs.load import paired
from vplan.plans.plan import Plan
from vplan.plans.validator import check
from vplan.show.kinds import EXPORTS, kind_of
from vplan.space.problem import Problem, space_of


def export(
    problem: Any,
    plan: Plan | StrPath,
    output: StrPath,
    *,
    format: str | None = None,
    any_instance: bool = False,
) -> None:
    """Validate a plan, and write it as a .py module, a C99 .h header, or a .plan sequence.

    `format` overrides the ending of `output`, which may be ``-`` for standard output.
    """
    kind = kind_of(output, format, EXPORTS)
    check_writable(output, problem, plan)
    loaded, found = paired(problem, plan, any_instance)
    if not (verdict := check(space_of(loaded, found.observe), found, show_cycle=False)):
        raise InputError(f"the plan is invalid ({verdict.cause}): {verdict.message}")
    write_text(output, exported(loaded, found, kind, output))


def exported(problem: Problem, plan: Plan, kind: str, output: StrPath) -> str:
    """The text for a valid plan. The names in a C header start with that of its file."""
    space = space_of(problem, plan.observe)
    if kind == "plan":
        return sequence(problem, space, plan)
    if kind == "py":
        return python.module(Program(space, plan), problem, space)
    return c.header(Program(space, plan), os.path.splitext(os.path.basename(output))[0])
