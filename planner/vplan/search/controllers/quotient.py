"""Encode each kind of place once.

In a long corridor, most states look alike for many steps in every direction. Merge the states
that no sequence of up to d actions tells apart, and let the agent choose which member's successor
a move leads to. A plan is still a plan there, so "no plan" holds for the real problem. A model is
run on the real problem. If a few of them fail, d grows, until the quotient is the problem itself.

A lucky agent is too weak a test where the world chooses, so this is for deterministic actions.
"""

from array import array
from itertools import accumulate, chain

from vplan.kernels import check_fits
from vplan.kernels.tables import Numbering, take, unfinished
from vplan.plans.plan import Plan
from vplan.search.controllers.arena import Arena, Moves
from vplan.search.controllers.candidates import Candidates, Trial
from vplan.search.controllers.listing import Listing
from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Effort
from vplan.search.shared.table import Table
from vplan.search.shared.verdicts import lost_start
from vplan.space.interface import STOP
from vplan.thresholds import thresholds


class Quotient:
    """Decides one memory bound at a time on a complete listing, and keeps its depth."""

    def __init__(self, context: Context, listing: Listing, trial: Trial) -> None:
        self._context, self._listing, self._trial = context, listing, trial
        looks, self._size = listing.looks, len(listing.situations)
        self._width = 1 + max(len(look.actions) for look in looks)
        check_fits(self._size * self._width, "transitions")
        self._dead = _dead_ends(listing)
        if (lost := min(self._dead, default=listing.starts)) < listing.starts:
            raise lost_start(context, context.explored.number(listing.situations[lost][0]))
        alive = {look for n, look in enumerate(listing.look_of) if n not in self._dead}
        self._looks = [looks[look] for look in sorted(alive)]
        doubtful = {look.observation for look in self._looks if not look.is_goal}
        self._stops = {look.observation for look in self._looks if not look.is_final} - doubtful
        self._neighbours = self._padded_rows()
        first = [len(looks) if n in self._dead else look for n, look in enumerate(listing.look_of)]
        self._classes, self._count = array("i", first), len(set(first))
        self._exact = False
        self._arena = self._refined(thresholds().first_classes, 0)

    def decide(self, memory: int, effort: Effort) -> Plan | None:
        """A validated plan, or None if there is none within the memory. May raise `Stalled`."""
        failed: list[Table] = []
        while True:
            arena = self._arena
            scope = f"{len(arena.moves):,} {'states' if self._exact else 'kinds of state'}"
            with Candidates(self._context, arena, memory, effort, scope, lucky=True) as candidates:
                for entries in failed:
                    candidates.forbid(entries)
                for _ in range(thresholds().models_a_depth):
                    if (table := candidates.next()) is None:
                        return None
                    if isinstance(outcome := self._trial.judge(table, effort), Plan):
                        return outcome
                    assert not self._exact, "a model of the whole problem failed"
                    failed.append(outcome[0].entries(table))
                    candidates.forbid(failed[-1])
            with self._context.record.phase("explore"):
                self._arena = self._refined(thresholds().class_growth * self._count, self._count)

    def _padded_rows(self) -> "array[int]":
        """Row by row, a situation and its successors. It stands in for those that it lacks."""
        listing, cells = self._listing, list[int]()
        stopping = [look.observation in self._stops for look in listing.looks]
        for number, row in enumerate(listing.successors):
            cells.append(number)
            if number not in self._dead and not stopping[listing.look_of[number]]:
                cells += row
            if missing := -len(cells) % self._width:
                cells += [number] * missing
        return array("i", cells)

    def _views(self) -> "tuple[array[int], int]":
        """The classes of one step further ahead, and how many they are."""
        views = Numbering(self._width)
        return views.numbers(take(self._classes, self._neighbours), self._size, True), views.count

    def _refined(self, wanted: float, before: int) -> Arena:
        """Look further ahead until there are enough classes, or no more appear."""
        limit, last = thresholds().quotient_share * self._size, 0
        while last < self._count < wanted <= limit:
            last = self._count
            self._classes, self._count = self._views()
        if max(wanted, self._count) > limit or self._count == before:
            self._classes, self._count = array("i", range(self._size)), self._size
            self._exact = True
        return self._merged()

    def _merged(self) -> Arena:
        """Members of a class that have the same view have the same moves, so one stands for all."""
        listing, classes, dead = self._listing, self._classes, self._dead

        def kind(number: int) -> tuple[int, int]:
            return classes[number], listing.looks[listing.look_of[number]].observation

        starts = dict(zip(classes, range(listing.starts), strict=False)).values()
        arena = Arena(list(map(kind, starts)), {}, {}, self._stops)
        for look in self._looks:
            if not look.is_final:
                options = (STOP, *look.actions) if look.is_goal else look.actions
                arena.options.setdefault(look.observation, {}).update(dict.fromkeys(options))
        for number in dict(zip(self._views()[0], range(self._size), strict=True)).values():
            if number in dead:
                continue
            look = listing.looks[listing.look_of[number]]
            moves: Moves = arena.moves.setdefault(kind(number), {})
            if look.is_final or look.observation in self._stops:
                moves[None] = ()
                continue
            if look.is_goal:
                moves[None] = (STOP,)
            for action, successor in zip(look.actions, listing.successors[number], strict=True):
                if successor not in dead and action not in moves.get(head := kind(successor), ()):
                    moves[head] = (*moves.get(head, ()), action)
        return arena


def _dead_ends(listing: Listing) -> set[int]:
    """The situations from which no goal can be reached."""
    first = array("i", accumulate(map(len, listing.successors), initial=0))
    heads = array("i", list(chain.from_iterable(listing.successors)))
    waits = array("i", [not look.is_goal for look in listing.looks])
    return set(unfinished(first, heads, take(waits, array("i", listing.look_of))))
