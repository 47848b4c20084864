"""The controller as a picture: Graphviz text, and SVG that needs no Graphviz.

The SVG has a box for each memory state, with its rules in order. A rule that changes the memory
joins a line that runs down the margin to the box of the next one.
"""

from collections import defaultdict
from html import escape

from vplan.plans.plan import Plan
from vplan.plans.printing import condition
from vplan.show.text import printable

_COLOURS = ("#1f6fb2", "#c2571a", "#2e7d4f", "#8a4fb0", "#a3335c", "#7a6a14")
_CHARACTER, _ROW, _GAP, _LANE, _MARGIN = 7.9, 22, 16, 14, 10


def _by_memory(plan: Plan) -> dict[int, list[tuple[int, str]]]:
    """Each memory state's rules: their positions in the plan, and their conditions as text."""
    used = {0, *(rule.memory for rule in plan.rules), *(rule.next or 0 for rule in plan.rules)}
    groups: dict[int, list[tuple[int, str]]] = {memory: [] for memory in sorted(used)}
    for number, rule in enumerate(plan.rules):
        groups[rule.memory].append((number, condition(rule, not groups[rule.memory])))
    return groups


def to_dot(plan: Plan) -> str:
    """A node for each memory state, and an edge for each bundle of rules, which are numbered."""

    def quoted(lines: list[str]) -> str:
        plain = (printable(line).replace("\n", " ").replace("&", "&amp;") for line in lines)
        return (
            '"' + "".join(t.replace("\\", "\\\\").replace('"', '\\"') + "\\l" for t in plain) + '"'
        )

    groups, bundles = _by_memory(plan), defaultdict(list)
    for memory, rules in groups.items():
        for rank, (number, test) in enumerate(rules, 1):
            rule = plan.rules[number]
            head = "stop" if rule.next is None else f"m{rule.next}"
            bundles[f"m{memory} -> {head}"].append(f"{rank}. {test} / {rule.action}")
    lines = [
        "digraph plan {",
        f"  graph [rankdir=LR, label={quoted([plan.problem])}];",
        '  edge [fontname="monospace", fontsize=10];',
        "  start [shape=point];",
        *(f'  m{memory} [shape=circle, label="{memory}"];' for memory in groups),
        *(["  stop [shape=doublecircle];"] * any(rule.next is None for rule in plan.rules)),
        "  start -> m0;",
        *(f"  {edge} [label={quoted(labels)}];" for edge, labels in bundles.items()),
    ]
    return "\n".join(lines) + "\n}\n"


def to_svg(plan: Plan) -> str:
    """Rule n has the id ``rule-n``, counting from 0."""
    groups = _by_memory(plan)
    tests = dict(entry for rules in groups.values() for entry in rules)
    action_x = _MARGIN + 10 + _CHARACTER * (max(map(len, tests.values()), default=0) + 2)
    longest = max((len(rule.action) for rule in plan.rules), default=0)
    right = round(max(action_x + _CHARACTER * (longest + 8), 240))
    tops, rows, y = {}, {}, _MARGIN
    for memory, rules in groups.items():
        tops[memory] = y
        rows.update({number: y + _ROW * rank for rank, (number, _) in enumerate(rules, 1)})
        y += _ROW * (len(rules) + 1) + _GAP
    parts, lanes = _arrows(plan, tops, rows, right)
    box = f'x="{_MARGIN}" width="{right - _MARGIN}"'
    for memory, rules in groups.items():
        top, colour = tops[memory], _colour(memory)
        parts.append(f'<rect {box} y="{top}" height="{_ROW}" fill="{colour}"/>')
        title = f"memory {memory}" + " (start)" * (memory == 0)
        parts.append(_text(_MARGIN + 10, top, title, 'fill="#fff" font-weight="bold"'))
        for number, test in rules:
            rule, row = plan.rules[number], rows[number]
            parts.append(
                f'<g id="rule-{number}"><rect {box} y="{row}" height="{_ROW}" fill="#fff"/>'
            )
            parts.append(_text(_MARGIN + 10, row, test, 'fill="#444"'))
            parts.append(_text(action_x, row, rule.action, 'fill="#111" font-weight="bold"'))
            if rule.next is not None:
                style = f'fill="{_colour(rule.next)}" text-anchor="end"'
                parts.append(_text(right - 8, row, f"→ {rule.next}", style))
            parts.append("</g>")
        height = _ROW * (len(rules) + 1)
        parts.append(f'<rect {box} y="{top}" height="{height}" fill="none" stroke="{colour}"/>')
    width = right + _LANE * (lanes + 1) + _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y}"'
        f' viewBox="0 0 {width} {y}" font-family="monospace" font-size="13">\n'
        f"<title>{escape(printable(plan.problem))}</title>\n"
        f'<rect width="{width}" height="{y}" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _colour(memory: int) -> str:
    return _COLOURS[memory % len(_COLOURS)]


def _text(x: float, row: int, text: str, style: str) -> str:
    return f'<text x="{x:.0f}" y="{row + 15}" {style}>{escape(printable(text))}</text>'


def _arrows(
    plan: Plan, tops: dict[int, int], rows: dict[int, int], right: int
) -> tuple[list[str], int]:
    """The lines in the margin, and how many lanes they take. Lines share a lane if they can."""
    sources = defaultdict(list)
    for number, rule in enumerate(plan.rules):
        if rule.next is not None and rule.next != rule.memory:
            sources[rule.next].append(rows[number] + _ROW // 2)
    ends = {memory: [*found, tops[memory] + _ROW // 2] for memory, found in sources.items()}
    busy_until: list[int] = []
    parts = []
    for memory, heights in sorted(ends.items(), key=lambda entry: min(entry[1])):
        lane = next((n for n, end in enumerate(busy_until) if end < min(heights)), len(busy_until))
        busy_until[lane : lane + 1] = [max(heights)]
        x, colour = right + _LANE * (lane + 2), _colour(memory)
        path = f"M{x} {min(heights)}V{max(heights)}" + "".join(f"M{right} {y}H{x}" for y in heights)
        parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        parts.append(f'<path d="M{right} {heights[-1]}l10 -5v10z" fill="{colour}"/>')
    return parts, len(busy_until)
