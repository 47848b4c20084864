"""The mean number of actions, and shorter plans, against linear algebra and brute force."""

import math
from array import array
from collections import Counter
from itertools import product
from pathlib import Path

import direct
import numpy as np
import oracle
import pytest
from verdicts import MODES

import vplan
from vplan import Plan, Rule
from vplan.api import make_context
from vplan.kernels.chains import NEVER, Chain
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record
from vplan.search.steps.measuring import publish
from vplan.show.text import summary
from vplan.space.problem import space_of

HERE = Path(__file__).parent


def steps_of(problem, decide, goal):
    """The mean and the worst number of actions of a controller that works."""
    pairs, graph = [(state, 0) for state in problem.initial], {}
    for state, memory in pairs:
        ended = goal == "reached" and state in problem.goals
        decision = "stop" if ended else decide(memory, state)
        outcomes = [] if decision == "stop" else problem.moves[state][decision[0]]
        graph[state, memory] = heads = [(outcome, decision[1]) for outcome in outcomes]
        pairs += [head for head in heads if head not in pairs]
    matrix, worst = np.eye(len(pairs)), dict.fromkeys(pairs, 0)
    for row, pair in enumerate(pairs):
        for head in graph[pair]:
            matrix[row, pairs.index(head)] -= 1 / len(graph[pair])
    means = np.linalg.solve(matrix, [float(bool(graph[pair])) for pair in pairs])
    for _ in range(len(pairs) + 1):
        worst = {p: max((1 + worst[head] for head in graph[p]), default=0) for p in pairs}
    longest = max(worst.values())
    return means[: len(problem.initial)].mean(), longest if longest < len(pairs) else None


def optimum(problem, memory, semantics, goal, table=None):
    """The least mean of all controllers, whose entries are filled in as they are needed."""
    table = table or {}

    def decide(q, state):
        if (q, problem.sight[state]) not in table:
            raise oracle.Undefined(q, state)
        return table[q, problem.sight[state]]

    try:
        works = oracle.works(problem, decide, semantics, goal)
        return steps_of(problem, decide, goal)[0] if works else math.inf
    except oracle.Undefined as gap:
        q, state = gap.args
    return min(
        optimum(problem, memory, semantics, goal, {**table, (q, problem.sight[state]): choice})
        for choice in ["stop", *product(problem.moves[state], range(memory))]
    )


def checked_mean(problem, result, semantics, goal):
    """The reported mean, once the oracle has agreed with it and with the plan."""
    decide = oracle.follows(result.plan, lambda state: {problem.sight[state]})
    assert oracle.works(problem, decide, semantics, goal)
    mean, worst = steps_of(problem, decide, goal)
    expected = {"mean": pytest.approx(mean, abs=1e-4), "worst": worst, "exact": True, "runs": None}
    assert result.stats["steps"] == expected
    return mean


def compare_with_brute_force(seeds):
    kinds = Counter()
    for seed in seeds:
        problem, (semantics, goal) = oracle.random_problem(seed, 8), MODES[seed % 4]
        options = {"semantics": semantics, "goal": goal, "max_memory": 2}
        if (first := direct.solve(problem, **options)).plan:
            best = direct.solve(problem, prefer="steps", **options)
            before, after = (checked_mean(problem, r, semantics, goal) for r in (first, best))
            least = optimum(problem, best.memory, semantics, goal)
            assert least - 1e-9 <= after <= before + 1e-4, seed
            worthwhile = optimum(problem, 2, semantics, goal) / 0.98  # more memory must pay
            kinds["optimal" if after <= min(least, worthwhile) * 1.0001 else "longer"] += 1
            kinds.update(shorter=after < before - 1e-6, loops=best.stats["steps"]["worst"] is None)
    return kinds


def test_small_problems_get_the_optimum(low_thresholds):
    low_thresholds({"steps_work": 6_000_000, "steps_moves": 4000})
    kinds = compare_with_brute_force(range(90))
    assert (kinds["longer"], kinds["shorter"] >= 3, kinds["loops"] >= 3) == (0, True, True)


@pytest.mark.long
def test_nearly_all_small_problems_get_the_optimum(low_thresholds):
    low_thresholds({"steps_work": 6_000_000, "steps_moves": 4000})
    kinds = compare_with_brute_force(range(90, 700))
    assert kinds["optimal"] >= max(300, 100 * kinds["longer"])  # a local search may miss it


@pytest.mark.parametrize("semantics", ["strong-cyclic", "strong"])
def test_an_agent_that_sees_everything_gets_the_optimum(low_thresholds, semantics):
    low_thresholds({"steps_work": 1_000_000, "steps_moves": 4000})
    solved = 0
    for seed in range(60):
        problem = oracle.random_problem(seed, 7)
        problem.sight = {state: str(state) for state in problem.moves}
        if (
            result := direct.solve(problem, prefer="steps", observe="all", semantics=semantics)
        ).plan:
            mean = checked_mean(problem, result, semantics, "known")
            assert mean == pytest.approx(optimum(problem, 1, semantics, "known")), seed
            solved += 1
    assert solved >= 15


@pytest.mark.kernels
def test_a_chains_mean():
    def mean(successors, starts=1, sweeps=1000):
        first = array("i", [sum(map(len, successors[:n])) for n in range(len(successors) + 1)])
        chain = Chain(first, array("i", [head for heads in successors for head in heads]))
        return chain.mean(len(successors), starts, NEVER, 1e-10, sweeps), chain.worst

    assert mean([[]]) == (0, 0)
    assert mean([[1, 2], [2], []], starts=2) == (1.25, 2)
    assert mean([[0, 0, 1], []]) == (3, -1)
    assert mean([[1], [0, 2], []]) == (pytest.approx(4), -1)
    assert mean([[1], [0, 2], []], sweeps=3)[0] == NEVER
    assert mean([[1, 3], [2], [1], []])[0] == NEVER


@pytest.mark.kernels
def test_annealing_takes_the_same_course_compiled_or_not(low_thresholds):
    low_thresholds({"steps_work": 300_000, "steps_moves": 4000})
    dock = vplan.load(HERE / "dock.pomdp", goal_states=["docked"])
    assert direct.solve(dock, prefer="steps", memory=2).stats["steps"]["mean"] == 12


@pytest.mark.parametrize("size", [4, 14, 16, 17, 23, 30, 47])
@pytest.mark.parametrize("seed", [0, 1])
def test_by_default_nobody_wanders_in_an_empty_room(size, seed):
    result = direct.solve(vplan.load("emptycorner", size), seed=seed)
    expected = {"mean": size - 1, "worst": 2 * size - 2, "exact": True, "runs": None}
    assert (result.stats["steps"], len(result.plan.rules), result.minimal) == (expected, 3, True)


def test_the_quick_pass_keeps_the_memory(low_thresholds):
    house = vplan.load(HERE / "house-domain.pddl", HERE / "house.pddl")
    for problem in house, vplan.load("emptymiddle", 9), vplan.load("roomchain", 3):
        low_thresholds({"quick_work": 130})
        quick = direct.solve(problem)
        low_thresholds({"quick_work": 0})
        plain = direct.solve(problem)
        assert quick.memory <= plain.memory
        assert quick.stats["steps"]["mean"] <= plain.stats["steps"]["mean"]
        assert vplan.validate(problem, quick.plan)


def test_each_shorter_plan_is_published_with_its_own_figure(low_thresholds):
    low_thresholds({"steps_work": 20_000_000})
    problem, published = vplan.load("comb", 4), []

    def listen(kind, fields):
        if kind == "result" and "plan" in fields:
            published.append((fields["plan"], fields["stats"]["steps"]["mean"]))

    result = direct.solve(problem, listen, prefer="steps")
    assert result.memory > result.lower_bound and not result.minimal
    assert result.stats["steps"]["mean"] < 0.8 * published[0][1]
    starts = range(space_of(problem).count_starts())
    for plan, mean in published:
        lengths = [vplan.simulate(problem, plan, start=start)[0].length for start in starts]
        assert mean == pytest.approx(sum(lengths) / len(lengths), abs=1e-4)
    assert direct.solve(problem, prefer="steps", minimal=True).minimal


def test_a_plan_for_a_sample_of_the_starts_must_work_from_all(low_thresholds):
    low_thresholds({"steps_work": 10_000_000, "steps_starts": 0, "quick_starts": 12})
    low_thresholds({"steps_first_starts": 1})
    for name, size in ("emptymiddle", 7), ("comb", 5), ("emptycorner", 6):
        problem = vplan.load(name, size)
        assert vplan.validate(problem, direct.solve(problem, prefer="steps", max_memory=3).plan)


def test_countless_starts_give_a_sampled_mean(pddl):
    """Each of 40 lamps is looked at, and half of them need a switch: 60 actions."""
    lamps = [f"l{n}" for n in range(40)]
    problem = pddl(
        """(:predicates (on ?l)) (:action look :parameters (?l) :observe (on ?l))
        (:action switch :parameters (?l) :precondition (not (on ?l)) :effect (on ?l))
        (:action force :parameters (?l) :effect (on ?l))""",
        f"(:objects {' '.join(lamps)}) (:init {' '.join(f'(unknown (on {x}))' for x in lamps)})"
        "(:goal (forall (?l) (on ?l)))",
    )
    rules = [Rule(n, f"(switch {x})", n, {}, {f"(on {x})": False}) for n, x in enumerate(lamps, 1)]
    rules += [*(Rule(n, f"(look {x})", n + 1) for n, x in enumerate(lamps)), Rule(40, "stop")]
    context = make_context(problem, Options(), Record(lambda kind, value: None))
    plan = Plan("d", "p", "strong-cyclic", "known", "tracked", 41, tuple(rules))
    publish(context, context.validated(plan))
    steps = context.record.result.stats["steps"]
    assert (steps["exact"], steps["worst"], steps["runs"] >= 5) == (False, None, True)
    assert steps["mean"] == pytest.approx(60, abs=5)
    assert "actions on average, going by" in summary(context.record.result)
    Path("blind.plan").write_text("".join(f"(force {lamp})" for lamp in lamps))
    publish(context, context.validated(Plan.load("blind.plan", problem)))
    assert summary(context.record.result).startswith("It takes 40 actions.")


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "options", "target"),
    [
        (("comb", "11-3"), {}, 110),
        (("emptymiddle", "15-2"), {}, 40),
        (("roomchain", "5-3"), {}, 38),
        ((HERE / "house-domain.pddl", HERE / "house.pddl"), {}, 11.5),
        ((HERE / "dock.pomdp",), {"goal_states": ["docked"]}, 12),
    ],
)
def test_real_effort_meets_the_targets(arguments, options, target):
    assert vplan.solve(*arguments, prefer="steps", **options).stats["steps"]["mean"] <= target
