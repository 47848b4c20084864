"""From a table of decisions to a short list of rules that takes the same decisions.

This is sequential covering. Pick a case, add conditions until no case with another decision
meets them all, drop the conditions that proved idle, and strike out the cases now covered.
A set of cases is an integer with a bit for each, so a condition is weighed in one operation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from vplan.errors import VplanError
from vplan.plans.rule import Rule
from vplan.space.interface import STOP, Observation
from vplan.thresholds import thresholds

Test = tuple[str, str, bool]
"""``when`` or ``sensed``, an atom, and a value."""


class Case(NamedTuple):
    """One entry of a controller's table."""

    memory: int
    observation: Observation
    action: str
    next: int | None


def induce(cases: Iterable[Case]) -> tuple[int, tuple[Rule, ...]]:
    """The number of memory states, and the rules. Memory states are numbered by first use."""
    by_memory: dict[int, list[Case]] = defaultdict(list)
    for case in cases:
        by_memory[case.memory].append(case)
    order, numbers, rules = [0], {0: 0}, []
    for memory in order:
        for case, tests in _Covering(by_memory[memory]).rules():
            following = case.next
            if following is not None and following not in by_memory:  # the execution ends there
                following = memory
            if following is not None and following not in numbers:
                numbers[following] = len(order)
                order.append(following)
            when, sensed = (
                {atom: value for kind, atom, value in sorted(tests) if kind == wanted}
                for wanted in ("when", "sensed")
            )
            target = None if following is None else numbers[following]
            rules.append(Rule(numbers[memory], case.action, target, when, sensed))
    return len(order), tuple(rules)


class _Covering:
    """The cases of one memory state, in the order in which they get their rules.

    Stops and rare decisions come first, so the commonest needs no condition.
    """

    def __init__(self, cases: Sequence[Case]) -> None:
        alike: dict[tuple[str, int | None], list[Case]] = defaultdict(list)
        for case in cases:
            alike[case.action, case.next].append(case)
        self._cases = [case for group in alike.values() for case in group]
        self._cases.sort(
            key=lambda c: (c.action != STOP, -len(c.observation[1]), len(alike[c.action, c.next]))
        )
        seen = [case.observation[0] for case in self._cases]
        self._everywhere = seen[0].intersection(*seen) if seen else frozenset()
        decisions: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        true: dict[str, list[int]] = defaultdict(list)
        sensed: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for number, case in enumerate(self._cases):
            decisions[case.action, case.next].append(number)
            for atom in seen[number] - self._everywhere:
                true[atom].append(number)
            for pair in case.observation[1]:
                sensed[pair].append(number)
        self._left = (1 << len(cases)) - 1
        self._alike = {decision: _bits(numbers) for decision, numbers in decisions.items()}
        self._meeting: dict[Test, int] = {("sensed", *p): _bits(n) for p, n in sensed.items()}
        for atom, numbers in true.items():
            having = self._meeting["when", atom, True] = _bits(numbers)
            self._meeting["when", atom, False] = self._left ^ having

    def rules(self) -> Iterator[tuple[Case, list[Test]]]:
        """Each rule's tests, with a case that has its decision."""
        while self._left:
            seed, tests = self._separate(_lowest(self._left))
            self._left ^= self._met_by(tests)
            yield seed, tests

    def _met_by(self, tests: Iterable[Test]) -> int:
        cases = self._left
        for test in tests:
            cases &= self._meeting[test]
        return cases

    def _separate(self, number: int) -> tuple[Case, list[Test]]:
        """Tests that a case meets and no rival does; for another case, if that must come first."""
        seed = self._cases[number]
        friends = self._alike[seed.action, seed.next] & self._left
        rivals = all_rivals = self._left ^ friends
        seen, sensed = seed.observation
        own = [("when", atom, True) for atom in seen - self._everywhere]
        own += [("sensed", *pair) for pair in sensed]
        tests: list[Test] = []
        while rivals:
            extra = set().union(*(self._cases[n].observation[0] for n in _sample(rivals))) - seen
            test = self._best([*own, *(("when", a, False) for a in extra)], friends, rivals)
            if test is None:
                # No rule can ask that an atom was not sensed. So who sensed more must come first.
                rival = self._cases[_lowest(rivals)]
                if set(rival.observation[1]) == set(sensed):
                    raise VplanError("internal error: two decisions for one observation")
                return self._separate(_lowest(rivals))
            tests.append(test)
            friends &= self._meeting[test]
            rivals &= self._meeting[test]
        for test in reversed(tests[:-1]):
            others = [other for other in tests if other != test]
            if not self._met_by(others) & all_rivals:
                tests = others
        return seed, tests

    def _best(self, tests: Iterable[Test], friends: int, rivals: int) -> Test | None:
        """Of the tests that some rival fails, the one that leaves the fewest rivals a friend.

        A test that all the friends meet goes first, since one rule may then cover them all.
        """
        ranked = []
        everyone = friends.bit_count()
        for test in tests:
            meeting = self._meeting[test]
            if (staying := rivals & meeting) != rivals:
                kept = (friends & meeting).bit_count()
                ranked.append(
                    (kept < everyone, staying.bit_count() / kept, -kept, not test[2], test)
                )
        return min(ranked)[-1] if ranked else None


def _bits(numbers: Sequence[int]) -> int:
    """The set of some numbers, which are given in rising order."""
    packed = bytearray(numbers[-1] // 8 + 1)
    for number in numbers:
        packed[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(packed, "little")


def _lowest(cases: int) -> int:
    return (cases & -cases).bit_length() - 1


def _sample(cases: int) -> Iterator[int]:
    for _ in range(thresholds().sampled_rivals):
        if cases:
            yield _lowest(cases)
            cases &= cases - 1
