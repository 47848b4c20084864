"""The planning competitions' plan file: a sequence of actions, such as ``(move a b)``."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError
from vplan.plans.rule import Rule
from vplan.space.interface import STOP, StateSpace
from vplan.space.problem import Problem, default_goal, space_of

if TYPE_CHECKING:
    from vplan.plans.plan import Plan

_NUMBER = r"\d+(?:\.\d*)?"
_STAMP = re.compile(rf"\s*(?:step\s+)?({_NUMBER})\s*:", re.IGNORECASE)
_ACTION = re.compile(rf"\s*\(([^()]*)\)(?:\s*\[\s*{_NUMBER}\s*\])?")
_BARE = re.compile(r"[^()\[\]]+")


def is_sequence(text: str, file: str) -> bool:
    """Whether a file is meant as a sequence and not as JSON. Its content decides, if it can."""
    if text.lstrip().startswith(("(", ";")) or _STAMP.match(text):
        return True
    return file.lower().endswith(".plan") and not text.lstrip().startswith("{")


def parse(text: str, file: str, space: StateSpace) -> list[str]:
    """The actions. A line may have a number or a time in front, as many planners write it."""
    actions, time = [], 0.0
    for number, whole in enumerate(text.split("\n"), 1):
        line, position = whole.partition(";")[0].rstrip(), 0
        if stamp := _STAMP.match(line):
            if float(stamp[1]) < time:
                raise InputError("the steps must be in the order of their times", file, number)
            time, position = float(stamp[1]), stamp.end()
            if _BARE.fullmatch(line, position):  # as FF prints it
                line, position = f"({line[position:]})", 0
        while position < len(line):
            if not (found := _ACTION.match(line, position)) or not found[1].strip():
                rest = line[position:].lstrip()
                cause = f"expected an action such as (move a b), not '{rest[:40]}'"
                raise InputError(cause, file, number, len(line) - len(rest) + 1)
            name = found[1].strip()
            pddl = space.task is not None or name == STOP
            actions.append(space.spelling(f"({name})" if pddl else name))
            position = found.end()
    return actions


def dumps(actions: Sequence[str]) -> str:
    """The text of a file."""
    lines = [action if action.startswith("(") else f"({action})" for action in actions]
    return "\n".join([*lines, f"; {len(actions)} action{'s' * (len(actions) != 1)}\n"])


def fields(actions: Sequence[str], problem: Problem) -> dict[str, Any]:
    """The fields of the `Plan` that takes the actions, with a memory state before each."""
    return {
        "domain": problem.domain,
        "problem": problem.name,
        "semantics": "strong",
        "goal": default_goal(problem),
        "observe": space_of(problem).observe,
        "memory": len(actions) + 1,
        "rules": _rules(actions),
    }


def is_sequence_plan(plan: "Plan") -> bool:
    """Whether a plan has the very form that `fields` gives."""
    return plan.rules == _rules([rule.action for rule in plan.rules[:-1]])


def _rules(actions: Sequence[str]) -> tuple[Rule, ...]:
    rules = (Rule(number, action, number + 1) for number, action in enumerate(actions))
    return (*rules, Rule(len(actions), STOP))
