"""The plan file: JSON, a rule a line. docs/formats.md describes it."""

import json
import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, did_you_mean
from vplan.plans.rule import Rule
from vplan.space.interface import GOAL_MODES, OBSERVE_MODES, SEMANTICS, STOP

if TYPE_CHECKING:
    from vplan.plans.plan import Plan

FORMAT = "vplan-plan/1"

_MODES = {"semantics": SEMANTICS, "goal": GOAL_MODES, "observe": OBSERVE_MODES}
_HEADER = ("domain", "problem", *_MODES, "memory")
_RULE_KEYS = ("memory", "when", "sensed", "action", "next")


def to_dict(plan: "Plan") -> dict[str, Any]:
    """A plan as JSON values."""
    rules = [
        {key: value for key in _RULE_KEYS if (value := getattr(rule, key)) not in (None, {})}
        for rule in plan.rules
    ]
    return {"format": FORMAT, **{key: getattr(plan, key) for key in _HEADER}, "rules": rules}


def dumps(data: dict[str, Any]) -> str:
    """The text of a plan file."""
    header = json.dumps({key: data[key] for key in ("format", *_HEADER)}, ensure_ascii=False)
    rules = ",".join(f"\n  {json.dumps(rule, ensure_ascii=False)}" for rule in data["rules"])
    text = f'{header[:-1]},\n "rules": [{rules}]}}\n'
    return text.encode("utf-8", "backslashreplace").decode()  # half a surrogate pair stays escaped


def parse(text: str, file: str) -> dict[str, Any]:
    """The fields of a `Plan`, from a plan file or from the output of ``solve --json``."""
    try:
        data = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON: {error.msg}", file, error.lineno, error.colno
        ) from None
    except InputError as error:
        raise InputError(error.cause, file) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply or has a huge number", file) from None
    if isinstance(data, dict) and "format" not in data and isinstance(data.get("plan"), dict):
        data = data["plan"]
    try:
        return _fields(data)
    except InputError as error:
        raise InputError(error.cause, file) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A second "when" in a rule would silently replace the first."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        _need(key not in found, f'an object has the key "{key}" twice')
        found[key] = value
    return found


def _fields(data: Any) -> dict[str, Any]:
    found = data.get("format") if isinstance(data, dict) else None
    if found != FORMAT:
        if isinstance(found, str) and re.fullmatch(r"vplan-plan/([2-9]|[1-9]\d+)", found):
            raise InputError(f"the plan is in a newer format, {found}; upgrade vplan to read it")
        raise InputError(f'this is not a plan: it lacks "format": "{FORMAT}"')
    for key in ("domain", "problem"):
        _need(isinstance(data.get(key), str), f'"{key}" must be a name')
    for key, modes in _MODES.items():
        _need(data.get(key) in modes, f'"{key}" must be one of {", ".join(modes)}')
    memory = data.get("memory")
    _need(type(memory) is int and memory >= 1, '"memory" must be a whole number, 1 or more')
    _need(isinstance(data.get("rules"), list), '"rules" must be a list')
    rules = [_rule(rule, f"rule {n}", range(memory)) for n, rule in enumerate(data["rules"], 1)]
    return {**{key: data[key] for key in _HEADER}, "rules": tuple(rules)}


def _rule(data: Any, name: str, memories: Collection[int]) -> Rule:
    _need(isinstance(data, dict), f"{name} must be an object")
    for key in data:  # a misspelt "when" would silently make the rule unconditional
        if key not in _RULE_KEYS:
            raise InputError(f'{name} has the unknown key "{key}"{did_you_mean(key, _RULE_KEYS)}')
    _need(isinstance(data.get("action"), str), f'{name}: "action" must be a name or "stop"')
    stops = data["action"] == STOP
    for key in ("memory",) if stops else ("memory", "next"):
        fits = type(data.get(key)) is int and data[key] in memories
        _need(fits, f'{name}: "{key}" must be a memory state, from 0 to below "memory"')
    when, sensed = data.get("when", {}), data.get("sensed", {})
    for tests in when, sensed:
        boolean = isinstance(tests, dict) and all(type(v) is bool for v in tests.values())
        _need(boolean, f"{name}: conditions must map atoms to true or false")
    return Rule(data["memory"], data["action"], None if stops else data["next"], when, sensed)


def _need(condition: bool, cause: str) -> None:
    if not condition:
        raise InputError(cause)
