"""Damaged models and properties end in a state space that works, or in a clear refusal."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vplan
from vplan.inputs.formats import format_of
from vplan.inputs.markov.drn import read_drn
from vplan.inputs.markov.pomdp import read_pomdp
from vplan.space.problem import space_of

POMDP = """discount: 0.9 values: reward states: a b c actions: go stay observations: x y
start include: a b
T: * identity T: go : a 0 .5 5e-1 T: go : b reset T: stay : * : * 0 T: stay : * : c : 1
O: * uniform O: go : c 1 0 R: go : * : c : * 1 R: * : a : b 1 2 R: stay : a 1 2 3 4 5 6 # end"""
MDP = "states: 2 actions: 1 start: 1.0 0 T: 0 0 1 0 1 R: 0 : 0 : 1 5 R: * 1 2 3 4"
DRN = """// a sample\n@type: POMDP\n@parameters\n\n@placeholders\n$0 : 1/2\n@reward_models\nr
@nr_states\n2\n@nr_choices\n3\n@model\nstate 0 {0} [1] init "a b"
//[x=0 & !y]\n\taction go [2]
\t\t0 : $0\n\t\t1 : 0.5
\taction go\n\t\t0 : 1\nstate 1 {1} goal\n\taction __NOLABEL__\n\t\t1 : 1"""
PROPERTY = '"p": Pmax=? [!("a b" & false) | "init" U "goal"];'
ODD = [*':*[]{}"@!()\n#,/', "", "0", "-1", "²", "٣", "nan", "inf", "1/0", "1e999", "9" * 5000]
ODD += ["uniform", "stop", "(stop)", "MDP", "P", "F", ">=", "start", "exclude", "//[]", "//[!]"]


@st.composite
def damaged(draw, sample):
    pieces = re.findall(r"\w+|\s+|.", sample)
    for _ in range(draw(st.integers(1, 4))):
        at, width = draw(st.integers(0, len(pieces))), draw(st.sampled_from([0, 1, 1, 1, 2, 9]))
        new = st.sampled_from(ODD) | st.sampled_from(pieces or [""]) | st.text(max_size=3)
        pieces[at : at + width] = [draw(new)]
    return "".join(pieces)


def exercise(read, text):
    with suppress(vplan.InputError, vplan.UnsupportedError, vplan.TooLargeError):
        format_of(text, "m")
        problem = read()
        for space in space_of(problem), space_of(problem, "all"):
            assert space.initial_states()
            for state in space.states[:20]:
                assert space.describe(state) and isinstance(space.seen(state), frozenset)
                for action in space.actions(state):
                    outcomes = space.successors(state, action)
                    assert action != "stop" and outcomes
                    assert all(t in space.states and space.sensed(action, t) for t in outcomes)


READERS = {
    "pomdp": (POMDP, lambda text: read_pomdp(text, "m", [1])),
    "mdp": (MDP, lambda text: read_pomdp(text, "m", [1])),
    "drn": (DRN, lambda text: read_drn(text, "m", PROPERTY)),
    "property": (PROPERTY, lambda text: read_drn(DRN, "m", text)),
}


@pytest.mark.parametrize("examples", [100, pytest.param(2000, marks=pytest.mark.long)])
@pytest.mark.parametrize("kind", READERS)
def test_damage_is_read_or_refused(kind, examples):
    sample, read = READERS[kind]
    assert space_of(read(sample)).is_goal(1)

    @settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    @given(damaged(sample))
    def run(text):
        exercise(lambda: read(text), text)

    run()
