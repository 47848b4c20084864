"""Rules must take exactly the decisions of their table."""

import random

import pytest
from verdicts import solve

from vplan.errors import VplanError
from vplan.plans.induction import Case, induce


def random_table(seed):
    """Observations that are often subsets of each other, and sensing that is often missing."""
    rng = random.Random(seed)
    atoms, memories = [f"p{n}" for n in range(rng.choice([3, 6, 30]))], rng.randint(1, 3)
    table = {}
    for number in range(rng.choice([4, 20, 150])):
        seen = frozenset(rng.sample(atoms, rng.randint(0, len(atoms))))
        sensed = tuple((atom, rng.random() < 0.5) for atom in "uvw" if rng.random() < 0.3)
        action = rng.choice(["a", "b", "c", "stop"])
        following = None if action == "stop" else rng.randrange(memories)
        table[number % memories, (seen, sensed)] = action, following
    return table


def first(rules, memory, seen, sensed):
    return next(
        rule
        for rule in rules
        if rule.memory == memory
        and all((atom in seen) == value for atom, value in rule.when.items())
        and rule.sensed.items() <= set(sensed)
    )


def test_rules_decide_as_the_table_does_up_to_the_numbers_of_memory_states():
    for seed in range(300):
        table = random_table(seed)
        count, rules = induce(Case(*entry, *decision) for entry, decision in table.items())
        renamed, agenda, used = {0: 0}, [0], set()
        for memory in agenda:
            for (own, observation), (action, following) in table.items():
                if own == memory:
                    rule = first(rules, renamed[memory], *observation)
                    used.add(id(rule))
                    if following is not None and following not in renamed:
                        renamed[following] = rule.next
                        agenda.append(following)
                    assert (rule.action, rule.next) == (action, renamed.get(following)), seed
        assert sorted(renamed.values()) == list(range(count)), seed
        assert len(used) == len(rules), seed


def test_a_large_table_with_a_simple_cause_gets_few_rules():
    rng, atoms = random.Random(0), [f"p{n}" for n in range(60)]
    views = {frozenset(rng.sample(atoms, 30)) for _ in range(3000)}
    cases = [Case(0, (v, ()), "a" if "p1" in v and "p2" not in v else "b", 0) for v in views]
    rules = induce(cases)[1]
    assert [(r.action, r.when) for r in rules] == [("a", {"p1": True, "p2": False}), ("b", {})]


def test_a_table_that_contradicts_itself_is_refused():
    seen = frozenset({"p"}), ()
    with pytest.raises(VplanError, match="two decisions"):
        induce([Case(0, seen, "a", 0), Case(0, seen, "b", 0)])


def test_a_draw_whose_outcomes_are_subsets_of_each_other(pddl):
    domain = """(:predicates (at ?p) (next ?p ?q) (last ?p) (mark ?p) (hub) (a) (b) (x) (done))
    (:action walk :parameters (?p ?q) :precondition (and (at ?p) (next ?p ?q))
      :effect (and (not (at ?p)) (at ?q) (oneof (and) (mark ?p))))
    (:action draw :parameters (?p) :precondition (and (at ?p) (last ?p))
      :effect (and (not (at ?p)) (hub) (oneof (and (a) (b)) (and (a) (b) (x)) (a) (b))))
    (:action use-ab :precondition (and (hub) (a) (b) (not (x))) :effect (done))
    (:action use-x :precondition (and (hub) (x)) :effect (done))
    (:action fall-back :precondition (hub) :effect (done))"""
    objects = " ".join(f"p{n}" for n in range(12))
    steps = " ".join(f"(next p{n} p{n + 1})" for n in range(11))
    instance = f"(:objects {objects}) (:init (at p0) (last p11) {steps}) (:goal (done))"
    result = solve(pddl(domain, instance))
    assert (result.status, result.memory) == ("solved", 1)
