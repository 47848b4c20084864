"""The first cause: the goal is out of reach, even with luck."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from vplan.explain.chain import chain
from vplan.explain.inquiry import Inquiry, effort, region_of
from vplan.explain.possible import Possible, among
from vplan.explain.words import counted, listing
from vplan.inputs.markov.space import MarkovSpace
from vplan.search.shared.strategy import Stalled
from vplan.space.explored import Explored


def from_every_start(inquiry: Inquiry) -> list[str]:
    """The relaxed task has no way to the goal. That takes no list of states or of starts."""
    if (task := inquiry.space.task) is None or inquiry.relaxed is None:
        return []
    starts = task.starts
    possible = inquiry.relaxed.after(starts.possible, starts.sure, effort())
    if possible.allows(task.goal):
        return []
    return [_heading(), *_chain(inquiry, possible)]


def from_a_listed_start(inquiry: Inquiry) -> list[str]:
    """No listed state that a start leads to is a goal."""
    region = inquiry.region
    hopeful = hopeful_states(region.explored, region.states)
    if not (hopeless := [start for start in region.starts if start not in hopeful]):
        return []
    if inquiry.all_listed and len(hopeless) == len(region.starts):
        return [_heading(), *what_is_missing(inquiry, hopeless)]
    return [_heading(inquiry.words.start(hopeless[0])), *what_is_missing(inquiry, hopeless[:1])]


def from_an_unlisted_start(inquiry: Inquiry) -> list[str]:
    """The relaxed task has no way from one start."""
    task, budget = inquiry.space.task, effort()
    if task is None or inquiry.relaxed is None or inquiry.space.count_starts() == 1:
        return []
    for start in inquiry.starts[len(inquiry.region.starts) :]:
        state = inquiry.explored.states[start]
        if not (possible := inquiry.relaxed.after(state, state, budget)).allows(task.goal):
            return [_heading(inquiry.words.start(start)), *_chain(inquiry, possible)]
    return []


def _heading(start: str = "") -> str:
    return f"The goal is out of reach{f' from {start}' * bool(start)}, even with luck."


def hopeful_states(
    explored: Explored, states: Collection[int], avoid: Collection[int] = ()
) -> set[int]:
    """Those of the states with a way to the goal on which no action risks a state to `avoid`."""
    sources = defaultdict(list)
    for state in states:
        for action in explored.actions(state):
            outcomes = explored.successors(state, action)
            if not any(outcome in avoid for outcome in outcomes):
                for outcome in outcomes:
                    sources[outcome].append(state)
    queue = list(filter(explored.is_goal, states))
    found = set(queue)
    for state in queue:
        queue += (new := [s for s in dict.fromkeys(sources[state]) if s not in found])
        found.update(new)
    return found


def what_is_missing(
    inquiry: Inquiry, dead: list[int], lost: Collection[str] | None = None
) -> list[str]:
    """Why the goal cannot be reached from some states. See `chain` for `lost`."""
    task, explored = inquiry.space.task, inquiry.explored
    if task is not None and inquiry.relaxed is not None:
        atoms = [explored.states[state] for state in dead]
        ever, always = frozenset().union(*atoms), frozenset.intersection(*atoms)
        with suppress(Stalled):
            if not (possible := inquiry.relaxed.after(ever, always, effort())).allows(task.goal):
                return _chain(inquiry, possible, lost)
    region = region_of(explored, dead, effort())
    if region.starts != dead:
        return []
    if task is not None:
        return _chain(inquiry, among(task, [explored.states[s] for s in region.states]), lost)
    return list(_survey(inquiry, region.states, is_start=lost is None))


def _chain(inquiry: Inquiry, possible: Possible, lost: Collection[str] | None = None) -> list[str]:
    model = inquiry.words.model
    return chain(model, possible, lost) if model else []


def _survey(inquiry: Inquiry, states: Collection[int], is_start: bool) -> Iterator[str]:
    """What can happen among states without a goal, for a problem that has no atoms."""
    explored, words = inquiry.explored, inquiry.words
    actions = dict.fromkeys(action for state in states for action in explored.actions(state))
    if not actions and len(states) == 1:
        yield f"  no action applies in {words.state(*states)}"
        return
    how = f"by {listing(actions, most=6)}" if actions else "and no action applies"
    yield f"  only {counted(len(states), 'state')} can be reached, {how}"
    if ranges := list(_ranges(inquiry, states)):
        yield f"  in {'those' if len(states) > 1 else 'it'}, {listing(ranges, most=6)}"
    elif len(states) <= 6 and is_start:
        yield f"  that is {listing(map(words.state, states), most=6)}"
    if stuck := [state for state in states if actions and not explored.actions(state)]:
        yield f"  no action applies in {listing(map(words.state, stuck), most=2)}"
    if is_start and isinstance(inquiry.space, MarkovSpace):
        yield _ways_in(inquiry.space)


def _ranges(inquiry: Inquiry, states: Iterable[int]) -> Iterator[str]:
    """The values that each variable takes. Those that never change come first."""
    found = [inquiry.words.variables(state) for state in states]
    names = [name for name in found[0] if all(name in variables for variables in found)]
    columns = {name: {inquiry.words.value(v[name]) for v in found} for name in names}
    for name, values in sorted(columns.items(), key=lambda item: len(item[1])):
        if len(values) == 1:
            yield f"{name} is always {min(values)}"
        elif all(value.removeprefix("-").isdecimal() for value in values):
            yield f"{name} is from {min(values, key=int)} to {max(values, key=int)}"


def _ways_in(space: MarkovSpace) -> str:
    """A Markov model has all its states at hand, so the goal can be seen from its own side."""
    if not (goals := list(filter(space.is_goal, space.states))):
        return f"The goal holds in none of the model's {counted(len(space.states), 'state')}."
    entries = [
        state
        for state in space.states
        if not space.is_goal(state)
        and any(space.is_goal(t) for a in space.actions(state) for t in space.successors(state, a))
    ]
    goal = listing(map(space.describe, goals), "or", 2)
    if not entries:
        return f"No other state leads to {goal}."
    return f"Only {listing(map(space.describe, entries), most=2)} can lead to {goal}."
