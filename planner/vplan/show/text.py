"""Results, plans and executions as text for a terminal."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vplan.limits import show_bytes
from vplan.plans.plan import memory_states
from vplan.plans.validation import Validation

if TYPE_CHECKING:
    from vplan.search.shared.result import Result

SIGHT = {
    "declared": "only what the domain lets it observe or sense",
    "tracked": "what it observes or senses, and what follows from its own actions",
    "all": "the whole state",
}

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text without the characters that would steer a terminal or break XML."""
    return _CONTROL.sub("\ufffd", text)


def verdict(result: "Result") -> str:
    """One line on what is known."""
    if result.plan is None:
        status = result.status.replace("-", " ").capitalize().replace("ram", "RAM")
        return f"{status}: {result.reason}."
    known = "the least possible" if result.minimal else f"at least {result.lower_bound} are needed"
    if result.lower_bound == 1 and not result.minimal:
        known = "fewer may do"
    aside = f" ({result.reason})" if result.reason else ""
    plan = f"a {result.plan.semantics} plan with {memory_states(result.plan.memory)}"
    return f"Solved: {plan}; {known}{aside}."


def summary(result: "Result", detailed: bool = False) -> str:
    """What follows the rules: the steps, what the agent was taken to see, and the cost.

    The formula's sizes and the method are `detailed`: they mean little without the paper.
    """
    stats, lines = result.stats, []
    if result.plan and stats.get("steps"):
        lines.append(_steps(stats["steps"]))
    if observe := result.plan.observe if result.plan else stats.get("observe"):
        lines.append(f"The agent sees {SIGHT[observe]} (--observe {observe}).")
    nouns = ("states", "vertices", "edges", "clauses") if detailed else ()
    parts = [", ".join(f"{stats[noun]:,} {noun}" for noun in nouns if stats.get(noun) is not None)]
    parts.append(stats["method"] or "" if detailed else "")
    if stats["peak_ram"]:
        parts.append(f"{stats['seconds']['total']:.2f} s, {show_bytes(stats['peak_ram'])}")
    return "\n".join(filter(None, [*lines, "; ".join(filter(None, parts))]))


def _steps(steps: Mapping[str, Any]) -> str:
    if steps["mean"] is None:
        return "It takes very many actions: too many to count by running it."
    mean = actions(steps["mean"])
    if not steps["exact"]:
        runs = f"{steps['runs']:,} random run{'s' * (steps['runs'] != 1)}"
        return f"It takes about {mean} on average, going by {runs}."
    if steps["worst"] is None:
        return f"It takes {mean} on average, and may loop until it is lucky."
    if steps["worst"] == steps["mean"]:
        return f"It takes {mean}."
    return f"It takes {mean} on average, and at most {steps['worst']:,}."


def actions(number: float) -> str:
    """A number of actions, with its noun."""
    shown = f"{number:,.1f}".removesuffix(".0")
    return f"{shown} action{'s' * (shown != '1')}"


def count(number: int) -> str:
    """A count that may be astronomical."""
    if number < 10**15:
        return f"{number:,}"
    return f"about 10^{round(math.log10(number))}"


def spread(lengths: Sequence[int]) -> str:
    """Sorted lengths in one line, and as a histogram."""
    low, high, runs = lengths[0], lengths[-1], len(lengths)
    median = (lengths[runs // 2] + lengths[(runs - 1) // 2]) / 2
    lines = [f"Actions: min {low}, median {median:g}, mean {sum(lengths) / runs:.1f}, max {high}"]
    width = (high - low) // 10 + 1
    bins = Counter((length - low) // width for length in lengths)
    for number in range(max(bins) + 1):
        first = low + number * width
        label = f"{first}-{first + width - 1}" if width > 1 else str(first)
        bar = "#" * -(-40 * bins[number] // max(bins.values()))
        lines.append(f"{label:>13}  {bar} {bins[number]}")
    return "\n".join(lines)


def validation_report(validation: Validation, observe: str) -> str:
    """Why a plan is invalid, with a shortest execution that shows it."""
    from vplan.show.changes import execution_table

    text = f"Invalid ({validation.cause}): {validation.message}."
    if steps := validation.execution:
        text += f"\n\nA shortest failing execution:\n{execution_table(steps, observe)}"
        if validation.cause in ("cycle", "trap-cycle") and steps[-1] in steps[:-1]:
            text += f"\nStep {len(steps) - 1} repeats step {steps.index(steps[-1])}."
    return text
