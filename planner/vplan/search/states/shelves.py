"""Find the partial states that cover a state, among tens of thousands."""

from collections import Counter
from collections.abc import Set
from typing import Generic, TypeVar

from vplan.search.states.regression import PartialState
from vplan.space.conditions import Atoms
from vplan.thresholds import thresholds

T = TypeVar("T")


class Shelf(Generic[T]):
    """A tree. All that is filed in a branch needs the atoms on the way there to be true.

    That stays so when a partial state comes to need more, so nothing is ever filed again.
    """

    def __init__(self, often: Counter[int], way: Atoms = frozenset()) -> None:
        self._often = often
        self._way = way
        self._here: dict[T, PartialState] = {}
        self._branches: dict[int, Shelf[T]] = {}
        self._keys: set[int] = set()

    def put(self, item: T, needs: PartialState) -> None:
        """File an item. Once a shelf is full, items go on by the atom that is least `often` met."""
        shelf = self
        while len(shelf._here) >= thresholds().shelf_room or shelf._branches:
            key = min(needs.true - shelf._way, key=self._often.__getitem__, default=None)
            if key is None:
                break
            if key not in shelf._keys:
                shelf._keys.add(key)
                shelf._branches[key] = Shelf(self._often, shelf._way | {key})
            shelf = shelf._branches[key]
        shelf._here[item] = needs

    def remove(self, item: T, needs: PartialState) -> None:
        """Take an item out."""
        for shelf in self._within(needs.true):
            shelf._here.pop(item, None)

    def covering(self, state: Atoms) -> list[T]:
        """The items whose partial states cover a state."""
        return [
            item
            for shelf in self._within(state)
            for item, (true, false) in shelf._here.items()
            if true <= state and false.isdisjoint(state)
        ]

    def _within(self, atoms: Set[int]) -> list["Shelf[T]"]:
        found = [self]
        for shelf in found:
            if shelf._keys:
                found += map(shelf._branches.__getitem__, shelf._keys & atoms)
        return found
