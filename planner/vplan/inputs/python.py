"""Problems written as Python classes, and families of PDDL instances."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Generic, TypeVar

from vplan.errors import InputError, TooLargeError
from vplan.files import StrPath
from vplan.inputs.asking import Asker, user_code
from vplan.inputs.labels import atoms_of, label, name_of, plain_numbers
from vplan.limits import suspect
from vplan.space.interface import STOP, Observation, Picture, StateSpace
from vplan.space.problem import Problem

__all__ = ["METHODS", "Domain", "Family", "is_domain", "misspelt", "python_problem", "user_code"]

S = TypeVar("S", bound=Hashable)

METHODS = ("initial_states", "actions", "successors", "is_goal")
MAX_ITEMS = 1_000_000

_ALL_METHODS = (*METHODS, "observation", "picture")
_OTHER_WORDS = {"observation": ("obs", "observe", "get_obs", "percept", "perceive", "sense")}
_MANY_STATES = 2**14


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


def is_domain(value: object) -> bool:
    """Whether an object or a class has a domain's methods, be it a `Domain` or not."""
    return all(callable(getattr(value, method, None)) for method in METHODS)


def python_problem(domain: Any, size: int | None = None) -> Problem:
    """The problem of a domain object."""
    kind = type(domain).__name__
    name = getattr(domain, "name", None) or (kind if size is None else f"{kind}-{size}")
    return Problem(kind, str(name), lambda observe: PythonSpace(domain, observe), misspelt(domain))


def misspelt(domain: Any) -> list[str]:
    """A warning for each method that seems meant to be one of a domain's, and is never called."""
    from difflib import get_close_matches

    kind = domain if isinstance(domain, type) else type(domain)
    owners = [owner for owner in (domain, *kind.__mro__) if owner is not Domain]
    scopes = [getattr(owner, "__dict__", {}) for owner in owners]
    warnings = {}
    for method in _ALL_METHODS:
        for scope in scopes:  # those before the one that defines the method
            if callable(scope.get(method)) or isinstance(scope.get(method), classmethod):
                break
            for name, value in scope.items():
                close = get_close_matches(name.lower(), [method], cutoff=0.8)
                if name == method:
                    warnings[name] = f"{kind.__name__}.{name} is ignored, since it is no method"
                elif callable(value) and (close or name in _OTHER_WORDS.get(method, ())):
                    warnings[name] = (
                        f"{kind.__name__}.{name} is never called by vplan; did you mean '{method}'?"
                    )
    return list(warnings.values())


def _has_observation(domain: Any) -> bool:
    """On the object or on its class. An attribute of the object that is no method is its data."""
    method = getattr(domain, "observation", None)
    if not callable(method):
        return getattr(type(domain), "observation", Domain.observation) is not Domain.observation
    return getattr(method, "__func__", method) is not Domain.observation


def _listed(values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str):
        raise TypeError(f"it must return a collection, not the string {values!r}")
    ordered = sorted(values, key=label) if isinstance(values, AbstractSet) else values
    items = list(islice(ordered, MAX_ITEMS + 1))
    if len(items) > MAX_ITEMS:
        raise TooLargeError(f"the domain lists more than the limit of {MAX_ITEMS:,} items at once")
    return list(dict.fromkeys(items))


def _in_order(values: Iterable[Any]) -> list[Any]:
    """Even a list may have been made by walking a set, whose order varies with the process."""
    items = _listed(values)
    return sorted(items, key=label) if len(items) > 1 else items


def _named(values: Iterable[Any]) -> dict[str, object]:
    """Actions by name, in order."""
    actions = _listed(values)
    named = {name_of(action): action for action in actions}
    if STOP in named or len(named) < len(actions):
        raise InputError(f"actions need distinct names other than '{STOP}': {actions!r}")
    return dict(sorted(named.items()))


def _as_it_is(value: Any) -> Any:
    return value


class PythonSpace(StateSpace):
    """Checks all that the domain returns, since a slip there would become a wrong verdict."""

    def __init__(self, domain: Any, observe: str | None) -> None:
        self._domain, self._asker = domain, Asker(domain)
        own = _has_observation(domain)
        self.observe = observe or ("declared" if own else "all")
        self.sees_state = self.observe == "all" or not own
        self._meanings: dict[frozenset[str], object] = {}
        self._actions: dict[Hashable, dict[str, object]] = {}
        self._views: dict[Hashable, tuple[Hashable, frozenset[str]]] = {}

    @cached_property
    def _initial(self) -> list[Hashable]:
        states = self._asker.ask("initial_states", finish=_listed, gist=frozenset)
        if not states:
            raise InputError(f"{type(self._domain).__name__} has no initial state")
        return states

    def initial_states(self) -> Sequence[Hashable]:
        return self._initial

    def sort_starts(self) -> None:
        """For a search, which must not depend on their order. Runs number them as they come."""
        self._initial.sort(key=label)

    def _named_actions(self, state: Hashable) -> dict[str, object]:
        if state not in self._actions:
            self._actions[state] = self._asker.ask("actions", state, finish=_named, gist=tuple)
            if (count := len(self._actions)) % _MANY_STATES == 0:
                suspect(
                    f"by then the domain had over {count:,} states, such as"
                    f" {name_of(state)[:100]}; some part of them may grow without end"
                )
        return self._actions[state]

    def actions(self, state: Hashable) -> Sequence[str]:
        return list(self._named_actions(state))

    def successors(self, state: Hashable, action: str) -> Sequence[Hashable]:
        if action not in (named := self._named_actions(state)):
            return ()
        found = self._asker.ask(
            "successors", state, named[action], finish=_in_order, gist=frozenset
        )
        if not found:
            raise InputError(
                f"the action {action} is applicable in {state!r}, but has no successor"
            )
        for outcome in found:
            if outcome in self._views:
                self._check_twin(outcome)
        return found

    def _check_twin(self, state: Hashable) -> None:
        """Equal states are one state, so a plan must find them alike whichever it meets."""
        first, atoms = self._views[state]
        if first is state or repr(first) == repr(state):
            return
        call = self._asker.call
        value = state if self.sees_state else call("observation", state, finish=_as_it_is)
        actions = self._actions.get(first)
        if self._view(value) != atoms or (
            actions is not None and actions.keys() != call("actions", state, finish=_named).keys()
        ):
            raise InputError(
                f"the states {first!r} and {state!r} are equal, but a plan would tell them apart;"
                " write such a state in one way"
            )

    def is_goal(self, state: Hashable) -> bool:
        return self._asker.ask("is_goal", state, finish=bool, gist=bool)

    def _view(self, value: object) -> frozenset[str]:
        if self.sees_state and isinstance(value, tuple) and hasattr(value, "_asdict"):
            return atoms_of(value._asdict())
        return atoms_of(value)

    def seen(self, state: Hashable) -> frozenset[str]:
        if state in self._views:
            self._check_twin(state)
            return self._views[state][1]
        value: Any = state
        if not self.sees_state:
            value = self._asker.ask("observation", state, finish=_as_it_is, gist=atoms_of)
        atoms = self._view(value)
        if isinstance(value, Mapping):
            value = {key: item for key, item in value.items() if item is not False}
        if (other := self._meanings.setdefault(atoms, value)) != value:
            raise InputError(f"{other!r} and {value!r} differ, but a plan would write them alike")
        self._views[state] = state, atoms
        return atoms

    def describe(self, state: Hashable) -> str:
        return name_of(state)

    def spelling(self, name: str) -> str:
        return plain_numbers(name)

    def action_spelling(self, name: str) -> str:
        return name

    def picture(self, state: Hashable) -> Picture | None:
        drawn = callable(getattr(self._domain, "picture", None))
        found = self._asker.call("picture", state, finish=_as_it_is) if drawn else None
        if found is not None and not isinstance(found, Picture):
            raise InputError(f"picture() must return a vplan.Picture or None, not {found!r}")
        return found

    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        return (self._view(report), ()), None
