"""Python values as text that is the same in every process, since plans are written in it."""

import copy
import dataclasses
import re
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from enum import Enum
from types import FunctionType
from typing import Any

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+(?=>)")
_WHOLE_FLOAT = re.compile(r"(?<![^\s(={])(?:-(?=0\.))?(-?\d+)\.0(?![^)=},])")
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:u?int|float|str_)\d*\(([^()]*)\)")
_PLAIN = frozenset([str, int, bool, float, bytes, type(None)])


def label(value: object) -> str:
    """Like `repr`, but free of addresses and of the order of sets."""
    if type(value) in _PLAIN:
        return repr(value)
    if isinstance(value, AbstractSet):
        return "{" + ", ".join(sorted(map(label, value))) + "}"
    if isinstance(value, FunctionType):
        return value.__qualname__
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [(f.name, getattr(value, f.name)) for f in dataclasses.fields(value) if f.compare]
    elif isinstance(value, tuple):
        if not hasattr(value, "_fields"):
            return "(" + ", ".join(map(label, value)) + ")"
        fields = list(zip(value._fields, value, strict=True))
    elif type(value).__repr__ is object.__repr__:
        fields = _attributes(value)
    else:
        return _ADDRESS.sub("", repr(_steady(value)))
    return f"{type(value).__name__}({', '.join(f'{key}={label(v)}' for key, v in fields)})"


def _attributes(value: object) -> list[tuple[str, Any]]:
    state: Any = object.__getstate__(value)  # the instance's dictionary, its slots, or both
    parts = state if isinstance(state, tuple) else [state]
    return [item for part in parts if part for item in part.items()]


class _SortedSet(frozenset[Any]):
    def __iter__(self) -> Iterator[Any]:
        return iter(sorted(frozenset.__iter__(self), key=label))

    def __repr__(self) -> str:
        return f"frozenset({label(self)})" if self else "frozenset()"


def _steady(value: Any, depth: int = 4) -> Any:
    """A copy whose sets are in order, so that a class's own `repr` prints it alike every time."""
    if type(value) in _PLAIN or isinstance(value, Enum | type) or not depth:
        return value
    if isinstance(value, set | frozenset):
        return _SortedSet(value)
    if type(value) in (tuple, list):
        items = [_steady(item, depth - 1) for item in value]
        changed = any(new is not old for new, old in zip(items, value, strict=True))
        return type(value)(items) if changed else value
    twin = value
    for name, old in _attributes(value):
        if (new := _steady(old, depth - 1)) is not old:
            twin = copy.copy(value) if twin is value else twin
            if twin is not value:  # a class may refuse to be copied
                object.__setattr__(twin, name, new)
    return twin


def name_of(value: object) -> str:
    """A string as it is, and the label of anything else."""
    return value if isinstance(value, str) else label(value)


def plain_numbers(atom: str) -> str:
    """Equal numbers written alike: ``1`` for ``1.0`` and for ``np.int64(1)``."""
    if "np." in atom:
        atom = _NUMPY_SCALAR.sub(r"\1", atom)
    return _WHOLE_FLOAT.sub(r"\1", atom) if ".0" in atom else atom


def atoms_of(observation: object) -> frozenset[str]:
    """The true atoms of a mapping of features, of a set of true ones, or of a single value."""
    if isinstance(observation, Mapping):
        atoms = [
            name_of(key) if value is True else f"{name_of(key)}={name_of(value)}"
            for key, value in observation.items()
            if value is not False
        ]
    elif isinstance(observation, AbstractSet):
        atoms = list(map(name_of, observation))
    else:
        atoms = [] if observation is None else [name_of(observation)]
    return frozenset(map(plain_numbers, atoms))
