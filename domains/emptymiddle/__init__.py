"""An empty square room with the goal in the middle. The least memory is 2."""

from ..maze import Maze, family, rectangle


def layout(size: int) -> Maze:
    """The cells and the goal."""
    return Maze(rectangle(size, size), goal=(size // 2, size // 2))


FAMILY = family("emptymiddle", layout, "a SIZE x SIZE room, the goal in the middle")
