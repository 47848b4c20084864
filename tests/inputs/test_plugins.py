"""Domains in Python."""

import os
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy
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


class Doors(vplan.Domain):
    """The prize is behind one door, and the other kills."""

    def initial_states(self):
        return ["left", "right"]

    def actions(self, state):
        return ["left", "right"] if state in ("left", "right") else []

    def successors(self, state, action):
        return ["won" if action == state else "dead"]

    def is_goal(self, state):
        return state == "won"


def variant(base=Doors, **methods):
    return type("Variant", (base,), methods)()


def test_an_observation_on_the_object_counts():
    blind = Doors()
    assert vplan.solve(blind).stats["observe"] == "all"
    blind.observation = lambda state: None
    result = vplan.solve(blind)
    assert (result.status, result.stats["observe"]) == ("unsolvable", "declared")


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("observe", "observation"),
        ("observations", "observation"),
        ("get_observation", "observation"),
        ("Observation", "observation"),
        ("pictures", "picture"),
        ("isgoal", "is_goal"),
    ],
)
def test_a_misspelt_method_gets_a_warning(name, meant):
    [warning] = vplan.load(variant(**{name: lambda self, state: None})).warnings
    assert warning == f"Variant.{name} is never called by vplan; did you mean '{meant}'?"


def test_helpers_get_no_warning():
    def helper(self, state):
        return None

    assert not vplan.load(variant(observe=helper, observation=helper, obstacle=helper)).warnings


def test_a_missing_method_is_matched_with_its_misspelling(cli):
    for source in SOURCE, SOURCE.replace("(vplan.Domain)", ""):
        Path("count.py").write_text(source.replace("def successors", "def successor"))
        assert "did you mean 'successors'?" in cli("solve", "count.py", 3).stderr


@pytest.mark.parametrize("chance", [random, random.Random(1)], ids=["module", "own"])
@pytest.mark.parametrize("method", ["initial_states", "actions", "successors", "observation"])
def test_a_method_that_samples_is_refused(method, chance):
    def sample(self, *arguments):
        return [chance.choice(["left", "right"])]

    with pytest.raises(vplan.InputError, match=rf"{method}\(.*\) gave different answers"):
        vplan.solve(variant(**{method: sample}))


def test_a_rare_outcome_is_noticed_and_a_shuffle_is_not():
    def slip(self, state, action):
        return ["dead" if random.random() < 0.03 else "won"]

    with pytest.raises(vplan.InputError, match="different answers"):
        vplan.solve(variant(successors=slip))
    shuffled = variant(initial_states=lambda self: random.sample(["left", "right"], 2))
    assert vplan.solve(shuffled).plan.rules == vplan.solve(Doors()).plan.rules


def test_states_that_are_never_equal_are_refused():
    class Place:
        pass

    with pytest.raises(vplan.InputError, match="needs __eq__ and __hash__"):
        vplan.solve(variant(initial_states=lambda self: [Place()]))


def two_ways_up(one, other):
    """Both ways lead to the hill, which they write differently. The first is too risky."""
    moves = {
        "home": {"a-jump": [("hill", one), ("ditch", 0)], "drive": [("hill", other)]},
        "hill": {"park": [("done", 0)]},
    }
    return variant(
        initial_states=lambda self: [("home", 1)],
        actions=lambda self, state: moves.get(state[0], {}).keys(),
        successors=lambda self, state, action: moves[state[0]][action],
        is_goal=lambda self, state: state[0] == "done",
    )


@pytest.mark.parametrize("pair", [(0, 0.0), (2.0, 2), (0, -0.0), (numpy.int64(-3), -3.0)], ids=str)
def test_equal_numbers_are_one_state(pair):
    plan = vplan.solve(two_ways_up(*pair)).plan
    assert vplan.validate(two_ways_up(*reversed(pair)), plan)
    for charge in pair:
        plan.reset()
        assert [plan.step(state) for state in (("home", 1), ("hill", charge))] == ["drive", "park"]


def test_a_plan_that_spells_a_number_as_a_float_still_holds():
    rules = [
        ("('home', 1)", "drive", 0),
        ("('hill', 2.0)", "park", 0),
        ("('done', 0)", "stop", None),
    ]
    rules = tuple(vplan.Rule(0, action, then, {atom: True}) for atom, action, then in rules)
    plan = vplan.Plan("Variant", "Variant", "strong", "known", "all", 1, rules)
    assert vplan.validate(two_ways_up(2.0, 2.0), plan)


def test_equal_states_that_no_spelling_unites_are_named():
    with pytest.raises(vplan.InputError, match=r"\('hill', 1\) and \('hill', True\) are equal"):
        vplan.solve(two_ways_up(1, True))


CHORES = """
class Left:
    __slots__ = ("chores", "mark")
    def __init__(self, chores): self.chores, self.mark = frozenset(chores), MARK
    def __eq__(self, other): return self.chores == other.chores
    def __hash__(self): return hash(self.chores)
    def __repr__(self): return f"{'+'.join(self.chores)} {self.mark}"
MARK, ALL = object(), {"dishes", "floor", "laundry", "windows"}
class Chores:
    def initial_states(self): return [Left(ALL - {chore}) for chore in ALL]
    def actions(self, state): return [f"do-{chore}" for chore in state.chores]
    def successors(self, state, action):
        return [Left(state.chores - {action[3:], chore}) for chore in state.chores]
    def is_goal(self, state): return not state.chores
"""


def test_the_plan_is_the_same_in_every_process():
    Path("chores.py").write_text(CHORES)
    command = [sys.executable, "-m", "vplan", "solve", "chores.py", "--plan-file", "-"]
    plans = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(plans) == 1
    assert b'"do-dishes"' in plans.pop()


def test_starts_keep_their_numbers():
    domain = variant(initial_states=lambda self: ["right", "left"])
    [run] = vplan.simulate(domain, vplan.solve(domain).plan, start=0)
    assert run.steps[0].state == "right"


def test_a_limit_points_to_states_that_keep_growing(monkeypatch):
    def successors(self, state, action):
        if state > 50:
            raise MemoryError
        return [state + 1]

    monkeypatch.setattr("vplan.inputs.python._MANY_STATES", 16)
    counter = variant(
        initial_states=lambda self: [0], actions=lambda self, state: ["try"], successors=successors
    )
    result = vplan.solve(counter)
    assert result.status == "out-of-ram"
    assert "over 48 states, such as 47; some part of them may grow" in result.reason
