"""Merge the memory states of a controller that never disagree on an observation.

Merging two states forces their successors to merge as well, as in the RPNI algorithm for
learning automata. The merged controller has exactly the executions of the original.
"""

from vplan.search.shared.table import Table
from vplan.thresholds import thresholds

Machine = list[dict[int, tuple[str, int | None]]]
"""For each memory state and each observation that it can meet: an action and the next memory."""


def merged_table(machine: Machine, start_last: bool = False) -> Table:
    """A smaller controller. Each state joins the kept one with which it shares the most entries."""
    merger = _Merger(machine)
    kept: list[int] = []
    for state in (*range(1, len(machine)), 0) if start_last else range(len(machine)):
        kept = list(dict.fromkeys(map(merger.leader, kept)))
        if merger.leader(state) in kept:
            continue
        shared = {}
        for other in kept[-thresholds().merge_tries :]:
            if (overlap := merger.merge(other, state)) is not None:
                shared[other] = overlap
            merger.undo()
        if shared:
            merger.merge(max(shared, key=shared.__getitem__), state)
            merger.keep()
        else:
            kept.append(state)
    leaders = dict.fromkeys(map(merger.leader, (0, *kept)))
    numbers = {leader: number for number, leader in enumerate(leaders)}
    return {
        (number, seen): (action, 0 if following is None else numbers[merger.leader(following)])
        for leader, number in numbers.items()
        for seen, (action, following) in merger.rows[leader].items()
    }


class _Merger:
    """Union-find over memory states, with a log for taking a merge back."""

    def __init__(self, machine: Machine) -> None:
        self.rows = [dict(row) for row in machine]
        self._parents = list(range(len(machine)))
        self._joined: list[int] = []
        self._added: list[tuple[int, int]] = []

    def leader(self, state: int) -> int:
        while self._parents[state] != state:
            state = self._parents[state]
        return state

    def merge(self, first: int, second: int) -> int | None:
        """Merge, and return how many entries coincide; None on a conflict."""
        overlap, pending = 0, [(first, second)]
        for pair in pending:
            large, small = sorted(map(self.leader, pair), key=lambda n: (-len(self.rows[n]), n))
            if large == small:
                continue
            self._parents[small] = large
            self._joined.append(small)
            for seen, (action, following) in self.rows[small].items():
                if (own := self.rows[large].get(seen)) is None:
                    self.rows[large][seen] = action, following
                    self._added.append((large, seen))
                elif own[0] != action:
                    return None
                else:
                    overlap += 1
                    if own[1] is not None and following is not None:
                        pending.append((own[1], following))
        return overlap

    def undo(self) -> None:
        for state in self._joined:
            self._parents[state] = state
        for state, seen in self._added:
            del self.rows[state][seen]
        self.keep()

    def keep(self) -> None:
        self._joined.clear()
        self._added.clear()
