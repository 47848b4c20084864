"""CNF files with graphs: plain DIMACS, GraphSAT's comments and MonoSAT's GNF."""

import os
import time

from vplan.errors import OptionError
from vplan.files import StrPath, check_writable
from vplan.graphs.files import output as writing
from vplan.graphs.files.dimacs import read_file, read_instance
from vplan.graphs.method import Method
from vplan.graphs.satisfy import Verdict, satisfy
from vplan.limits import Limits, Supervisor
from vplan.sat import footprint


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
    proof: StrPath | None = None,
) -> Verdict:
    """Decide a DIMACS, GraphSAT or GNF file. The model is checked, and has its variables only.

    If there is none, the folder `proof` gets formula.cnf and formula.drat; see ``stats["proof"]``.
    """
    limits, started = Limits.parse(time_limit, ram_limit), time.perf_counter()
    method = Method(encoder, via, order, as_published).for_solver(solver)
    text = None
    if proof is not None:
        writing.prepare_proof(proof, "formula", path)
        text = None if os.path.isfile(path) else read_file(path)  # a pipe can be read only once
    supervisor = Supervisor(limits)
    verdict = supervisor.run(
        lambda _: satisfy(read_instance(path, method, text), solver, seed, limits.usable_ram)
    )
    verdict.stats["peak_ram"] = supervisor.peak_ram

    def formula() -> writing.Refuted:
        instance = read_instance(path, method.as_clauses(), text)
        cnf = instance.encode(instance.encodings(limits.usable_ram, footprint.CADICAL))
        return writing.Refuted(writing.cnf_lines(cnf), cnf)

    if proof is not None and verdict.model is None:
        spent, claim = time.perf_counter() - started, "the formula is unsatisfiable"
        verdict.stats["proof"] = writing.write_proof(
            proof, "formula", claim, formula, limits, spent
        )
    elif proof is not None:
        verdict.stats["proof"] = writing.no_proof("the formula is satisfiable")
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
) -> tuple[str, ...]:
    """Write a file as plain DIMACS. Its variables keep their numbers. Returns the warnings."""
    if encoder == "propagator":
        raise OptionError("the propagator makes no clauses; use ve, tc, tr or explicit")
    limits = Limits.parse(time_limit, ram_limit)
    method = Method(encoder, via, order, as_published).as_clauses()
    check_writable(output, path)

    def work(write: writing.Write) -> tuple[str, ...]:
        instance = read_instance(path, method)
        cnf = instance.encode(instance.encodings(limits.usable_ram, footprint.FLAT))
        write(writing.cnf_lines(cnf))
        return instance.warnings

    return writing.write_supervised([output], work, limits)
