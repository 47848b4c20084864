"""``(probabilistic P OUTCOME ...)``, of which only the possible outcomes matter."""

from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from vplan.errors import TooLargeError
from vplan.inputs.pddl.syntax import Node, Source
from vplan.space.facts import Fact, Uncertain

T = TypeVar("T")

ROUNDING = Fraction(1, 10**5)
"""Several decimals that come this close to 1 are meant to add up to 1."""

FLOAT_NOISE = Fraction(1, 10**14)
MAX_LOTTERY = 2_000_000

Lottery = list[frozenset[Fact]]
"""The sets of facts that chance may make true at the start."""


def possible_outcomes(source: Source, node: Node, read: Callable[[Node], T], nothing: T) -> list[T]:
    """The outcomes of positive probability. What is left of 1 goes to `nothing`."""
    outcomes, words, total = [], [], Fraction()
    for item in range(1, max(2, len(node)), 2):
        probability = _probability(source, node, item)
        outcome = read(source.child(node, item + 1, "an outcome"))
        if probability:
            outcomes.append(outcome)
            words.append(source.word(node, item, "a probability"))
            total += probability
    if total > 1 + ROUNDING:
        raise source.error(f"the probabilities add up to {float(total):g}", node)
    rest, decimals = 1 - total, [word for word in words if "/" not in word]
    if rest <= (FLOAT_NOISE if decimals else 0):
        return outcomes
    if decimals and len(words) > 1:
        said = f"the probabilities add up to {float(total):.12g}"
        if rest <= ROUNDING:
            source.warn(f"{said}, which is taken as 1", node)
            return outcomes
        digits = max(len(word.partition(".")[2]) for word in decimals)
        if digits > 1 and rest <= Fraction(len(words), 2 * 10**digits):
            source.warn(f"{said}, so it is also possible that nothing happens", node)
    return [*outcomes, nothing]


def _probability(source: Source, node: Node, item: int) -> Fraction:
    word = source.word(node, item, "a probability")
    try:
        if len(word.partition("e")[2]) > 4:  # Fraction would work out 10**exponent
            raise ValueError
        probability = Fraction(word)
    except (ValueError, ZeroDivisionError):
        probability = Fraction(-1)
    if not 0 <= probability <= 1:
        raise source.error(f"'{word}' is not a probability", node, item)
    return probability


def all_drawn(lotteries: Iterable[Lottery]) -> Lottery:
    """What independent lotteries may make true together."""
    result: Lottery = [frozenset()]
    for lottery in lotteries:
        _check(len(result) * len(lottery))
        result = list(dict.fromkeys(a | b for a in result for b in lottery))
    return result


def as_constraints(
    lotteries: Sequence[Lottery], stated: Callable[[Fact], bool]
) -> list[tuple[Collection[Fact], Uncertain]]:
    """Formulas that hold for just the possible draws, each with the facts that it leaves open."""
    groups: list[tuple[frozenset[Fact], Lottery]] = []
    for lottery in lotteries:
        draws = [frozenset(fact for fact in draw if not stated(fact)) for draw in lottery]
        facts = frozenset[Fact]().union(*draws)
        linked = [group for group in groups if not facts.isdisjoint(group[0])]
        groups = [group for group in groups if facts.isdisjoint(group[0])]
        joint = all_drawn([draws, *(other for _, other in linked)])
        groups.append((facts.union(*(other for other, _ in linked)), joint))
    return [(sorted(facts), _one_draw(sorted(facts), draws)) for facts, draws in groups if facts]


def _one_draw(facts: list[Fact], draws: Lottery) -> Uncertain:
    if all(len(draw) == 1 for draw in draws):
        return Uncertain("oneof", facts)
    _check(len(draws) * len(facts))
    exactly = ([f if f in draw else Uncertain("not", [f]) for f in facts] for draw in draws)
    return Uncertain("or", [Uncertain("and", literals) for literals in exactly])


def _check(size: int) -> None:
    if size > MAX_LOTTERY:
        cause = f"has more outcomes times atoms than the limit of {MAX_LOTTERY:,}"
        raise TooLargeError(f"'probabilistic' in :init {cause}")
