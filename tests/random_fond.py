"""Random walks with things to pick up and lose, and the tables of any fully observable problem."""

import random

from oracle import Explicit

from vplan.space.problem import space_of


def random_walk(seed):
    """Dead ends, conditional effects, negation, derived atoms, and tokens that are all alike."""
    rng = random.Random(seed)
    places, flags = rng.randint(3, 5), [f"(f{n})" for n in range(rng.randint(2, 4))]

    def literal(atoms=flags):
        atom = rng.choice(atoms)
        return atom if rng.random() < 0.6 else f"(not {atom})"

    def condition():
        atoms = [*flags, *flags, "(d)", "(e)"]
        kind = rng.choice(["or", "and", "not and", "", "", ""])
        if kind == "not and":
            return f"(not (and {literal(atoms)} {literal(atoms)}))"
        return f"({kind} {literal(atoms)} {literal(atoms)})" if kind else literal(atoms)

    def effect():
        kind = rng.random()
        if kind < 0.2:
            return f"(when {condition()} (oneof {literal()} {literal()}))"
        return f"(when {condition()} {literal()})" if kind < 0.35 else literal()

    def outcome(place):
        after = min(max(place + rng.choice([-1, 0, 1, 1, 1, 1]), 0), places)
        move = f"(not (at p{place})) (at p{after})" if after != place else ""
        return f"(and {move} {' '.join(effect() for _ in range(rng.choice([0, 0, 1, 1, 2])))})"

    actions = []
    for number in range(rng.randint(2 * places, 3 * places)):
        place = number % places
        needs = " ".join(condition() for _ in range(rng.choice([0, 0, 1, 1, 2])))
        outcomes = " ".join(outcome(place) for _ in range(rng.choice([1, 2, 2, 3])))
        actions.append(
            f"(:action a{number} :precondition (and (at p{place}) {needs})"
            f" :effect (oneof {outcomes}))"
        )
    domain = f"""(:types place token)
    (:constants {" ".join(f"p{n}" for n in range(places + 1))} - place)
    (:predicates (at ?p - place) (has ?t - token) {" ".join(flags)} (c) (d) (e))
    (:derived (c) (or {literal()} (d)))
    (:derived (d) (or (and {literal()} {literal()}) (and (c) {literal()})))
    (:derived (e) (and (not (d)) {literal()}))
    (:action spend :parameters (?t - token) :precondition (has ?t)
      :effect (and (not (has ?t)) {literal()}))
    {" ".join(actions)}"""
    tokens = [f"t{n}" for n in range(rng.randint(1, 3))]
    init = [f"(has {token})" for token in tokens] + [f for f in flags[1:] if rng.random() < 0.5]
    init += [f"(unknown {flags[0]})"] * (rng.random() < 0.25)
    goal = f"(and (at p{places}) {condition() if rng.random() < 0.5 else ''})"
    objects = f"(:objects {' '.join(tokens)} - token)"
    return domain, f"{objects} (:init (at p0) {' '.join(init)}) (:goal {goal})"


def tables(problem):
    """Every reachable state with its moves. What is seen is the set of true atoms."""
    space = space_of(problem, "all")
    moves, agenda = {}, list(space.initial_states())
    while agenda:
        if (state := agenda.pop()) not in moves:
            moves[state] = {a: space.successors(state, a) for a in space.actions(state)}
            agenda += [after for outcomes in moves[state].values() for after in outcomes]
    sight = {state: space.seen(state) for state in moves}
    return Explicit(space.initial_states(), moves, sight, set(filter(space.is_goal, moves)))


def winners(explicit, semantics):
    """The states that have a plan, by the textbook fixpoint."""
    enough, alive = all if semantics == "strong" else any, set(explicit.moves)
    while True:
        won = set(explicit.goals)
        while new := {
            state
            for state in alive - won
            for outcomes in explicit.moves[state].values()
            if alive.issuperset(outcomes) and enough(after in won for after in outcomes)
        }:
            won |= new
        if won == alive:
            return won
        alive = won
