"""Object fluents and bounded integers from unified-planning, against its own simulator."""

import random
from contextlib import suppress
from itertools import product

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines.sequential_simulator import UPSequentialSimulator
from unified_planning.exceptions import (
    UPConflictingEffectsException,
    UPInvalidActionError,
    UPTypeError,
)
from unified_planning.model import ContingentProblem, SensingAction

import vplan
from vplan.inputs.unified import Vocabulary
from vplan.space.problem import space_of

SPOT = up.UserType("spot")
SPOTS = [up.Object(name, SPOT) for name in "abc"]


def random_problem(seed):
    rng, problem = random.Random(seed), up.Problem("random")
    problem.add_objects(SPOTS)
    here = problem.add_fluent("here", SPOT, default_initial_value=SPOTS[0])
    after = problem.add_fluent("after", SPOT, s=SPOT, default_initial_value=SPOTS[1])
    level = problem.add_fluent("level", up.IntType(-1, 2), s=SPOT, default_initial_value=1)
    lit = problem.add_fluent("lit", s=SPOT, default_initial_value=False)
    problem.set_initial_value(after(SPOTS[1]), SPOTS[2])
    problem.add_goal(up.And(up.Equals(after(here), SPOTS[2]), up.LE(level(here), 1)))
    for number in range(3):
        action = up.InstantaneousAction(f"do{number}", x=SPOT, n=up.IntType(0, 1))
        x, n = action.parameters

        def plain(x=x):
            return rng.choice([x, x, *SPOTS])

        def spot():
            return rng.choice([plain(), plain(), here(), after(plain()), after(here)])

        def amount(n=n):
            read = level(spot())
            return rng.choice([1, n, read, read - n, read * level(SPOTS[0])])

        def condition():
            atoms = [lit(spot()), up.Equals(spot(), spot()), up.Equals(level(spot()), amount())]
            atom = rng.choice([*atoms, up.LT(amount(), amount())])
            return rng.choice([atom, up.Not(atom)])

        action.add_precondition(up.Or(condition(), condition()))
        for _ in range(3):
            add, fluent, value = rng.choice(
                [
                    (action.add_effect, here, spot()),
                    (action.add_effect, after(plain()), spot()),
                    (action.add_effect, lit(plain()), condition()),
                    (action.add_effect, level(plain()), amount()),
                    (action.add_increase_effect, level(plain()), amount()),
                    (action.add_decrease_effect, level(plain()), amount()),
                ]
            )
            with suppress(UPConflictingEffectsException, UPTypeError):
                add(fluent, value, rng.choice([True, condition()]))
        problem.add_action(action)
    return problem


def atoms(problem, state):
    found = set()
    for term in problem.initial_values:
        value, words = state.get_value(term), [term.fluent().name, *map(str, term.args)]
        if not value.is_false():
            found.add(f"({' '.join(words if value.is_true() else [*words, str(value)])})")
    return found


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 60), marks=pytest.mark.long)])
def test_every_step_is_that_of_the_simulator(seeds):
    applied = refused = 0
    for seed in seeds:
        problem, rng = random_problem(seed), random.Random(seed)
        space = space_of(vplan.load(problem), "all")
        simulator = UPSequentialSimulator(problem, error_on_failed_checks=False)
        theirs, [ours] = simulator.get_initial_state(), space.initial_states()
        for _ in range(4):
            assert space.is_goal(ours) == simulator.is_goal(theirs), seed
            steps = [(theirs, ours)]
            for action, x, n in product(problem.actions, SPOTS, (0, 1)):
                try:
                    expected = simulator.apply(theirs, action, (x, n))
                except (UPConflictingEffectsException, UPInvalidActionError):
                    expected = None
                found = space.successors(ours, f"({action.name} {x} {n})")
                assert len(found) == (expected is not None), (seed, action, x, n)
                applied, refused = applied + len(found), refused + (not found)
                if found:
                    changing = {a for a in atoms(problem, expected) if not space.always_true(a)}
                    assert space.seen(found[0]) == changing, seed
                    steps.append((expected, found[0]))
            theirs, ours = rng.choice(steps)
    assert applied > 50 < refused


def test_a_hidden_fluent_needs_no_default():
    problem = ContingentProblem("lamp")
    lit = problem.add_fluent("lit")
    problem.add_unknown_initial_constraint(lit)
    switch = up.InstantaneousAction("switch")
    switch.add_effect(lit, True)
    problem.add_action(switch)
    problem.add_goal(lit)
    assert space_of(vplan.load(problem)).count_starts() == 2
    assert vplan.solve(problem).status == "solved"
    problem.add_fluent("forgotten")
    with pytest.raises(vplan.UnsupportedError, match=r"\(forgotten\) has no initial value"):
        vplan.load(problem)


def test_a_hidden_value_is_sensed():
    problem = ContingentProblem("dial")
    secret = problem.add_fluent("secret", up.IntType(1, 4))
    opened = problem.add_fluent("open", default_initial_value=False)
    problem.add_or_initial_constraint([up.Equals(secret, n) for n in (1, 2, 4)])
    peek, dial = SensingAction("peek"), up.InstantaneousAction("dial", n=up.IntType(1, 4))
    peek.add_observed_fluent(secret())
    dial.add_precondition(up.Equals(secret, dial.n))
    dial.add_effect(opened, True)
    problem.add_actions([peek, dial])
    problem.add_goal(opened)
    actions = {rule.action for rule in vplan.solve(problem).plan.rules}
    assert actions == {"(peek)", "(dial 1)", "(dial 2)", "(dial 4)", "stop"}


@pytest.mark.parametrize(
    ("kind", "message"), [(up.IntType(0), "with both bounds"), (up.RealType(0, 1), "REAL_FLUENTS")]
)
def test_numbers_that_are_not_finite(kind, message):
    problem = up.Problem("fuel")
    problem.add_goal(up.Equals(problem.add_fluent("fuel", kind, default_initial_value=0), 1))
    with pytest.raises(vplan.UnsupportedError, match=message):
        vplan.load(problem)


def test_the_names_of_a_plan_lead_back_to_the_problem():
    problem = random_problem(0)
    words = Vocabulary(problem)
    assert words.split("(do1 b 0)", words.actions) == (problem.action("do1"), [SPOTS[1], 0])
    sensed = (("(here a)", False), ("(here b)", True), ("(level a -1)", True), ("(lit c)", False))
    told = {str(term): str(value) for term, value in words.observation(sensed).items()}
    assert told == {"here": "b", "level(a)": "-1", "lit(c)": "false"}
