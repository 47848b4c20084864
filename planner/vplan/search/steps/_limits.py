from typing import NamedTuple


class T(NamedTuple):
    measure_work: int = 2_000_000
    measure_steps: int = 300
    quick_moves: int = 3000
    quick_work: int = 130
    quick_starts: int = 300
    steps_moves: int = 400_000
    steps_work: int = 750_000_000
    steps_starts: int = 3000
    steps_gain: float = 0.02


V = [T()]


def thresholds() -> T:
    return V[0]
