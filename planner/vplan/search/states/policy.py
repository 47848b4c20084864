"""A policy over partial states, as in PR2 (Muise, McIlraith and Beck, AAAI 2024).

An entry is made for one state, its witness, and covers every state that agrees with it on what
matters: what the action needs, and what the entries for its outcomes need and the action does not
provide. Whenever an entry comes to need more, that is regressed to those that lead to it. A link
whose own state lacks it is cut, and becomes a gap again.

Once no gap is left, each outcome in each covered state is covered, and the one hoped for has a
lower rank. So it is a plan to take the covering entry of lowest rank.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from vplan.search.states.regression import PartialState, Regression
from vplan.search.states.shelves import Shelf
from vplan.space.conditions import Atoms
from vplan.space.explored import Explored
from vplan.space.interface import STOP


@dataclass(eq=False)
class Entry:
    """An action, or stop, for some states. The first link is the outcome hoped for."""

    witness: int
    action: str
    needs: PartialState
    rank: int = 0
    links: list["Link"] = field(default_factory=list)
    arrivals: dict["Link", None] = field(default_factory=dict)
    removed: bool = False


@dataclass(eq=False)
class Link:
    """An outcome of an entry's action in its witness. Without a target it is a gap."""

    source: Entry
    state: int
    assigned: Atoms
    target: Entry | None = None


class Policy:
    """Without a task, as for a Python domain, an entry covers only its witness."""

    def __init__(self, explored: Explored) -> None:
        self._explored = explored
        task = explored.space.task
        self._regression = Regression(task) if task else None
        self._by_witness: dict[int, Entry] = {}
        self.used: set[str] = set()
        """The actions that some entry has had."""
        self._often: Counter[int] = Counter()
        self._shelf: Shelf[Entry] = Shelf(self._often)

    def __len__(self) -> int:
        return len(self._by_witness)

    def settles(self, state: int) -> bool:
        """Whether a state has a way to the goal already."""
        return self._explored.is_goal(state) or bool(self._covering(state))

    def first(self, state: int) -> Entry | None:
        """The covering entry of lowest rank. A goal state always gets a stop."""
        found = min(self._covering(state), key=lambda entry: entry.rank, default=None)
        if (found is None or found.action != STOP) and self._explored.is_goal(state):
            needs = PartialState(set(), set())
            if self._regression:
                needs = self._regression.of_goal(self._explored.states[state])
            self._file(found := Entry(state, STOP, needs))
        return found

    def entry_for(self, state: int) -> Entry | None:
        """The entry to link a state to: its own, which asks nothing new of it, or the first."""
        return self._by_witness.get(state) or self.first(state)

    def _covering(self, state: int) -> list[Entry]:
        if self._regression is None:
            return [self._by_witness[state]] if state in self._by_witness else []
        return self._shelf.covering(self._explored.states[state])

    def add(self, steps: Sequence[tuple[int, str]], end: int) -> None:
        """Make entries for states and their actions, each of which may lead to the next."""
        target = self.entry_for(end)
        added = []
        for state, action in reversed(steps):
            assert target is not None
            entry = self._entry(state, action, end)
            entry.rank = target.rank + 1
            self.link(entry.links[0], target)
            self._often.update(entry.needs.true)
            added.append(entry)
            target, end = entry, state
        for entry in added:
            self._file(entry)

    def add_won(self, state: int, action: str) -> None:
        """Make an entry for an action all of whose outcomes are settled."""
        entry = self._entry(state, action, self._explored.successors(state, action)[0])
        for link in entry.links:
            target = self.entry_for(link.state)
            assert target is not None
            entry.rank = max(entry.rank, target.rank + 1)
            self.link(link, target)
        self._often.update(entry.needs.true)
        self._file(entry)

    def _entry(self, state: int, action: str, hoped: int) -> Entry:
        states, regression = self._explored.states, self._regression
        entry = Entry(state, action, PartialState(set(), set()))
        if regression:
            entry.needs = regression.of_action(action, states[state])
        for outcome in dict.fromkeys([hoped, *self._explored.successors(state, action)]):
            assigned: Atoms = frozenset()
            if regression:
                assigned = regression.assigned(action, states[state], states[outcome])
            entry.links.append(Link(entry, outcome, assigned))
        return entry

    def _file(self, entry: Entry) -> None:
        self._by_witness[entry.witness] = entry
        self.used.add(entry.action)
        if self._regression:
            self._shelf.put(entry, entry.needs)

    def link(self, link: Link, target: Entry) -> None:
        """Fill a gap with an entry that covers its state."""
        link.target, target.arrivals[link] = target, None
        agenda = [(link, target.needs)]
        for link, more in agenda:
            if link.target is None:
                continue
            if self._regression and not more.covers(self._explored.states[link.state]):
                self._cut(link)
                continue
            needs = link.source.needs
            new = PartialState(
                more.true - needs.true - link.assigned, more.false - needs.false - link.assigned
            )
            if new.true or new.false:
                needs.true.update(new.true)
                needs.false.update(new.false)
                agenda += [(arrival, new) for arrival in link.source.arrivals]

    def _cut(self, link: Link) -> None:
        if link is link.source.links[0]:
            self.remove(link.source)
        else:
            _unlink(link)

    def remove(self, entry: Entry) -> None:
        """Drop an entry, and those whose way to the goal led through it."""
        doomed = [entry]
        for entry in doomed:
            entry.removed = True
            del self._by_witness[entry.witness]
            self._shelf.remove(entry, entry.needs)
            doomed += [link.source for link in entry.arrivals if link is link.source.links[0]]
            for link in (*entry.links, *entry.arrivals):
                _unlink(link)

    def keep(self, entries: Iterable[Entry]) -> None:
        """Drop all other entries, and rank these in this order."""
        self._by_witness.clear()
        self._shelf = Shelf(self._often)
        for rank, entry in enumerate(entries):
            entry.rank = rank
            self._file(entry)

    def entries(self) -> list[Entry]:
        """All of them, by rank."""
        return sorted(self._by_witness.values(), key=lambda entry: entry.rank)


def _unlink(link: Link) -> None:
    if link.target is not None:
        del link.target.arrivals[link]
        link.target = None


def reached(roots: Iterable[Entry]) -> list[Entry]:
    """The entries to which links lead from these."""
    found = dict.fromkeys(roots)
    queue = list(found)
    for entry in queue:
        for link in entry.links:
            if link.target is not None and link.target not in found:
                found[link.target] = None
                queue.append(link.target)
    return queue
