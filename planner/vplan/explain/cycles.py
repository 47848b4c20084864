"""The third cause: only strong semantics fails, since some cycle cannot be avoided."""

from collections.abc import Sequence
from dataclasses import replace

from vplan.explain import sight
from vplan.explain.inquiry import Inquiry
from vplan.explain.words import sequence
from vplan.plans.validation import failing_states
from vplan.plans.validator import check
from vplan.search.shared.fixpoint import winning

_CYCLIC = "A plan exists under --semantics strong-cyclic, which lets it try again."


def among_listed_states(inquiry: Inquiry) -> list[str]:
    """Head for the goal, and always get an outcome from which no strong plan exists either."""
    explored, region = inquiry.explored, inquiry.region
    if not inquiry.strong:
        return []
    cyclic, strong = region.winning, winning(explored, region.states, strong=True).distance
    state = next((s for s in region.starts if s not in strong and s in cyclic.distance), None)
    if state is None:
        return []
    path: dict[int, str] = {}
    while state not in path:
        path[state] = action = cyclic.action[state]
        unlucky = [
            outcome for outcome in explored.successors(state, action) if outcome not in strong
        ]
        state = min(unlucky, key=cyclic.distance.__getitem__)
    lines = _lines(inquiry, [*path, state], list(path.values()))
    return [*lines, _CYCLIC] if sight.has_cyclic_plan(inquiry) else lines


def in_a_plan(inquiry: Inquiry) -> list[str]:
    """Find a strong-cyclic plan, and have the validator show its cycle."""
    if not inquiry.strong or (plan := inquiry.verdict().plan) is None:
        return []
    failure = check(inquiry.space, replace(plan, semantics="strong"))
    states = list(map(inquiry.explored.number, failing_states(failure)))
    actions = [step.action or "" for step in failure.execution[:-1]]
    steps = zip(states, actions, states[1:], strict=False)
    # The validator may have dropped atoms from the states, and they are then no execution.
    if states[-1] not in states[:-1] or any(
        after not in inquiry.explored.successors(before, action) for before, action, after in steps
    ):
        return ["Every plan may go round a cycle, which a strong plan must not.", _CYCLIC]
    return [*_lines(inquiry, states, actions), _CYCLIC]


def _lines(inquiry: Inquiry, states: Sequence[int], actions: Sequence[str]) -> list[str]:
    """The last of the states is also an earlier one."""
    words, explored = inquiry.words, inquiry.explored
    entry = max(n for n, state in enumerate(states[:-1]) if state == states[-1])
    lines = [
        "Every plan may go round a cycle, which a strong plan must not. For example, from"
        f" {words.start(states[0])}:"
    ]
    lines += [f"  {sequence(actions[:entry])}"] if entry else []
    lines.append(f"  {'then ' * bool(entry)}{sequence(actions[entry:])}, again and again")
    for n in range(entry, len(actions)):
        if len(explored.successors(states[n], actions[n])) > 1 and len(lines) < 5:
            outcome = words.outcome(states[n], states[n + 1])
            lines.append(f"  since {actions[n]} may {outcome}{words.where(actions[n])}")
    return lines
