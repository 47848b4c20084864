"""Grow a policy over beliefs from weak plans, and turn it into a controller."""

from collections.abc import Callable

from vplan.search.beliefs.game import OVER, Beliefs, Branches
from vplan.search.beliefs.guide import Guide
from vplan.search.beliefs.merging import Machine
from vplan.search.beliefs.paths import Moment, Paths
from vplan.search.beliefs.reuse import Reuse
from vplan.search.beliefs.tightening import tightened
from vplan.search.shared.replanning import CameFrom, Hop, Lost, Replanner, hops
from vplan.search.shared.strategy import Effort
from vplan.space.interface import STOP
from vplan.thresholds import thresholds


class BeliefReplanner(Replanner):
    """Hopes for the best observations or, if `methodical`, for those of one hidden state.

    Taking the hidden states in a fixed order makes sweeps that later branches can join.
    `report` gets the number of open branches before each weak plan.
    """

    def __init__(
        self,
        beliefs: Beliefs,
        guide: Guide,
        strong: bool,
        methodical: bool,
        report: Callable[[int], None],
    ) -> None:
        super().__init__(beliefs, strong)
        self.paths = Paths(beliefs, guide, self.safe_successors, self.dead)
        self._beliefs, self._guide, self._methodical = beliefs, guide, methodical
        self._reuse = Reuse(beliefs, self._policy)
        self._report = report
        self._branches: set[int] = set()
        self._dead_ends = 0

    def is_done(self, node: int) -> bool:
        return node not in self._policy and self._reuse.covers(node)

    def distance(self, node: int) -> float | None:
        if self._beliefs.is_goal(node):
            return 0
        advice = self._guide.advice(self._beliefs.sets.pick(self._beliefs.members[node]))
        return advice and advice.distance

    def before_planning(self) -> None:
        self._reuse.refresh()

    def weak_plan(self, start: int, instead_of: int | None) -> list[Hop] | None:
        beliefs, found = self._beliefs, None
        self._branches = {b for b in self._branches if not (self.settled(b) or b in self.dead)}
        self._report(len(self._branches | {start}))
        if self._methodical:
            suspect = beliefs.sets.pick(beliefs.members[start])
            if not (end := self.paths.of_suspect(start, suspect, self._reuse.covers, True)):
                self._trace_back(start, suspect)
                return None
            found = self._tight_hops(end)
        elif (moves := thresholds().shortest_work // (4 + beliefs.size(start))) > 0:
            found = self.shortest(start, moves)
        if (
            not found
            and start not in self.dead
            and (end := self.paths.hopeful(start, self.settled))
        ):
            found = self._tight_hops(end) or self._hops(start, _steps(end))
        for belief, action, _ in found or ():
            self._reuse.expect([belief])
            self._branches.update(beliefs.successors(belief, action))
        return found or None

    def _tight_hops(self, end: Moment) -> list[Hop] | None:
        if not self._reuse.covers(end.belief):
            return None
        path, region = end.path(), None if end.belief == OVER else self._reuse.region(end.belief)
        return self._hops(path[0].belief, tightened(self._beliefs, path, region))

    def _hops(self, belief: int, steps: list[tuple[str, int | None]]) -> list[Hop] | None:
        """Take some steps, up to the first settled belief. None if one is unsafe or impossible."""
        came_from: CameFrom = {belief: None}
        for action, seen in steps:
            successors = self._beliefs.successors(belief, action)
            if action in self.paths.looks and not self.dead.isdisjoint(successors):
                self.dead.add(belief)  # it has all the states of a dead belief
            hoped = OVER if seen is None else self._beliefs.branches(belief, action).get(seen)
            if hoped == belief:
                continue
            if hoped is None or hoped not in self.safe_successors(belief, action):
                return None
            came_from.setdefault(hoped, (belief, action))
            if self.settled(belief := hoped):
                return hops(came_from, belief)
        return None

    def _trace_back(self, belief: int, suspect: int) -> None:
        """A state with no way may come from a start with no way, which spares a long proof."""
        beliefs, sets = self._beliefs, self._beliefs.sets
        self._dead_ends += 1
        if self._dead_ends.bit_count() > 1 or belief not in beliefs.origins:
            return
        while belief in beliefs.origins:
            belief, action, seen = beliefs.origins[belief]
            suspect = sets.pick(
                sets.sources(beliefs.members[belief], action, seen, sets.only(suspect))
            )
        if not self.paths.of_suspect(belief, suspect, beliefs.is_goal, True):
            raise Lost(belief)

    def machine(self, effort: Effort) -> Machine:
        """A controller whose memory is the belief in which the last action was taken."""
        beliefs, stand_ins = self._beliefs, self._reuse.stand_ins
        solved = self.solve(list(beliefs.start.values()), effort)
        policy = {belief: action for belief, (action, _) in self._policy.items()} | solved
        memories: dict[int, int] = {}
        agenda: list[Branches] = [beliefs.start]
        machine: Machine = []
        for branches in agenda:
            machine.append({})
            for seen, real in branches.items():
                if beliefs.is_goal(belief := real if real in solved else stand_ins.get(real, real)):
                    machine[-1][seen] = STOP, None
                    continue
                if belief not in memories:
                    memories[belief] = len(agenda)
                    agenda.append(beliefs.branches(belief, policy[belief]))
                machine[-1][seen] = policy[belief], memories[belief]
        return machine


def _steps(end: Moment) -> list[tuple[str, int | None]]:
    return [(moment.action, moment.seen) for moment in end.path()[1:]]
