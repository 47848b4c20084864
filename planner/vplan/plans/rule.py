"""Rules, and how to find the first one that holds."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from vplan.space.interface import STOP, Observation, StateSpace


@dataclass(frozen=True)
class Rule:
    """In `memory`, if the conditions hold, do `action` and go to `next`. A stop has no `next`."""

    memory: int
    action: str
    next: int | None = None
    when: Mapping[str, bool] = field(default_factory=dict)
    sensed: Mapping[str, bool] = field(default_factory=dict)


def respell(rule: Rule, space: StateSpace) -> Rule:
    """A rule with its names in the space's standard form."""
    return replace(
        rule,
        action=rule.action if rule.action == STOP else space.action_spelling(rule.action),
        when={space.spelling(atom): value for atom, value in rule.when.items()},
        sensed={space.spelling(atom): value for atom, value in rule.sensed.items()},
    )


class Matcher:
    """Looks rules up by the atoms that are true, so a long plan costs no more than a short one."""

    def __init__(self, rules: Sequence[Rule], space: StateSpace | None = None) -> None:
        self.rules = [respell(rule, space) for rule in rules] if space else list(rules)
        self._tests: dict[int, tuple[frozenset[str], frozenset[str]]] = {}
        self._filed: dict[tuple[int, object], list[int]] = defaultdict(list)
        self._answers: dict[tuple[int, Observation], int | None] = {}
        counts = Counter(atom for rule in self.rules for atom in rule.when)
        constant = {atom for atom in counts if space and space.always_true(atom)}
        uses = Counter[object](counts)
        uses.update(signal for rule in self.rules for signal in rule.sensed.items())
        for number, rule in enumerate(self.rules):
            true = frozenset(atom for atom, value in rule.when.items() if value) - constant
            false = frozenset(atom for atom, value in rule.when.items() if not value)
            if false.isdisjoint(constant):
                self._tests[number] = true, false
                rarest = min((*true, *rule.sensed.items()), key=uses.__getitem__, default=None)
                self._filed[rule.memory, rarest].append(number)

    def first(self, memory: int, observation: Observation) -> int | None:
        """The position of the first rule that holds, if one does."""
        try:
            return self._answers[memory, observation]
        except KeyError:
            answer = self._answers[memory, observation] = self._search(memory, observation)
            return answer

    def _search(self, memory: int, observation: Observation) -> int | None:
        seen, sensed = observation[0], set(observation[1])
        keys = (None, *seen, *sensed)
        candidates = [number for key in keys for number in self._filed.get((memory, key), ())]
        for number in sorted(candidates):
            true, false = self._tests[number]
            if (
                seen >= true
                and seen.isdisjoint(false)
                and sensed.issuperset(self.rules[number].sensed.items())
            ):
                return number
        return None
