"""Each shortcut of the search over states, against brute force."""

import math
from collections import Counter
from functools import cache
from pathlib import Path

import oracle
import pytest
from random_fond import random_walk, tables, winners
from verdicts import MODES

import vplan
from vplan.api import make_context
from vplan.plans.plan import Plan
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record
from vplan.search.shared.strategy import Effort, Unsolvable
from vplan.search.states import reductions, weak_plans
from vplan.search.states.dead_ends import SafeMoves
from vplan.search.states.growing import Growth
from vplan.search.states.policy import Policy
from vplan.search.states.regression import Regression
from vplan.search.states.search import StateSearch
from vplan.space.problem import space_of

UNLISTED = {"listed_transitions": 0, "listing_share": 1e-9}
PARTIAL = UNLISTED | {"induced_states": 0, "induced_states_an_entry": 0, "plain_pairs": 0}
SEEDS = [range(60), pytest.param(range(60, 400), marks=pytest.mark.long)]


@cache
def walk(seed):
    domain, instance = random_walk(seed)
    Path("d.pddl").write_text(f"(define (domain d) {domain})")
    Path("p.pddl").write_text(f"(define (problem p) (:domain d) {instance})")
    problem = vplan.load("d.pddl", "p.pddl")
    return problem, tables(problem)


def context_of(problem, semantics="strong-cyclic", goal="known", publish=lambda *_: None):
    options = Options(semantics=semantics, goal=goal, observe="all")
    return make_context(vplan.load(problem), options, Record(publish))


def finish(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def check_search(seeds):
    verdicts = Counter()
    for seed in seeds:
        problem, explicit = walk(seed)
        for semantics, goal in MODES[seed % 2 :: 2]:
            found = StateSearch(context_of(problem, semantics, goal)).turn(1, Effort(math.inf))
            solvable = winners(explicit, semantics).issuperset(explicit.initial)
            assert isinstance(found, Plan if solvable else Unsolvable), (seed, semantics)
            if solvable:
                decide = oracle.follows(found, explicit.sight.get)
                assert oracle.works(explicit, decide, semantics, goal), (seed, semantics)
            verdicts[semantics, solvable] += 1
    assert len(verdicts) == 4 and min(verdicts.values()) >= len(seeds) / 10


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize(
    "settings",
    [
        PARTIAL,
        PARTIAL | {"nearby_moves": 0, "detour_nodes": 0, "patience": 1},
        UNLISTED | {"many_actions": 0, "small_schemas": 0.8},
        {"listed_transitions": 0, "listing_share": 1},
    ],
    ids=["partial states", "restarts", "small schemas", "listing beside"],
)
def test_verdicts_and_plans(settings, seeds, low_thresholds):
    low_thresholds(settings)
    check_search(seeds)


@pytest.mark.parametrize("guidance", weak_plans.GUIDANCES)
def test_each_guidance_alone(guidance, low_thresholds, monkeypatch):
    low_thresholds(PARTIAL | {"nearby_moves": 0, "detour_nodes": 2})
    monkeypatch.setattr(weak_plans, "GUIDANCES", [guidance])
    check_search(range(60))


def test_an_action_does_the_same_in_every_state_that_regression_covers():
    others = 0
    for seed in range(20):
        problem, explicit = walk(seed)
        task = space_of(problem, "all").task
        regression, derived = Regression(task), task.derived()
        for state in list(explicit.moves)[:20]:
            if state in explicit.goals:
                goals = regression.of_goal(state)
                assert goals.covers(state)
                assert explicit.goals.issuperset(filter(goals.covers, explicit.moves)), seed
            for action, outcomes in explicit.moves[state].items():
                covered = list(filter(regression.of_action(action, state).covers, explicit.moves))
                assert state in covered, seed
                others += len(covered) - 1
                for after in outcomes:
                    assigned = regression.assigned(action, state, after)
                    for other in covered:
                        settled = assigned | {*range(len(task.atoms))} - (state ^ other) - derived
                        assert any(
                            settled.isdisjoint(after ^ outcome)
                            for outcome in explicit.moves[other][action]
                        ), seed
    assert others > 1000


@pytest.mark.parametrize("semantics", ["strong-cyclic", "strong"])
def test_entries_cover_only_winners_and_traps_hold_only_losers(semantics):
    covered = lessons = 0
    for seed in range(60):
        problem, explicit = walk(seed)
        explored, won = context_of(problem).explored, winners(explicit, semantics)
        moves = SafeMoves(explored, explored.space.task, semantics == "strong")
        found = finish(Growth(moves).run())
        for entry in found.entries() if isinstance(found, Policy) else ():
            states = list(filter(entry.needs.covers, explicit.moves))
            assert won.issuperset(states), seed
            covered += len(states) - 1
        for state in 2 * list(explicit.moves):
            number = explored.number(state)
            hopeless = moves.is_dead(number) or moves.distance(number) is None
            assert not (hopeless and state in won), seed
        lessons += moves.lessons
    assert covered > 200 and lessons > 20


@pytest.mark.parametrize("semantics", ["strong-cyclic", "strong"])
def test_few_tokens_give_plans_for_the_whole(semantics):
    outcomes = Counter()
    for seed in range(60):
        problem, explicit = walk(seed)
        explored, won = context_of(problem).explored, winners(explicit, semantics)
        task = explored.space.task
        tokens = [fact[1] for fact in task.atoms if fact[0] == "has"]
        assert len(tokens) < 2 or sorted(tokens) in map(sorted, reductions.interchangeable(task))
        few = reductions.with_few(task, [tokens], 1)
        assert len(task.actions) - len(few.actions) == len(tokens) - 1
        found = finish(Growth(SafeMoves(explored, few, semantics == "strong")).run())
        outcomes[isinstance(found, Policy), won.issuperset(explicit.initial)] += 1
    assert outcomes[True, True] > 5 and not outcomes[True, False]


@pytest.mark.parametrize("semantics", ["strong-cyclic", "strong"])
@pytest.mark.parametrize(("spares", "answer"), [(2, Unsolvable), (3, Plan), (9, Plan)])
def test_too_few_objects_prove_nothing(spares, answer, semantics, pddl, low_thresholds):
    """Each of three steps may cost a spare, and a spare has to be packed before the first."""
    low_thresholds(UNLISTED)
    domain = """(:types place tyre) (:constants p0 p1 p2 p3 p4 - place)
    (:predicates (at ?p - place) (next ?p ?q - place) (flat) (stored ?t - tyre) (packed ?t - tyre))
    (:action pack :parameters (?t - tyre) :precondition (and (at p0) (stored ?t))
      :effect (and (packed ?t) (not (stored ?t))))
    (:action mend :parameters (?t - tyre) :precondition (and (flat) (packed ?t))
      :effect (and (not (flat)) (not (packed ?t))))
    (:action go :parameters (?p ?q - place) :precondition (and (at ?p) (next ?p ?q) (not (flat)))
      :effect (and (not (at ?p)) (at ?q) (oneof (and) (flat))))"""
    tyres = [f"t{n}" for n in range(spares)]
    init = [f"(stored {tyre})" for tyre in tyres] + [f"(next p{n} p{n + 1})" for n in range(4)]
    objects = f"(:objects {' '.join(tyres)} - tyre)"
    problem = pddl(domain, f"{objects} (:init (at p0) {' '.join(init)}) (:goal (at p4))")
    assert isinstance(StateSearch(context_of(problem, semantics)).turn(1, Effort(1e6)), answer)


def test_objects_are_told_apart_by_facts_goals_and_actions(pddl):
    domain = """(:constants named) (:predicates (has ?t) (used ?t) (heavy ?t) (bonus))
    (:action use :parameters (?t) :precondition (has ?t) :effect (and (not (has ?t)) (used ?t)))
    (:action lift :parameters (?t) :precondition (and (heavy ?t) (used ?t)) :effect (bonus))
    (:action special :precondition (has named) :effect (bonus))"""
    has = " ".join(f"(has {name})" for name in ("a", "b", "c", "d", "wanted", "named"))
    instance = f"(:objects a b c d wanted) (:init {has} (heavy c) (heavy d)) (:goal (used wanted))"
    groups = reductions.interchangeable(space_of(pddl(domain, instance)).task)
    assert sorted(map(sorted, groups)) == [["a", "b"], ["c", "d"]]


def test_a_python_domain_is_searched_without_guidance(low_thresholds):
    low_thresholds(UNLISTED)
    verdicts = Counter()
    for seed in range(200):
        explicit = oracle.random_problem(seed, 9)
        explicit.initial = explicit.initial[:2]
        semantics, goal = MODES[seed % 4]
        context = context_of(explicit, semantics, goal)
        found = StateSearch(context).turn(1, Effort(math.inf))
        solvable = winners(explicit, semantics).issuperset(explicit.initial)
        assert isinstance(found, Plan if solvable else Unsolvable), seed
        if solvable:
            decide = oracle.follows(found, context.explored.space.seen)
            assert oracle.works(explicit, decide, semantics, goal), seed
        verdicts[solvable] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_small_turns_end_as_one_long_turn_does(low_thresholds):
    low_thresholds({"listed_transitions": 5})
    turns = 0
    for seed in range(20):
        problem, _ = walk(seed)
        whole = StateSearch(context_of(problem)).turn(1, Effort(math.inf))
        search = StateSearch(context_of(problem))
        while (found := search.turn(1, Effort(3))) is None:
            turns += 1
        assert repr(found) == repr(whole), seed
    assert turns > 100


def test_listing_takes_over_from_a_search_that_goes_nowhere(low_thresholds, monkeypatch):
    def endless(*_):
        while True:
            yield 10_000

    low_thresholds({"listed_transitions": 0, "listing_share": 0.001})
    monkeypatch.setattr(Growth, "run", endless)
    said = []
    context = context_of(walk(0)[0], publish=lambda kind, text: said.append(text))
    assert StateSearch(context).turn(1, Effort(1e9)) is not None
    assert context.record.result.stats["method"] == "fixpoint over all states"
    assert any("states so far, 0 rules, 0 dead ends" in text for text in said)
