"""Brute force on explicit problems. It shares no code with the planner."""

import random
from itertools import product


class Explicit:
    """A problem as tables. It also serves as a Python domain."""

    def __init__(self, initial, moves, sight, goals):
        self.initial, self.moves, self.sight, self.goals = initial, moves, sight, goals

    def initial_states(self):
        return self.initial

    def actions(self, state):
        return list(self.moves[state])

    def successors(self, state, action):
        return self.moves[state][action]

    def observation(self, state):
        return self.sight[state]

    def is_goal(self, state):
        return state in self.goals


def random_problem(seed, most_states=6):
    rng = random.Random(seed)
    states = range(rng.randint(2, most_states))
    branching = rng.choice([[1], [1], [1, 1, 2], [1, 2, 3]])
    moves = {
        s: {
            action: sorted({rng.choice(states) for _ in range(rng.choice(branching))})
            for action in "ab"
            if rng.random() < 0.92
        }
        for s in states
    }
    goals = set(rng.sample(states, rng.choice([1, 1, 2])))
    shown = rng.random() < 0.6
    sight = {s: "goal" if shown and s in goals else rng.choice("xy") for s in states}
    return Explicit(rng.sample(states, rng.randint(1, len(states))), moves, sight, goals)


def random_corridor(seed):
    """Long and deterministic, with few landmarks: many states look alike."""
    rng = random.Random(seed)
    size = rng.randint(12, 40)
    stride = rng.choice([1, 1, 2])
    moves = {s: {"a": [max(s - 1, 0)], "b": [min(s + stride, size - 1)]} for s in range(size)}
    goal = rng.randrange(size)
    sight = dict.fromkeys(moves, "x") | dict.fromkeys(
        rng.sample([0, size - 1], rng.randint(1, 2)), "y"
    )
    if rng.random() < 0.7:
        sight[goal] = "goal"
    return Explicit(rng.sample(range(size), rng.choice([1, 3, size])), moves, sight, {goal})


class Undefined(Exception):
    pass


def works(problem, decide, semantics, goal):
    """Whether a controller is a plan. `decide(memory, state)` is (action, next) or "stop"."""
    graph, agenda = {}, [(state, 0) for state in problem.initial]
    while agenda:
        state, memory = pair = agenda.pop()
        if pair in graph:
            continue
        graph[pair] = []
        if goal == "reached" and state in problem.goals:
            continue
        decision = decide(memory, state)
        if decision == "stop":
            if state not in problem.goals:
                return False
        elif decision is None or decision[0] not in problem.moves[state]:
            return False
        else:
            graph[pair] = [(t, decision[1]) for t in problem.moves[state][decision[0]]]
            agenda += graph[pair]
    enough, done = all if semantics == "strong" else any, set()
    while new := {
        p for p in graph.keys() - done if not graph[p] or enough(q in done for q in graph[p])
    }:
        done |= new
    return len(done) == len(graph)


def has_plan(problem, memory, semantics, goal, table=None):
    """Try every controller, filling in the entries as executions come to need them."""
    table = table or {}

    def decide(q, state):
        if (q, problem.sight[state]) not in table:
            raise Undefined(q, state)
        return table[q, problem.sight[state]]

    try:
        return works(problem, decide, semantics, goal)
    except Undefined as gap:
        q, state = gap.args
    return any(
        has_plan(problem, memory, semantics, goal, {**table, (q, problem.sight[state]): choice})
        for choice in ["stop", *product(problem.moves[state], range(memory))]
    )


def solvable(problem, semantics, goal):
    """Whether any memory suffices, by the textbook fixpoint over all beliefs."""
    hidden = problem.goals if goal == "reached" else set()

    def split(states):
        views = {problem.sight[s] for s in states}
        return [frozenset(s for s in states if problem.sight[s] == v) - hidden for v in views]

    starts = split(problem.initial)
    moves, agenda = {}, list(starts)
    while agenda:
        if (belief := agenda.pop()) not in moves and not belief <= problem.goals:
            common = set.intersection(*(set(problem.moves[s]) for s in belief))
            moves[belief] = {
                a: split({t for s in belief for t in problem.moves[s][a]}) for a in common
            }
            agenda += [b for after in moves[belief].values() for b in after]

    def within(beliefs, region):
        return all(b in region or b <= problem.goals for b in beliefs)

    if semantics == "strong":
        won = set()
        while new := {
            b for b in moves.keys() - won if any(within(n, won) for n in moves[b].values())
        }:
            won |= new
        return within(starts, won)
    won = set(moves)
    while True:
        good = set()
        while new := {
            (s, b)
            for b in won
            for s in b
            for a, after in moves[b].items()
            if (s, b) not in good and within(after, won)
            for t in problem.moves[s][a]
            if t in hidden or any(t in n and (n <= problem.goals or (t, n) in good) for n in after)
        }:
            good |= new
        if (still := {b for b in won if all((s, b) in good for s in b)}) == won:
            return within(starts, won)
        won = still


def follows(plan, seen, sensed=lambda state: {}):
    """A plan's rules as a `decide` function, given the atoms seen and sensed in a state."""

    def decide(memory, state):
        for rule in plan.to_dict()["rules"]:
            if (
                rule["memory"] == memory
                and all((a in seen(state)) == v for a, v in rule.get("when", {}).items())
                and all(sensed(state).get(a) == v for a, v in rule.get("sensed", {}).items())
            ):
                return "stop" if rule["action"] == "stop" else (rule["action"], rule["next"])
        return None

    return decide
