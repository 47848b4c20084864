"""Weak plans over beliefs: ways to the goal that count on lucky observations."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from vplan.search.beliefs.frontier import Frontier, Key
from vplan.search.beliefs.game import OVER, Beliefs
from vplan.search.beliefs.guide import Advice, Guide
from vplan.space.effects import NO_EFFECT
from vplan.thresholds import thresholds


class Moment(NamedTuple):
    """A belief, a state in it that the search takes for the real one, and how it got there.

    `depth` counts the steps of a suspect, without those that only sense.
    """

    belief: int
    suspect: int
    before: "Moment | None" = None
    action: str = ""
    seen: int | None = None
    depth: int = 0

    def path(self) -> list["Moment"]:
        """The moments from the start up to this one."""
        moments = [self]
        while moments[-1].before is not None:
            moments.append(moments[-1].before)
        return moments[::-1]

    def steps(self) -> "Steps":
        """What was done and seen on the way here."""
        return tuple((moment.action, moment.seen) for moment in self.path()[1:])


_GREED = 2
"""The weight of the distance to go against the steps taken."""

Test = Callable[[int], bool]
Steps = Sequence[tuple[str, int | None]]
"""Actions, each with the observation hoped for; None if the hope is to end at the goal."""


class Paths:
    """Each search ends at a belief that is `done`. The greedy ones are complete."""

    def __init__(self, beliefs: Beliefs, guide: Guide) -> None:
        self._beliefs, self._guide = beliefs, guide
        self._explored, self._sets = beliefs.explored, beliefs.sets
        task = self._explored.space.task
        actions = task.actions.items() if task else ()
        self.looks = {name for name, a in actions if a.senses and a.effect == NO_EFFECT}
        """The actions that only sense."""

    def _frontier(self, orders: int) -> Frontier[Moment]:
        def actions(moment: Moment) -> Sequence[str]:
            found = self._explored.actions(moment.suspect)
            self._sets.effort.spend(len(found) / 20)
            return found

        return Frontier(actions, orders, thresholds().queue_patience)

    def shortest(self, start: int, done: Test, moves: float) -> Moment | None:
        """Breadth first, for so many moves."""
        beliefs, queue, met = self._beliefs, [Moment(start, -1)], {start}
        for moment in queue:
            for action in beliefs.actions(moment.belief):
                if (moves := moves - 1) < 0:
                    return None
                if OVER in (successors := beliefs.safe_successors(moment.belief, action)):
                    return Moment(OVER, -1, moment, action)
                for seen, belief in beliefs.branches(moment.belief, action).items():
                    if successors and belief not in met:
                        met.add(belief)
                        queue.append(Moment(belief, -1, moment, action, seen))
                        if done(belief):
                            return queue[-1]
        return None

    def hopeful(self, start: int, done: Test, narrowing: bool) -> Moment | None:
        """Hope for any observation. If there is no way, all the beliefs met are dead.

        The orders are by what is lacking of the goal, and by the number of states: with nothing to
        observe, the agent often has to make the states fewer before it heads for the goal. Between
        such gains, a suspect that is not yet at the goal shows the way. A `narrowing` search goes
        by the number of states alone, for as long as it can, and its suspects are hard cases.
        """
        beliefs, explored, chance = self._beliefs, self._explored, Random(start)
        frontier, met = self._frontier(2 if narrowing else 3), {start}

        def consider(moment: Moment) -> None:
            belief = moment.belief
            if moment.suspect < 0 or explored.is_goal(moment.suspect):
                suspect = self._sets.draw(beliefs.members[belief], chance)
                suspect = self._hard_case(belief, suspect) if narrowing else suspect
                moment = moment._replace(suspect=suspect)
            advice, gap = self._guide.advice(moment.suspect), self._guide.gap(belief)
            if advice is None or gap is None:
                beliefs.dead.add(belief)
                return
            size, gap = beliefs.size(belief), round(gap, 9)
            keys = (gap, advice.distance, size), (size,), (size, advice.distance, gap)
            frontier.add(moment, keys[:0:-1] if narrowing else keys, advice.helpful)

        consider(Moment(start, -1))
        for moment, action in frontier:
            self._sets.effort.spend(0.3)
            if moment.belief in beliefs.dead or not (
                successors := beliefs.safe_successors(moment.belief, action)
            ):
                continue
            if OVER in successors:
                return Moment(OVER, -1, moment, action)
            frontier.charge()
            heirs = {seen: state for state, seen in explored.arrivals(moment.suspect, action)}
            for seen, belief in beliefs.branches(moment.belief, action).items():
                if belief not in met:
                    met.add(belief)
                    following = Moment(belief, heirs.get(seen, -1), moment, action, seen)
                    if done(belief):
                        return following
                    consider(following)
        beliefs.dead.update(met)
        return None

    def _hard_case(self, belief: int, drawn: int) -> int:
        """The farthest from the goal of a few states. What serves it tends to serve the rest."""
        sets, states = self._sets, self._beliefs.members[belief]

        def distance(state: int) -> float:
            advice = self._guide.advice(state)
            return math.inf if advice is None else advice.distance

        return max(drawn, sets.pick(states), sets.pick(states, True), key=distance)

    def of_suspect(
        self, start: int, suspect: int, done: Test, watchful: bool, direct: bool = False
    ) -> Moment | None:
        """Take the observations of one state. If it has no way, the belief is dead.

        A `watchful` agent senses all that it can after each action, which never harms and spares
        the search every choice of what to sense. It heeds no risks, so its path may be unsafe.

        For a `direct` path the steps taken count, as in weighted A*, since each detour leaves
        branches of its own to plan for. A return to a state then comes last unless the belief is
        smaller than ever there: the ways to know as much are exponentially many.
        """
        beliefs, frontier = self._beliefs, self._frontier(1 if direct else 3)
        successors = beliefs.successors if watchful else beliefs.safe_successors
        met: dict[int, list[int]] = defaultdict(list)
        returns: deque[Moment] = deque()

        def arrive(moment: Moment) -> Moment | None:
            if moment.belief == OVER or done(moment.belief):
                return moment
            if self._guide.advice(moment.suspect) is None:
                return None
            if watchful and done((moment := self._looked_around(moment)).belief):
                return moment
            sizes_before = map(beliefs.size, met[moment.suspect])
            if direct and min(sizes_before, default=math.inf) <= beliefs.size(moment.belief):
                returns.append(moment)
            else:
                queue(moment)
            return None

        def queue(moment: Moment) -> None:
            near, whole = (self._guide.advice(moment.suspect, turn) for turn in (watchful, False))
            if near is None or whole is None:
                return
            states, others = beliefs.members[moment.belief], met[moment.suspect]
            self._sets.effort.spend(1 + len(others) / 5)
            # To have been in this state before, and to have known as much or more, is as good.
            if all(self._sets.without(beliefs.members[other], states) for other in others):
                others.append(moment.belief)
                frontier.add(moment, self._keys(moment, near, whole, direct), near.helpful)

        if end := arrive(Moment(start, suspect)):
            return end
        while True:
            for moment, action in frontier:
                self._sets.effort.spend(0.3)
                if not (watchful and action in self.looks) and successors(moment.belief, action):
                    frontier.charge()
                    for following in self._outcomes(moment, action):
                        if end := arrive(following):
                            return end
            if not returns:
                return None
            queue(returns.popleft())

    def _keys(self, moment: Moment, near: Advice, whole: Advice, direct: bool) -> list[Key]:
        """A moment's place in each order, by its advice for the `near` goal and for the `whole`."""
        size = self._beliefs.size(moment.belief)
        if direct:
            return [(near.goals_left, moment.depth + _GREED * near.distance, size)]
        next_goal = near.goals_left, near.distance
        return [(*next_goal, size), (size, *next_goal), (whole.distance, size)]

    def _outcomes(self, moment: Moment, action: str) -> Iterator[Moment]:
        branches = self._beliefs.branches(moment.belief, action)
        for state, seen in self._explored.arrivals(moment.suspect, action):
            if self._explored.is_final(state):
                yield Moment(OVER, state, moment, action)
            else:
                yield Moment(branches[seen], state, moment, action, seen, moment.depth + 1)

    def look(self, moment: Moment, action: str) -> Moment | None:
        """The moment after an action that only senses; None if it may be inapplicable."""
        if not (branches := self._beliefs.branches(moment.belief, action)):
            return None
        [(_, seen)] = self._explored.arrivals(moment.suspect, action)
        return Moment(branches[seen], moment.suspect, moment, action, seen, moment.depth)

    def _looked_around(self, moment: Moment) -> Moment:
        """Sense until nothing more is learnt. What is learnt may allow more sensing."""
        beliefs = self._beliefs
        waiting = [a for a in self._explored.actions(moment.suspect) if a in self.looks]
        while waiting and beliefs.size(moment.belief) > 1:
            before, barred = moment, []
            for action in waiting:
                if not (outcomes := len(beliefs.branches(moment.belief, action))):
                    barred.append(action)
                elif outcomes > 1:
                    moment = self.look(moment, action) or moment
            waiting = barred if moment is not before else []
        return moment
