"""CNF files with graphs: plain DIMACS, GraphSAT's comments and MonoSAT's GNF."""

from collections.abc import Callable, Iterator
from itertools import islice

from vplan.errors import OptionError
from vplan.files import StrPath, check_writable, replacing
from vplan.graphs.encoding import Method
from vplan.graphs.files.dimacs import cnf_lines, read_instance
from vplan.graphs.satisfy import Verdict, satisfy
from vplan.limits import Limits, Send, Supervisor


def solve_file(
    path: StrPath,
    *,
    encoder: str = "auto",
    via: str | None = None,
    order: str = "min-degree",
    as_published: bool = False,
    solver: str | None = None,
    seed: int = 0,
    time_limit: float | str | None = None,
    ram_limit: float | str | None = None,
) -> Verdict:
    """Decide a DIMACS, GraphSAT or GNF file. The model is checked, and has its variables only."""
    limits = Limits.parse(time_limit, ram_limit)
    method = Method(encoder, via, order, as_published).for_solver(solver)
    supervisor = Supervisor(limits)
    verdict = supervisor.run(
        lambda _: satisfy(read_instance(path, method), solver, seed, limits.usable_ram)
    )
    verdict.stats["peak_ram"] = supervisor.peak_ram
    return verdict


def convert_file(
    path: StrPath,
    output: StrPath,
    *,
    encoder: str = "ve",
    via: str | None = None,
    order: str = "min-degree",
    as_published: bool = False,
    time_limit: float | str | None = None,
    ram_limit: float | str | None = None,
) -> None:
    """Write a file as plain DIMACS. Its variables keep their numbers."""
    if encoder == "propagator":
        raise OptionError("the propagator makes no clauses; use ve, tc, tr or explicit")
    limits = Limits.parse(time_limit, ram_limit)
    method = Method("ve" if encoder == "auto" else encoder, via, order, as_published)

    def lines() -> Iterator[str]:
        instance = read_instance(path, method)
        return cnf_lines(instance.encode(instance.encodings(limits.usable_ram)))

    write_supervised(output, lines, limits)


def write_supervised(output: StrPath, make: Callable[[], Iterator[str]], limits: Limits) -> None:
    """Make lines under limits. The caller writes them, so a killed worker leaves no half file."""
    check_writable(output)

    def work(send: Send) -> None:
        lines = make()
        while chunk := "".join(islice(lines, 20_000)):
            send(chunk)

    with replacing(output) as stream:

        def receive(chunk: str) -> None:
            stream.write(chunk)

        Supervisor(limits, receive).run(work)
