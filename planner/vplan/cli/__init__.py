"""The command line. Each command parses its options, calls the Python API, and prints."""

import click

from vplan.cli import bench, domains, formulas, plans, solve
from vplan.version import VERSION


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="vplan")
def main() -> None:
    """Find small controllers for nondeterministic and partially observable problems.

    Try: vplan solve comb 11
    """


for command in (
    solve.solve,
    plans.validate,
    plans.simulate,
    plans.draw,
    formulas.encode,
    formulas.decode,
    formulas.sat,
    domains.domains,
    domains.generate,
    bench.bench,
):
    main.add_command(command)
