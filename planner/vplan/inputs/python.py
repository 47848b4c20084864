"""Problems written as Python classes, and families of PDDL instances."""

import dataclasses
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Generic, TypeVar

from vplan.errors import InputError, TooLargeError, VplanError
from vplan.files import StrPath
from vplan.space.interface import STOP, Observation, Picture, StateSpace
from vplan.space.problem import Problem

S = TypeVar("S", bound=Hashable)

METHODS = ("initial_states", "actions", "successors", "is_goal")
MAX_ITEMS = 1_000_000


class Domain(ABC, Generic[S]):
    """A problem in Python. States are any hashable values, and actions are strings.

    The class's name names the domain in plan files, and a `name` attribute the instance.
    """

    @abstractmethod
    def initial_states(self) -> Iterable[S]:
        """The states that the agent may start in."""

    @abstractmethod
    def actions(self, state: S) -> Iterable[str]:
        """The actions that are applicable in a state."""

    @abstractmethod
    def successors(self, state: S, action: str) -> Iterable[S]:
        """The states that an applicable action may lead to."""

    @abstractmethod
    def is_goal(self, state: S) -> bool:
        """Whether the goal holds in a state."""

    def observation(self, state: S) -> Any:
        """What the agent sees: a mapping of features, a set of true ones, or a single value.

        By default it sees the whole state.
        """
        return state

    def picture(self, state: S) -> Picture | None:
        """A map of the state for ``vplan draw``, if the domain has one."""
        return None


@dataclass(frozen=True)
class Family:
    """A PDDL domain file, and a generator of its instances' text by size.

    `picture` gets the facts that never change and a state's true atoms, as tuples of names.
    """

    domain: StrPath
    instance: Callable[[int], str]
    summary: str = ""
    picture: Callable[[frozenset[tuple[str, ...]], frozenset[tuple[str, ...]]], Picture] | None = (
        None
    )


@contextmanager
def user_code(what: str) -> Iterator[None]:
    """Turn whatever a plug-in raises into one message that points into its source."""
    try:
        yield
    except (VplanError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise _blame(what, error) from error


def _blame(what: str, error: BaseException) -> InputError:
    if isinstance(error, SyntaxError):
        return InputError(f"{what}: {error.msg}", error.filename, error.lineno, error.offset)
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        f for f in frames if "/vplan/inputs/" not in f.filename and "contextlib" not in f.filename
    ]
    own = [
        frame
        for frame in own
        if not frame.filename.startswith("<") and "importlib" not in frame.filename
    ]
    place = (own[-1].filename, own[-1].lineno) if own else (None, None)
    return InputError(f"{what} raised {type(error).__name__}: {error}", *place)


def is_domain(value: object) -> bool:
    """Whether an object or a class has a domain's methods, be it a `Domain` or not."""
    return all(callable(getattr(value, method, None)) for method in METHODS)


def python_problem(domain: Any, size: int | None = None) -> Problem:
    """The problem of a domain object."""
    kind = type(domain).__name__
    name = getattr(domain, "name", None) or (kind if size is None else f"{kind}-{size}")
    return Problem(kind, str(name), lambda observe: PythonSpace(domain, observe))


def label(value: object) -> str:
    """A value as text that is the same in every run, which the order of a set is not."""
    if isinstance(value, AbstractSet):
        return "{" + ", ".join(sorted(map(label, value))) + "}"
    if dataclasses.is_dataclass(value):
        fields = [(f.name, getattr(value, f.name)) for f in dataclasses.fields(value) if f.compare]
    elif isinstance(value, tuple):
        if not hasattr(value, "_fields"):
            return "(" + ", ".join(map(label, value)) + ")"
        fields = list(zip(value._fields, value, strict=True))
    elif type(value).__repr__ is object.__repr__ and hasattr(value, "__dict__"):
        fields = list(vars(value).items())
    else:
        return repr(value)
    return f"{type(value).__name__}({', '.join(f'{key}={label(v)}' for key, v in fields)})"


def _name(value: object) -> str:
    return value if isinstance(value, str) else label(value)


def _atoms(observation: object) -> frozenset[str]:
    if isinstance(observation, Mapping):
        return frozenset(
            _name(key) if value is True else f"{_name(key)}={_name(value)}"
            for key, value in observation.items()
            if value is not False
        )
    if isinstance(observation, AbstractSet):
        return frozenset(map(_name, observation))
    return frozenset() if observation is None else frozenset([_name(observation)])


class PythonSpace(StateSpace):
    """Checks all that the domain returns, since a slip there would become a wrong verdict."""

    def __init__(self, domain: Any, observe: str | None) -> None:
        self._domain = domain
        own = getattr(type(domain), "observation", Domain.observation) is not Domain.observation
        self.observe = observe or ("declared" if own else "all")
        self._sees_state = self.observe == "all" or not own
        self._meanings: dict[frozenset[str], object] = {}
        self._actions: dict[Hashable, dict[str, object]] = {}

    def _call(
        self, method: str, *arguments: object, finish: Callable[[Any], Any] = lambda x: x
    ) -> Any:
        try:
            return finish(getattr(self._domain, method)(*arguments))
        except (VplanError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            call = f"{type(self._domain).__name__}.{method}({', '.join(map(repr, arguments))})"
            raise _blame(call, error) from error

    @staticmethod
    def _listed(values: Iterable[Any]) -> list[Any]:
        if isinstance(values, str):
            raise TypeError(f"it must return a collection, not the string {values!r}")
        ordered = sorted(values, key=label) if isinstance(values, AbstractSet) else values
        items = list(islice(ordered, MAX_ITEMS + 1))
        if len(items) > MAX_ITEMS:
            raise TooLargeError(
                f"the domain lists more than the limit of {MAX_ITEMS:,} items at once"
            )
        return list(dict.fromkeys(items))

    @cached_property
    def _initial(self) -> list[Hashable]:
        states: list[Hashable] = self._call("initial_states", finish=self._listed)
        if not states:
            raise InputError(f"{type(self._domain).__name__} has no initial state")
        return states

    def initial_states(self) -> Sequence[Hashable]:
        return self._initial

    def _named_actions(self, state: Hashable) -> dict[str, object]:
        if state not in self._actions:
            actions = self._call("actions", state, finish=self._listed)
            named = self._actions[state] = {_name(action): action for action in actions}
            if STOP in named or len(named) < len(actions):
                raise InputError(f"actions need distinct names other than '{STOP}': {actions!r}")
        return self._actions[state]

    def actions(self, state: Hashable) -> Sequence[str]:
        return list(self._named_actions(state))

    def successors(self, state: Hashable, action: str) -> Sequence[Hashable]:
        if action not in (named := self._named_actions(state)):
            return ()
        found: list[Hashable] = self._call("successors", state, named[action], finish=self._listed)
        if not found:
            raise InputError(
                f"the action {action} is applicable in {state!r}, but has no successor"
            )
        return found

    def is_goal(self, state: Hashable) -> bool:
        return bool(self._call("is_goal", state, finish=bool))

    def _view(self, value: object) -> frozenset[str]:
        if self._sees_state and isinstance(value, tuple) and hasattr(value, "_asdict"):
            return _atoms(value._asdict())
        return _atoms(value)

    def seen(self, state: Hashable) -> frozenset[str]:
        value = state if self._sees_state else self._call("observation", state)
        atoms = self._view(value)
        if isinstance(value, Mapping):
            value = {key: item for key, item in value.items() if item is not False}
        if (other := self._meanings.setdefault(atoms, value)) != value:
            raise InputError(f"{other!r} and {value!r} differ, but a plan would write them alike")
        return atoms

    def describe(self, state: Hashable) -> str:
        return _name(state)

    def picture(self, state: Hashable) -> Picture | None:
        found = self._call("picture", state) if hasattr(self._domain, "picture") else None
        if found is not None and not isinstance(found, Picture):
            raise InputError(f"picture() must return a vplan.Picture or None, not {found!r}")
        return found

    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        return (self._view(report), ()), None
