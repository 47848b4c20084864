"""The shelves against trying every partial state."""

import random
from collections import Counter

from vplan.search.states.regression import PartialState
from vplan.search.states.shelves import Shelf


def test_items_are_found_while_their_needs_grow_and_others_leave():
    rng, often, items, found = random.Random(0), Counter(), {}, 0
    shelf = Shelf(often)
    for number in range(1500):
        true = set(rng.sample(range(10), rng.randint(0, 4)))
        items[number] = PartialState(true, set(rng.sample(range(10), 1)) - true)
        often.update(true)
        shelf.put(number, items[number])
        items[rng.choice(list(items))].true.add(rng.randrange(10))
        if rng.random() < 0.3:
            gone = rng.choice(list(items))
            shelf.remove(gone, items.pop(gone))
        state = frozenset(rng.sample(range(10), 5))
        expected = [item for item, needs in items.items() if needs.covers(state)]
        assert sorted(shelf.covering(state)) == expected
        found += len(expected)
    assert found > 1500
