"""Rooms of 10 × 5 cells in a row, with a door between neighbours. The least memory is 3."""

from ..maze import Maze, check_cells, family, rectangle


def layout(size: int) -> Maze:
    """The cells and the goal."""
    check_cells(51 * size - 1)
    rooms = [(11 * room + x, y) for room in range(size) for x, y in rectangle(10, 5)]
    doors = [(11 * room + 10, 2) for room in range(size - 1)]
    return Maze(rooms + doors, goal=(11 * (size // 2) + 9, 4))


FAMILY = family("roomchain", layout, "SIZE rooms in a row, joined by doors")
