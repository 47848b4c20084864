"""``vplan encode``, ``decode`` and ``sat``."""

import json
import sys
from typing import Any

import click

import vplan
from vplan.cli import options
from vplan.cli.console import Command, progress, say, split_arguments
from vplan.cli.solve import report
from vplan.errors import OutOfRamError, OutOfTimeError

SATISFIABLE, UNSATISFIABLE = 10, 20


@click.command(cls=Command)
@click.argument("domain")
@click.argument("instance", required=False)
@click.option("--memory", type=click.IntRange(1), metavar="K", help="The most memory states.")
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write.")
@click.option(
    "--format",
    type=click.Choice(["dimacs", "graphsat"]),
    help="Plain clauses, or the graph left as it is.",
)
@options.modes
@options.goal_states
@options.encoding
@options.limits
def encode(domain: str, instance: str | None, **settings: Any) -> None:
    """Write a planning problem as a formula for any SAT solver."""
    with progress() as note:
        note("encoding")
        vplan.encode(domain, instance, **settings)
    say(f"Wrote {settings['output']}.", err=True)


@click.command(cls=Command)
@click.argument("arguments", nargs=-1, required=True, metavar="DOMAIN [INSTANCE] FORMULA ANSWER")
@options.goal_states
@options.reporting
def decode(arguments: tuple[str, ...], goal_states: tuple[str, ...], **reporting: Any) -> None:
    """Turn a SAT solver's answer into a validated plan.

    FORMULA is the file that 'vplan encode' wrote. ANSWER is the solver's output for it, or - for
    standard input.
    """
    problem, [formula, answer] = split_arguments(arguments, ["FORMULA", "ANSWER"], goal_states)
    report(vplan.decode(problem, formula, answer), **reporting)


@click.command(cls=Command)
@click.argument("file")
@click.option("-o", "--output", metavar="FILE", help="Write plain DIMACS instead of solving.")
@options.encoding
@options.solver
@options.limits
@options.json_flag
def sat(
    file: str, output: str | None, solver: str | None, seed: int, as_json: bool, **settings: Any
) -> None:
    """Solve a CNF with graph constraints: DIMACS, GraphSAT or MonoSAT's GNF.

    Exits with 10 if it is satisfiable, and 20 if not.
    """
    from vplan import graphs

    settings["via"] = settings.pop("constraint")
    if output:
        graphs.convert_file(file, output, **settings)
        say(f"Wrote {output}.", err=True)
        return
    try:
        with progress() as note:
            note("solving")
            verdict = graphs.solve_file(file, solver=solver, seed=seed, **settings)
    except (OutOfTimeError, OutOfRamError):
        if not as_json:
            say("s UNKNOWN")
        raise
    model, stats = verdict.model, verdict.stats
    status = "unsatisfiable" if model is None else "satisfiable"
    if as_json:
        say(json.dumps({"status": status, "model": model, "stats": stats}))
    else:
        width = "" if stats["width"] is None else f", width {stats['width']}"
        say(f"c {stats['method']}{width}; {stats['clauses']:,} clauses; {stats['solver']}")
        say(f"s {status.upper()}")
        if model is not None:
            words = [*map(str, model), "0"]
            say("\n".join("v " + " ".join(words[n : n + 12]) for n in range(0, len(words), 12)))
    sys.exit(UNSATISFIABLE if model is None else SATISFIABLE)
