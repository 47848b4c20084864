"""A spine along y = 0 with a tooth of 11 cells at each even x. The least memory is 3."""

from ..maze import Maze, check_cells, family


def layout(size: int) -> Maze:
    """The cells and the goal."""
    check_cells(13 * size - 1)
    spine = [(x, 0) for x in range(2 * size - 1)]
    teeth = [(x, y) for x in range(0, 2 * size, 2) for y in range(1, 12)]
    return Maze(spine + teeth, goal=(2 * (size // 2), 11))


FAMILY = family("comb", layout, "a corridor with SIZE dead-end teeth")
