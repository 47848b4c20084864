"""The schedule as a whole against brute force."""

import pytest
from verdicts import check_least_memory

PATHS = {
    "default": {},
    "stalling": {"first_effort": 5, "shrinking_effort": 5},
}


@pytest.mark.parametrize("path", PATHS)
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS[path])
    check_least_memory("auto")
