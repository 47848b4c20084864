"""The envelope and the quotient against brute force."""

import pytest
from verdicts import check_least_memory

ENVELOPE = {"envelope_states": 1, "round_work": 0}
PATHS = {
    "envelope": ENVELOPE | {"sampled_starts": 1, "run_steps": 1},
    "envelope-propagator": ENVELOPE | {"thin": -1},
    "quotient": {"first_classes": 2, "quotient_share": 0.99, "models_a_depth": 2},
}


@pytest.mark.parametrize("path", PATHS)
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS[path])
    check_least_memory("auto")
