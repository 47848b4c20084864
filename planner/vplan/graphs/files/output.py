"""Writing formulas and proofs.

A worker makes the text under the limits, and its parent writes it. So a worker that is killed
leaves no half file.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple, Protocol, TypeVar

from vplan.errors import InputError, OutOfTimeError, VplanError
from vplan.files import StrPath, check_writable, replacing
from vplan.graphs.files.graphsat import graph_lines
from vplan.limits import Limits, Send, Supervisor
from vplan.sat.cnf import Cnf

T = TypeVar("T")

_CHUNK = 2**18


class Write(Protocol):
    """Appends text to one of the outputs."""

    def __call__(self, parts: Iterable[str], output: int = 0) -> None: ...


class Refuted(NamedTuple):
    """A formula that is known to have no model: its file, its clauses, and advice on the search."""

    text: Iterable[str]
    cnf: Cnf
    phase: bool | None = None


def cnf_lines(cnf: Cnf) -> Iterator[str]:
    """A formula as DIMACS, with its native constraints in GraphSAT's form."""
    yield f"p cnf {cnf.top} {len(cnf.clauses)}\n"
    for constraint in cnf.native:
        yield from graph_lines(constraint)
    yield from cnf.clauses.text()


def write_supervised(outputs: Sequence[StrPath], work: Callable[[Write], T], limits: Limits) -> T:
    """Return ``work(write)``. The outputs are replaced only once it has ended well."""

    def in_worker(send: Send) -> T:
        def write(parts: Iterable[str], output: int = 0) -> None:
            chunk = ""
            for part in parts:
                if len(chunk := chunk + part) >= _CHUNK:
                    send((output, chunk))
                    chunk = ""
            send((output, chunk))

        return work(write)

    with ExitStack() as stack:
        streams = [stack.enter_context(replacing(output)) for output in outputs]

        def receive(message: tuple[int, str]) -> None:
            streams[message[0]].write(message[1])
            streams[message[0]].flush()  # a full disk shows now, before any output is replaced

        return Supervisor(limits, receive).run(in_worker)


def prepare_proof(folder: StrPath, stem: str, *inputs: object) -> list[str]:
    """Make the folder, and return the paths of the formula and the proof, which can be written."""
    name = os.fspath(folder)
    if name == "-":
        raise InputError("a proof is two files, so it needs a folder", name)
    try:
        os.makedirs(name, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "this system allows no such name"
        raise InputError(f"cannot make this folder: {cause}", name) from None
    paths = [os.path.join(name, stem + ending) for ending in (".cnf", ".drat")]
    for path in paths:
        check_writable(path, *inputs)
    return paths


def write_proof(
    folder: StrPath,
    stem: str,
    claim: str,
    formula: Callable[[], Refuted],
    limits: Limits,
    spent: float,
) -> dict[str, Any]:
    """Write a formula and its DRAT proof, in what is left of the time, and say how it went.

    The verdict stands whatever goes wrong here, unless the formula turns out to have a model.
    """

    def work(write: Write) -> None:
        from vplan.sat.pysat import refutation

        text, cnf, phase = formula()
        write(text)
        if (lines := refutation(cnf.clauses, phase)) is None:
            raise _ContradictionError(f"internal error: a second solver denies that {claim}")
        write((line + "\n" for line in lines), output=1)

    left = None if limits.seconds is None else limits.seconds - spent
    try:
        if left is not None and left <= 0:
            raise OutOfTimeError("no time is left")
        cnf, drat = paths = prepare_proof(folder, stem)
        write_supervised(paths, work, Limits(left, limits.ram))
    except _ContradictionError as error:
        raise VplanError(error.cause) from None
    except VplanError as error:
        late = isinstance(error, OutOfTimeError) and limits.seconds
        return no_proof(f"the time limit of {limits.seconds:g} s ran out" if late else str(error))
    return {"cnf": cnf, "drat": drat, "note": f"Wrote {cnf} and {drat}: a proof that {claim}."}


def no_proof(reason: str) -> dict[str, Any]:
    """What `write_proof` says when it writes nothing."""
    return {"cnf": None, "drat": None, "note": f"No proof was written: {reason}."}


class _ContradictionError(VplanError):
    """Two ways of deciding one question disagree."""
