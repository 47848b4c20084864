"""The grounder against a naive interpreter, and its cost on large rooms."""

import oracle
import pytest
from random_pddl import RandomPddl, text

import vplan
from vplan.space.effects import changes
from vplan.space.problem import space_of


@pytest.mark.kernels
@pytest.mark.parametrize("low", [False, True], ids=["default", "indexed"])
@pytest.mark.parametrize(
    "block", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 6))]
)
def test_random_pddl_means_what_it_says(block, low, pddl, low_thresholds):
    if low:
        low_thresholds({"few_conditions": 0, "long_oneof": 1})
    for seed in range(1000 + 50 * block, 1050 + 50 * block):
        model = RandomPddl(seed, partial=True)
        model.actions.append(("pick", [], [], ["and"], model.guarded_choice(), []))
        if not model.initial():
            with pytest.raises(vplan.InputError, match="no state satisfies"):
                pddl(*model.texts())
            continue
        space = space_of(pddl(*model.texts()), "all")

        def expected(state, space=space):
            return frozenset(name for name in map(text, state) if not space.always_true(name))

        ours = {space.seen(state): state for state in space.initial_states()}
        assert len(ours) == len(space.initial_states())
        assert ours.keys() == set(map(expected, model.initial())), seed
        agenda = model.initial()
        for state in agenda:
            own, moves = ours[expected(state)], model.moves(state)
            assert space.is_goal(own) == model.holds(model.goal, state, {}), seed
            assert sorted(space.actions(own)) == sorted(moves), seed
            for action, after in moves.items():
                found = {
                    (space.seen(t), *space.sensed(action, t)): t
                    for t in space.successors(own, action)
                }
                assert found.keys() == {(expected(t), sensed) for t, sensed in after}, seed
                agenda += [t for t, _ in after if expected(t) not in ours and len(agenda) < 12]
                ours.update({seen: t for (seen, _), t in found.items()})


def test_tracked_atoms_follow_from_the_actions(pddl):
    """After the same actions, all executions agree on every tracked atom."""
    tracked = 0
    for seed in range(150):
        model = RandomPddl(seed, partial=True)
        model.observable = []
        if not model.initial():
            continue
        space = space_of(pddl(*model.texts()), "tracked")
        beliefs = [frozenset(space.initial_states())]
        for belief in beliefs:
            assert len({space.seen(state) for state in belief}) == 1, seed
            tracked += len(space.seen(min(belief)))
            for action in space.actions(min(belief)) if len(beliefs) < 30 else ():
                beliefs.append(frozenset(t for s in belief for t in space.successors(s, action)))
    assert tracked > 100


def test_what_is_tracked(pddl):
    problem = pddl(
        """(:predicates (own) (echo) (luck) (secret) (leak) (leak2))
        (:action a :effect (and (own) (when (own) (echo)) (oneof (luck) (and))
                                (when (secret) (leak)) (when (leak) (leak2))))""",
        "(:init (unknown (secret))) (:goal (own))",
    )
    space = space_of(problem)
    names = ("own", "echo", "luck", "secret", "leak", "leak2")
    assert (space.observe, [n for n in names if space.can_see(f"({n})")]) == (
        "tracked",
        ["own", "echo"],
    )


MOVE = "(and (not (at ?a)) (at ?b))"


@pytest.mark.parametrize(
    "effect",
    [
        f"(forall (?a ?b) (when (and (at ?a) (next ?a ?b)) {MOVE}))",
        f"(forall (?b ?a) (when (at ?a) (when (next ?a ?b) {MOVE})))",
        f"(forall (?a) (when (at ?a) (forall (?b) (when (next ?a ?b) {MOVE}))))",
        f"(forall (?a ?b) (when (and (at ?a) (or (next ?a ?b) (and (last ?a) (= ?a ?b)))) {MOVE}))",
        f"(forall (?a ?b) (when (and (at ?a) (after ?a ?b)) {MOVE}))",
        f"(forall (?a ?b) (oneof (and) (when (and (at ?a) (next ?a ?b)) {MOVE})))",
        "(and (forall (?a) (not (at ?a)))"
        " (forall (?b) (when (exists (?a) (and (at ?a) (next ?a ?b))) (at ?b))))",
    ],
)
def test_a_large_room_does_not_cost_cells_squared(effect, pddl, monkeypatch):
    cells = 5625
    monkeypatch.setattr("vplan.inputs.pddl.tables.MAX_BINDINGS", 3 * cells)
    problem = pddl(
        f"""(:predicates (at ?a) (next ?a ?b) (last ?a) (after ?a ?b) (lit))
        (:derived (after ?a ?b) (next ?a ?b)) (:action go :effect {effect})""",
        f"""(:objects {" ".join(f"c{n}" for n in range(cells))})
        (:init (last c{cells - 1}) {" ".join(f"(next c{n} c{n + 1})" for n in range(cells - 1))}
          (oneof {" ".join(f"(at c{n})" for n in range(cells))}) (or (not (at c7)) (lit))
          (or (not (lit)) (at c7)))
        (:goal (forall (?a) (imply (at ?a) (last ?a))))""",
    )
    space, tests = space_of(problem), []

    class Watched(frozenset):
        def __contains__(self, atom):
            tests.append(atom)
            return super().__contains__(atom)

    assert len(space.initial_states()) == cells
    start = space.initial_states()[5]
    assert "(at c6)" in map(space.describe, space.successors(start, "(go)"))
    changes(space.task.actions["(go)"].effect, Watched(start))
    assert 0 < len(tests) < 10


@pytest.mark.parametrize(
    ("family", "size", "memory", "vertices", "edges"),
    [
        ("comb", 11, 2, 286, 1839),
        ("comb", 12, 3, 467, 4323),
        ("emptycorner", 60, 1, 3602, 17997),
        ("emptymiddle", 15, 2, 452, 3810),
        ("emptymiddle", 20, 2, 802, 6785),
        ("roomchain", 5, 2, 510, 4223),
        ("roomchain", 6, 3, 917, 11025),
        ("escape", 6, 1, 1298, 26164),
    ],
)
def test_the_families_have_the_papers_sizes(family, size, memory, vertices, edges):
    space = space_of(vplan.load(family, size))
    states, pairs = list(space.initial_states()), set()
    found = set(states)
    for state in states:
        for successor in (t for a in space.actions(state) for t in space.successors(state, a)):
            pairs.add((state, successor))
            if successor not in found:
                found.add(successor)
                states.append(successor)
    escape = family == "escape"
    assert (len(states) - escape) * memory + 2 == vertices
    assert len(pairs) * memory**2 + len(space.initial_states()) + (not escape) == edges


def test_the_oracle_itself():
    retry = oracle.Explicit([0], {0: {"a": [0, 1]}, 1: {}}, {0: "x", 1: "y"}, {1})
    assert oracle.has_plan(retry, 1, "strong-cyclic", "known")
    assert not oracle.solvable(retry, "strong", "known")
