"""Merge the memory states of a controller that never disagree on an observation.

Merging two states forces their successors to merge as well, as in the RPNI algorithm for
learning automata. The merged controller has exactly the executions of the original.
"""

from collections import defaultdict
from itertools import islice

from vplan.search.shared.table import Table
from vplan.thresholds import thresholds

Machine = list[dict[int, tuple[str, int | None]]]
"""For each memory state and each observation that it can meet: an action and the next memory."""


def merged_table(machine: Machine, start_last: bool = False) -> Table:
    """A smaller controller. Each state joins the kept one with which it shares the most entries."""
    merger = _Merger(machine)
    kept: dict[int, None] = {}
    deciding: dict[tuple[int, str], list[int]] = defaultdict(list)
    for state in (*range(1, len(machine)), 0) if start_last else range(len(machine)):
        decisions = [deciding[seen, action] for seen, (action, _) in machine[state].items()]
        if not merger.is_kept(state):
            tries = thresholds().merge_tries
            alike = dict.fromkeys(merger.leader(n) for others in decisions for n in others[-tries:])
            shared = {other: merger.overlap(other, state) for other in islice(alike, tries)}
            partner = max(filter(shared.get, shared), key=lambda n: shared[n] or 0, default=None)
            if partner is None:
                own, rows = merger.rows[merger.leader(state)].keys(), merger.rows
                recent = map(merger.leader, [*islice(reversed(kept), 25 * tries)][::-1])
                partner = next((other for other in recent if own.isdisjoint(rows[other])), None)
            if partner is None:
                kept[state] = None
            merger.keep(state if partner is None else partner, state)
        for others in decisions:
            others.append(state)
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
        self._kept: set[int] = set()

    def leader(self, state: int) -> int:
        while self._parents[state] != state:
            state = self._parents[state]
        return state

    def is_kept(self, state: int) -> bool:
        return self.leader(state) in self._kept

    def overlap(self, first: int, second: int) -> int | None:
        """How many entries would coincide in a merge; None on a conflict."""
        found = self._merge(first, second)
        for state in self._joined:
            self._parents[state] = state
        for state, seen in self._added:
            del self.rows[state][seen]
        return found

    def keep(self, first: int, second: int) -> None:
        """Merge for good."""
        self._merge(first, second)
        self._kept.update([self.leader(state) for state in self._joined if state in self._kept])
        self._kept.add(self.leader(first))

    def _merge(self, first: int, second: int) -> int | None:
        self._joined, self._added = [], []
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
