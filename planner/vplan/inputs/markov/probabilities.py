"""Probabilities as files write them. Only whether one is positive matters, so that is exact."""

import math
import re
import sys

TOLERANCE = 0.02
"""How far a distribution may be from adding up to 1, for files round their thirds."""

_NOT_ZERO = re.compile(r"[+-]?[0.]*[1-9]")


def number(word: str) -> float:
    """The value of a decimal or a fraction; NaN for any other word. Only 0 itself gives 0."""
    above, slash, below = word.partition("/")
    try:
        value = float(above) / float(below) if slash else float(word)
    except (ValueError, ZeroDivisionError):
        return math.nan
    if value == 0 and _NOT_ZERO.match(above):
        return math.copysign(sys.float_info.min, value)
    return value


def is_probability(value: float) -> bool:
    """Whether a number can be a probability. NaN cannot."""
    return 0 <= value <= 1 + TOLERANCE


def is_whole(total: float) -> bool:
    """Whether the sum of a distribution is near enough to 1."""
    return abs(total - 1) <= TOLERANCE
