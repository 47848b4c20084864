"""The ways to enforce a graph constraint."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vplan.errors import OptionError, check_choice

ENCODERS = ("auto", "ve", "tc", "tr", "explicit", "propagator")
ROUTES = ("reachability", "acyclicity")
ORDERS = ("min-degree", "min-fill")


@dataclass(frozen=True)
class Method:
    """How to enforce a constraint. `via` says whether reachability goes through acyclicity.

    The `order` names a heuristic, or lists the vertices.
    """

    encoder: str = "ve"
    via: str | None = None
    order: str | Sequence[int] = "min-degree"
    as_published: bool = False

    def __post_init__(self) -> None:
        check_choice("the encoder", self.encoder, ENCODERS)
        if self.via is not None:
            check_choice("the constraint", self.via, ROUTES)
        if isinstance(self.order, str):
            check_choice("the order", self.order, ORDERS)
        if self.encoder in ("tc", "tr") and self.via == "reachability":
            raise OptionError(f"{self.encoder} encodes acyclicity, not reachability")
        if self.encoder == "explicit" and self.via == "acyclicity":
            raise OptionError("explicit encodes reachability, not acyclicity")
        if self.as_published and self.order == "min-fill":
            raise OptionError("the published encodings use the min-degree order")

    def for_solver(self, solver: str | None) -> "Method":
        """The method that goes with a solver of python-sat, if one is named: plain clauses."""
        if solver is None:
            return self
        from vplan.sat.pysat import resolve

        resolve(solver)
        if self.encoder == "propagator":
            raise OptionError("the propagator runs in clasp, so it takes no other solver")
        return replace(self, encoder="ve") if self.encoder == "auto" else self

    def as_clauses(self) -> "Method":
        """The method for a file of plain clauses: ve, unless another clause encoder is named."""
        return replace(self, encoder="ve") if self.encoder in ("auto", "propagator") else self

    def __str__(self) -> str:
        text = f"{self.via} by {self.encoder}" if self.via else self.encoder
        return f"{text}, as published" if self.as_published else text
