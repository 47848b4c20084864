"""Local search among the controllers of one size, for the fewest actions on average."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Sequence

from vplan.kernels.chains import NEVER, STOP, UNDECIDED, Runner
from vplan.search.steps.model import Decisions, Model

NOISE = 1e-5
"""Two means that differ by a smaller share than this count as equal."""
_ATTEMPT = 400
"""What an attempt costs besides its vertices, in the kernel's steps."""
_PENALTY = 2
"""While annealing, an execution that is trapped counts as this many times the mean."""
_DRAWS = 20
"""How often a fresh controller is drawn, if each has an inapplicable action or a cycle."""
_REPAIRS = 4
"""While annealing, how many inapplicable actions a change may mend before it is given up."""


class Climber:
    """Holds one controller that works from the starts, and changes an entry at a time."""

    def __init__(self, model: Model, starts: Sequence[int], memory: int, seed: int) -> None:
        self._model, self._memory = model, memory
        self._held = array("i", [UNDECIDED]) * (2 * model.room * memory)
        self._runner = Runner(model, memory, self._held, array("i", starts), seed)
        self._used: list[tuple[int, int]] = []
        self.mean = NEVER
        self.cost = 0
        """The work of one attempt, about."""

    def take(self, decisions: Decisions) -> None:
        """Hold this controller. If it does not work, the mean is NEVER."""
        for entry, _ in self._used:
            self._held[2 * entry] = UNDECIDED
        self._used = [(seen * self._memory + memory, 0) for memory, seen in decisions]
        for (entry, _), decision in zip(self._used, decisions.values(), strict=True):
            self._held[2 * entry], self._held[2 * entry + 1] = decision
        before, self.mean = self._runner.chain.work, NEVER
        self._change(-1, 0, 0, NEVER, 0 if decisions else 5 * _REPAIRS)
        self.cost = self._runner.chain.work - before

    def decisions(self) -> Decisions:
        """The controller held."""
        held, memory = self._held, self._memory
        return {(e % memory, e // memory): (held[2 * e], held[2 * e + 1]) for e, _ in self._used}

    def _change(self, entry: int, action: int, to: int, ceiling: float, repairs: int = 0) -> bool:
        """Take a decision, unless that breaks the plan or lifts the mean above the ceiling."""
        self._runner.chain.work += _ATTEMPT
        if (mean := self._runner.attempt(entry, action, to, ceiling, repairs)) == NEVER:
            return False
        self.mean, self._used = mean, self._runner.keep(self._used)
        return True

    def descend(self, work: int) -> None:
        """Try each decision for each entry, until none helps."""
        chain, held, improved = self._runner.chain, self._held, True
        end = chain.work + work
        while improved:
            improved = False
            for entry, situation in self._used[::-1]:
                for action in self._model.options(situation):
                    for to in range(1 if action == STOP else self._memory):
                        if chain.work > end:
                            return
                        old = held[2 * entry], held[2 * entry + 1]
                        if old[0] != UNDECIDED and old != (action, to):
                            improved |= self._change(entry, action, to, self.mean * (1 - NOISE))

    def anneal(self, work: int, heat: float, draw: Callable[[], float], afresh: bool) -> None:
        """Change entries at random, at first also for the worse, and end with the best plan met.

        A change that lengthens the mean by the share `heat` is at first taken one time in e.
        Most ways from one plan to another lead through controllers that trap some starts, so
        those are allowed meanwhile, at a penalty. So the search can also start `afresh`.
        """
        chain, held, memory = self._runner.chain, self._held, self._memory
        end, options = chain.work + work, dict[int, list[int]]()
        best = NEVER if afresh else self.mean, self.decisions()
        chain.penalty = _PENALTY * self.mean
        for _ in range(_DRAWS * afresh):
            self.take({})
            if self._used:
                break
        while (left := end - chain.work) > 0 and self._used:
            entry, situation = self._used[int(draw() * len(self._used))]
            if (actions := options.get(situation)) is None:
                actions = options[situation] = self._model.options(situation) or [STOP]
            action = actions[int(draw() * len(actions))] if draw() < 0.7 else held[2 * entry]
            if (action, to := int(draw() * memory)) == (held[2 * entry], held[2 * entry + 1]):
                chain.work += _ATTEMPT
                continue
            ceiling = self.mean * (1 + NOISE - heat * left / work * math.log(1 - draw()))
            changed = self._change(entry, action, to, ceiling, _REPAIRS)
            if changed and not chain.trapped and self.mean < best[0] * (1 - NOISE):
                best = self.mean, self.decisions()
                chain.work += 50 * len(self._used)
        chain.penalty = NEVER
        self.take(best[1])

    def follow_the_guide(self) -> None:
        """For an agent that sees everything, the guide is the best controller within the model."""
        mean, decisions = self.mean, self.decisions()
        self.take(self._model.guided())
        if self.mean >= mean:
            self.take(decisions)

    def tidy(self, work: int) -> None:
        """Where it costs nothing, take a memory state's commoner decision: that saves rules."""
        chain, held, memory = self._runner.chain, self._held, self._memory
        end, ceiling = chain.work + work, self.mean * (1 + NOISE)
        counts = Counter((m, *decision) for (m, _), decision in self.decisions().items())
        settled: set[int] = set()
        for (state, action, to), _ in counts.most_common():
            for entry, situation in self._used:
                chain.work += 10
                if chain.work > end:
                    return
                if entry % memory != state or entry in settled or held[2 * entry] == UNDECIDED:
                    continue
                if (held[2 * entry], held[2 * entry + 1]) == (action, to) or (
                    action in self._model.options(situation)
                    and self._change(entry, action, to, ceiling)
                ):
                    settled.add(entry)
