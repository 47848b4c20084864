"""The proof rule by rule must never pass a wrong plan, and must pass those of the search."""

import random
from collections import Counter
from dataclasses import replace

import oracle
import pytest
from random_fond import random_walk, tables
from verdicts import MODES

from vplan.api import make_context
from vplan.plans.inductive import is_inductive
from vplan.plans.plan import Plan
from vplan.plans.validator import check
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record
from vplan.search.shared.strategy import Effort
from vplan.search.states.search import StateSearch
from vplan.space.facts import fact_name
from vplan.space.problem import space_of


def spoilt(plan, task, rng):
    rules = list(plan.rules)
    number = rng.randrange(len(rules))
    rule, atom = rules[number], fact_name(rng.choice(task.atoms))
    dropped = rng.choice([*rule.when, None])
    match rng.randrange(6):
        case 0:
            del rules[number]
        case 1:
            rules.insert(rng.randrange(len(rules)), rules.pop(number))
        case 2:
            rules[number] = replace(rule, when={a: v for a, v in rule.when.items() if a != dropped})
        case 3:
            rules[number] = replace(rule, when={**rule.when, atom: rng.random() < 0.5})
        case 4:
            rules[number] = replace(rule, action=rng.choice(list(task.actions)), next=0)
        case _:
            semantics, goal = rng.choice(MODES)
            return replace(plan, semantics=semantics, goal=goal)
    return replace(plan, rules=tuple(rules))


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 400), marks=pytest.mark.long)])
def test_spoilt_plans(seeds, pddl, low_thresholds):
    low_thresholds({"listed_transitions": 0, "listing_share": 1e-9, "induced_states": 0})
    low_thresholds({"induced_states_an_entry": 0, "plain_pairs": 0, "plain_pairs_a_rule": 0})
    verdicts = Counter()
    for seed in seeds:
        problem, rng = pddl(*random_walk(seed)), random.Random(seed)
        semantics, goal = MODES[seed % 4]
        options = Options(semantics=semantics, goal=goal, observe="all")
        search = StateSearch(make_context(problem, options, Record(lambda *_: None)))
        if not isinstance(plan := search.turn(1, Effort(1e9)), Plan):
            continue
        space, explicit = space_of(problem, "all"), tables(problem)
        assert is_inductive(space, space.task, plan, plan.rules), seed
        for _ in range(25):
            other = spoilt(plan, space.task, rng)
            decide = oracle.follows(other, explicit.sight.get)
            works = oracle.works(explicit, decide, other.semantics, other.goal)
            verdict = check(space, other, show_cycle=False)
            assert verdict.valid == works, seed
            assert works or verdict.execution, seed
            verdicts[works, is_inductive(space, space.task, other, other.rules)] += 1
    assert verdicts[False, True] == 0
    assert min(verdicts[True, True], verdicts[True, False], verdicts[False, False]) > 20
