"""A problem from a plug-in and an instance: a family of PDDL files, or a Python domain."""

import os
import re
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, OptionError, VplanError, did_you_mean
from vplan.files import read_text
from vplan.inputs import registry
from vplan.inputs.formats import format_of
from vplan.inputs.python import Family, is_domain, python_problem, user_code
from vplan.space.problem import Problem, label_memory

if TYPE_CHECKING:
    from vplan.files import StrPath

_LABEL = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


def from_plugin(given: Any, instance: "StrPath | int | None") -> Problem:
    """`given` is a script's or a registered name, or what such a plug-in would hold."""
    if isinstance(given, str | os.PathLike):
        name = os.fspath(given)
        plugin = _named(name)
    else:
        name, plugin = getattr(given, "__name__", type(given).__name__), given
    label = _LABEL.fullmatch(str(instance))
    size, memory = (int(label[1]), label[2] and int(label[2])) if label else (None, None)
    if memory == 0:
        raise InputError(f"the memory in the label '{instance}' must be 1 or more")
    if isinstance(plugin, Family):
        return label_memory(_from_family(plugin, name, instance, size), memory or None)
    if instance is not None and size is None:
        raise InputError(
            f"'{name}' takes a size such as 7 or a label such as 7-2, not '{instance}'"
        )
    if isinstance(plugin, type) or (callable(plugin) and not is_domain(plugin)):
        with user_code(f"making '{name}'" + ("" if size is None else f" of size {size}")):
            plugin = plugin() if size is None else plugin(size)
    elif instance is not None:
        raise OptionError("a domain object takes no instance")
    if not is_domain(plugin):
        raise InputError(f"'{name}' is not a problem: it lacks the methods of vplan.Domain")
    return label_memory(python_problem(plugin, size), memory or None)


def summaries() -> dict[str, str | VplanError]:
    """See `vplan.domains`."""
    found: dict[str, str | VplanError] = {}
    for name, point in sorted(registry.entry_points().items()):
        try:
            found[name] = registry.summary(registry.from_entry_point(point))
        except VplanError as error:
            found[name] = error
    return found


def family_text(name: str, size: int | str) -> tuple[str, str]:
    """See `vplan.generate`."""
    if not isinstance(family := _named(name), Family):
        raise InputError(f"'{name}' is a Python domain, so it has no PDDL to generate")
    if not (label := _LABEL.fullmatch(str(size))):
        raise InputError(f"the size must be a whole number such as 11, not '{size}'")
    return read_text(family.domain), _generated(family, name, int(label[1]))


def _named(name: str) -> Any:
    if name.endswith(".py") and os.path.isfile(name):
        from pathlib import Path

        return registry.from_file(Path(name))
    points = registry.entry_points()
    if name not in points:
        hint = did_you_mean(name, [*points, *os.listdir()]) or "; 'vplan domains' lists those"
        raise InputError(f"there is no such file and no such registered domain{hint}", name)
    return registry.from_entry_point(points[name])


def _from_family(
    family: Family, name: str, instance: "StrPath | int | None", size: int | None
) -> Problem:
    from vplan.inputs.pddl.loading import Text, read_pddl

    if instance is None:
        raise OptionError(f"'{name}' needs an instance: a size, a label or a file")
    domain = Text(read_text(family.domain), str(family.domain))
    if size is None:
        source = Text(read_text(str(instance)), str(instance))
        format_of(*source)  # to refuse a foreign one by its name
    else:
        source = Text(_generated(family, name, size), f"{name} {size}")
    return read_pddl(domain, source, None, family.picture)


def _generated(family: Family, name: str, size: int) -> str:
    if size < 1:
        raise InputError("the size must be 1 or more")
    with user_code(f"generating '{name}' of size {size}"):
        return str(family.instance(size))
