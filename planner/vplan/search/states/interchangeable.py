"""Objects that the problem cannot tell apart, such as the spare tyres in one place.

A search meets each dead end again for every choice among them. So it is worth trying with few of
each class first. The others stay in the state, and only the actions that name them are left out.
A plan is then a plan for the whole problem, and a failure proves nothing.
"""

from collections import defaultdict
from dataclasses import replace

from vplan.space.conditions import ALWAYS, atoms_read
from vplan.space.facts import Fact
from vplan.space.task import Task


def classes(task: Task) -> list[list[str]]:
    """The groups of two or more objects that no goal names, and that start out alike."""
    facts: list[tuple[str, Fact]] = [
        ("constant", (name, *row)) for name, rows in task.constant.items() for row in rows
    ]
    starts = task.starts
    facts += [
        ("true" if atom in starts.certain else "false", fact)
        for atom, fact in enumerate(task.atoms)
    ]
    special = [*starts.open_atoms, *(task.atoms[a] for a in atoms_read(task.goal or ALWAYS))]
    roles: dict[str, set[tuple[object, ...]]] = defaultdict(set)
    for kind, fact in facts:
        for place in range(1, len(fact)):
            # Of an atom that starts out false only the predicate counts, which stands for a type.
            others = () if kind == "false" else fact[1:place] + fact[place + 1 :]
            roles[fact[place]].add((kind, fact[0], place, others))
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
