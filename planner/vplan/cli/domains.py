"""``vplan domains`` and ``generate``."""

import click

import vplan
from vplan.cli.console import Command, say, warn
from vplan.files import check_writable, write_text
from vplan.plans.printing import table


@click.command(cls=Command)
def domains() -> None:
    """List the registered domains."""
    found = vplan.domains()
    rows = [
        (name, about if isinstance(about, str) else "(broken)") for name, about in found.items()
    ]
    say(table(("domain", "about"), rows))
    warn([str(about) for about in found.values() if not isinstance(about, str)])


@click.command(cls=Command)
@click.argument("family")
@click.argument("size")
@click.option(
    "-o", "--output", metavar="FILE", help="Write the instance here instead of printing it."
)
@click.option("--domain-file", metavar="FILE", help="Also write the family's domain.")
def generate(family: str, size: str, output: str | None, domain_file: str | None) -> None:
    """Print a family's instance of one size as PDDL.

    'vplan generate hamiltonian 11x11' prints a grid's Hamiltonian-cycle problem for 'vplan sat'.
    """
    for path, other in (output, domain_file), (domain_file, output):
        if path:
            check_writable(path, other, family if family.endswith(".py") else None)
    if family == "hamiltonian":
        from vplan.graphs import hamiltonian

        if domain_file:
            raise click.UsageError("a Hamiltonian grid has no domain file")
        instance = hamiltonian.graphsat_text(hamiltonian.named_grid(size))
    else:
        domain, instance = vplan.generate(family, size)
        if domain_file:
            write_text(domain_file, domain)
    if output:
        write_text(output, instance)
    else:
        say(instance.rstrip("\n"))
