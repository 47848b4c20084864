"""Random partially observable problems, as tables for the oracle and as PDDL."""

import random

import oracle


def with_dead_ends(seed, retries):
    """Three actions, states where none applies and, with `retries`, cycles that hide traps."""
    rng = random.Random(seed)
    states = range(rng.randint(4, 9))
    branching = rng.choice([[1], [1, 1, 1, 2]])

    def outcomes(state):
        found = {rng.choice(states) for _ in range(rng.choice(branching))}
        return sorted(found | {state} if retries and rng.random() < 0.8 else found)

    moves = {s: {a: outcomes(s) for a in "abc" if rng.random() < 0.95} for s in states}
    moves[1] = {} if rng.random() < 0.7 else moves[1]
    sight = {s: "goal" if s == 0 and rng.random() < 0.8 else rng.choice("xxyz") for s in states}
    return oracle.Explicit(
        rng.sample(states[2:], rng.randint(2, len(states) - 2)), moves, sight, {0}
    )


def as_pddl(problem, sensors):
    """The domain, the instance, and the same problem in tables with a state (s, sensed).

    `sensors` is "always" for observable atoms, "looks" for sensing actions, or "none".
    """
    views = sorted(set(problem.sight.values()))

    def some(states):
        return f"(or {' '.join(f'(s{s})' for s in states)})"

    domain = [f"(:predicates {' '.join(f'(s{s})' for s in problem.moves)} (x) (y) (z) (goal))"]
    domain += [
        f"(:derived ({v}) {some(s for s, own in problem.sight.items() if own == v)})" for v in views
    ]
    for action in sorted({action for moves in problem.moves.values() for action in moves}):
        rows = {s: moves[action] for s, moves in problem.moves.items() if action in moves}
        effects = " ".join(
            f"(when (s{s}) (and (not (s{s})) (oneof {' '.join(f'(s{t})' for t in after)})))"
            for s, after in rows.items()
        )
        domain.append(f"(:action {action} :precondition {some(rows)} :effect (and {effects}))")
    looks = views if sensors == "looks" else []
    domain += [f"(:action look-{view} :observe ({view}))" for view in looks]
    domain.append(f"(:observable {' '.join(f'({v})' for v in views if sensors == 'always')})")
    starts = " ".join(f"(s{s})" for s in problem.initial)
    instance = f"(:init (oneof {starts})) (:goal {some(sorted(problem.goals))})"

    def looked(s, view):
        return s, ((f"({view})", problem.sight[s] == view),)

    states = [pair for s in problem.moves for pair in [(s, ()), *(looked(s, v) for v in looks)]]
    moves = {
        (s, sensed): {f"({a})": [(t, ()) for t in after] for a, after in problem.moves[s].items()}
        | {f"(look-{view})": [looked(s, view)] for view in looks}
        for s, sensed in states
    }
    sight = {
        (s, sensed): (frozenset([f"({problem.sight[s]})"] * (sensors == "always")), sensed)
        for s, sensed in states
    }
    goals = {state for state in states if state[0] in problem.goals}
    explicit = oracle.Explicit([(s, ()) for s in problem.initial], moves, sight, goals)
    return "\n".join(domain), instance, explicit
