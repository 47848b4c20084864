"""The belief search against brute force, on listed states and on BDDs."""

import random
from collections import Counter

import oracle
import pytest
from direct import solve
from random_hidden import as_pddl, with_dead_ends
from verdicts import MODES, assert_works, check_least_memory, check_pddl, check_random_pddl

import vplan

BELIEFS = {"formula_first": 0, "shrinking_effort": 0, "first_effort": 10**7}
UNGUIDED = BELIEFS | {"guide_transitions": 0, "shortest_work": 0}
SYMBOLIC = {"listed_starts": -1000, "few_starts": 0, "starts_a_pair": 0, "atoms_by_hand": 0}
PATHS = {
    "listed": BELIEFS,
    "listed-unguided": UNGUIDED,
    "listed-direct": UNGUIDED | {"minor_share": 1e-9},  # the other style gets no effort
    "bdd": BELIEFS | SYMBOLIC,
    "bdd-in-pieces": UNGUIDED | SYMBOLIC | {"relation_nodes": 0, "region_nodes": 3},
    "bdd-resumed": UNGUIDED | SYMBOLIC | {"first_effort": 3, "minor_share": 1e-9},
}
SEEDS = [range(72), pytest.param(range(72, 400), marks=pytest.mark.long)]


@pytest.mark.parametrize(
    "path", ["listed", pytest.param("listed-unguided", marks=pytest.mark.long)]
)
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS[path] | {"shrinking_effort": 1000})
    check_least_memory("auto")


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "more"])
@pytest.mark.parametrize("path", PATHS)
def test_dead_ends_cycles_and_sensors(path, seeds, pddl, low_thresholds):
    low_thresholds(PATHS[path])
    statuses = Counter()
    for seed in seeds:
        sensors = ("always", "looks", "none")[seed // 4 % 3]
        *texts, explicit = as_pddl(with_dead_ends(seed, retries=seed // 12 % 3 == 0), sensors)
        statuses[check_pddl(pddl(*texts), explicit, *MODES[seed % 4])] += 1
    assert min(statuses["solved"], statuses["unsolvable"]) >= 10


@pytest.mark.parametrize("path", ["listed", "listed-unguided", "bdd", "bdd-in-pieces"])
def test_random_pddl(path, pddl, low_thresholds):
    low_thresholds(PATHS[path])
    check_random_pddl(pddl, partial=True)


@pytest.mark.parametrize("path", ["listed", "listed-unguided"])
def test_nondeterministic_beliefs(path, low_thresholds):
    low_thresholds(PATHS[path])
    for seed in range(150) if path == "listed" else range(150, 300):
        problem, goal = oracle.random_problem(seed, 10), ("known", "reached")[seed % 2]
        for state, moves in problem.moves.items():  # retries make cycles that hide traps
            for action in moves:
                moves[action] = sorted({*moves[action], state})
        result = solve(problem, goal=goal)
        assert (result.plan is not None) == oracle.solvable(problem, "strong-cyclic", goal), seed
        if result.plan:
            assert_works(problem, result, "strong-cyclic", goal)


def test_hidden_states_take_turns(low_thresholds):
    """Each key works in one hidden state, and only sometimes. The belief never changes."""
    low_thresholds({"formula_first": 0})
    moves = {s: {key: [s, "open"] if key == s else [s] for key in "abc"} for s in "abc"}
    sight = dict.fromkeys("abc", "shut") | {"open": "open"}
    problem = oracle.Explicit(list("abc"), moves | {"open": {}}, sight, {"open"})
    result = vplan.solve(problem)
    assert (result.memory, result.minimal) == (3, True)
    moves["c"]["c"] = ["c"]
    problem = oracle.Explicit(list("abc"), moves | {"open": {}}, sight, {"open"})
    assert vplan.solve(problem).status == "unsolvable"


def each(template, names):
    return " ".join(template.replace("#", str(name)) for name in names)


def test_turns_serve_many_hidden_states_at_once(pddl):
    """The keys again, beside 40 unknown atoms that do not matter."""
    domain = """(:predicates (fits ?k) (noise ?n) (open)) (:observable (open))
    (:action try :parameters (?k) :effect (when (fits ?k) (oneof (open) (and))))"""
    init = f"(oneof (fits o0) (fits o1) (fits o2)) {each('(unknown (noise o#))', range(40))}"
    problem = pddl(domain, f"(:objects {each('o#', range(40))}) (:init {init}) (:goal (open))")
    result = vplan.solve(problem)
    assert result.memory == 3
    assert vplan.validate(problem, result.plan).pairs == (3 * 3 + 3) * 2**40


BRIDGES = """(:predicates (at ?a) (joins ?b ?from ?to) (sound ?b))
(:action test :parameters (?b ?from ?to) :precondition (and (at ?from) (joins ?b ?from ?to))
  :observe (sound ?b))
(:action cross :parameters (?b ?from ?to)
  :precondition (and (at ?from) (joins ?b ?from ?to) (sound ?b))
  :effect (and (not (at ?from)) (at ?to)))"""


def bridges(rivers, doubtful=None):
    """One of each river's two bridges is sound. Of the `doubtful` river's, perhaps neither is."""
    init = [f"(joins {side}{n} p{n} p{n + 1})" for n in range(rivers) for side in "lr"]
    init += [
        f"(unknown (sound l{n}) (sound r{n}))"
        if n == doubtful
        else f"(oneof (sound l{n}) (sound r{n}))"
        for n in range(rivers)
    ]
    random.Random(0).shuffle(init)
    objects = each("p# l# r#", range(rivers + 1))
    return f"(:objects {objects}) (:init (at p0) {' '.join(init)}) (:goal (at p{rivers}))"


def test_finished_parts_are_reused_for_a_trillion_starts(pddl):
    problem, lines = pddl(BRIDGES, bridges(40)), []
    result = vplan.solve(problem, progress=lines.append)
    assert sum(rule.action != "stop" for rule in result.plan.rules) == 3 * 40
    assert vplan.validate(problem, result.plan).pairs == 81 * 2**40
    assert {run.outcome for run in vplan.simulate(problem, result.plan, runs=20)} == {"goal"}
    assert any("beliefs" in line and "open branches" in line for line in lines)


def test_one_lost_start_among_a_trillion_is_found(pddl):
    assert vplan.solve(pddl(BRIDGES, bridges(40, doubtful=30))).status == "unsolvable"


def test_a_blind_agent_first_makes_sure_where_it_is(pddl):
    """In a cube of side 25, it takes 24 steps along each axis to be sure, and 12 to the middle."""
    domain = """(:types axis place) (:predicates (at ?a - axis ?p - place) (next ?p ?q - place))"""
    for name, link in ("up", "?p ?q"), ("down", "?q ?p"):
        domain += f"""(:action {name} :parameters (?a - axis) :effect (forall (?p ?q - place)
          (when (and (at ?a ?p) (next {link})) (and (not (at ?a ?p)) (at ?a ?q)))))"""
    places = random.Random(0).sample(range(25), 25)
    init = " ".join(f"(next p{n} p{n + 1})" for n in range(24))
    init += " ".join(f"(oneof {each(f'(at {axis} p#)', places)})" for axis in "xyz")
    objects = f"x y z - axis {each('p#', places)} - place"
    instance = f"(:objects {objects}) (:init {init}) (:goal (and {each('(at # p12)', 'xyz')}))"
    assert 3 * (24 + 12) < vplan.solve(pddl(domain, instance)).memory < 120


def test_running_out_of_nodes(pddl, low_thresholds):
    """Another strategy gets its turn if there is one. Otherwise it is a lack of RAM."""
    low_thresholds({"diagram_nodes": 100, "listed_starts": -1000})
    assert vplan.solve(pddl(BRIDGES, bridges(8))).status == "solved"
    assert vplan.solve(pddl(BRIDGES, bridges(40))).status == "out-of-ram"


@pytest.mark.parametrize("rivers", [2, 40])
def test_sight_is_not_blamed_where_there_is_no_way_at_all(rivers, pddl):
    instance = bridges(rivers).replace("(at p0)", "")
    assert "even with everything in view" in vplan.solve(pddl(BRIDGES, instance)).reason


STRAITS = """
(:predicates (at ?c) (next ?a ?b) (clear ?c) (rock ?c) (sand ?c) (surf ?c) (shallow ?c))
(:action sail :parameters (?a ?b) :precondition (and (at ?a) (next ?a ?b) (clear ?b))
  :effect (and (not (at ?a)) (at ?b)))
(:action listen :parameters (?c) :precondition (at ?c) :observe (surf ?c))
(:action sound :parameters (?c) :precondition (at ?c) :observe (shallow ?c))"""


def straits(side, seed):
    """Along the diagonal, one cell of each pair is clear. A danger shows only in the next cells."""
    cells = {(x, y): f"c{x}-{y}" for x in range(side) for y in range(side)}
    pairs = [(cells[n + 1, n], cells[n, n + 1]) for n in range(1, side - 1)]
    doubtful = [cell for pair in pairs for cell in pair]
    init = [f"(oneof (clear {a}) (clear {b}))" for a, b in pairs]
    for (x, y), cell in cells.items():
        near = [cells[c] for c in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)) if c in cells]
        init += [f"(next {cell} {other})" for other in near]
        danger = f"(or (rock {cell}) (sand {cell}))"
        init.append(f"(oneof (clear {cell}) {danger})" if cell in doubtful else f"(clear {cell})")
        for sign, cause in ("surf", "rock"), ("shallow", "sand"):
            if causes := " ".join(f"({cause} {other})" for other in near if other in doubtful):
                init.append(f"(oneof (not ({sign} {cell})) (or {causes}))")
    random.Random(seed).shuffle(init)
    goal = cells[side - 1, side - 1]
    objects = " ".join(cells.values())
    return f"(:objects {objects}) (:init (at c0-0) {' '.join(init)}) (:goal (at {goal}))"


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_grows_with_the_doubts_and_not_with_the_detours(seed, pddl, low_thresholds):
    low_thresholds({"shrinking_effort": 0})
    assert len(vplan.solve(pddl(STRAITS, straits(9, seed))).plan.rules) <= 20 * 7
