"""Find a weak plan in one of several styles, tighten it, and check it against the dead ends."""

from collections.abc import Callable
from enum import Enum, auto

from vplan.search.beliefs.game import OVER, Beliefs, Lost
from vplan.search.beliefs.paths import Moment, Paths, Steps
from vplan.search.beliefs.reuse import Reuse
from vplan.search.beliefs.tightening import postponed, tightened
from vplan.thresholds import thresholds

Hops = dict[int, tuple[str, int]]
"""For each belief on the way, the action and the belief hoped for."""


class Style(Enum):
    """How to choose among weak plans. No one style gives the smallest plan everywhere."""

    METHODICAL = auto()
    """Take the hidden states in a fixed order. That makes sweeps that later branches can join."""
    DIRECT = auto()
    """The same from the other end, by paths with few detours, which can take longer to find."""
    HOPEFUL = auto()
    """Hope for the best observations."""
    NARROWING = auto()
    """First make the states as few as possible."""


class WeakPlanner:
    """A belief is `settled` if it has a way to the goal already."""

    def __init__(
        self,
        beliefs: Beliefs,
        paths: Paths,
        style: Style,
        reuse: Reuse,
        settled: Callable[[int], bool],
    ) -> None:
        self._beliefs, self._paths, self._style = beliefs, paths, style
        self._reuse, self._settled = reuse, settled
        self._dead_ends = 0

    def plan(self, start: int) -> Hops | None:
        """Safe hops to a settled belief, or None if it is proved that there are none."""
        beliefs, paths, found = self._beliefs, self._paths, None
        if self._style in (Style.METHODICAL, Style.DIRECT):
            direct, done = self._style is Style.DIRECT, self._reuse.covers
            suspect = beliefs.sets.pick(beliefs.members[start], last=direct)
            if not (end := paths.of_suspect(start, suspect, done, watchful=True, direct=direct)):
                self._trace_back(start, suspect)
                return None
            found = self._tight_hops(end)
        elif (moves := thresholds().shortest_work / (4 + beliefs.size(start))) >= 1:
            end = paths.shortest(start, self._settled, moves)
            found = end and self._hops(start, end.steps())
        while not found and start not in beliefs.dead:
            # A path can turn out unsafe through a dead end that its own search has found.
            if end := paths.hopeful(start, self._settled, self._style is Style.NARROWING):
                found = self._tight_hops(end) or self._hops(start, end.steps())
        return found or None

    def _tight_hops(self, end: Moment) -> Hops | None:
        if not self._reuse.covers(end.belief):
            return None
        path, region = end.path(), None if end.belief == OVER else self._reuse.region(end.belief)
        kept = tightened(self._beliefs, path, region)
        return self._hops(path[0].belief, postponed(self._beliefs, self._paths, kept, region))

    def _hops(self, belief: int, steps: Steps) -> Hops | None:
        """Take some steps, up to the first settled belief. None if one is unsafe or impossible."""
        beliefs, start = self._beliefs, belief
        last_left: Hops = {}
        for action, seen in steps:
            successors = beliefs.successors(belief, action)
            if action in self._paths.looks and not beliefs.dead.isdisjoint(successors):
                beliefs.dead.add(belief)  # it has all the states of a dead belief
            hoped = OVER if seen is None else beliefs.branches(belief, action).get(seen)
            if hoped == belief:
                continue
            if hoped is None or hoped not in beliefs.safe_successors(belief, action):
                return None
            last_left[belief] = action, hoped
            if self._settled(belief := hoped):
                hops = {}
                while start != belief:  # going by the last visits cuts out the loops
                    hops[start] = last_left[start]
                    start = last_left[start][1]
                return hops
        return None

    def _trace_back(self, belief: int, suspect: int) -> None:
        """A state with no way may come from a start with no way, which spares a long proof."""
        beliefs, sets = self._beliefs, self._beliefs.sets
        self._dead_ends += 1
        if self._dead_ends.bit_count() > 1 or belief not in beliefs.origins:
            return
        while belief in beliefs.origins:
            belief, action, seen = beliefs.origins[belief]
            states = beliefs.members[belief]
            suspect = sets.pick(sets.sources(states, action, seen, sets.only(suspect)))
        if not self._paths.of_suspect(belief, suspect, beliefs.is_goal, watchful=True):
            raise Lost
