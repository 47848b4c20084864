"""The unified-planning engine, against the real library."""

import inspect
import random
import re
import sys
import time

import pytest
import unified_planning.shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import ContingentProblem, SensingAction
from unified_planning.plans import ActionInstance, ContingentPlan, SequentialPlan

import vplan
import vplan.engine

Place = up.UserType("Place")


def solve(problem, params=None, **options):
    vplan.engine.register()
    with up.OneshotPlanner(name="vplan", params=params) as planner:
        return planner.solve(problem, **options)


def walk(size=4, linked=True):
    at, link = up.Fluent("At", p=Place), up.Fluent("at", a=Place, b=Place)
    lit, dark = up.Fluent("is lit", p=Place), up.Fluent("dark")
    move = up.InstantaneousAction("Move (fast)", a=Place, b=Place)
    a, b, other = *move.parameters, up.Variable("other", Place)
    move.add_precondition(up.And(at(a), link(a, b), up.Not(up.Equals(a, b))))
    move.add_effect(at(other), False, up.Not(up.Equals(other, b)), forall=[other])
    move.add_effect(at(b), True)
    move.add_effect(dark, up.Not(lit(b)))
    problem = up.Problem("walk")
    for fluent in at, link, lit, dark:
        problem.add_fluent(fluent, default_initial_value=fluent in (lit, dark))
    places = [up.Object(f"P{n}", Place) for n in range(size)]
    problem.add_objects(places)
    problem.add_action(move)
    problem.set_initial_value(at(places[0]), True)
    for n in range(size - 1 if linked else 1):
        problem.set_initial_value(link(places[n], places[n + 1]), True)
    problem.add_goal(up.Forall(up.Iff(at(other), up.Equals(other, places[-1])), other))
    problem.add_goal(up.Not(dark))
    return problem


def search():
    key, found = up.Fluent("key", p=Place), up.Fluent("found")
    look, take = SensingAction("look", p=Place), up.InstantaneousAction("take", p=Place)
    look.add_observed_fluent(key(look.p))
    take.add_precondition(key(take.p))
    take.add_effect(found, True)
    problem = ContingentProblem("search")
    problem.add_fluent(key, default_initial_value=False)
    problem.add_fluent(found, default_initial_value=False)
    problem.add_objects([up.Object(name, Place) for name in ("Bag", "Car", "Desk")])
    problem.add_actions([look, take])
    problem.add_oneof_initial_constraint([key(place) for place in problem.all_objects])
    problem.add_goal(found)
    return problem


def test_a_classical_problem():
    problem = walk()
    result = solve(problem)
    assert (result.status, type(result.plan), len(result.plan.actions)) == (
        Status.SOLVED_SATISFICING,
        SequentialPlan,
        3,
    )
    with up.PlanValidator(name="sequential_plan_validator") as validator:
        assert validator.validate(problem, result.plan)
    assert vplan.validate(problem, result.controller)


def test_a_contingent_problem():
    problem = search()
    assert len(problem.initial_values) == 4  # which writes "false" for the hidden fluents
    result = solve(problem)
    assert isinstance(result.plan, ContingentPlan)
    assert "look" in str(result.plan)
    assert hash(result.plan) == hash(solve(problem).plan)
    for hidden in problem.all_objects:
        node = result.plan.root_node
        while node.action_instance.action.name == "look":
            [node] = [
                child
                for seen, child in node.children
                if all(
                    (atom.arg(0).object() == hidden) == value.is_true()
                    for atom, value in seen.items()
                )
            ]
        assert (node.action_instance.actual_parameters[0].object(), node.children) == (hidden, [])
    assert vplan.solve(problem).plan == result.controller


def test_statuses():
    assert solve(walk(linked=False)).status == Status.UNSOLVABLE_PROVEN
    assert solve(walk(300), timeout=0.001).status == Status.TIMEOUT
    assert solve(walk(300), {"ram_limit": "1M"}).status == Status.MEMOUT
    problem = walk()
    problem.add_fluent("fuel", up.RealType(), default_initial_value=1)
    problem.add_goal(up.GT(problem.fluent("fuel"), 0))
    assert not vplan.engine.VplanEngine.supports(problem.kind)
    with pytest.warns(UserWarning, match="cannot establish"):
        assert solve(problem).status == Status.UNSUPPORTED_PROBLEM
    with pytest.raises(vplan.UnsupportedError, match="REAL_FLUENTS"):
        vplan.solve(problem)


def test_a_plan_with_integer_arguments():
    problem = up.Problem("dial")
    level = problem.add_fluent("level", up.IntType(0, 5), default_initial_value=0)
    turn = up.InstantaneousAction("turn", by=up.IntType(2, 3))
    turn.add_effect(level, level + turn.by)
    problem.add_action(turn)
    problem.add_goal(up.Equals(level, 5))
    actions = solve(problem).plan.actions
    assert sorted(action.actual_parameters[0].constant_value() for action in actions) == [2, 3]


def test_it_declares_what_it_solves():
    assert all(vplan.engine.VplanEngine.supports(problem.kind) for problem in (walk(), search()))


def corridor(rooms, lamps):
    """Each room's lamp may be on or off, and must be on before leaving."""
    problem = ContingentProblem("corridor")
    at = [problem.add_fluent(f"at{n}", default_initial_value=n == 0) for n in range(rooms + 1)]
    for n in range(rooms):
        go = up.InstantaneousAction(f"go{n}")
        go.add_precondition(at[n])
        go.add_effect(at[n], False)
        go.add_effect(at[n + 1], True)
        if lamps:
            lit = problem.add_fluent(f"lit{n}", default_initial_value=False)
            problem.add_unknown_initial_constraint(lit)
            look, switch = SensingAction(f"look{n}"), up.InstantaneousAction(f"switch{n}")
            look.add_precondition(at[n])
            look.add_observed_fluent(lit())
            switch.add_precondition(up.And(at[n], up.Not(lit)))
            switch.add_effect(lit, True)
            go.add_precondition(lit)
            problem.add_actions([look, switch])
        problem.add_action(go)
    problem.add_goal(at[rooms])
    return problem


def assert_reaches_the_end(plan, rooms, lit):
    node, room = plan.root_node, 0
    while node is not None:
        verb, number = re.fullmatch(r"(\D+)(\d+)", node.action_instance.action.name).groups()
        assert int(number) == room
        assert verb == "look" or (room in lit) == (verb == "go")
        lit |= {room} if verb == "switch" else set()
        fits = (
            c for s, c in node.children if all(v.is_true() == (room in lit) for v in s.values())
        )
        node = next(fits, None)
        room += verb == "go"
    assert room == rooms


@pytest.mark.parametrize("rooms", [6, 40])
def test_a_plan_whose_branches_meet_again(rooms):
    problem = corridor(rooms, lamps=True)
    plan, chance = solve(problem).plan, random.Random(0)
    for _ in range(20):
        assert_reaches_the_end(plan, rooms, {n for n in range(rooms) if chance.random() < 0.5})
    assert 3 * rooms <= len(re.findall(r"\d\) ", str(plan))) <= 4 * rooms**2
    assert plan == plan.replace_action_instances(lambda action: action)
    assert ActionInstance(problem.action("switch0")) in plan
    assert ActionInstance(up.InstantaneousAction("other")) not in plan


def test_a_plan_longer_than_the_stack_is_deep():
    problem = corridor(80, lamps=False)
    plan = solve(problem).plan
    first = ActionInstance(problem.action("go0"))
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack()) + 60)
    try:
        assert "79) go79" in str(plan)
        assert plan == plan.replace_action_instances(lambda action: action)
        assert plan != plan.replace_action_instances(lambda action: first)
    finally:
        sys.setrecursionlimit(limit)


def test_the_timeout_covers_unrolling_and_keeps_the_controller(monkeypatch):
    problem = search()
    found = vplan.solve(problem)
    monkeypatch.setattr("vplan.engine.solve", lambda problem, **options: found)
    monkeypatch.setattr("vplan.engine.unroll", lambda space, plan: time.sleep(600))
    result = solve(problem, timeout=0.1)
    assert (result.status, result.plan, result.controller) == (Status.TIMEOUT, None, found.plan)
