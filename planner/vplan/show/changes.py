"""An execution as what changes at each step, since a whole state may have hundreds of atoms."""

import re
from collections.abc import Iterable, Sequence

from vplan.plans.printing import table, tests
from vplan.plans.validation import Step

_ATOMS = re.compile(r"\([^(),]*\)(?: \([^(),]*\))*")
_FIELD = re.compile(r"[\w.\[\]]+=")
_FEW = 6
"""So many observed atoms are shown whole at each step."""


def parts(state: str) -> list[str]:
    """A state's text as what can change alone: its atoms, members or fields, or else the whole."""
    if _ATOMS.fullmatch(state):
        return re.findall(r"\([^()]*\)", state)
    if state.startswith("{") and state.endswith("}"):
        return _split(state[1:-1]) or [state]
    inner = re.fullmatch(r"\w*\((.*)\)", state)
    fields = _split(inner[1] if inner else state)
    if len(fields) == 1 and not inner:
        fields = state.split(" ")
    return fields if all(map(_FIELD.match, fields)) and fields else [state]


def _split(text: str) -> list[str]:
    """Split at the commas outside all brackets."""
    found, depth, start = [], 0, 0
    for mark in re.finditer(r"[][(){}]|, ", text):
        if mark[0] != ", ":
            depth += 1 if mark[0] in "([{" else -1
        elif depth == 0:
            found.append(text[start : mark.start()])
            start = mark.end()
    return [*found, text[start:]] if text else []


def difference(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """What has come, with ``+``, and gone, with ``-``. A field just has its new value."""
    old, new = set(before), set(after)
    come = [part for part in after if part not in old]
    if len(before) == len(after) == 1:
        return come
    fields = {field[0] for field in map(_FIELD.match, come) if field}
    gone = [p for p in before if p not in new and not p.startswith(tuple(fields))]
    return [p if _FIELD.match(p) else f"+{p}" for p in come] + [f"-{p}" for p in gone]


def wrapped(words: Iterable[str], width: int) -> list[str]:
    """Lines that never break inside a word, though an atom has spaces."""
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) < width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def execution_table(steps: Sequence[Step], observe: str) -> str:
    """The start, and for each later step what has changed. A long cell takes several lines."""
    states = [parts(step.state) for step in steps]
    changes = [states[0], *map(difference, states, states[1:])]
    views = [list(step.seen) for step in steps]
    if all(set(view) >= set(state) for view, state in zip(views, states, strict=True)):
        views = [["(the state)"]] * len(steps)
    elif observe == "tracked" or max(map(len, views)) > _FEW:  # leave out what the state shows
        news = [views[0], *map(difference, views, views[1:])]
        views = [
            [word for word in new if word not in shown and f"+{word}" not in shown]
            for new, shown in zip(news, map(set, changes), strict=True)
        ]
    start = ""
    if len(wrapped(changes[0], 44)) > 3:
        start = "\n  ".join(["The start:", *wrapped(changes[0], 98)]) + "\n\n"
        changes[0] = ["(see above)"]
    rows: list[Sequence[object]] = []
    for number, step in enumerate(steps):
        state = wrapped(changes[number], 44) or ["(no change)"]
        view = wrapped([*views[number], *tests(step.sensed, "sensed ")], 44) or ["-"]
        height = max(len(state), len(view))
        cells = [number], state, view, [step.memory], [step.action or "-"]
        rows += zip(*([*cell, *[""] * (height - len(cell))] for cell in cells), strict=True)
    return start + table(("step", "state", "observation", "memory", "action"), rows)
