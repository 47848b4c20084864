"""Relaxed plans against their definition."""

import math
import random

import pytest
from random_fond import random_walk, tables, winners

from vplan.search.shared.relaxation import Relaxation
from vplan.space.problem import space_of


def h_add(actions, true):
    cost = dict.fromkeys(true, 0)
    for _ in actions:
        for needs, adds in actions.values():
            total = 1 + sum(cost.get(atom, math.inf) for atom in needs)
            cost.update({atom: total for atom in adds if total < cost.get(atom, math.inf)})
    return cost


@pytest.mark.kernels
def test_plans_work_with_deletes_ignored_and_cost_h_add(pddl):
    atoms, found = [f"(a{n})" for n in range(9)], 0
    for seed in range(40):
        rng = random.Random(seed)
        actions = {
            f"(o{n})": (rng.sample(atoms, rng.randint(1, 3)), rng.sample(atoms, rng.randint(1, 2)))
            for n in range(12)
        }
        domain = "".join(
            f"(:action {name[1:-1]} :precondition (and {' '.join(needs)})"
            f" :effect (and {' '.join(adds)} (not {needs[0]})))"
            for name, (needs, adds) in actions.items()
        )
        reset = f"(:action reset :precondition (a0) :effect (and (not {') (not '.join(atoms)})))"
        init = f"(:init {' '.join(atoms)}) (:goal (a0))"
        task = space_of(pddl(f"(:predicates {' '.join(atoms)}) {domain} {reset}", init)).task
        number = {f"({fact[0]})": atom for atom, fact in enumerate(task.atoms)}
        relaxation = Relaxation(task)
        for _ in range(10):
            true, target = rng.sample(atoms, 3), rng.sample(atoms, 2)
            cost = h_add(actions, true)
            for additive in False, True:
                state, wanted = frozenset(map(number.get, true)), set(map(number.get, target))
                plan = relaxation.plan(state, wanted, additive=additive)
                assert (plan is not None) == all(atom in cost for atom in target), seed
                reached = set(true)
                for step in plan or ():
                    needs, adds = actions[step.action]
                    assert reached.issuperset(needs), seed
                    assert step.purpose in map(number.get, adds), seed
                    reached.update(adds)
                assert plan is None or reached.issuperset(target), seed
            if plan is not None:
                assert relaxation.cost == sum(map(cost.get, target)), seed
                found += 1
    assert 50 < found < 350


def test_a_state_with_a_plan_has_a_relaxed_one(pddl):
    dead = 0
    for seed in range(40):
        problem = pddl(*random_walk(seed))
        explicit, relaxation = tables(problem), Relaxation(space_of(problem, "all").task)
        hopeless = {state for state in explicit.moves if relaxation.plan(state) is None}
        assert hopeless.isdisjoint(winners(explicit, "strong-cyclic")), seed
        dead += len(hopeless)
    assert dead > 50
