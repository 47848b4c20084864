"""Tell what the user's DOMAIN and INSTANCE are, and hand them to the right reader.

A reader is imported only when it is needed, for each takes longer to import than to run.
"""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vplan.errors import OptionError, VplanError
from vplan.files import read_text
from vplan.inputs.formats import format_of, unknown_format
from vplan.space.problem import Problem

if TYPE_CHECKING:
    from vplan.files import StrPath
    from vplan.plans.plan import Plan

_ONLY_FOR = {
    "goal_states": (("pomdp",), "goal states are only for .pomdp files"),
    "property": (("prism", "drn"), "a property is only for PRISM and .drn models"),
    "constants": (("prism",), "constants are only for models in the PRISM language"),
    "problem_name": (("pddl",), "a problem's name is only for PDDL files"),
}
_INSTEAD = {"pomdp": "--goal-states", "prism": "--property", "drn": "--property"}


def load(
    domain: Any,
    instance: "StrPath | int | None" = None,
    *,
    goal_states: Sequence[str | int] = (),
    property: str | None = None,
    constants: Mapping[str, object] | str | None = None,
    problem_name: str | None = None,
) -> Problem:
    """Read a problem.

    `domain` is a PDDL, .pomdp, PRISM, .drn or .py file, a registered domain's name, a `Domain` or
    a `Family`, or a unified-planning problem. `instance` is a file, a size, or a label such as
    ``"11-3"``. `goal_states` names the goal of a .pomdp file, and `property` that of a PRISM or
    .drn model. `constants` closes a PRISM model, as a mapping or as ``"N=6,R=2"``. `problem_name`
    picks one of several problems in a PDDL file.
    """
    given = {
        "goal_states": goal_states,
        "property": property,
        "constants": constants,
        "problem_name": problem_name,
    }
    if isinstance(domain, str | os.PathLike) and _is_model_file(name := os.fspath(domain)):
        text = read_text(name)
        kind = format_of(text, name) or ("pddl" if instance is not None else None)
        if kind is None:
            raise unknown_format(name)
        _check_options(given, kind)
        if kind == "pddl":
            return _from_pddl(text, name, instance, problem_name)
        _no_instance(instance, "a Markov model")
        return _from_markov(kind, text, name, goal_states, property, constants)
    _check_options(given, "")
    if isinstance(domain, Problem):
        _no_instance(instance, "a loaded problem")
        return domain
    if "unified_planning" in sys.modules:
        from vplan.inputs.unified import convert, is_problem

        if is_problem(domain):
            _no_instance(instance, "a unified-planning problem")
            return convert(domain)
    from vplan.inputs.plugins import from_plugin

    return from_plugin(domain, instance)


def paired(
    problem: Any, plan: "Plan | StrPath", any_instance: bool = False
) -> "tuple[Problem, Plan]":
    """A problem and a plan, both loaded, that belong together."""
    from vplan.plans.plan import Plan, fitted

    loaded = load(problem)
    if isinstance(plan, Plan):
        return loaded, fitted(plan, loaded, any_instance)
    return loaded, Plan.load(plan, loaded, any_instance=any_instance)


def domains() -> dict[str, str | VplanError]:
    """Each registered domain's summary or, if it is broken, the error that loading it gives."""
    from vplan.inputs.plugins import summaries

    return summaries()


def generate(name: str, size: int | str) -> tuple[str, str]:
    """The PDDL of a registered family's domain, and of its instance of one size."""
    from vplan.inputs.plugins import family_text

    return family_text(name, size)


def _is_model_file(name: str) -> bool:
    """Whether a name is meant as a file, and not as a script or a registered domain."""
    if os.path.isfile(name):
        return not name.endswith(".py")
    return name == "-" or os.sep in name or bool(os.path.splitext(name)[1])


def _check_options(given: Mapping[str, object], kind: str) -> None:
    for option, (kinds, cause) in _ONLY_FOR.items():
        if given[option] and kind not in kinds:
            is_goal = option in ("goal_states", "property") and kind in _INSTEAD
            raise OptionError(cause + (f"; this file takes {_INSTEAD[kind]}" if is_goal else ""))


def _no_instance(instance: object, what: str) -> None:
    if instance is not None:
        raise OptionError(f"{what} takes no instance")


def _from_pddl(
    text: str, name: str, instance: "StrPath | int | None", problem_name: str | None
) -> Problem:
    from vplan.inputs.pddl.loading import Text, read_pddl

    if instance is None:
        return read_pddl(Text(text, name), None, problem_name)
    other = os.fspath(instance) if isinstance(instance, os.PathLike) else str(instance)
    second = Text(text if other == name else read_text(other), other)
    if format_of(*second) not in ("pddl", None):
        raise OptionError(f"{other} is a Markov model, which is given without a domain")
    return read_pddl(Text(text, name), second, problem_name)


def _from_markov(
    kind: str,
    text: str,
    name: str,
    goal_states: Sequence[str | int],
    property: str | None,
    constants: Mapping[str, object] | str | None,
) -> Problem:
    if kind == "pomdp":
        from vplan.inputs.markov.pomdp import read_pomdp

        return read_pomdp(text, name, goal_states)
    if kind == "drn":
        from vplan.inputs.markov.drn import read_drn

        return read_drn(text, name, property)
    from vplan.inputs.markov.prism import read_prism

    return read_prism(text, name, property, constants)
