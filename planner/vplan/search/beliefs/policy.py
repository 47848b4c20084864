"""Grow a policy over beliefs, exploring only what it visits, and turn it into a controller.

Each belief in the policy has an action and a way to the goal. A belief that the policy reaches but
lacks gets a weak plan, which counts on lucky observations until it joins the policy or the goal. A
belief with no weak plan is dead, and what relied on it is undone.
"""

from collections import defaultdict
from collections.abc import Callable

from vplan.search.beliefs.acyclic import acyclic_policy, has_cycle
from vplan.search.beliefs.game import Beliefs, Branches
from vplan.search.beliefs.guide import Guide
from vplan.search.beliefs.merging import Machine
from vplan.search.beliefs.paths import Paths
from vplan.search.beliefs.reuse import Reuse
from vplan.search.beliefs.weak_plans import Hops, Style, WeakPlanner
from vplan.space.interface import STOP


class Policy:
    """What it has found stays if the effort runs out."""

    def __init__(self, beliefs: Beliefs, guide: Guide, paths: Paths, style: Style) -> None:
        self._beliefs, self._guide = beliefs, guide
        self._hops: Hops = {}
        self._reuse = Reuse(beliefs, self._hops)
        self._weak = WeakPlanner(beliefs, paths, style, self._reuse, self._settled)

    def machine(self, report: Callable[[int], None]) -> Machine:
        """A controller whose memory is the belief in which the last action was taken.

        `report` gets the number of open branches before each weak plan. May raise `Lost`.
        """
        beliefs, stand_ins = self._beliefs, self._reuse.stand_ins
        while (actions := self._extend(report)) is None:
            beliefs.check_start()
            self._retract()
        if beliefs.strong and has_cycle(beliefs, actions):
            actions, stand_ins = acyclic_policy(beliefs, self._guide), {}
        memories: dict[int, int] = {}
        agenda: list[Branches] = [beliefs.start]
        machine: Machine = []
        for branches in agenda:
            machine.append({})
            for seen, real in branches.items():
                if beliefs.is_goal(belief := stand_ins.get(real, real)):
                    machine[-1][seen] = STOP, None
                    continue
                action = actions.get(belief) or self._hops[belief][0]
                if belief not in memories:
                    memories[belief] = len(agenda)
                    agenda.append(beliefs.branches(belief, action))
                machine[-1][seen] = action, memories[belief]
        return machine

    def _settled(self, belief: int) -> bool:
        return belief in self._hops or self._reuse.covers(belief)

    def _extend(self, report: Callable[[int], None]) -> dict[int, str] | None:
        """Follow the policy and fill its gaps, the deepest first. None if a dead end turned up."""
        reached: dict[int, str] = {}
        stack = [*reversed(self._beliefs.start.values())]
        while stack:
            if (belief := stack.pop()) not in self._hops:
                self._reuse.refresh()
                if self._reuse.covers(belief):
                    continue
                report(len(stack) + 1)
                if not self._settle(belief):
                    return None
            if belief not in reached:
                reached[belief], hoped = self._hops[belief]
                successors = self._beliefs.successors(belief, reached[belief])
                stack += [*(other for other in successors if other != hoped), hoped]
        return reached

    def _settle(self, belief: int) -> bool:
        beliefs = self._beliefs
        while belief not in beliefs.dead and (hops := self._weak.plan(belief)):
            risks = (
                other
                for source, (action, hoped) in hops.items()
                for other in beliefs.successors(source, action)
                if other not in (source, hoped) and not self._settled(other)
            )
            fatal = next((b for b in risks if self._guide.distance(b) is None), None)
            if fatal is None:
                self._hops.update(hops)
                self._reuse.expect(hops)
                return True
            beliefs.dead.add(fatal)
        beliefs.dead.add(belief)
        return False

    def _retract(self) -> None:
        """Drop the actions that risk a dead end, and those whose way led through them."""
        relying, safe = defaultdict(list), self._beliefs.safe_successors
        for belief, (_, hoped) in self._hops.items():
            relying[hoped].append(belief)
        unsafe = [belief for belief, (action, _) in self._hops.items() if not safe(belief, action)]
        self._beliefs.sets.effort.left -= len(self._hops) / 4
        for belief in unsafe:
            if self._hops.pop(belief, None):
                unsafe += relying[belief]
