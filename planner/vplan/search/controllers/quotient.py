"""Encode each kind of place once.

In a long corridor, most states look alike for many steps in every direction. Merge the states
that no sequence of up to d actions tells apart, and let the agent choose which member's successor
a move leads to. A plan is still a plan there, so "no plan" holds for the real problem. A model is
run on the real problem. If a few of them fail, d grows, until the quotient is the problem itself.

A lucky agent is too weak a test where the world chooses, so this is for deterministic actions.
"""

from vplan.plans.plan import Plan
from vplan.search.controllers.arena import Arena
from vplan.search.controllers.candidates import Candidates, Trial
from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Effort
from vplan.search.shared.table import Table
from vplan.space.explored import Situation
from vplan.thresholds import thresholds


class Quotient:
    """Decides one memory bound at a time on the whole arena, and keeps its depth for the next."""

    def __init__(self, context: Context, arena: Arena, trial: Trial) -> None:
        self._context, self._arena, self._trial = context, arena, trial
        self._columns = _successor_columns(arena)
        final: dict[Situation | None, tuple[str, ...]] = {None: ()}
        self._classes = [2 * seen + (moves == final) for (_, seen), moves in arena.moves.items()]
        self._coarse: Arena | None = None
        self._refine(thresholds().first_classes)

    def decide(self, memory: int, effort: Effort) -> Plan | None:
        """A validated plan, or None if there is none within the memory. May raise `Stalled`."""
        failed: list[Table] = []
        lucky = self._columns is not None
        while True:
            arena = self._coarse or self._arena
            scope = f"{len(arena.moves):,} {'kinds of state' if self._coarse else 'states'}"
            with Candidates(self._context, arena, memory, effort, scope, lucky) as candidates:
                for entries in failed:
                    candidates.forbid(entries)
                for _ in range(thresholds().models_a_depth):
                    if (table := candidates.next()) is None:
                        return None
                    if isinstance(outcome := self._trial.judge(table), Plan):
                        return outcome
                    assert self._coarse is not None, "a model of the whole problem failed"
                    failed.append(outcome[0].entries(table))
                    candidates.forbid(failed[-1])
            with self._context.record.phase("explore"):
                self._refine(thresholds().class_growth * len(arena.moves))

    def _refine(self, wanted: float) -> None:
        """Look further ahead until there are enough classes, or no more appear."""
        limit, before = thresholds().quotient_share * len(self._classes), len(set(self._classes))
        previous, self._coarse = self._coarse, None
        if self._columns is None or wanted > limit:
            return
        count, last = before, 0
        while last < count < wanted:
            lookup = [*self._classes, -1, -2].__getitem__
            views = zip(self._classes, *(map(lookup, c) for c in self._columns), strict=True)
            numbers: dict[tuple[int, ...], int] = {}
            self._classes = [numbers.setdefault(view, len(numbers)) for view in views]
            count, last = len(numbers), count
        if count <= limit and (previous is None or count > before):
            self._coarse = self._merged()

    def _merged(self) -> Arena:
        arena = self._arena
        leaders: dict[int, Situation] = {}
        leader = {
            s: leaders.setdefault(c, s) for s, c in zip(arena.moves, self._classes, strict=True)
        }
        moves: dict[Situation, dict[Situation | None, tuple[str, ...]]] = {
            s: {} for s in leaders.values()
        }
        for situation, successors in arena.moves.items():
            merged = moves[leader[situation]]
            for successor, actions in successors.items():
                head = successor and leader[successor]
                if (known := merged.setdefault(head, actions)) != actions:
                    merged[head] = tuple(dict.fromkeys(known + actions))
        starts = list(dict.fromkeys(leader[start] for start in arena.starts))
        return arena._replace(starts=starts, moves=moves)


def _successor_columns(arena: Arena) -> list[list[int]] | None:
    """Column c has where each situation's c-th option leads; None if an action has two outcomes.

    The position after the last situation is the target, and the one after that is nowhere.
    """
    positions: dict[Situation | None, int] = {s: n for n, s in enumerate(arena.moves)}
    positions[None] = len(arena.moves)
    nowhere = len(positions)
    ranks = {seen: {a: c for c, a in enumerate(options)} for seen, options in arena.options.items()}
    columns = [
        [nowhere] * len(arena.moves) for _ in range(max(map(len, ranks.values()), default=0))
    ]
    for position, ((_, seen), moves) in enumerate(arena.moves.items()):
        for successor, actions in moves.items():
            for action in actions:
                column = columns[ranks[seen][action]]
                if column[position] != nowhere:
                    return None
                column[position] = positions[successor]
    return columns
