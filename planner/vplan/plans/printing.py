"""Rules as text."""

from collections.abc import Mapping, Sequence

from vplan.plans.rule import Rule


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns. A very long cell overflows its own row, and does not widen the rest."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [
        max(len(cell) for cell in column if len(cell) <= 70) for column in zip(*cells, strict=True)
    ]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def tests(values: Mapping[str, bool], prefix: str = "") -> list[str]:
    """Atoms with their values, as words."""
    return [f"{prefix}{'' if value else 'not '}{atom}" for atom, value in values.items()]


def condition(rule: Rule, first: bool) -> str:
    """A rule's conditions. `first` says that no rule of its memory state comes before it."""
    parts = tests(rule.when) + tests(rule.sensed, "sensed ")
    return ", ".join(parts) or ("always" if first else "otherwise")


def rule_table(rules: Sequence[Rule]) -> str:
    """The controller, a rule a row."""
    rows = []
    for number, rule in enumerate(rules):
        first = number == 0 or rules[number - 1].memory != rule.memory
        following = "" if rule.next is None else rule.next
        rows.append((rule.memory if first else "", condition(rule, first), rule.action, following))
    return table(("memory", "if", "do", "next"), rows)
