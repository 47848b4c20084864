"""From the goal down to the atom that is never true, and whose lack accounts for the most."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from vplan.explain.inquiry import effort
from vplan.explain.needs import Need, Needs, text
from vplan.explain.possible import Possible
from vplan.explain.ways import Way, Ways
from vplan.explain.words import at, counted, listing
from vplan.inputs.pddl.model import Literal, Model, conjuncts
from vplan.search.shared.strategy import Stalled
from vplan.space.facts import fact_name

_GOAL = ""
_MOST_PATTERNS = 300
_LONGEST = 6
_WIDEST = 3


class _Link(NamedTuple):
    """A way, and why it is closed: its needs, or a phrase, or nothing that could be found."""

    way: Way
    needs: list[Need]
    phrase: str | None


def chain(model: Model, possible: Possible, lost: Collection[str] | None = None) -> list[str]:
    """The lines on why the goal never holds. In a dead end, `lost` is what was just made false."""
    found, lines = _Chain(model, possible, lost), []
    with suppress(Stalled):
        found.grow()
    with suppress(Stalled):
        for line in found.lines():
            lines.append(line)
    return lines


class _Chain:
    """Patterns that are never true, by their text, each with the links to what it needs."""

    def __init__(self, model: Model, possible: Possible, lost: Collection[str] | None) -> None:
        self._model, self._possible, self._lost = model, possible, lost
        self._ways = Ways(model, possible, Needs(model, possible, effort()))
        self._patterns: dict[str, Literal] = {}
        self._parents: dict[str, str] = {}
        self._links: dict[str, list[_Link]] = {}
        # For each pattern, the links that need it: their pattern, and the options of each need.
        self._users: dict[str, list[tuple[str, list[set[str]]]]] = defaultdict(list)
        self._swaps: dict[str, tuple[Literal, Literal]] = {}

    def _link(self, way: Way) -> _Link:
        return _Link(way, *self._ways.obstacle(way))

    def grow(self) -> None:
        """Follow the needs breadth first."""
        goal = Way("the goal", (), conjuncts(self._model.goal), {}, self._model.goal_place)
        queue = [_GOAL]
        for name in queue:
            ways = self._ways.to(self._patterns[name]) if name else [goal]
            self._links[name] = list(map(self._link, ways))
            for way, needs, _ in self._links[name]:
                choices = [set(map(text, need.options)) for need in needs]
                swap = self._ways.if_swapped(way, needs) if self._lost is None else None
                for option in (option for need in needs for option in need.options):
                    self._users[needed := text(option)].append((name, choices))
                    if swap and option.predicate == swap[0].predicate:
                        self._swaps.setdefault(needed, swap)
                    is_new = needed not in self._patterns and len(queue) < _MOST_PATTERNS
                    if is_new and option.predicate != "=":
                        self._patterns[needed], self._parents[needed] = option, name
                        queue.append(needed)
                if swap and name and needs[0].given:
                    self._swaps.setdefault(name, swap)

    def _unblocked(self, name: str) -> set[str]:
        """The patterns that would lack nothing more, if this one were true."""
        queue, found = [name], {name}
        for pattern in queue:
            for user, choices in self._users[pattern]:
                if user not in found and not any(map(found.isdisjoint, choices)):
                    found.add(user)
                    queue.append(user)
        return found

    def _suspicion(self, name: str) -> tuple[int, ...]:
        """The higher, the likelier it is that the slip is here. It only chooses what to show."""
        pattern, unblocked = self._patterns[name], self._unblocked(name)
        return (
            _GOAL in unblocked,
            bool(self._ways.wrong_type(pattern)),
            len(unblocked),
            name in (self._lost or ()),
            name in self._swaps,
            len({user for user, choices in self._users[name] if len(choices) == 1} - {_GOAL}),
            -len(pattern.terms),
        )

    def lines(self) -> Iterator[str]:
        """The links from the goal to the likeliest slip, and what is known of that."""
        if _GOAL not in self._links:
            return
        [goal] = self._links[_GOAL]
        if not goal.needs:
            yield from self._without_chain(goal)
            yield from self._one_way()
            return
        yield "None of these needs is ever met:"
        suspect = max(filter(None, self._links), key=self._suspicion, default=_GOAL)
        path = [suspect]
        while path[0]:
            path.insert(0, self._parents[path[0]])
        for depth, (name, following) in enumerate(zip(path, [*path[1:], None], strict=True)):
            if len(path) <= _LONGEST or not 2 < depth < len(path) - 2:
                yield from self._described(name, following)
            elif depth == 3:
                yield f"  ... and so on, through {len(path) - 5:,} more atoms"
        if suspect:
            yield self._conclusion(suspect)
        if swap := self._swaps.get(suspect):
            yield f"{text(swap[1])} can be true, though {text(swap[0])} cannot."
        elif not suspect or self._links[suspect] or self._lost is not None:
            yield from self._one_way()

    def _one_way(self) -> Iterator[str]:
        """A fixed relation that lacks just one fact to be symmetric. That traps the agent."""
        for name, rows in self._model.facts.items():
            if len(self._model.predicates.get(name, ())) == 2 and self._ways.is_fixed(name):
                lone = [row for row in rows if row[::-1] not in rows]
                if len(lone) == 1 and sum(a != b for a, b in rows) > 1:
                    there, back = (fact_name((name, *row)) for row in (lone[0], lone[0][::-1]))
                    yield f"{back} is false, though {there} is true; no other {name} is one-way."
                    return

    def _without_chain(self, goal: _Link) -> Iterator[str]:
        """Each part of the goal can hold. An action that never applies may keep them apart."""
        if goal.phrase:
            yield _line("the goal", goal, None)
        elif self._possible.states:
            yield f"  the goal holds in none of {counted(len(self._possible.states), 'state')}"
        links = map(self._link, self._ways.actions())
        if closed := [link for link in links if link.needs or link.phrase]:
            yield "These actions never apply:"
            closed.sort(key=lambda link: len(link.needs))
            yield from (_line(link.way.who, link, None) for link in closed[:_WIDEST])
            yield from [f"  and {len(closed) - _WIDEST} more"] * (len(closed) > _WIDEST)

    def _described(self, name: str, following: str | None) -> list[str]:
        def order(link: _Link) -> tuple[bool, int]:
            return not any(_leads_to(need, following) for need in link.needs), len(link.needs)

        lines = [
            _line(f"for {name}, {link.way.who}" if name else link.way.who, link, following)
            for link in sorted(self._links[name], key=order)
        ]
        lines = list(dict.fromkeys(lines))
        if len(lines) > _WIDEST:
            others = len(lines) - _WIDEST + 1
            lines[_WIDEST - 1 :] = [f"  for {name}, {others} more ways are closed too"]
        return lines

    def _conclusion(self, name: str) -> str:
        pattern = self._patterns[name]
        atom = text(Literal(pattern.predicate, pattern.terms))
        if wrong := self._ways.wrong_type(pattern):
            return f"In {atom}, {wrong}."
        value, change = ("false", "adds") if pattern.positive else ("true", "deletes")
        if any(rule.predicate == pattern.predicate for rule in self._model.rules):
            return f"The derived atom {atom} stays {value}."
        how = f"what {change} it is blocked" if self._links[name] else f"no action {change} it"
        if self._lost is not None:
            return f"{atom} is {value} there, and {how}."
        return f"{atom} is {value} at the start, and {how}.{at(self._model.init_place)}"


def _leads_to(need: Need, name: str | None) -> bool:
    return any(text(option) == name for option in need.options)


def _line(subject: str, link: _Link, first: str | None) -> str:
    """The need that has the pattern `first` comes first, and gives the place."""
    if not link.needs:
        return f"  {subject} {link.phrase or 'never gets that far'}{at(link.way.place)}"
    needs = sorted(link.needs, key=lambda need: not _leads_to(need, first))
    phrases = dict.fromkeys(_phrase(need, first) for need in needs)
    place = at(needs[0].options[0].place) or at(link.way.place)
    return f"  {subject} needs {listing(phrases, most=3)}{place}"


def _phrase(need: Need, first: str | None) -> str:
    options = sorted(map(text, need.options), key=lambda option: option != first)
    phrase = options[0] if len(options) == 1 else f"either {listing(options, 'or', 3)}"
    return f"{phrase} by way of {listing(map(text, need.given))}" if need.given else phrase
