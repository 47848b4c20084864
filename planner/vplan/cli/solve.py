"""``vplan solve``."""

import json
import sys
from contextlib import redirect_stdout
from typing import Any

import click

from vplan import api
from vplan.cli import options
from vplan.cli.console import Command, progress, say, warn
from vplan.files import check_writable
from vplan.plans.printing import rule_table
from vplan.search.shared.result import Result
from vplan.show import text

SHOWN_RULES = 60


@click.command(cls=Command)
@click.argument("domain")
@click.argument("instance", nargs=-1, metavar="[INSTANCE]")
@click.option(
    "--memory",
    type=click.IntRange(1),
    metavar="K",
    help="Is there a plan with at most K memory states?",
)
@click.option(
    "--max-memory", type=click.IntRange(1), metavar="K", help="Look for the least memory, up to K."
)
@click.option("--minimal", is_flag=True, help="Go on until the memory is proved least.")
@options.modes
@options.source
@options.encoding
@options.solver
@options.limits
@options.reporting
def solve(
    domain: str,
    instance: tuple[str, ...],
    source: dict[str, Any],
    plan_file: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **settings: Any,
) -> None:
    """Find a plan, or prove that there is none.

    DOMAIN is a PDDL, .pomdp or .py file, or a name from 'vplan domains'. INSTANCE is a PDDL file,
    a size such as 11, or a size and a memory such as 11-3.

    Exits with 0 for a plan, 11 if there is none, and 13 if there is none within the memory.
    """
    if "goal_states" in source and ".pomdp" in domain.lower():  # --goal-states A B C
        source["goal_states"], instance = source["goal_states"] + instance, ()
    if len(instance) > 1:
        raise click.UsageError(f"unexpected argument '{instance[1]}'")
    if plan_file:
        check_writable(plan_file, domain, *instance)
    with progress(verbose, quiet) as note, redirect_stdout(sys.stderr):  # a plug-in may print
        result = api.solve(domain, next(iter(instance), None), progress=note, **source, **settings)
    if not quiet:
        warn(result.warnings)
    report(result, plan_file, as_json, quiet, verbose)


def report(
    result: Result, plan_file: str | None, as_json: bool, quiet: bool, verbose: bool
) -> None:
    """Save and print a result, and exit with its code."""
    if plan_file and result.plan:
        result.plan.save(plan_file)
    if verbose:
        times = result.stats["seconds"].items()
        say(", ".join(f"{phase} {seconds:.2f} s" for phase, seconds in times), err=True)
    if as_json:
        say(json.dumps(result.to_dict()))
    else:
        say(text.verdict(result))
    if not as_json and not quiet:
        if result.plan and (rules := result.plan.rules):
            shown = rules if verbose else rules[:SHOWN_RULES]
            say(f"\n{rule_table(shown)}")
            if len(shown) < len(rules):
                say(f"... and {len(rules) - len(shown):,} more rules; -v or --plan-file gives all")
            say("")
        say(text.sizes(result))
    sys.exit(result.status.exit_code)
