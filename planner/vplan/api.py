"""`solve` and `validate`."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from vplan.errors import OutOfRamError, OutOfTimeError, TooLargeError, VplanError
from vplan.files import StrPath
from vplan.inputs.load import load, paired
from vplan.limits import Limits, Send, Supervisor, WorkerDied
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
    prefer: str = "memory",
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
    proof: StrPath | None = None,
    explain: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find a validated plan, or prove that there is none.

    `problem` and `instance` are a loaded problem or whatever `load` takes. The options are those
    of ``vplan solve``; `progress` gets a line whenever the activity changes. A limit that runs
    out is a status of the result. Bad input raises a `VplanError`.
    """
    options = Options(
        memory, max_memory, minimal, semantics, goal, observe, constraint, encoder, order,
        as_published, solver, seed, Limits.parse(time_limit, ram_limit), prefer,
    )  # fmt: skip
    if proof is not None:
        from vplan.search.controllers.proof import certify, check_folder

        check_folder(proof)

    @cache
    def source() -> Problem:
        return load(
            problem, instance, goal_states=goal_states, property=property, constants=constants,
            problem_name=problem_name,
        )  # fmt: skip

    result, started = Result(Status.GAVE_UP), time.perf_counter()

    def receive(message: tuple[str, Any]) -> None:
        kind, value = message
        if kind == "result":
            vars(result).update(value)
        elif progress is not None:
            progress(value)

    supervisor = Supervisor(options.limits, receive)
    with _keeping(result):
        try:
            supervisor.run(lambda send: _search(source, options, explain, send))
        finally:
            seconds = {**result.stats["seconds"], "total": time.perf_counter() - started}
            result.stats["seconds"] = {phase: round(value, 4) for phase, value in seconds.items()}
            result.stats["peak_ram"] = supervisor.peak_ram
            if result.plan is not None:
                attach(result.plan, source)
    if proof is not None:

        def anew(settings: Options) -> Context:
            return make_context(source(), settings, Record(lambda kind, value: None))

        with _keeping(result):
            spent = time.perf_counter() - started
            result.stats["proof"] = certify(proof, result, options, anew, spent, progress)
    return result


@contextmanager
def _keeping(result: Result) -> Iterator[None]:
    """Whatever cuts the work short, a validated plan or a proved verdict is not lost.

    A limit becomes part of the result. Ctrl-C and a fault of vplan's own are raised, with the
    result so far in their attribute `result`.
    """
    try:
        yield
    except (OutOfTimeError, OutOfRamError, TooLargeError, WorkerDied) as ending:
        if result.plan is not None:
            result.reason = str(ending)
        elif result.status != Status.GAVE_UP:
            result.warnings += (f"after the verdict, {ending}",)
        elif isinstance(ending, WorkerDied):
            raise
        else:
            result.status, result.reason = ending.status, str(ending)
    except (KeyboardInterrupt, VplanError) as error:
        blames_input = isinstance(error, VplanError) and error.status != Status.INTERNAL_ERROR
        if not blames_input:
            vars(error)["result"] = result
        raise


def _search(source: Callable[[], Problem], options: Options, explain: bool, send: Send) -> None:
    record = Record(lambda kind, value: send((kind, value)))
    try:
        record.say("reading the problem")
        with record.phase("read"):
            context = make_context(source(), options, record)
        Planner(context).run()
        if explain and record.result.status == Status.UNSOLVABLE:
            from vplan.explain import explain as why

            record.say("looking for the cause")
            with record.phase("explain"):
                record.update(explanation=why(context))
    finally:
        record.measure()


def make_context(problem: Problem, options: Options, record: Record) -> Context:
    """Fill in the options that the problem decides."""
    record.update(warnings=problem.warnings)
    if not (options.memory or options.max_memory):
        options = replace(options, memory=labelled_memory(problem))
    space = space_of(problem, options.observe)
    if sort_starts := getattr(space, "sort_starts", None):  # those of a Python domain
        sort_starts()
    explored = Explored(space, options.goal or default_goal(problem))
    record.measure(observe=explored.space.observe)
    return Context(problem, explored, options, record)


def validate(
    problem: Any,
    plan: Plan | StrPath,
    *,
    semantics: str | None = None,
    goal: str | None = None,
    observe: str | None = None,
    any_instance: bool = False,
) -> Validation:
    """Check a plan, or a plan file, under the modes that it states or those given here."""
    check_modes(semantics, goal, observe)
    loaded, found = paired(problem, plan, any_instance)
    found = replace(found, semantics=semantics or found.semantics, goal=goal or found.goal)
    return check(space_of(loaded, observe or found.observe), found)
