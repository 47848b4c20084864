"""The five families in other PDDL: an object for each cell, where ours mostly use coordinates."""

from importlib import import_module

STEPS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def _each(template: str) -> str:
    return "\n".join(template.replace("SIDE", side) for side in STEPS)


def _move(who: str) -> str:
    return f"""(forall (?a ?b - cell)
      (when (and ({who} ?a) (SIDE-of ?a ?b)) (and (not ({who} ?a)) ({who} ?b))))"""


_WALLS = _each("""(:derived (wall-SIDE)
  (exists (?a - cell) (and (at ?a) (not (exists (?b - cell) (SIDE-of ?a ?b))))))""")

_MAP = _each("(SIDE-of ?a ?b - cell) (wall-SIDE)")

MAZE = f"""(define (domain maze) (:types cell)
(:predicates (at ?a - cell) (goal ?a - cell) (on-goal) {_MAP})
(:observable (on-goal) {_each("(wall-SIDE)")})
(:derived (on-goal) (exists (?a - cell) (and (at ?a) (goal ?a))))
{_WALLS}
{_each(f"(:action SIDE :effect {_move('at')})")})"""

_CHASE = f"(oneof (and) {_each(_move('pursuer'))})"
_AWAY = "(and (escaped) (forall (?a - cell) (and (not (at ?a)) (not (pursuer ?a)))))"
_FREE = ":precondition (not (exists (?a - cell) (and (at ?a) (pursuer ?a))))"

ESCAPE = f"""(define (domain maze) (:types cell)
(:predicates (at ?a - cell) (pursuer ?a - cell) (escaped) {_MAP} {_each("(near-SIDE)")})
(:observable (escaped) {_each("(wall-SIDE) (near-SIDE)")})
{_WALLS}
{_each("(:derived (near-SIDE) (exists (?a ?b - cell) (and (at ?a) (SIDE-of ?a ?b) (pursuer ?b))))")}
(:action wait {_FREE} :effect (oneof {_AWAY} {_CHASE}))
{_each(f"(:action SIDE {_FREE} :effect (oneof {_AWAY} (and {_move('at')} {_CHASE})))")})"""


def generate(family: str, size: int) -> tuple[str, str]:
    """The domain and the instance."""
    room = "emptycorner" if family == "escape" else family
    cells, goal = import_module(f"vplan_domains.{room}").layout(size)
    names = {(x, y): f"c{x}-{y}" for x, y in cells}
    init = [
        f"({side}-of {name} {names[x + dx, y + dy]})"
        for (x, y), name in names.items()
        for side, (dx, dy) in STEPS.items()
        if (x + dx, y + dy) in names
    ]
    for who in ("at", "pursuer") if family == "escape" else ("at",):
        init += ["(oneof", *(f"({who} {name})" for name in names.values()), ")"]
    if family == "escape":
        init += [f"(or (not (at {name})) (not (pursuer {name})))" for name in names.values()]
    else:
        init.append(f"(goal {names[goal]})")
    lines = [
        f"(define (problem {family}-{size}) (:domain maze)",
        f"(:objects {' '.join(names.values())} - cell)",
        "(:init",
        *init,
        f") (:goal {'(escaped)' if family == 'escape' else '(on-goal)'}))",
    ]
    return ESCAPE if family == "escape" else MAZE, "\n".join(lines)
