"""Find plug-ins: registered under the entry point group ``vplan.domains``, or in a .py file."""

import sys
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError
from vplan.inputs.python import METHODS, Domain, Family, is_domain, misspelt, user_code

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "vplan.domains"


def entry_points() -> "dict[str, EntryPoint]":
    """The registered domains by name. None of them is imported."""
    from importlib import metadata

    return {point.name: point for point in metadata.entry_points(group=GROUP)}


def from_entry_point(point: "EntryPoint") -> Any:
    """The `Family`, domain class, factory or domain object that a package has registered."""
    with user_code(f"loading the domain '{point.name}' ({point.value})"):
        found = point.load()
    if isinstance(found, ModuleType):
        return _only_domain(found, point.value)
    if not (isinstance(found, Family) or is_domain(found) or callable(found)):
        raise InputError(f"the domain '{point.name}' ({point.value}) is no Domain and no Family")
    return found


def from_file(path: Path) -> Any:
    """Run a Python file, and return the one domain that it defines."""
    module = ModuleType(f"vplan_file_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        with user_code(f"loading {path.name}"):
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    finally:
        sys.path.remove(folder)
    return _only_domain(module, str(path))


def _only_domain(module: ModuleType, place: str) -> Any:
    values = list(vars(module).values())
    classes = [v for v in values if isinstance(v, type) and v.__module__ == module.__name__]
    found: list[Any] = [value for value in values if isinstance(value, Family)]
    found += [value for value in classes if is_domain(value) or issubclass(value, Domain)]
    bases = {base for value in found if isinstance(value, type) for base in value.__mro__[1:]}
    found = [value for value in found if value not in bases]
    if len(found) != 1:
        wanted = f"one class with the methods {', '.join(METHODS)}, or one vplan.Family"
        hints = [] if found else [hint for value in classes for hint in misspelt(value)]
        raise InputError("; ".join([f"expected {wanted}, but found {len(found)}", *hints]), place)
    if isinstance(found[0], type) and (lacking := getattr(found[0], "__abstractmethods__", ())):
        cause = f"{found[0].__name__} lacks the abstract methods: {', '.join(sorted(lacking))}"
        raise InputError("; ".join([cause, *misspelt(found[0])]), place)
    return found[0]


def summary(plugin: Any) -> str:
    """One line about a plug-in."""
    if isinstance(plugin, Family):
        return plugin.summary
    return (plugin.__doc__ or "").strip().partition("\n")[0]
