"""Noise as a coin: its guesses against brute force."""

import random
from collections import Counter
from pathlib import Path

import oracle
from direct import solve

import vplan

SIGNALS = range(5)


def noisy(seed):
    """A POMDP whose sensor says nothing, as a file and as tables over (state, signal)."""
    rng = random.Random(seed)
    states = range(rng.randint(4, 8))
    moves = {s: {a: sorted({*rng.choices(states, k=2)}) for a in "abc"} for s in states}
    if seed % 2:
        moves[2] = {action: [2] for action in "abc"}
    lines = [f"states: {len(states)}\nactions: a b c\nobservations: {len(SIGNALS)}\nstart: 1"]
    lines += [
        f"T: {action} : {s} : {t} {1 / len(after)}"
        for s in states
        for action, after in moves[s].items()
        for t in after
    ]
    Path("m.pomdp").write_text(
        "\n".join([*lines, "O: * uniform"]).replace("start:", "start include:")
    )
    pairs = [(s, signal) for s in states for signal in (None, *SIGNALS)]
    table = {
        pair: {a: [(t, o) for t in after for o in SIGNALS] for a, after in moves[pair[0]].items()}
        for pair in pairs
    }
    goals = {pair for pair in pairs if pair[0] == 0}
    return oracle.Explicit([(1, None)], table, {pair: pair[1] for pair in pairs}, goals)


def test_guesses_are_plans_and_no_verdict_changes(low_thresholds, monkeypatch):
    from vplan.search import schedule

    turns = {schedule.COINS: 1, schedule.LISTED_BELIEFS: 1}
    monkeypatch.setattr("vplan.search.planner.finders", lambda context: dict(turns))
    low_thresholds({"shrinking_effort": 0})
    methods = Counter()
    for seed in range(60):
        explicit = noisy(seed)
        result = solve(vplan.load("m.pomdp", goal_states=[0]))
        assert (result.plan is not None) == oracle.solvable(explicit, "strong-cyclic", "reached")
        if result.plan:
            decide = oracle.follows(result.plan, lambda s: (), lambda s: {f"obs={s[1]}": True})
            assert oracle.works(explicit, decide, "strong-cyclic", "reached"), seed
        methods[result.plan and result.stats["method"]] += 1
    assert methods["noise as a coin"] >= 15 and methods[None] >= 5
