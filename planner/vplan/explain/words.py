"""States, outcomes and places, as the user wrote them."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import groupby

from vplan.inputs.labels import label
from vplan.inputs.markov.space import MarkovSpace
from vplan.inputs.pddl.loading import model_of
from vplan.inputs.pddl.model import Model, Place
from vplan.space.conditions import Atoms
from vplan.space.explored import Explored
from vplan.space.facts import fact_name
from vplan.space.problem import Problem


def listing(items: Iterable[str], word: str = "and", most: int = 4) -> str:
    """``a, b and c``, with a count in place of those past the `most`."""
    shown = list(items)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f" {word} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def counted(count: int, noun: str) -> str:
    """A count with its noun."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sequence(actions: Sequence[str]) -> str:
    """Actions in order. Repeats are counted, and the middle of a long run is left out."""
    runs = [(action, len(list(same))) for action, same in groupby(actions)]
    shown = [action if times == 1 else f"{action} {times} times" for action, times in runs]
    if len(shown) > 8:
        shown[3:-3] = [f"{sum(times for _, times in runs[3:-3]):,} more actions"]
    return ", ".join(shown)


def at(place: Place) -> str:
    """The file and line, to end a line with; empty if there is no file."""
    file, line, _ = place()
    return f"  [{file}:{line}]" if file and line else ""


class Words:
    """States are given by their numbers in `explored`."""

    def __init__(self, problem: Problem, explored: Explored) -> None:
        self._problem, self._states = problem, explored.states
        self._space, self._task = explored.space, explored.space.task

    @cached_property
    def model(self) -> Model | None:
        """The problem before grounding."""
        return model_of(self._problem)

    def where(self, action: str) -> str:
        """The place of an action, to end a line with."""
        name = action.strip("()").partition(" ")[0]
        places = (at(s.place) for s in (self.model.schemas if self.model else ()) if s.name == name)
        return next(places, "")

    def atoms(self, numbers: Iterable[int]) -> list[str]:
        """The names of a task's atoms."""
        assert self._task is not None
        return sorted(fact_name(self._task.atoms[atom]) for atom in numbers)

    @cached_property
    def _derived(self) -> Atoms:
        return self._task.derived() if self._task else frozenset()

    def state(self, state: int) -> str:
        """A whole state."""
        text = self._space.describe(self._states[state])
        return text if len(text) <= 160 else text[:157] + "..."

    def start(self, state: int) -> str:
        """What sets a start apart from the others."""
        if self._space.count_starts() == 1:
            return "the start"
        if self._task is None:
            return f"the start {self.state(state)}"
        if true := self.atoms(self._states[state] & self._task.starts.varying):
            return f"the start with {listing(true, most=6)}"
        return "the start where all that is unknown is false"

    def literals(self, state: int, other: int, first: Atoms = frozenset()) -> list[str]:
        """What holds in a task's state and not in the other. The atoms of `first` come first."""
        own = self._states[state]
        differing = (own ^ self._states[other]) - (self._derived - first)
        return [
            name if true else f"(not {name})"
            for atoms in (differing & first, differing - first)
            for true in (True, False)
            for name in self.atoms(atom for atom in atoms if (atom in own) == true)
        ]

    def outcome(self, before: int, after: int) -> str:
        """What an action may do, as in "it may ..."."""
        if before == after:
            return "change nothing"
        if self._task is None:
            return f"lead to {self.state(after)}"
        return f"give {listing(self.literals(after, before))}"

    def variables(self, state: int) -> Mapping[str, object]:
        """The named parts of a Python domain's or a Markov model's state, if it has any."""
        found = self._states[state]
        if isinstance(self._space, MarkovSpace):
            values = self._space.values(found)
            return {} if values.keys() == {"state"} else values
        if dataclasses.is_dataclass(found):
            return {f.name: getattr(found, f.name) for f in dataclasses.fields(found) if f.compare}
        return dict(zip(found._fields, found, strict=True)) if hasattr(found, "_fields") else {}

    def value(self, value: object) -> str:
        """The value of a variable."""
        return str(value).lower() if isinstance(self._space, MarkovSpace) else label(value)
