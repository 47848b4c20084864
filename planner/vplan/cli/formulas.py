"""``vplan encode``, ``decode`` and ``sat``."""

import json
import sys
from typing import Any

import click

import vplan
from vplan.cli import options
from vplan.cli.console import Command, progress, say, split_arguments, warn
from vplan.errors import OptionError, OutOfRamError, OutOfTimeError
from vplan.files import check_writable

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
@options.source
@options.encoding
@options.limits
def encode(domain: str, instance: str | None, source: dict[str, Any], **settings: Any) -> None:
    """Write a planning problem as a formula for any SAT solver."""
    with progress() as note:
        note("encoding")
        vplan.encode(domain, instance, **source, **settings)
    _say_written(settings["output"])


def _say_written(output: str) -> None:
    if output != "-":
        say(f"Wrote {output}.", err=True)


@click.command(cls=Command)
@click.argument("arguments", nargs=-1, required=True, metavar="DOMAIN [INSTANCE] FORMULA ANSWER")
@options.source
@options.reporting
def decode(arguments: tuple[str, ...], source: dict[str, Any], **reporting: Any) -> None:
    """Turn a SAT solver's answer into a validated plan.

    FORMULA is the file that 'vplan encode' wrote. ANSWER is the solver's output for it, or - for
    standard input.
    """
    from vplan.cli.solve import report

    if reporting["plan_file"] is not None:
        check_writable(reporting["plan_file"], *arguments)
    problem, [formula, answer] = split_arguments(arguments, ["FORMULA", "ANSWER"], source)
    report(vplan.decode(problem, formula, answer), **reporting)


@click.command(cls=Command)
@click.argument("file")
@click.option("-o", "--output", metavar="FILE", help="Write plain DIMACS instead of solving.")
@click.option("--proof", metavar="DIR", help="If it is unsatisfiable, write a DRAT proof of that.")
@options.encoding
@options.solver
@options.limits
@options.json_flag
def sat(
    file: str,
    output: str | None,
    solver: str | None,
    seed: int,
    proof: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Solve a CNF with graph constraints: DIMACS, GraphSAT or MonoSAT's GNF.

    Exits with 10 if it is satisfiable, and 20 if not.
    """
    from vplan import graphs

    settings["via"] = settings.pop("constraint")
    if output is not None:
        if proof is not None:
            raise OptionError("-o only converts the file, so it gives no proof")
        warn(graphs.convert_file(file, output, **settings))
        _say_written(output)
        return
    try:
        with progress() as note:
            note("solving")
            verdict = graphs.solve_file(file, solver=solver, seed=seed, proof=proof, **settings)
    except (OutOfTimeError, OutOfRamError):
        if not as_json:
            say("s UNKNOWN")
        raise
    model, stats = verdict.model, verdict.stats
    status = "unsatisfiable" if model is None else "satisfiable"
    warn(verdict.warnings)
    if as_json:
        found = {"status": status, "model": model, "stats": stats, "warnings": verdict.warnings}
        say(json.dumps(found))
    else:
        width = "" if stats["width"] is None else f", width {stats['width']}"
        say(f"c {stats['method']}{width}; {stats['clauses']:,} clauses; {stats['solver']}")
        say(f"s {status.upper()}")
        if model is not None:
            words = [*map(str, model), "0"]
            say("\n".join("v " + " ".join(words[n : n + 12]) for n in range(0, len(words), 12)))
        if "proof" in stats:
            say(stats["proof"]["note"], err=True)
    sys.exit(UNSATISFIABLE if model is None else SATISFIABLE)
