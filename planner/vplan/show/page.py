"""`draw`, and the self-contained page on which a person steps through a plan's executions."""

import json
import random
from collections.abc import Hashable, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from vplan.files import StrPath, check_writable, write_text
from vplan.inputs.load import paired
from vplan.plans.plan import Plan, memory_states
from vplan.plans.player import Player
from vplan.plans.printing import tests
from vplan.plans.validation import Pair, Validation, failing_states
from vplan.plans.validator import check
from vplan.show.changes import parts
from vplan.show.diagram import to_dot, to_svg
from vplan.show.formulas import Syntax
from vplan.show.kinds import PICTURES, kind_of
from vplan.show.text import SIGHT, printable
from vplan.space.facts import fact_name
from vplan.space.interface import State, StateSpace
from vplan.space.problem import space_of
from vplan.thresholds import thresholds

_SOME_STARTS = 200


def draw(
    problem: Any,
    plan: Plan | StrPath,
    output: StrPath,
    *,
    format: str | None = None,
    any_instance: bool = False,
) -> None:
    """Write the controller as .dot or .svg, or as an .html page that can run it.

    `format` overrides the ending of `output`, which may be ``-`` for standard output.
    """
    kind = kind_of(output, format, PICTURES)
    check_writable(output, problem, plan)
    write_text(output, picture(problem, plan, kind, any_instance))


def picture(problem: Any, plan: Plan | StrPath, kind: str, any_instance: bool = False) -> str:
    """The text of the file that `draw` writes."""
    loaded, found = paired(problem, plan, any_instance)
    if kind == "html":
        return to_html(space_of(loaded, found.observe), found)
    return to_dot(found) if kind == "dot" else to_svg(found)


def to_html(space: StateSpace, plan: Plan) -> str:
    """The page. All that comes from the user's files is data in it, never markup."""
    verdict = check(space, plan)
    summary = f"A {plan.semantics} plan with {memory_states(plan.memory)}, validated."
    if not verdict:
        summary = f"This plan is invalid: {verdict.message}."
    data = _Executions(space, plan).data(verdict)
    assets = files(__package__)
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(printable(plan.problem)),
        verdict="valid" if verdict else "invalid",
        summary=escape(printable(summary)),
        sight=SIGHT[plan.observe],
        controller=to_svg(plan),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script="".join(assets.joinpath(f).read_text("utf-8") for f in ("map.js", "page.js")),
    )


class _Executions:
    """The graph of pairs, depth first, so that a page with only part of it has whole executions.

    A node names its atoms by their positions in one list of words.
    """

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self._space, self._player = space, Player(space, plan)
        self._numbers: dict[Pair, int] = {}
        self._nodes: dict[int, dict[str, Any]] = {}
        self._words: dict[str, int] = {}
        self._grids: dict[Hashable, int] = {}
        self._goals: dict[str, None] = {}
        self._text = 0

    def data(self, verdict: Validation) -> dict[str, Any]:
        """What page.js reads."""
        failure = [
            (state, step.memory, tuple(step.sensed.items()))
            for state, step in zip(failing_states(verdict), verdict.execution, strict=True)
        ]
        for pair in failure:
            self._add(pair)
        starts = dict.fromkeys(map(self._number, failure[:1]))
        done: set[Pair] = set()
        for state in self._starts():
            stack: list[Pair] = [(state, 0, ())]
            while stack and not self._full():
                starts[self._number((state, 0, ()))] = None
                if (pair := stack.pop()) not in done:
                    done.add(pair)
                    stack += self._add(pair)
        whole = len(starts) == self._space.count_starts() and len(self._nodes) == len(self._numbers)
        return {
            "starts": list(starts),
            "nodes": self._nodes,
            "words": list(self._words),
            "grids": list(self._grids),
            "whole": whole,
            "tracked": self._space.observe == "tracked",
            "goal": self._goal(),
            "failure": list(map(self._number, failure)),
        }

    def _starts(self) -> Sequence[State]:
        space = self._space
        if not space.listable():
            chance = random.Random(0)
            return [space.draw_start(chance) for _ in range(_SOME_STARTS // 4)]
        initial = space.initial_states()
        few = len(initial) <= thresholds().page_starts
        return initial if few else initial[:: len(initial) // _SOME_STARTS or 1]

    def _full(self) -> bool:
        return len(self._nodes) >= thresholds().page_pairs or self._text >= thresholds().page_text

    def _number(self, pair: Pair) -> int:
        return self._numbers.setdefault(pair, len(self._numbers))

    def _spell(self, words: Sequence[str]) -> list[int]:
        self._text += sum(4 if word in self._words else len(word) for word in words)
        return [self._words.setdefault(word, len(self._words)) for word in words]

    def _add(self, pair: Pair) -> list[Pair]:
        """Make a pair's node, and return the pairs that may follow it."""
        step, following = self._player.step(pair), self._player.following(pair)
        node = self._nodes[self._number(pair)] = {
            "state": self._spell(parts(step.state)),
            "seen": self._spell([*step.seen, *tests(step.sensed, "sensed ")]),
            "memory": step.memory,
            "rule": step.rule,
            "action": step.action,
        }
        if drawn := self._space.picture(pair[0]):
            node["grid"] = self._grids.setdefault(tuple(drawn.grid), len(self._grids))
            node["pieces"] = dict(drawn.pieces)
        if isinstance(following, str):
            node["end"] = following
            if following == "goal":
                self._goals[step.state] = None
            return []
        node["next"] = list(map(self._number, following))
        return following

    def _goal(self) -> list[str]:
        """The goal as words: its condition if it has one, or else some states that meet it."""
        if (task := self._space.task) is None:
            some = " or ".join(f"\0{state}\0" for state in list(self._goals)[:5])
            text = f"a goal state, such as {some}" if some else "a goal state"
        elif task.goal is None:
            text = "it can never hold"
        else:
            text = Syntax(true="it always holds").condition(
                task.goal,
                lambda atom, value: f"\0{'not ' * (not value)}{fact_name(task.atoms[atom])}\0",
            )
        return [word.strip() for word in text.split("\0") if word.strip()]
