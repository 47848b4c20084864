"""Exported Python and C controllers, run in step with the plan that they come from."""

import random
import runpy
import shutil
import subprocess
import sys
from collections import Counter, namedtuple
from dataclasses import dataclass
from pathlib import Path

import direct
import oracle
import pytest
from random_pddl import RandomPddl

import vplan
from vplan import Plan, Rule
from vplan.exports.writing import exported
from vplan.plans.plan import attach
from vplan.space.facts import fact_name
from vplan.space.problem import space_of

NASTY = '*/ "\\\n#error ??/ \'\'\' """ $rules \x01 é'
POMDP = """states: l r done lost
actions: listen left right stop
observations: quiet hear-l hear-r
start include: l r
T: * identity
T: left : l 0 0 1 0
T: left : r 0 0 0 1
T: right : r 0 0 1 0
T: right : l 0 0 0 1
O: * : * 1 0 0
O: listen : l 0.5 0.5 0
O: listen : r 0.5 0 0.5
"""
DRIVER = """
#define PLAY(p, P) { \\
    p##_controller c; bool observed[P##_INPUTS + 1]; int i, action; p##_reset(&c); \\
    while (fgets(line, sizeof line, stdin) && line[0] != 'E') { \\
        if (line[0] == 'R') { p##_reset(&c); continue; } \\
        for (i = 0; i < P##_INPUTS; i++) observed[i] = has(p##_input_name(i)); \\
        action = p##_step(&c, observed); \\
        puts(action == P##_NO_RULE ? "none" : hex(p##_action_name(action))); } }
static char line[1 << 16], text[1 << 12];
static const char *hex(const char *name) {
    char *end = text; *end++ = '<';
    for (; *name; name++) end += sprintf(end, "%02x", (unsigned char)*name);
    strcpy(end, ">"); return text;
}
static bool has(const char *name) { return strstr(line, hex(name)) != 0; }
"""


def hexed(name):
    return f"<{name.encode().hex()}>"


class Bench:
    """Gives the plan and both exports the same observations. The C code is compiled once."""

    def __init__(self):
        self.names, self.lines, self.expected = [], [], []

    def play(self, problem, plan, executions):
        """An execution is a function from the last action to an observation and its atoms."""
        name = f"p{len(self.names)}"
        self.names.append(name)
        for kind in "py", "h":
            Path(f"{name}.{kind}").write_text(exported(problem, plan, kind, f"{name}.{kind}"))
        controller = runpy.run_path(f"{name}.py")["Controller"]()
        attach(plan, lambda: problem)
        for observe in executions:
            plan.reset()
            controller.reset()
            self.lines.append("R")
            action = None
            for _ in range(25):
                if (given := observe(action)) is None:
                    break
                self.lines.append(" " + "".join(map(hexed, given[1])))
                try:
                    action = plan.step(given[0])
                except vplan.InputError:
                    with pytest.raises(ValueError, match="no rule holds"):
                        controller.step(given[0])
                    self.expected.append("none")
                else:
                    assert controller.step(given[0]) == action
                    self.expected.append(hexed(action))
        self.lines.append("E")

    def run_c(self):
        if not (compiler := shutil.which("cc")):
            pytest.skip("the C header is not tested, since there is no compiler")
        includes = "".join(f'#include "{name}.h"\n' for name in [*self.names, self.names[0]])
        plays = "".join(f"PLAY({name}, {name.upper()})\n" for name in self.names)
        main = f"int main(void) {{\n{plays}return 0; }}\n"
        Path("main.c").write_text(
            f"{includes}#include <stdio.h>\n#include <string.h>{DRIVER}{main}"
        )
        flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
        subprocess.run([compiler, *flags, "main.c", "-o", "main"], check=True)
        given = "\n".join(self.lines) + "\n"
        done = subprocess.run("./main", input=given, text=True, capture_output=True, check=True)
        assert done.stdout.split() == self.expected


def real_execution(space, chance, report=lambda state, atoms: atoms):
    state = space.draw_start(chance)

    def observe(action):
        nonlocal state
        sensed = ()
        if action == vplan.STOP or (action and not space.successors(state, action)):
            return None
        if action:
            state = chance.choice(space.successors(state, action))
            sensed = chance.choice(space.sensed(action, state))
        atoms = [*sorted(space.seen(state)), *(atom for atom, value in sensed if value)]
        return report(state, atoms), atoms

    return observe


def test_solved_plans_of_every_kind_of_problem():
    Path("t.pomdp").write_text(POMDP)
    bench, chance = Bench(), random.Random(0)
    tiger = vplan.load("t.pomdp", goal_states=["done"])
    explicit = oracle.random_corridor(1)
    for problem, options, report in [
        (vplan.load("comb", 4), {}, lambda state, atoms: dict.fromkeys(atoms, 1)),
        (vplan.load("escape", 3), {}, lambda state, atoms: set(map(str.upper, atoms))),
        (tiger, {}, lambda state, atoms: atoms[0].removeprefix("obs=") if atoms else None),
        (tiger, {"observe": "all"}, lambda state, atoms: state),
        (vplan.load(explicit), {}, lambda state, atoms: explicit.sight[state]),
    ]:
        plan = direct.solve(problem, **options).plan
        space = space_of(problem, plan.observe)
        bench.play(problem, plan, (real_execution(space, chance, report) for _ in range(10)))
    assert len(set(bench.expected)) > 10
    bench.run_c()


class Deterministic(RandomPddl):
    """Without choices, most atoms are tracked."""

    def effect(self, scope, depth):
        effect = super().effect(scope, depth)
        return ["and", *effect[1:]] if effect[0] == "oneof" else effect


def test_random_rules_on_random_pddl_keep_the_same_tracked_atoms(pddl):
    """The observations are random too, so most are ones that the plan could never meet."""
    bench, features = Bench(), Counter()
    for seed in range(60):
        chance, model = random.Random(seed), (RandomPddl, Deterministic)[seed % 4 > 0](seed, True)
        if not model.initial():
            continue
        problem = pddl(*model.texts())
        space = space_of(problem, "tracked")
        atoms = [*map(fact_name, space.task.atoms), "(s a)", "(s b)", "(q c)"]
        senses = sorted({atom for a in space.task.actions.values() for atom, _ in a.senses})
        visible = list(filter(space.can_see, atoms))
        if not space.task.actions:
            continue

        def some(pool, most, chance=chance):
            picked = chance.sample(pool, min(len(pool), chance.randint(0, most)))
            return {atom: chance.random() < 0.5 for atom in picked}

        rules = [
            Rule(q, action, chance.randrange(2), some(visible, 3), some(senses, 1))
            for q in range(2)
            for action in chance.choices(list(space.task.actions), k=6)
        ]
        plan = Plan("d", "p", "strong-cyclic", "known", "tracked", 2, tuple(rules))
        pool = atoms + senses
        bench.play(problem, plan, [lambda _, p=pool, some=some: [list(some(p, 6))] * 2] * 4)
        code = Path(f"{bench.names[-1]}.py").read_text()
        features.update(word for word in (" in was", "derived", " or ", "is False") if word in code)
    assert len(features) == 4
    assert min(features.values()) >= 3
    assert "none" in bench.expected
    bench.run_c()


def test_names_stay_text():
    moves = {0: {NASTY: [1], "A-b": [0]}, 1: {"a b": [2]}, 2: {"a_b": [3]}, 3: {"!": [4]}, 4: {}}
    explicit = oracle.Explicit([0], moves, {0: NASTY, 1: "x y", 2: "x-y", 3: "", 4: "?"}, {4})
    explicit.name = NASTY
    problem, bench = vplan.load(explicit), Bench()
    execution = real_execution(space_of(problem), random.Random(0), lambda s, _: explicit.sight[s])
    bench.play(problem, direct.solve(problem).plan, [execution])
    assert bench.expected == list(map(hexed, [NASTY, "a b", "a_b", "!", "stop"]))
    assert runpy.run_path("p0.py")["PROBLEM"] == NASTY
    bench.run_c()


Point = namedtuple("Point", "x lit")


@dataclass(frozen=True)
class Bag:
    things: frozenset
    weight: float


@pytest.mark.parametrize(
    "states",
    [
        [Point(0, False), Point(1, False), Point(1, True)],
        [Bag(frozenset("abc"), 1.0), Bag(frozenset("ab"), 0.5), Bag(frozenset(), 0.0)],
        [(0, "a"), frozenset([1, 2]), 7],
    ],
)
def test_a_python_domains_states_are_read_as_the_plan_reads_them(states):
    class Row(vplan.Domain):
        def initial_states(self):
            return states[:1]

        def actions(self, state):
            return [f"leave {states.index(state)}"] * (state != states[-1])

        def successors(self, state, action):
            return [states[states.index(state) + 1]]

        def is_goal(self, state):
            return state == states[-1]

    vplan.export(Row(), direct.solve(Row()).plan, "row.py")
    controller = runpy.run_path("row.py")["Controller"]()
    assert list(map(controller.step, states)) == ["leave 0", "leave 1", "stop"]
    subprocess.run([sys.executable, "-I", "-S", "row.py"], check=True)  # vplan is out of its reach


def test_the_module_refuses_what_the_plan_refuses(pddl, cli):
    pddl(
        """(:predicates (left-open) (out) (sunny)) (:action look :observe (left-open))
        (:action go-left :precondition (left-open) :effect (out))
        (:action go-right :precondition (not (left-open)) :effect (out))""",
        "(:init (sunny) (unknown (left-open))) (:goal (out))",
    )
    sample = Path(__file__).parents[1] / "samples" / "plan-1.json"
    assert cli("export", "d.pddl", "p.pddl", sample, "-o", "doors.py").stdout == "Wrote doors.py.\n"
    subprocess.run([sys.executable, "-I", "-S", "doors.py"], check=True)
    controller = runpy.run_path("doors.py")["Controller"]()
    assert controller.step() == "(look)"
    for report, message in ({}, "omits it"), ({"(left-opne)": True}, "no atom"):
        with pytest.raises(ValueError, match=message):
            controller.step(report)
    assert [controller.step("(LEFT-OPEN)"), controller.step(), controller.step()] == [
        "(go-left)",
        "stop",
        "stop",
    ]
    shown = cli("export", "d.pddl", "p.pddl", sample, "-o", "-", "--format", "py").stdout
    assert shown == Path("doors.py").read_text()


def test_an_invalid_plan_is_not_exported(cli):
    plan = Plan("comb", "comb-3", "strong", "known", "declared", 1, (Rule(0, "stop"),))
    plan.save("plan.json")
    result = cli("export", "comb", 3, "plan.json", "-o", "comb.h")
    assert (result.exit_code, "stops outside the goal" in result.stderr) == (1, True)
    with pytest.raises(vplan.InputError, match="invalid"):
        vplan.export(vplan.load("comb", 3), plan, "comb.h")
    assert cli("export", "comb", 3, "plan.json", "-o", "comb.txt").exit_code == 2
    assert list(Path().iterdir()) == [Path("plan.json")]


def test_a_drn_models_observations_are_read_as_the_plan_reads_them():
    Path("m.drn").write_text(
        "@type: POMDP\n@parameters\n\n@reward_models\n\n@nr_states\n3\n@nr_choices\n3\n@model\n"
        "state 0 {4} init\n\taction up\n\t\t1 : 1\nstate 1 {5}\n\taction on\n\t\t2 : 1\n"
        "state 2 {6} goal\n\taction on\n\t\t2 : 1\n"
    )
    problem = vplan.load("m.drn", property='Pmax=? [F "goal"]')
    direct.solve(problem).plan.save("m.json")
    vplan.export(problem, "m.json", "m.py")
    controller, plan = runpy.run_path("m.py")["Controller"](), Plan.load("m.json", problem)
    for stepper, error in (controller, ValueError), (plan, vplan.InputError):
        with pytest.raises(error, match="in no observation"):
            stepper.step(7)
        assert [stepper.step(4), stepper.step({"obs": 5})] == ["up", "on"]
