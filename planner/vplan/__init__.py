"""A planner for nondeterministic and partially observable problems.

>>> import vplan
>>> result = vplan.solve("comb", 3)
>>> str(result.status), result.memory, result.minimal
('solved', 2, True)

The names listed here and in `vplan.graphs` are the public API. Everything else may change.
"""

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
from vplan.inputs.load import load
from vplan.inputs.python import Domain, Family
from vplan.plans.plan import Plan
from vplan.plans.rule import Rule
from vplan.plans.validator import Step, Validation
from vplan.search.result import Result
from vplan.space.interface import STOP, Picture
from vplan.space.problem import Problem
from vplan.status import Status
from vplan.version import VERSION as __version__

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
    "Status",
    "Step",
    "TooLargeError",
    "UnsupportedError",
    "Validation",
    "VplanError",
    "__version__",
    "load",
    "solve",
    "validate",
]
