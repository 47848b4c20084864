"""Strong-cyclic plans in which every hidden state has its own way out.

One action a belief may not serve all its states, so the controller takes turns. It keeps the states
that are still owed one, and follows a path to the goal for the first of them, for as long as the
observations allow. That serves every state for which the path is possible. Each of the others is
followed through just one of its outcomes, so they get fewer. When none is left, all are owed again.

A belief with a state that has no safe path is dead, and the construction starts over without it.
"""

from typing import NamedTuple

from vplan.search.beliefs.game import Beliefs, Branches
from vplan.search.beliefs.merging import Machine
from vplan.search.beliefs.paths import Paths, Steps
from vplan.search.beliefs.sets import Members
from vplan.space.interface import STOP


class _Turn(NamedTuple):
    belief: int
    owed: Members | None
    steps: Steps


class _DeadEnd(Exception):
    pass


class TurnTaking:
    """What is learnt stays if the effort runs out."""

    def __init__(self, beliefs: Beliefs, paths: Paths) -> None:
        self._beliefs, self._sets, self._paths = beliefs, beliefs.sets, paths
        self._turns: dict[tuple[int, Members], _Turn] = {}

    def machine(self) -> Machine:
        """A controller. Raises `Lost` if there is none."""
        while True:
            self._beliefs.check_start()
            try:
                return self._build()
            except _DeadEnd:
                self._turns.clear()

    def _build(self) -> Machine:
        beliefs = self._beliefs
        memories: dict[_Turn, int] = {}
        agenda: list[_Turn] = []

        def row(
            branches: Branches, owed: dict[int, Members], steps: Steps
        ) -> dict[int, tuple[str, int | None]]:
            result: dict[int, tuple[str, int | None]] = {}
            for seen, belief in branches.items():
                self._sets.effort.spend(0.5)
                if beliefs.is_goal(belief):
                    result[seen] = STOP, None
                    continue
                if steps and steps[0][1] == seen:
                    turn = _Turn(belief, owed.get(seen), steps[1:])
                else:
                    turn = self._next_turn(belief, owed.get(seen, beliefs.members[belief]))
                if turn not in memories:
                    agenda.append(turn)
                    memories[turn] = len(agenda)
                result[seen] = turn.steps[0][0], memories[turn]
            return result

        machine = [row(beliefs.start, {}, ())]
        for belief, owed, steps in agenda:
            action = steps[0][0]
            heirs = self._sets.after(owed, action, heirs=True).parts if owed else {}
            machine.append(row(beliefs.branches(belief, action), heirs, steps))
        return machine

    def _next_turn(self, belief: int, owed: Members) -> _Turn:
        beliefs, sets = self._beliefs, self._sets
        if (belief, owed) not in self._turns:
            end = self._paths.of_suspect(belief, sets.pick(owed), beliefs.is_goal, watchful=False)
            if end is None:
                beliefs.dead.add(belief)
                raise _DeadEnd
            path, served = end.path(), beliefs.members[end.belief]
            for before, moment in zip(path[-2::-1], path[:0:-1], strict=True):
                served = sets.sources(
                    beliefs.members[before.belief], moment.action, moment.seen, served
                )
            self._turns[belief, owed] = _Turn(belief, sets.without(owed, served), end.steps())
        return self._turns[belief, owed]
