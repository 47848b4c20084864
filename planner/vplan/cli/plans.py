"""``vplan validate``, ``simulate`` and ``draw``."""

import json
import sys
from collections import Counter
from functools import partial
from typing import Any

import click

import vplan
from vplan.cli import options
from vplan.cli.console import Command, progress, say, split_arguments, warn
from vplan.show import text
from vplan.space.problem import space_of

_arguments = click.argument("arguments", nargs=-1, required=True, metavar="DOMAIN [INSTANCE] PLAN")


@click.command(cls=Command)
@_arguments
@partial(options.modes, semantics=None)
@options.goal_states
@options.json_flag
def validate(
    arguments: tuple[str, ...], goal_states: tuple[str, ...], as_json: bool, **modes: Any
) -> None:
    """Check a plan. Exits with 0 if it is valid, and 1 if not.

    The plan is judged under the modes that its file states, unless options give others.
    """
    problem, [file] = split_arguments(arguments, ["PLAN"], goal_states)
    plan = vplan.Plan.load(file, problem)
    if not modes["observe"] and plan.observe == "all" != (own := space_of(problem).observe):
        warn([f"the plan sees the whole state; --observe {own} checks it with the agent's sensors"])
    with progress() as note:
        note("validating the plan")
        verdict = vplan.validate(problem, plan, **modes)
    if as_json:
        fields = {key: getattr(verdict, key) for key in ("valid", "cause", "message", "pairs")}
        say(json.dumps({**fields, "execution": [step._asdict() for step in verdict.execution]}))
    elif verdict:
        semantics = modes["semantics"] or plan.semantics
        say(f"Valid: a {semantics} plan, checked on {verdict.pairs:,} (state, memory) pairs.")
    else:
        say(text.validation_report(verdict))
    sys.exit(0 if verdict else 1)


@click.command(cls=Command)
@_arguments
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
@options.goal_states
def simulate(
    arguments: tuple[str, ...], goal_states: tuple[str, ...], runs: int | None, **settings: Any
) -> None:
    """Run a plan, and show each step. Exits with 1 if a run misses the goal."""
    problem, [file] = split_arguments(arguments, ["PLAN"], goal_states)
    found = vplan.simulate(problem, file, runs=runs or 1, **settings)
    lengths = sorted(run.length for run in found if run.outcome == "goal")
    if runs is None:
        [run] = found
        say(text.execution_table(run.steps if lengths else run.steps[:1000]))
        ending = "Reached the goal" if lengths else f"Failed ({run.outcome})"
        say(f"{ending} after {run.length:,} action{'s' * (run.length != 1)}.")
    else:
        others = Counter(run.outcome for run in found if run.outcome != "goal")
        failures = "".join(f"; {count:,} failed ({cause})" for cause, count in others.items())
        say(f"{len(lengths):,} of {runs:,} runs reached the goal{failures}.")
        if lengths:
            say(text.spread(lengths))
    sys.exit(0 if len(lengths) == len(found) else 1)


@click.command(cls=Command)
@_arguments
@click.option("-o", "--output", required=True, metavar="FILE", help="A .dot, .svg or .html file.")
@options.goal_states
def draw(arguments: tuple[str, ...], goal_states: tuple[str, ...], output: str) -> None:
    """Draw a plan. The .html page can step through its executions."""
    problem, [file] = split_arguments(arguments, ["PLAN"], goal_states)
    with progress() as note:
        note("drawing the plan")
        vplan.draw(problem, file, output)
    say(f"Wrote {output}.")
