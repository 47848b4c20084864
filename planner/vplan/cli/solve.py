"""``vplan solve``."""

import os
from typing import Any

import click

from vplan.cli import options
from vplan.cli.console import Command
from vplan.cli.solving import report, run
from vplan.search.shared.options import PREFERENCES

__all__ = ["report", "solve"]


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
@click.option(
    "--prefer",
    type=click.Choice(PREFERENCES),
    default=PREFERENCES[0],
    help="Spend the effort on less memory (the default), or on fewer actions.",
)
@options.modes
@options.source
@options.encoding
@options.solver
@options.limits
@click.option(
    "--proof", metavar="DIR", help="Write a DRAT proof for the most memory that was ruled out."
)
@options.reporting
def solve(domain: str, instance: tuple[str, ...], source: dict[str, Any], **settings: Any) -> None:
    """Find a plan, or prove that there is none.

    DOMAIN is a PDDL, .pomdp, PRISM, .drn or .py file, or a name from 'vplan domains'. INSTANCE is
    a PDDL file, a size such as 11, or a size and a memory such as 11-3.

    Exits with 0 for a plan, 11 if there is none, and 13 if there is none within the memory.
    """
    # As in --goal-states A B C. A file that has states to name takes no instance.
    if "goal_states" in source and os.path.exists(domain):
        source["goal_states"], instance = source["goal_states"] + instance, ()
    if len(instance) > 1:
        raise click.UsageError(f"unexpected argument '{instance[1]}'")
    run(domain, *instance, **source, **settings)
