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

from vplan.version import VERSION as __version__

if TYPE_CHECKING:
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
    from vplan.exchange import decode, encode
    from vplan.exports.writing import export
    from vplan.inputs.load import domains, generate, load
    from vplan.inputs.python import Domain, Family
    from vplan.plans.plan import Plan
    from vplan.plans.rule import Rule
    from vplan.plans.validation import Step, Validation
    from vplan.search.shared.result import Result
    from vplan.show.page import draw
    from vplan.show.simulation import Run, simulate
    from vplan.space.interface import STOP, Picture
    from vplan.space.problem import Problem
    from vplan.status import Status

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
    "export",
    "generate",
    "load",
    "simulate",
    "solve",
    "validate",
]

_HOMES = {
    "api": "solve validate",
    "errors": "InputError OptionError OutOfRamError OutOfTimeError TooLargeError"
    " UnsupportedError VplanError",
    "exchange": "decode encode",
    "exports.writing": "export",
    "inputs.load": "domains generate load",
    "inputs.python": "Domain Family",
    "plans.plan": "Plan",
    "plans.rule": "Rule",
    "plans.validation": "Step Validation",
    "search.shared.result": "Result",
    "show.page": "draw",
    "show.simulation": "Run simulate",
    "space.interface": "STOP Picture",
    "space.problem": "Problem",
    "status": "Status",
}


def __getattr__(name: str) -> Any:
    """Import each name when it is first used, so that a program pays only for what it needs."""
    if name == "graphs":
        return import_module("vplan.graphs")
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f"vplan.{home}"), name))
    raise AttributeError(f"module 'vplan' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
