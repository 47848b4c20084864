"""The columns of a benchmark: the paper's own, and then ours."""

from typing import NamedTuple


class Column(NamedTuple):
    """A heading, and the options of ``vplan solve`` or ``vplan sat``."""

    title: str
    arguments: tuple[str, ...]


def _published(constraint: str, encoder: str) -> Column:
    solver = () if encoder == "propagator" else ("--solver", "kissat")
    arguments = "--constraint", constraint, "--encoder", encoder, "--as-published", *solver
    return Column(f"{constraint} by {encoder}", arguments)


ACYCLICITY = {f"acyc-{e}": _published("acyclicity", e) for e in ("ve", "tr", "tc", "propagator")}
REACHABILITY = {
    f"reach-{e}": _published("reachability", e) for e in ("ve", "explicit", "propagator")
}
OURS = {"ve": Column("tuned ve", ("--encoder", "ve")), "auto": Column("auto", ())}
METHODS = ACYCLICITY | REACHABILITY | OURS
