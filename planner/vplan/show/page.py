"""`draw`, and the self-contained page on which a person steps through a plan's executions."""

import json
from collections.abc import Hashable
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from vplan.errors import OptionError
from vplan.files import StrPath, check_writable, write_text
from vplan.inputs.load import paired
from vplan.plans.plan import Plan, memory_states
from vplan.plans.printing import tests
from vplan.plans.validation import Pair
from vplan.plans.validator import check
from vplan.show.diagram import to_dot, to_svg
from vplan.show.simulation import Player
from vplan.show.text import printable
from vplan.space.interface import StateSpace
from vplan.space.problem import space_of
from vplan.thresholds import thresholds


def draw(problem: Any, plan: Plan | StrPath, output: StrPath) -> None:
    """Write the controller as .dot or .svg, or as an .html page that can run it."""
    ending = Path(output).suffix.lower()
    if ending not in (".dot", ".svg", ".html"):
        raise OptionError(f"the picture's name must end in .dot, .svg or .html, unlike {output}")
    check_writable(output)
    loaded, found = paired(problem, plan)
    if ending == ".html":
        write_text(output, to_html(space_of(loaded, found.observe), found))
    else:
        write_text(output, to_dot(found) if ending == ".dot" else to_svg(found))


def to_html(space: StateSpace, plan: Plan) -> str:
    """The page. All that comes from the user's files is data in it, never markup."""
    verdict = check(space, plan)
    summary = f"A {plan.semantics} plan with {memory_states(plan.memory)}, validated."
    assets = files(__package__)
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(printable(plan.problem)),
        summary=escape(printable(summary if verdict else f"Invalid: {verdict.message}.")),
        controller=to_svg(plan),
        data=json.dumps(_executions(space, plan), separators=(",", ":")).replace("<", "\\u003c"),
        script=assets.joinpath("page.js").read_text("utf-8"),
    )


def _executions(space: StateSpace, plan: Plan) -> dict[str, Any]:
    """The graph of pairs, depth first, so that a page with only part of it has whole executions."""
    initial, player = space.initial_states(), Player(space, plan)
    sample = (
        initial
        if len(initial) <= thresholds().page_starts
        else initial[:: len(initial) // 200 or 1]
    )
    numbers: dict[Pair, int] = {}
    grids: dict[Hashable, int] = {}
    nodes: dict[int, dict[str, Any]] = {}
    starts, text = [], 0
    for state in sample:
        if len(nodes) >= thresholds().page_pairs or text >= thresholds().page_text:
            break
        stack: list[Pair] = [(state, 0, ())]
        starts.append(numbers.setdefault(stack[0], len(numbers)))
        while stack and len(nodes) < thresholds().page_pairs and text < thresholds().page_text:
            if numbers[pair := stack.pop()] in nodes:
                continue
            step, following = player.play(pair)
            seen = " ".join([*step.seen, *tests(step.sensed, "sensed ")])
            text += len(step.state) + len(seen)
            node = nodes[numbers[pair]] = {"state": step.state, "seen": seen, "memory": step.memory}
            node.update(rule=step.rule, action=step.action)
            if picture := space.picture(pair[0]):
                node["grid"] = grids.setdefault(tuple(picture.grid), len(grids))
                node["pieces"] = dict(picture.pieces)
            if isinstance(following, str):
                node["end"] = following
            else:
                node["next"] = [numbers.setdefault(other, len(numbers)) for other in following]
                stack += following
    whole = len(starts) == len(initial) and len(nodes) == len(numbers)
    return {"starts": starts, "nodes": nodes, "grids": list(grids), "whole": whole}
