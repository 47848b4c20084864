"""The last cause: the agent cannot see enough, or cannot know that it has arrived."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from vplan.explain.game import Game, Impasse
from vplan.explain.inquiry import Inquiry, Region, effort, region_of
from vplan.explain.lookalikes import lookalikes
from vplan.explain.words import listing, sequence
from vplan.search.shared.strategy import Effort, Stalled
from vplan.space.conditions import ALWAYS, atoms_read
from vplan.status import Status
from vplan.thresholds import thresholds

_BLIND = "The agent cannot see enough"
_UNAWARE = "The agent can reach the goal, but cannot know that it has"


def confusion(inquiry: Inquiry) -> list[str]:
    """Two states that look alike and need different actions.

    If there is no plan for some of the starts there is none for all, so a few starts will do.
    """
    if inquiry.space.observe == "all" or (inquiry.strong and has_cyclic_plan(inquiry)):
        return []
    known = inquiry.explored.goal == "known"
    for must_know in (False, True)[: 1 + known]:
        for region, budget in _regions(inquiry):
            if any(start not in region.winning.distance for start in region.starts):
                continue
            with suppress(Stalled):
                game = Game(region, region.starts, must_know, budget)
                if impasse := game.impasse():
                    heading = _unaware(inquiry) if must_know else [f"{_BLIND}."]
                    return [heading[0], *_lines(inquiry, region, game, impasse), *heading[1:]]
                if region is inquiry.region and inquiry.all_listed:
                    break
    return []


def _regions(inquiry: Inquiry) -> Iterator[tuple[Region, Effort]]:
    """All the starts if they are listed, and then small sets of starts that are nearly the same."""
    if inquiry.all_listed:
        yield inquiry.region, effort()
    budget = effort()
    for starts in lookalikes(inquiry):
        if (region := region_of(inquiry.explored, starts, budget)).starts:
            yield region, budget
        if budget.left < 0:
            return


def has_cyclic_plan(inquiry: Inquiry, goal: str | None = None) -> bool:
    """Whether a strong-cyclic plan is shown to exist."""
    region = inquiry.region
    if inquiry.all_listed and all(start in region.winning.distance for start in region.starts):
        if inquiry.space.observe == "all":
            return True
        with suppress(Stalled):
            known = (goal or inquiry.explored.goal) == "known"
            return Game(region, region.starts, known, effort()).impasse() is None
    return inquiry.verdict(goal=goal).plan is not None


def _unaware(inquiry: Inquiry) -> list[str]:
    """A heading, and the advice if it is shown to help."""
    if not has_cyclic_plan(inquiry, "reached"):
        return [f"{_BLIND}."]
    flags = "--goal reached"
    if inquiry.strong and inquiry.verdict("strong", "reached").plan is None:
        flags += " --semantics strong-cyclic"
    return [f"{_UNAWARE}.", f"A plan exists under {flags}, where the agent need not know."]


def _lines(inquiry: Inquiry, region: Region, game: Game, impasse: Impasse) -> Iterator[str]:
    explored, words, task = inquiry.explored, inquiry.words, inquiry.space.task
    state, policy = impasse.state, region.winning.action
    action = policy.get(state)
    rivals = [
        other
        for other in sorted(impasse.belief)
        if not (game.is_safe(other, action) if action else explored.is_goal(other))
    ]
    other = min(
        rivals, key=lambda s: len(explored.states[s] ^ explored.states[state]) if task else 0
    )
    when = f"After {sequence(impasse.actions)}" if impasse.actions else "At the start"
    yield f"{when}, these states may look alike:"
    own, theirs = "the goal holds", "it does not"
    if action:
        own = f"{action} leads towards the goal"
        theirs = (
            "it risks a dead end" if explored.successors(other, action) else "it cannot be taken"
        )
        theirs += f", and the way on is {policy[other]}" if other in policy else ""
    if task is None:
        yield f"  {words.state(state)}, where {own}"
        yield f"  {words.state(other)}, where {theirs}"
        first, second = words.variables(state), words.variables(other)
        if names := [name for name in first if name in second and first[name] != second[name]]:
            yield f"They differ in {listing(names)}."
        return
    read = task.actions[action].reads() if action else frozenset(atoms_read(task.goal or ALWAYS))
    differing = explored.states[state] ^ explored.states[other]
    for one, against, what in (state, other, own), (other, state, theirs):
        place = words.where(action) if action and one == state else ""
        literals = listing(words.literals(one, against, read), most=3)
        yield f"  one with {literals}, where {what}{place}"
    space = inquiry.space
    names = words.atoms(differing & read or differing)
    if hidden := [name for name in names if not (space.can_see(name) or space.can_sense(name))]:
        yield f"The agent can neither see nor sense {listing(hidden, 'or')}."


def in_outline(inquiry: Inquiry) -> list[str]:
    """Where the beliefs are too many for an example, second verdicts may still tell the cause."""
    if inquiry.space.observe == "all":
        return []
    if inquiry.strong and inquiry.verdict().status != Status.UNSOLVABLE:
        return []
    if inquiry.explored.goal == "known" and has_cyclic_plan(inquiry, "reached"):
        return _unaware(inquiry)
    region = inquiry.region
    in_view = inquiry.all_listed and all(s in region.winning.distance for s in region.starts)
    if in_view or (inquiry.space.listable() and inquiry.verdict(observe="all").plan):
        return [f"{_BLIND}: a strong-cyclic plan exists under --observe all."]
    return []


def blind_spot(inquiry: Inquiry) -> list[str]:
    """The last resort: a precondition that is unknown at the start, and that nothing shows."""
    space, words = inquiry.space, inquiry.words
    if (task := space.task) is None or space.observe == "all":
        return []
    unknown = task.starts.varying
    for name, action in islice(task.actions.items(), thresholds().explain_effort):
        for atom in words.atoms(unknown.intersection(action.precondition[0])):
            if not (space.can_see(atom) or space.can_sense(atom)):
                return [
                    "The problem is too large to trace the cause, but this may be it:",
                    f"  {name} needs {atom}{words.where(name)}",
                    "That is unknown at the start, and the agent can neither see nor sense it.",
                ]
    return []
