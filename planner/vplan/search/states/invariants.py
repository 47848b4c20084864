"""Groups of atoms of which no reachable state has two, such as the places of one vehicle."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

from vplan.errors import TooLargeError
from vplan.space.conditions import ALWAYS, Atoms
from vplan.space.effects import changes, parts
from vplan.space.facts import Fact
from vplan.space.task import Task

Outcome = tuple[Atoms, Atoms]
"""The atoms added, and those deleted and not added."""


def plain_outcomes(task: Task) -> dict[str, list[Outcome]]:
    """The outcomes of each action that has no conditional effect."""
    result = {}
    for name, action in task.actions.items():
        if all(guard == ALWAYS for guard, *_ in parts(action.effect)):
            with suppress(TooLargeError):
                found = changes(action.effect, frozenset())
                result[name] = [(frozenset(a), frozenset(d).difference(a)) for a, d in found]
    return result


def exclusive_groups(task: Task, outcomes: Mapping[str, list[Outcome]]) -> dict[int, list[Atoms]]:
    """Each atom's groups.

    A candidate is a predicate with all arguments, or one, left open. It holds by induction if
    the starts have at most one member, and whatever adds one replaces the one that it requires.
    """

    def candidates(fact: Fact) -> list[Fact]:
        holes = [(*fact[:i], "?", *fact[i + 1 :]) for i in range(1, len(fact))]
        return [fact[:1], *holes] if len(holes) > 1 else holes

    derived = task.derived()
    keys = [[] if atom in derived else candidates(fact) for atom, fact in enumerate(task.atoms)]
    broken: set[Fact] = set()

    def break_if_two(atoms: Atoms) -> None:
        counts = Counter(key for atom in atoms for key in keys[atom])
        broken.update(key for key, count in counts.items() if count > 1)

    for state in task.starts.listed if task.starts.listable else [task.starts.possible]:
        break_if_two(state)
    for name, action in task.actions.items():
        if name not in outcomes:
            broken.update(key for atom in action.adds() for key in keys[atom])
        required = frozenset(action.precondition[0])
        for adds, deletes in outcomes.get(name, ()):
            break_if_two(adds)
            freed = {key for atom in deletes & required for key in keys[atom]}
            broken.update(key for atom in adds - required for key in keys[atom] if key not in freed)
    members = defaultdict(list)
    for atom, own in enumerate(keys):
        for key in own:
            if key not in broken:
                members[key].append(atom)
    groups = defaultdict(list)
    for group in map(frozenset, members.values()):
        for atom in group:
            groups[atom].append(group)
    return groups
