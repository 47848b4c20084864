"""A robot keeps away from a pursuer until it escapes. The least memory is 1; no plan is strong."""

from math import isqrt
from pathlib import Path

from vplan import Family, InputError, Picture

from ..maze import Facts, lines, rectangle

_STEPS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def instance(size: int) -> str:
    """A square room in which the two start on any different cells."""
    if size < 2:
        raise InputError("escape needs a size of at least 2, to hold the robot and the pursuer")
    names = {(x, y): f"c{x}-{y}" for x, y in rectangle(size, size)}
    beside = [
        f"(beside {side} {name} {names[x + dx, y + dy]})"
        for (x, y), name in names.items()
        for side, (dx, dy) in _STEPS.items()
        if (x + dx, y + dy) in names
    ]
    cells = list(names.values())
    apart = [f"(or (not (robot {cell})) (not (pursuer {cell})))" for cell in cells]
    return (
        f"(define (problem escape-{size})\n  (:domain escape)\n"
        f"  (:objects{lines(cells, 12)} - cell)\n"
        f"  (:init{lines(beside, 3)}\n"
        f"    (oneof{lines([f'(robot {cell})' for cell in cells])})\n"
        f"    (oneof{lines([f'(pursuer {cell})' for cell in cells])}){lines(apart, 2)})\n"
        "  (:goal (escaped)))\n"
    )


def _picture(constants: Facts, state: Facts) -> Picture:
    size = isqrt(len({fact[2] for fact in constants if fact[0] == "beside"}))
    wall = "#" * (size + 2)
    pieces = {}
    for fact in sorted(state, reverse=True):
        if fact[0] in ("robot", "pursuer"):
            x, y = map(int, fact[1][1:].split("-"))
            pieces[fact[0]] = x + 1, size - y
    return Picture([wall, *[f"#{'.' * size}#"] * size, wall], pieces)


FAMILY = Family(
    Path(__file__).with_name("domain.pddl"),
    instance,
    "evade a pursuer in a SIZE x SIZE room",
    _picture,
)
