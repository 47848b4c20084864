"""A planner for nondeterministic and partially observable problems.

>>> import vplan
>>> result = vplan.solve("comb", 3)
>>> str(result.status), result.memory, result.minimal
('solved', 2, True)

The names listed here and in `vplan.graphs`, `vplan.bench` and `vplan.engine` are the public API.
Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vplan.api import solve, validate
from vplan.errors import (
    InputError,
    OptionError,
    OutOfRamError,
    OutOfTimeError,
    TooLargeError,
    UnsupportedError,
    VplanError,
)
from vplan.inputs.load import domains, generate, load
from vplan.inputs.python import Domain, Family
from vplan.plans.plan import Plan
from vplan.plans.rule import Rule
from vplan.plans.validation import Step, Validation
from vplan.search.shared.result import Result
from vplan.space.interface import STOP, Picture
from vplan.space.problem import Problem
from vplan.status import Status
from vplan.version import VERSION as __version__

if TYPE_CHECKING:
    from vplan.exchange import decode, encode
    from vplan.show.page import draw
    from vplan.show.simulation import Run, simulate

__all__ = [
    "STOP",
    "Domain",
    "Family",
    "InputError",
    "OptionError",
    "OutOfRamError",
    "OutOfTimeError",
    "Picture",
    "Plan",
    "Problem",
    "Result",
    "Rule",
    "Run",
    "Status",
    "Step",
    "TooLargeError",
    "UnsupportedError",
    "Validation",
    "VplanError",
    "__version__",
    "decode",
    "domains",
    "draw",
    "encode",
    "generate",
    "load",
    "simulate",
    "solve",
    "validate",
]

_ON_DEMAND = {
    "Run": "show.simulation",
    "decode": "exchange",
    "draw": "show.page",
    "encode": "exchange",
    "simulate": "show.simulation",
}


def __getattr__(name: str) -> Any:
    """Keep what a plain solve does not need out of its start-up."""
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'vplan' has no attribute '{name}'")
    return getattr(import_module(f"vplan.{_ON_DEMAND[name]}"), name)
