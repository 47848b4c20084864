"""An empty square room with the goal in a corner. The least memory is 1."""

from ..maze import Maze, family, rectangle


def layout(size: int) -> Maze:
    """The cells and the goal."""
    return Maze(rectangle(size, size), goal=(size - 1, size - 1))


FAMILY = family("emptycorner", layout, "a SIZE x SIZE room, the goal in a corner")
