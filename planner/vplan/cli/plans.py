"""``vplan validate``, ``simulate``, ``draw`` and ``export``."""

import json
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import click

import vplan
from vplan.cli import options
from vplan.cli.console import Command, limited, say, split_arguments, warn
from vplan.files import check_writable, write_text
from vplan.plans.plan import Plan
from vplan.plans.sequence_file import is_sequence_plan
from vplan.show import text
from vplan.show.changes import execution_table
from vplan.show.kinds import EXPORTS, PICTURES, kind_of
from vplan.space.problem import Problem, space_of

SHOWN_STEPS = 1000
"""Of a run that fails, only so many steps are shown: it may have gone round for 100,000."""


def _on_a_plan(activity: str) -> Callable[[Callable[..., tuple[str, int]]], Callable[..., None]]:
    """Make a command of a function that takes a problem and a plan, and gives a text and a code.

    It runs in a worker, under the limits. The text goes to the command's output, if it has one.
    """

    def decorate(function: Callable[..., tuple[str, int]]) -> Callable[..., None]:
        @click.argument("arguments", nargs=-1, required=True, metavar="DOMAIN [INSTANCE] PLAN")
        @click.option(
            "--any-instance",
            is_flag=True,
            help="Try a plan made for another instance of the domain.",
        )
        @options.source
        @options.limits
        @wraps(function)
        def command(
            arguments: tuple[str, ...],
            source: dict[str, Any],
            any_instance: bool,
            time_limit: str | None,
            ram_limit: str | None,
            **settings: Any,
        ) -> None:
            def work() -> tuple[str, int]:
                problem, [file] = split_arguments(arguments, ["PLAN"], source)
                plan = Plan.load(file, problem, any_instance=any_instance)
                return function(problem, plan, **settings)

            if (output := settings.get("output")) is not None:
                check_writable(output, *arguments)
            result, code = limited(activity, work, time_limit, ram_limit)
            if output is None or code:
                say(result, err=output is not None)
            else:
                write_text(output, result)
                if output != "-":
                    say(f"Wrote {output}.")
            sys.exit(code)

        return command

    return decorate


def _output(kinds: tuple[str, ...]) -> Callable[[options.F], options.F]:
    about = f"A .{', .'.join(kinds[:-1])} or .{kinds[-1]} file, or - for standard output."
    name = click.option("-o", "--output", required=True, metavar="FILE", help=about)
    kind = click.option("--format", "kind", type=click.Choice(kinds), help="Overrides the ending.")
    return lambda function: name(kind(function))


@click.command(cls=Command)
@partial(options.modes, semantics=None)
@options.json_flag
@_on_a_plan("validating the plan")
def validate(problem: Problem, plan: Plan, as_json: bool, **modes: Any) -> tuple[str, int]:
    """Check a plan. Exits with 0 if it is valid, and 1 if not.

    PLAN is one of vplan's plan files, or a sequence of actions as other planners write it. The
    plan is judged under the modes that its file states, unless options give others.
    """
    if not modes["observe"] and plan.observe == "all" != (own := space_of(problem).observe):
        warn([f"the plan sees the whole state; --observe {own} checks it with the agent's sensors"])
    verdict = vplan.validate(problem, plan, **modes)
    if as_json:
        fields = {key: getattr(verdict, key) for key in ("valid", "cause", "message", "pairs")}
        steps = [step._asdict() for step in verdict.execution]
        return json.dumps({**fields, "execution": steps}), int(not verdict)
    if not verdict:
        return text.validation_report(verdict, modes["observe"] or plan.observe), 1
    kind = f"a {modes['semantics'] or plan.semantics} plan"
    if is_sequence_plan(plan):
        kind = f"a sequence of {text.actions(len(plan.rules) - 1)}"
    if not verdict.pairs:
        return f"Valid: {kind}, proved rule by rule.", 0
    return f"Valid: {kind}, checked on {text.count(verdict.pairs)} (state, memory) pairs.", 0


@click.command(cls=Command)
@click.option(
    "--start",
    metavar="STATE",
    help="An initial state's number from 0, its text, or some of its atoms.",
)
@click.option("--seed", type=int, default=0, help="Decides the start and the outcomes.")
@click.option(
    "--runs", type=click.IntRange(1), metavar="N", help="Show the spread of N runs' lengths."
)
@click.option(
    "--max-steps",
    type=click.IntRange(0),
    default=100_000,
    metavar="N",
    help="Give a run up after N actions.",
)
@_on_a_plan("running the plan")
def simulate(problem: Problem, plan: Plan, runs: int | None, **settings: Any) -> tuple[str, int]:
    """Run a plan, and show what changes at each step. Exits with 1 if a run misses the goal."""
    found = vplan.simulate(problem, plan, runs=runs or 1, **settings)
    lengths = sorted(run.length for run in found if run.outcome == "goal")
    if runs is None:
        [run] = found
        shown = run.steps if lengths else run.steps[:SHOWN_STEPS]
        ending = "Reached the goal" if lengths else f"Failed ({run.outcome})"
        lines = [
            execution_table(shown, plan.observe),
            f"{ending} after {text.actions(run.length)}.",
        ]
    else:
        others = Counter(run.outcome for run in found if run.outcome != "goal")
        failures = "".join(f"; {count:,} failed ({cause})" for cause, count in others.items())
        lines = [f"{len(lengths):,} of {runs:,} runs reached the goal{failures}."]
        lines += [text.spread(lengths)] if lengths else []
    return "\n".join(lines), int(len(lengths) < len(found))


@click.command(cls=Command)
@_output(PICTURES)
@_on_a_plan("drawing the plan")
def draw(problem: Problem, plan: Plan, output: str, kind: str | None) -> tuple[str, int]:
    """Draw a plan. The .html page can step through its executions."""
    from vplan.show.page import picture

    return picture(problem, plan, kind_of(output, kind, PICTURES)), 0


@click.command(cls=Command)
@_output(EXPORTS)
@_on_a_plan("exporting the plan")
def export(problem: Problem, plan: Plan, output: str, kind: str | None) -> tuple[str, int]:
    """Write a plan as a Python module, a C header or a sequence of actions.

    None of them needs vplan. The plan is validated first; if it is invalid, the exit code is 1.
    """
    from vplan.exports.writing import exported

    kind = kind_of(output, kind, EXPORTS)
    if not (verdict := vplan.validate(problem, plan)):
        return text.validation_report(verdict, plan.observe), 1
    return exported(problem, plan, kind, output), 0
