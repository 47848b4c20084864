"""`solve` and `validate`."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from vplan.errors import OutOfRamError, OutOfTimeError, TooLargeError
from vplan.files import StrPath
from vplan.inputs.load import load, paired
from vplan.limits import Limits, Send, Supervisor
from vplan.plans.plan import Plan, attach
from vplan.plans.validation import Validation
from vplan.plans.validator import check
from vplan.search.planner import Planner
from vplan.search.shared.context import Context
from vplan.search.shared.options import Options, check_modes
from vplan.search.shared.result import Record, Result
from vplan.space.explored import Explored
from vplan.space.problem import Problem, default_goal, labelled_memory, space_of
from vplan.status import Status


def solve(
    problem: Any,
    instance: StrPath | int | None = None,
    *,
    memory: int | None = None,
    max_memory: int | None = None,
    minimal: bool = False,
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
    solver: str | None = None,
    seed: int = 0,
    time_limit: float | str | None = None,
    ram_limit: float | str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find a validated plan, or prove that there is none.

    `problem` and `instance` are a loaded problem or whatever `load` takes. The options are those
    of ``vplan solve``; `progress` gets a line whenever the activity changes. A limit that runs
    out is a status of the result. Bad input raises a `VplanError`.
    """
    options = Options(
        memory, max_memory, minimal, semantics, goal, observe, constraint, encoder, order,
        as_published, solver, seed, Limits.parse(time_limit, ram_limit),
    )  # fmt: skip
    parts = {"property": property, "constants": constants, "problem_name": problem_name}
    given: dict[str, Any] = {key: value for key, value in parts.items() if value is not None}
    source = cache(lambda: load(problem, instance, goal_states=goal_states, **given))
    result, started = Result(Status.GAVE_UP), time.perf_counter()

    def receive(message: tuple[str, Any]) -> None:
        kind, value = message
        if kind == "result":
            vars(result).update(value)
        elif progress is not None:
            progress(value)

    supervisor = Supervisor(options.limits, receive)
    try:
        supervisor.run(lambda send: _search(source, options, send))
    except (OutOfTimeError, OutOfRamError, TooLargeError) as limit:
        result.status = Status.SOLVED if result.plan else limit.status
        result.reason = str(limit)
    seconds = {**result.stats["seconds"], "total": time.perf_counter() - started}
    result.stats["seconds"] = {phase: round(value, 4) for phase, value in seconds.items()}
    result.stats["peak_ram"] = supervisor.peak_ram
    if result.plan is not None:
        attach(result.plan, source)
    return result


def _search(source: Callable[[], Problem], options: Options, send: Send) -> None:
    record = Record(lambda kind, value: send((kind, value)))
    try:
        record.say("reading the problem")
        with record.phase("read"):
            context = make_context(source(), options, record)
        Planner(context).run()
    finally:
        record.measure()


def make_context(problem: Problem, options: Options, record: Record) -> Context:
    """Fill in the options that the problem decides."""
    record.update(warnings=problem.warnings)
    if not (options.memory or options.max_memory):
        options = replace(options, memory=labelled_memory(problem))
    explored = Explored(space_of(problem, options.observe), options.goal or default_goal(problem))
    return Context(problem, explored, options, record)


def validate(
    problem: Any,
    plan: Plan | StrPath,
    *,
    semantics: str | None = None,
    goal: str | None = None,
    observe: str | None = None,
) -> Validation:
    """Check a plan, or a plan file, under the modes that it states or those given here."""
    check_modes(semantics, goal, observe)
    loaded, found = paired(problem, plan)
    found = replace(found, semantics=semantics or found.semantics, goal=goal or found.goal)
    return check(space_of(loaded, observe or found.observe), found)
