"""Plant one slip in a solvable problem, and see whether the explanation names it."""

import random
import re
from collections import Counter

import oracle
import pytest
from claims import Claims, kind_of

from vplan.space.facts import fact_name
from vplan.space.problem import space_of

DOMAIN = """(:types room item)
(:predicates (at ?r - room) (door ?a ?b - room) (lies ?i - item ?r - room) (holding ?i - item)
  (hand-empty) (switch ?r - room) (powered) (desk ?r - room) (delivered ?i - item))
(:action move :parameters (?a ?b - room) :precondition (and (at ?a) (door ?a ?b))
  :effect (and (not (at ?a)) (at ?b)))
(:action press :parameters (?r - room) :precondition (and (at ?r) (switch ?r))
  :effect (and (powered)))
(:action look :parameters (?i - item ?r - room) :precondition (at ?r) :observe (lies ?i ?r))
(:action pick :parameters (?i - item ?r - room)
  :precondition (and (at ?r) (lies ?i ?r) (hand-empty) (powered))
  :effect (and (holding ?i) (not (hand-empty)) (not (lies ?i ?r))))
(:action feel :parameters (?i - item) :observe (holding ?i))
(:action check :parameters (?i - item) :observe (delivered ?i))
(:action give :parameters (?i - item ?r - room) :precondition (and (at ?r) (desk ?r) (holding ?i))
  :effect (and (delivered ?i) (not (holding ?i)) (hand-empty)))"""


class Office:
    """Rooms in a tree with one-way or two-way doors, and a mug that lies in one of several."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.rooms = rooms = [f"r{n}" for n in range(rng.randint(3, 5))]
        self.doors = [(rng.choice(rooms[:n]), rooms[n]) for n in range(1, len(rooms))]
        self.places = rng.sample(rooms, 2)
        self.facts = [f"(door {a} {b})" for pair in self.doors for a, b in (pair, pair[::-1])]
        self.facts += [f"({name} {rng.choice(rooms)})" for name in ("at", "switch", "desk")]
        self.facts.append("(hand-empty)")
        self.domain, self.goal, self.semantics = DOMAIN, "(delivered mug)", "strong-cyclic"

    def texts(self):
        hidden = " ".join(f"(lies mug {room})" for room in self.places)
        objects = f"(:objects {' '.join(self.rooms)} - room mug - item)"
        init = f"(:init {' '.join(self.facts)} (oneof {hidden}))"
        return self.domain, f"{objects}\n{init}\n(:goal {self.goal})"

    def change(self, old, new):
        assert old in self.domain
        self.domain = self.domain.replace(old, new, 1)

    def may_instead(self, action, effect):
        own = re.search(rf"(?s):action {action} .*?:effect (.*?)\)(\n\(:action|$)", self.domain)[1]
        self.change(own, f"(oneof {own} {effect})")

    def drop(self, action):
        self.change(re.search(rf"\(:action {action} .*", self.domain)[0], "")

    # Each slip returns the cause, and a pattern that the line which names the slip must have.

    def forgotten_fact(self):
        fact = self.rng.choice(self.facts[-4:])
        self.facts.remove(fact)
        return "reach", rf"^\({fact.strip('()').split()[0]}\b.* is false at the start"

    def forgotten_door(self):
        a, b = self.rng.choice(self.doors)[:: self.rng.choice([1, -1])]
        self.facts.remove(f"(door {a} {b})")
        return None, rf"\(door (\?a|{a}) {b}\)( is false| cannot)"

    def forgotten_effect(self):
        atom = self.rng.choice(["(powered)", "(holding ?i)", "(delivered ?i)"])
        self.change(f":effect (and {atom}", ":effect (and ")
        return "reach", rf"^{re.escape(atom.replace('?i', 'mug'))} .* no action adds it"

    def swapped_arguments(self):
        self.change("(lies ?i ?r) (hand", "(lies ?r ?i) (hand")
        return "reach", r"^\(lies mug r\d\) can be true, though \(lies r\d mug\) cannot"

    def wrong_goal(self):
        room = self.rng.choice(self.rooms)
        wrong = self.rng.choice([f"(delivered {room})", f"(lies {room} mug)", "(holding mug)"])
        self.goal = f"(and (delivered mug) {wrong})"
        return "reach", rf"the goal needs .*{re.escape(wrong)}"

    def dead_end(self):
        action, loss = self.rng.choice(
            [("pick", "(lies ?i ?r)"), ("give", "(holding ?i)"), ("press", "(hand-empty)")]
        )
        self.may_instead(action, f"(not {loss})")
        return "luck", rf"\({action} .*\) may give \(not \({loss.strip('()').split()[0]}"

    def retry(self):
        self.may_instead(action := self.rng.choice(["pick", "give"]), "(and)")
        self.semantics = "strong"
        return "cycle", rf"since \({action} .*\) may change nothing"

    def no_sensor(self):
        self.drop("look")
        return "sight", r"neither see nor sense \(lies mug"

    def no_sensor_of_the_goal(self):
        self.change(
            "(delivered ?i) (not (holding ?i)) (hand-empty)", "(oneof (delivered ?i) (and))"
        )
        self.drop("check")
        return "knowing", r"neither see nor sense \(delivered mug\)"


SLIPS = list(vars(Office))
SLIPS = SLIPS[SLIPS.index("forgotten_fact") : SLIPS.index("no_sensor_of_the_goal") + 1]


def claims_of(problem, office):
    """The tables come from the state space, which is tested elsewhere and is no part of explain."""
    space = space_of(problem)
    initial = [(state, ()) for state in space.initial_states()]
    moves, queue = {}, list(initial)
    for pair in queue:
        if pair not in moves:
            moves[pair] = {
                a: [(t, space.sensed(a, t)[0]) for t in space.successors(pair[0], a)]
                for a in space.actions(pair[0])
            }
            queue += [following for outcomes in moves[pair].values() for following in outcomes]
    sight = {pair: (space.seen(pair[0]), pair[1]) for pair in moves}
    tables = oracle.Explicit(initial, moves, sight, {p for p in moves if space.is_goal(p[0])})
    fixed = {fact for fact in office.facts if space.always_true(fact)}

    def atoms(pair):
        return fixed | {fact_name(space.task.atoms[atom]) for atom in pair[0]}

    return Claims(tables, office.semantics, "known", atoms, [*office.rooms, "mug"])


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(40), marks=pytest.mark.long)])
@pytest.mark.parametrize("slip", SLIPS)
def test_the_planted_slip_is_named(why, pddl, slip, seeds):
    tally = Counter()
    for seed in seeds:
        office = Office(seed)
        if slip == SLIPS[0]:
            assert why(pddl(*office.texts()), "strong") is None
        cause, pattern = getattr(office, slip)()
        problem = pddl(*office.texts())
        if (lines := why(problem, office.semantics)) is not None:
            assert kind_of(lines) == (cause or kind_of(lines)), lines
            claims_of(problem, office).check(lines)
            tally[any(re.search(pattern, line) for line in lines)] += 1
    print(f"{slip}: named in {tally[True]} of {tally.total()}")
    assert tally[True] and not tally[False]
