"""``prefer="steps"``: anneal at the plan's own memory, and at larger ones while that pays."""

import math
from collections.abc import Iterator
from random import Random

from vplan.kernels.chains import NEVER
from vplan.plans.plan import Plan
from vplan.plans.validation import failing_states
from vplan.search.shared.context import Context
from vplan.search.steps.climbing import NOISE, Climber
from vplan.search.steps.measuring import publish_if_shorter
from vplan.search.steps.model import MAX_VERTICES, Model, sample_starts
from vplan.thresholds import thresholds

_HEATS = (0.01, 0.1, 0.03)
"""A round for each: how readily the best plan so far is given up for a longer one."""
_COLD = 0.001
"""The heat for a fresh start. Many brief cold runs find more kinds of plan than a long hot one."""
_FRESH_ATTEMPTS = 120
"""The attempts of such a run, for each entry of the table."""
_ENOUGH_ATTEMPTS = 3000
"""Past so many attempts for each entry and memory state, a small problem gains nothing."""


class Thorough:
    """Publishes each shorter plan as soon as it is validated."""

    def __init__(self, context: Context, plan: Plan) -> None:
        self._context, self._plan = context, plan
        self._chance = Random(context.options.seed)
        options, self._sees_all = context.options, context.explored.space.observe == "all"
        bound = options.memory or options.max_memory or math.inf
        self._sizes = list(_sizes(plan.memory, 0 if options.minimal or self._sees_all else bound))
        moves = thresholds().steps_moves
        self._model = Model(context, min(moves // 4, MAX_VERTICES // self._sizes[-1]), moves)
        self._starts: list[int] = []

    def run(self) -> None:
        """Search until the effort is spent. If the plan is too large to model, it stays."""
        space, model, work = self._context.explored.space, self._model, thresholds().steps_work
        if space.count_starts() <= thresholds().steps_starts:
            states = space.initial_states()
        elif space.listable():
            states = sample_starts(space, thresholds().steps_first_starts)
        else:
            states = list(
                dict.fromkeys(
                    space.draw_start(self._chance) for _ in range(thresholds().steps_first_starts)
                )
            )
        if len(states) > model.room:
            return
        self._starts = [model.start(state) for state in states]
        if model.decisions(self._plan, self._starts) is None:
            return
        model.widen(0.5, work // 4)
        share, idle = work // min(4, len(self._sizes)) // len(_HEATS), 0
        for memory in self._sizes:
            before = self._plan
            self._round(memory, share, 0)
            if self._sees_all and not model.strong:  # the guide is already the best
                return
            for heat in _HEATS:
                self._round(memory, share, heat)
            idle = idle + 1 if self._plan is before else 0
            if idle == 2 and memory > self._sizes[1]:
                return

    def _round(self, memory: int, work: int, heat: float) -> None:
        """Search from the best plan so far; without heat, only downhill."""
        record = self._context.record
        steps = record.result.stats["steps"]
        than = f" than {steps['mean']:,.1f}" if steps and steps["mean"] else ""
        record.say(f"memory {memory}: looking for fewer actions{than}")
        for _ in range(4):  # a plan for a sample of the starts may fail from another
            decisions = self._model.decisions(self._plan, self._starts)
            if not decisions or self._plan.memory > memory:
                return
            climber = Climber(self._model, self._starts, memory, self._chance.getrandbits(30))
            climber.take(decisions)
            if (before := climber.mean) == NEVER:
                return
            work = min(work, _ENOUGH_ATTEMPTS * len(decisions) * memory * climber.cost // 3)
            if heat:
                self._anneal(climber, work, heat)
            elif self._sees_all:
                climber.follow_the_guide()
            climber.descend(work // 4)
            if not climber.mean < before * (1 - NOISE):
                return
            climber.tidy(work // 4)
            if self._offer(climber, before):
                return
            work //= 2

    def _anneal(self, climber: Climber, work: int, heat: float) -> None:
        """Anneal the plan in hand and, if there is effort enough, the best of some fresh ones."""
        draw, own = self._chance.random, climber.decisions()
        brief = _FRESH_ATTEMPTS * len(own) * climber.cost
        fresh = []
        for _ in range(runs := 3 * work // 4 // brief):
            climber.anneal(brief, _COLD, draw, afresh=True)
            fresh.append((climber.mean, climber.decisions()))
            climber.take(own)
        seeds = [own]
        if fresh and (best := min(fresh, key=lambda found: found[0]))[1] != own:
            seeds.append(best[1])
        results = []
        for seed in seeds:
            climber.take(seed)
            climber.anneal((work - runs * brief) // len(seeds), heat, draw, afresh=False)
            results.append((climber.mean, climber.decisions()))
        climber.take(min(results, key=lambda found: found[0])[1])
        climber.anneal(work // 8, 0, draw, afresh=False)  # among equals, to shed entries

    def _offer(self, climber: Climber, before: float) -> bool:
        """Publish the climber's plan if it pays. False if it fails from a start not yet sampled."""
        context, model = self._context, self._model
        plan = context.plan_from_table(model.table(climber.decisions()))
        if plan.memory > self._plan.memory and climber.mean > before * (
            1 - thresholds().steps_gain
        ):
            return True
        if verdict := context.validate(plan):
            publish_if_shorter(context, plan)
            self._plan = context.record.result.plan or plan
        elif model.size < model.room:
            start = model.start(failing_states(verdict)[0])
            self._starts = list(dict.fromkeys([*self._starts, start]))
        return verdict.valid


def _sizes(memory: int, bound: float) -> Iterator[int]:
    """The plan's own memory, and up to four larger ones within the bound."""
    for _ in range(5):
        yield memory
        if memory >= bound:
            return
        memory = int(min(bound, memory + 1 + memory // 2))
