"""Results, plans and executions as text for a terminal."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from vplan.limits import show_bytes
from vplan.plans.plan import memory_states
from vplan.plans.printing import table, tests
from vplan.plans.validation import Step, Validation

if TYPE_CHECKING:
    from vplan.search.shared.result import Result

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


def sizes(result: "Result") -> str:
    """One line of sizes and times."""
    stats = result.stats
    nouns = ("states", "vertices", "edges", "clauses")
    parts = [", ".join(f"{stats[noun]:,} {noun}" for noun in nouns if stats.get(noun) is not None)]
    parts.append(stats["method"] or "")
    if stats["peak_ram"]:
        parts.append(f"{stats['seconds']['total']:.2f} s, {show_bytes(stats['peak_ram'])}")
    return "; ".join(filter(None, parts))


def execution_table(steps: Sequence[Step]) -> str:
    """An execution, a step a row. Atoms that are true throughout are left out of the states."""
    atoms = [re.findall(r"\([^()]*\)", step.state) for step in steps]
    listed = all(" ".join(found) == step.state for found, step in zip(atoms, steps, strict=True))
    steady = (
        set(atoms[0]).intersection(*atoms)
        if listed and len(atoms[0]) > 6 < 6 * len(steps)
        else set()
    )
    rows = []
    for number, (step, found) in enumerate(zip(steps, atoms, strict=True)):
        state = " ".join(atom for atom in found if atom not in steady) if listed else step.state
        seen = [atom for atom in step.seen if atom not in steady] + tests(step.sensed, "sensed ")
        observation = "(the state)" if seen and " ".join(seen) == state else " ".join(seen)
        rows.append((number, state or "-", observation or "-", step.memory, step.action or "-"))
    text = table(("step", "state", "observation", "memory", "action"), rows)
    return f"{text}\nTrue throughout: {' '.join(sorted(steady))}" if steady else text


def spread(lengths: Sequence[int]) -> str:
    """Sorted lengths in one line, and as a histogram."""
    low, high, count = lengths[0], lengths[-1], len(lengths)
    median = (lengths[count // 2] + lengths[(count - 1) // 2]) / 2
    lines = [f"Actions: min {low}, median {median:g}, mean {sum(lengths) / count:.1f}, max {high}"]
    width = (high - low) // 10 + 1
    bins = Counter((length - low) // width for length in lengths)
    for number in range(max(bins) + 1):
        first = low + number * width
        label = f"{first}-{first + width - 1}" if width > 1 else str(first)
        bar = "#" * -(-40 * bins[number] // max(bins.values()))
        lines.append(f"{label:>13}  {bar} {bins[number]}")
    return "\n".join(lines)


def validation_report(validation: Validation) -> str:
    """Why a plan is invalid, with a shortest execution that shows it."""
    text = f"Invalid ({validation.cause}): {validation.message}."
    if steps := validation.execution:
        text += f"\n\nA shortest failing execution:\n{execution_table(steps)}"
        if validation.cause in ("cycle", "trap-cycle"):
            text += f"\nStep {len(steps) - 1} repeats step {steps.index(steps[-1])}."
    return text
