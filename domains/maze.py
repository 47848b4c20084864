"""What the four maze families share: the instance text, and the picture."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from vplan import Family, Picture, TooLargeError

MAX_CELLS = 1_000_000

Cell = tuple[int, int]
Facts = frozenset[tuple[str, ...]]


class Maze(NamedTuple):
    """The free cells as (x, y), with y growing northwards."""

    cells: Sequence[Cell]
    goal: Cell


def check_cells(count: int) -> None:
    """Refuse a size before its map fills the machine."""
    if count > MAX_CELLS:
        raise TooLargeError(f"{count:,} cells are more than the limit of {MAX_CELLS:,}")


def rectangle(width: int, height: int) -> list[Cell]:
    """The cells of an empty room."""
    check_cells(width * height)
    return [(x, y) for x in range(width) for y in range(height)]


def lines(items: Sequence[str], per_line: int = 6) -> str:
    """Items as indented lines of PDDL."""
    starts = range(0, len(items), per_line)
    return "".join("\n    " + " ".join(items[start : start + per_line]) for start in starts)


def family(name: str, layout: Callable[[int], Maze], summary: str) -> Family:
    """The plug-in for the mazes of one layout."""

    def instance(size: int) -> str:
        cells, (goal_x, goal_y) = layout(size)
        largest = max(map(max, cells))
        return (
            f"(define (problem {name}-{size})\n  (:domain {name})\n"
            f"  (:objects{lines([f'n{n}' for n in range(largest + 1)], 16)} - coordinate)\n"
            f"  (:init\n    (goal n{goal_x} n{goal_y})"
            f"{lines([f'(next n{n} n{n + 1})' for n in range(largest)])}"
            f"{lines([f'(cell n{x} n{y})' for x, y in cells])}\n"
            f"    (oneof{lines([f'(at n{x} n{y})' for x, y in cells])}))\n"
            "  (:goal (on-goal)))\n"
        )

    return Family(Path(__file__).parent / name / "domain.pddl", instance, summary, _picture)


def _cells(facts: Facts, predicate: str) -> list[Cell]:
    return [(int(fact[1][1:]), int(fact[2][1:])) for fact in facts if fact[0] == predicate]


@lru_cache(maxsize=1)
def _grid(constants: Facts) -> list[str]:
    marks = dict.fromkeys(_cells(constants, "cell"), ".")
    marks.update(dict.fromkeys(_cells(constants, "goal"), "G"))
    width, height = (max(values) + 1 for values in zip(*marks, strict=True))
    return [
        "".join(marks.get((x, y), "#") for x in range(-1, width + 1)) for y in range(height, -2, -1)
    ]


def _picture(constants: Facts, state: Facts) -> Picture:
    grid = _grid(constants)
    [(x, y)] = _cells(state, "at")
    return Picture(grid, {"robot": (x + 1, len(grid) - 2 - y)})
