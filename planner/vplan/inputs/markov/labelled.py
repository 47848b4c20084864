"""What .drn files and the PRISM language share: labelled states, and a property over them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from vplan.inputs.markov.properties import Property, states_of
from vplan.inputs.markov.space import Model, action_name, markov_problem
from vplan.space.problem import Problem

UNLABELLED = "[]"


def named_choices(choices: Iterable[tuple[str, Sequence[int]]]) -> dict[str, Sequence[int]]:
    """The choices of one state under distinct names: the second ``go`` is ``go#2``."""
    named: dict[str, Sequence[int]] = {}
    uses: Counter[str] = Counter()
    for label, outcomes in choices:
        name = plain = action_name(label)
        while name in named:
            uses[plain] += 1
            name = f"{plain}#{uses[plain] + 1}"
        named[name] = outcomes
    return named


def labelled_problem(
    kind: str,
    file: str,
    model: Model,
    labels: Mapping[str, Collection[int]],
    wanted: Property,
    warnings: Sequence[str] = (),
) -> Problem:
    """The problem that a property poses. A state that breaks the left of ``U`` is a dead end."""
    count = len(model.choices)
    goals = states_of(wanted.goal, labels, count)
    broken = set(range(count)) - states_of(wanted.safe, labels, count) - goals

    def describe(state: int) -> str:
        return model.describe(state) + (f" (breaks {wanted.safe_text})" if state in broken else "")

    choices = [{} if state in broken else own for state, own in enumerate(model.choices)]
    posed = model._replace(choices=choices, describe=describe)
    warnings = [*warnings, *(f"{file}: {text}" for text in _unequal_actions(posed, goals))]
    return markov_problem(kind, file, posed, goals, warnings)


def _unequal_actions(model: Model, goals: Collection[int]) -> Iterator[str]:
    """PRISM and Storm want the same actions in states that look alike, so this may be a slip."""
    first: dict[frozenset[str], int] = {}
    for state, view in enumerate(model.views or ()):
        if (own := model.choices[state]) and state not in goals:
            other = first.setdefault(view, state)
            if odd := own.keys() ^ model.choices[other].keys():
                yield (
                    f"{model.describe(other)} and {model.describe(state)} look alike, but only"
                    f" one has the action {min(odd)}; a plan may take it only where it is sure to"
                    " be enabled"
                )
                return
