"""Tell what the user's DOMAIN and INSTANCE are, and hand them to the right reader."""

import gc
import inspect
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, OptionError, VplanError, did_you_mean
from vplan.files import read_text
from vplan.inputs import registry
from vplan.inputs.pddl.grounder import ground
from vplan.inputs.pddl.reader import read
from vplan.inputs.pddl.syntax import Source
from vplan.inputs.python import Family, is_domain, python_problem, user_code
from vplan.plans.plan import Plan, check_fits
from vplan.space.problem import Problem, label_memory
from vplan.space.task_space import Painter, TaskSpace

if TYPE_CHECKING:
    from vplan.files import StrPath

_LABEL = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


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

    `domain` is a PDDL, .pomdp or .py file, a registered domain's name, a `Domain` or a `Family`,
    or a unified-planning problem. `instance` is a file, a size, or a label such as ``"11-3"``.
    `goal_states` names the goal of a .pomdp file.
    """
    if property is not None or constants:
        raise OptionError("a property and constants are only for PRISM and DRN models")
    if problem_name is not None:
        raise OptionError("a problem's name is only for a PDDL file that holds several")
    name = os.fspath(domain) if isinstance(domain, str | os.PathLike) else None
    if name is not None and re.search(r"\.pomdp(\.gz|\.xz)?$", name, re.IGNORECASE):
        from vplan.inputs.pomdp import read_pomdp

        _no_instance(instance, "a .pomdp file")
        return read_pomdp(name, goal_states)
    if goal_states:
        raise OptionError("goal states are only for .pomdp files")
    if name is not None:
        return _from_name(name, instance)
    if isinstance(domain, Problem):
        _no_instance(instance, "a loaded problem")
        return domain
    if "unified_planning" in sys.modules:
        from vplan.inputs.unified import convert, is_problem

        if is_problem(domain):
            _no_instance(instance, "a unified-planning problem")
            return convert(domain)
    return _from_plugin(domain, getattr(domain, "__name__", type(domain).__name__), instance)


def paired(problem: Any, plan: "Plan | StrPath") -> tuple[Problem, Plan]:
    """A problem and a plan, both loaded, that belong together."""
    loaded = load(problem)
    if not isinstance(plan, Plan):
        return loaded, Plan.load(plan, loaded)
    check_fits(plan, loaded)
    return loaded, plan


def domains() -> dict[str, str | VplanError]:
    """Each registered domain's summary or, if it is broken, the error that loading it gives."""
    found: dict[str, str | VplanError] = {}
    for name, point in sorted(registry.entry_points().items()):
        try:
            found[name] = registry.summary(registry.from_entry_point(point))
        except VplanError as error:
            found[name] = error
    return found


def generate(name: str, size: int | str) -> tuple[str, str]:
    """The PDDL of a registered family's domain, and of its instance of one size."""
    family = registry.from_file(Path(name)) if _is_script(name) else _registered(name)
    if not isinstance(family, Family):
        raise InputError(f"'{name}' is a Python domain, so it has no PDDL to generate")
    if not (label := _LABEL.fullmatch(str(size))):
        raise InputError(f"the size must be a whole number such as 11, not '{size}'")
    return read_text(family.domain), _generated(family, name, int(label[1]))


def _no_instance(instance: object, what: str) -> None:
    if instance is not None:
        raise OptionError(f"{what} takes no instance")


def _is_script(name: str) -> bool:
    return name.endswith(".py") and os.path.isfile(name)


def _registered(name: str) -> Any:
    points = registry.entry_points()
    if name not in points:
        hint = did_you_mean(name, [*points, *os.listdir()]) or "; 'vplan domains' lists those"
        raise InputError(f"there is no such file and no such registered domain{hint}", name)
    return registry.from_entry_point(points[name])


def _from_name(name: str, instance: "StrPath | int | None") -> Problem:
    if _is_script(name):
        return _from_plugin(registry.from_file(Path(name)), name, instance)
    if os.sep not in name and not Path(name).suffix and not os.path.isfile(name) and name != "-":
        return _from_plugin(_registered(name), name, instance)
    domain = Source(read_text(name), name)
    if instance is None:
        raise OptionError("a PDDL domain needs an instance file")
    return _from_pddl(domain, Source(read_text(str(instance)), str(instance)))


def _from_plugin(plugin: Any, name: str, instance: "StrPath | int | None") -> Problem:
    label = _LABEL.fullmatch(str(instance))
    size, memory = (int(label[1]), label[2] and int(label[2])) if label else (None, None)
    if memory == 0:
        raise InputError(f"the memory in the label '{instance}' must be 1 or more")
    if isinstance(plugin, Family):
        if instance is None:
            raise OptionError(f"'{name}' needs an instance: a size, a label or a file")
        domain = Source(read_text(plugin.domain), str(plugin.domain))
        if size is None:
            source = Source(read_text(str(instance)), str(instance))
        else:
            source = Source(_generated(plugin, name, size), f"{name} {size}")
        return label_memory(_from_pddl(domain, source, plugin.picture), memory or None)
    if instance is not None and size is None:
        raise InputError(
            f"'{name}' takes a size such as 7 or a label such as 7-2, not '{instance}'"
        )
    if inspect.isclass(plugin) or (callable(plugin) and not is_domain(plugin)):
        with user_code(f"making '{name}'" + ("" if size is None else f" of size {size}")):
            plugin = plugin() if size is None else plugin(size)
    else:
        _no_instance(instance, "a domain object")
    if not is_domain(plugin):
        raise InputError(f"'{name}' is not a problem: it lacks the methods of vplan.Domain")
    return label_memory(python_problem(plugin, size), memory or None)


def _generated(family: Family, name: str, size: int) -> str:
    if size < 1:
        raise InputError("the size must be 1 or more")
    with user_code(f"generating '{name}' of size {size}"):
        return str(family.instance(size))


def _from_pddl(domain: Source, instance: Source, painter: Painter | None = None) -> Problem:
    collecting = gc.isenabled()
    gc.disable()  # grounding makes millions of tuples, and none of them is garbage
    try:
        model = read(domain, instance)
        task = ground(model)
    finally:
        if collecting:
            gc.enable()
    warnings = domain.warnings + instance.warnings
    return Problem(
        model.domain, model.problem, lambda mode: TaskSpace(task, mode, painter), warnings
    )
