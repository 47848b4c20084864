"""The same problem with fewer actions.

The states stay as they are, so a plan holds for the whole problem. A failure proves nothing, unless
the actions left out are known to be useless.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain, compress

from vplan.space.conditions import ALWAYS, Condition, atoms_read
from vplan.space.effects import Effect
from vplan.space.facts import Fact
from vplan.space.task import Task


def interchangeable(task: Task) -> list[list[str]]:
    """The groups of two or more objects that no goal names, and that are in the same facts.

    Such are the spare tyres in one place. A search meets each dead end again for every choice
    among them.
    """
    starts, actions = task.starts, task.actions.values()
    needed = Counter(chain.from_iterable(action.precondition[0] for action in actions))
    added = Counter(chain.from_iterable(action.adds() for action in actions))
    facts: list[tuple[Fact, object]] = [
        (fact, (atom in starts.certain, needed[atom], added[atom]))
        for atom, fact in enumerate(task.atoms)
    ]
    facts += [((name, *row), None) for name, rows in task.constant.items() for row in rows]
    roles: dict[str, set[tuple[Fact, Fact, object]]] = defaultdict(set)
    for fact, use in facts:
        for place in range(1, len(fact)):
            roles[fact[place]].add((fact[:place], fact[place + 1 :], use))
    special = [*starts.open_atoms, *(task.atoms[a] for a in atoms_read(task.goal or ALWAYS))]
    for fact in special:
        for name in fact[1:]:
            roles.pop(name, None)
    alike = defaultdict(list)
    for name, own in roles.items():
        alike[frozenset(own)].append(name)
    return [names for names in alike.values() if len(names) > 1]


def with_few(task: Task, groups: list[list[str]], count: int) -> Task:
    """The task whose actions name only the first `count` objects of each group."""
    spare = {name for names in groups for name in names[count:]}
    actions = {n: a for n, a in task.actions.items() if spare.isdisjoint(n[1:-1].split()[1:])}
    return replace(task, actions=actions)


def with_small_schemas(task: Task, share: float) -> Task:
    """The task with the schemas that have the fewest ground actions, up to a share of them all.

    A schema with many parameters is often a shortcut, and takes most of each relaxed plan's time.
    """
    schemas = [name.partition(" ")[0] for name in task.actions]
    kept, room = set(), share * len(schemas)
    for schema, size in reversed(Counter(schemas).most_common()):
        if (room := room - size) >= 0:
            kept.add(schema)
    chosen = compress(task.actions.items(), map(kept.__contains__, schemas))
    return replace(task, actions=dict(chosen))


def without_idlers(task: Task) -> Task:
    """The task without the actions that may always do nothing. No strong plan has a use for one."""
    kept = {n: a for n, a in task.actions.items() if not _may_idle(a.effect, a.precondition)}
    return replace(task, actions=kept)


def _may_idle(effect: Effect, given: Condition) -> bool:
    adds, deletes, conditional, choices = effect
    return (
        conditional is None
        and all(atom in given[0] for atom in adds)
        and all(atom in given[1] for atom in deletes)
        and all(any(_may_idle(branch, given) for branch in choice) for choice in choices)
    )
