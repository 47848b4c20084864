"""Domains in Python."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pytest

import vplan

SOURCE = """import vplan
class Count(vplan.Domain):
    def __init__(self, size): self.size = size
    def initial_states(self): return range(self.size)
    def actions(self, state): return ["down"]
    def successors(self, state, action): return {max(state - 1, 0), state}
    def is_goal(self, state): return state == 0
"""


def test_every_command_works_on_a_file(cli):
    Path("count.py").write_text(SOURCE)
    problem = "count.py", "7"
    assert cli("solve", *problem, "--plan-file", "p.json").exit_code == 0
    assert cli("solve", *problem, "--semantics", "strong").exit_code == 11
    assert cli("validate", *problem, "p.json").exit_code == 0
    assert cli("validate", "count.py", "8", "p.json").exit_code == 31
    assert cli("simulate", *problem, "p.json", "--start", "5").stdout.splitlines()[1].split()[
        :2
    ] == ["0", "5"]
    assert cli("draw", *problem, "p.json", "-o", "p.html").exit_code == 0
    assert cli("encode", "count.py", "7-1", "-o", "f.cnf").exit_code == 0
    assert cli("decode", *problem, "f.cnf", "-", input=cli("sat", "f.cnf").stdout).exit_code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("state == 0", "1 / 0", "count.py:7: Count.is_goal(0) raised ZeroDivisionError"),
        ("state == 0", "state ==", "count.py:7:"),
        (
            "import vplan",
            "import nonesuch",
            "count.py:1: loading count.py raised ModuleNotFoundError",
        ),
        ("import vplan", "raise SystemExit", "raised SystemExit"),
        ("def is_goal", "def goal", "abstract"),
        ('["down"]', '"down"', "not the string 'down'"),
        ('["down"]', '["stop"]', "other than 'stop'"),
        ("range(self.size)", "[]", "no initial state"),
        ("range(self.size)", "[[1]]", "unhashable"),
        ("range(self.size)", "[1, '1']", "raised TypeError"),
        ("{max(state - 1, 0), state}", "[]", "has no successor"),
        ("{max(state - 1, 0), state}", "None", "raised TypeError"),
        (SOURCE, "x = 1", "expected one class"),
        (
            "    def is_goal",
            "    def observation(self, s): return [1, '1'][s % 2]\n    def is_goal",
            "write them alike",
        ),
    ],
)
def test_a_broken_domain_gets_one_message(cli, old, new, message):
    Path("count.py").write_text(SOURCE.replace(old, new))
    result = cli("solve", "count.py", "3")
    assert (result.exit_code, result.stderr.count("\n")) == (31, 1)
    assert message in result.stderr


def test_a_broken_plug_in_leaves_the_others(cli, tmp_path, monkeypatch):
    (tmp_path / "bad-1.dist-info").mkdir()
    (tmp_path / "bad-1.dist-info" / "METADATA").write_text("Name: bad\nVersion: 1\n")
    (tmp_path / "bad-1.dist-info" / "entry_points.txt").write_text(
        "[vplan.domains]\nbad = gone:X\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("domains")
    assert (result.exit_code, "(broken)" in result.stdout, "roomchain" in result.stdout) == (
        0,
        True,
        True,
    )
    assert "No module named 'gone'" in result.stderr
    assert [cli("solve", name, 3).exit_code for name in ("bad", "comb")] == [31, 0]


class Cell(NamedTuple):
    x: int
    marks: frozenset


@dataclass(frozen=True)
class Spot:
    x: int
    marks: frozenset


@pytest.mark.parametrize("kind", [Cell, Spot])
def test_states_have_stable_names(kind):
    class Line(vplan.Domain):
        def initial_states(self):
            return {kind(x, frozenset("cab")) for x in (-1, 1)}

        def actions(self, state):
            return {"left", "right"}

        def successors(self, state, action):
            yield kind(max(-1, min(1, state.x + (1 if action == "right" else -1))), state.marks)

        def is_goal(self, state):
            return state.x == 0

    plan = vplan.solve(Line()).plan
    [run] = vplan.simulate(Line(), plan, start=0)
    assert run.steps[0].state == f"{kind.__name__}(x=-1, marks={{'a', 'b', 'c'}})"
    assert [plan.step(kind(x, frozenset("abc"))) for x in (1, 0)] == ["left", "stop"]
