"""From a table of decisions to a short list of rules that takes the same decisions.

This is sequential covering. Pick a case, add conditions until no case with another decision
meets them all, drop the conditions that proved idle, and strike out the cases now covered.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from vplan.plans.rule import Rule
from vplan.space.interface import STOP, Observation

Test = tuple[str, str, bool]
"""``when`` or ``sensed``, an atom, and a value."""


class Case(NamedTuple):
    """One entry of a controller's table. The atoms in `unknown` may have either value."""

    memory: int
    observation: Observation
    action: str
    next: int | None
    unknown: frozenset[str] = frozenset()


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
    """The cases of one memory state. Sets of cases are sets of positions."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases = cases
        self._left = set(range(len(cases)))
        self._alike: dict[tuple[str, int | None], set[int]] = defaultdict(set)
        self._having: dict[Test, set[int]] = defaultdict(set)
        self._unsure: dict[str, set[int]] = defaultdict(set)
        self._features = [
            [("when", atom, True) for atom in sorted(seen)] + [("sensed", *pair) for pair in sensed]
            for _, (seen, sensed), *_ in cases
        ]
        for number, case in enumerate(cases):
            self._alike[case.action, case.next].add(number)
            for test in self._features[number]:
                self._having[test].add(number)
            for atom in case.unknown:
                self._unsure[atom].add(number)

    def rules(self) -> Iterable[tuple[Case, list[Test]]]:
        """Stops and rare decisions come first, so the commonest needs no condition."""

        def turn(number: int) -> tuple[bool, int, int, int]:
            case = self._cases[number]
            alike = self._alike[case.action, case.next]
            return case.action != STOP, -len(case.observation[1]), len(alike), first[id(alike)]

        first = {id(alike): min(alike) for alike in self._alike.values()}
        for number in sorted(self._left, key=turn):
            while number in self._left:
                seed, tests = self._separate(number)
                covered = self._meeting(tests, self._left, surely=True) | {seed}
                self._left -= covered
                for case in covered:
                    self._friends(case).discard(case)
                    for test in self._features[case]:
                        self._having[test].discard(case)
                yield self._cases[seed], tests

    def _friends(self, number: int) -> set[int]:
        return self._alike[self._cases[number].action, self._cases[number].next]

    def _meeting(self, tests: Iterable[Test], cases: set[int], surely: bool = False) -> set[int]:
        """Those of the cases that may, or `surely` do, meet all the tests."""
        for kind, atom, value in sorted(tests, key=lambda test: test[0] == "when" and not test[2]):
            unsure = self._unsure.get(atom) if kind == "when" else None
            if kind == "when" and not value:
                cases = cases - self._having["when", atom, True]
                cases = cases - unsure if unsure and surely else cases
            else:
                having = cases & self._having[kind, atom, value]
                cases = having | (cases & unsure) if unsure and not surely else having
        return cases

    def _separate(self, seed: int) -> tuple[int, list[Test]]:
        """Tests that a case meets and no rival does; for another case, if that must come first."""
        friends = self._friends(seed)
        tests: list[Test] = []
        pool = self._left
        while (rivals := len(pool) - len(pool & friends)) > 0:
            test = self._best_test(seed, pool, rivals)
            if test is None:
                # A rival may have all the seed's atoms. If it surely has, its rule comes first.
                own = self._features[seed]
                if more := self._meeting(own, pool, surely=True) - friends:
                    return self._separate(min(more))
                return seed, own  # or it would not have forgotten them: see search/relevance.py
            tests.append(test)
            pool = self._meeting([test], pool)
        for test in reversed(tests[:-1]):
            others = [other for other in tests if other != test]
            if self._meeting(others, self._left) <= friends:
                tests = others
        return seed, tests

    def _best_test(self, seed: int, pool: set[int], rivals: int) -> Test | None:
        friends, case = self._friends(seed) & pool, self._cases[seed]
        whole = pool is self._left

        def rank(test: Test) -> tuple[bool, float, int, bool] | None:
            unsure = test[0] == "when" and bool(self._unsure.get(test[1]))
            if unsure:
                meeting = self._meeting([test], pool)
                total, kept = len(meeting), len(meeting & friends)
            else:
                having = self._having[test if test[0] == "sensed" else ("when", test[1], True)]
                total, kept = len(having if whole else having & pool), len(having & friends)
                if test[0] == "when" and not test[2]:
                    total, kept = len(pool) - total, len(friends) - kept
            if total - kept >= rivals:
                return None
            # An atom that is forgotten somewhere comes last: a rule that reads it keeps it alive.
            return unsure, (total - kept) / kept, -kept, not test[2]

        candidates = list(self._features[seed])
        counts = Counter(
            atom
            for rival in islice((n for n in pool if n not in friends), 1 if len(pool) > 2000 else 8)
            for atom in self._cases[rival].observation[0] - case.observation[0] - case.unknown
        )
        candidates += [("when", atom, False) for atom in sorted(counts)]
        ranked = [(found, test) for test in candidates if (found := rank(test))]
        if not ranked:  # the sampled rivals have no atom that the seed lacks, but another may
            extra = set().union(*(self._cases[rival].observation[0] for rival in pool - friends))
            candidates = [
                ("when", atom, False) for atom in extra - case.observation[0] - case.unknown
            ]
            ranked = [(found, test) for test in candidates if (found := rank(test))]
        return min(ranked)[1] if ranked else None
