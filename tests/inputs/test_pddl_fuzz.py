"""Whatever the text, reading it ends in a problem or in a refusal that has a place."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from random_functions import RandomFunctions
from random_pddl import RandomPddl

import vplan
from vplan.inputs.pddl.loading import Text, read_pddl
from vplan.space.problem import space_of

DIALECTS = (
    """(:types spot) (:constants a b - spot) (:predicates (p) (q) (on ?s - spot))
    (:functions (at) - spot (total-cost) - number) (:observable (at))
    (:action go :parameters (?s - spot) :precondition p :observe (q) (= (at) ?s)
     :effect (labeled-oneof x (outcome y (assign (at) ?s)) (outcome z (probabilistic 0.5 q))))""",
    """(:objects c - spot) (:init (p) (p) (p) (p) (p) (p) (p) (p) (p) (= (total-cost) 0)
    (unknown (at)) (probabilistic 0.5 (and (on a) (q)) 1/2 (on c))) (:goal (on (at)))""",
)
SAMPLES = [DIALECTS] * 4 + [RandomFunctions(n).texts() for n in range(2)]
SAMPLES += [RandomPddl(n, partial=True).texts() for n in range(2)]
WORDS = "( ) () - ?x = 1 0.5 a p (at) (at a) either undefined assign and not oneof unknown object"
WORDS += " probabilistic outcome forall :init :observe (define) ; \n \xe9"
EDITS = st.lists(
    st.tuples(
        st.integers(0, 999),
        st.integers(0, 1),
        st.integers(0, 999) | st.sampled_from(["", *re.findall(r"\([^() ]*\)|[^ ]+", WORDS)]),
    ),
    min_size=1,
    max_size=2,
)


@pytest.mark.parametrize("examples", [250, pytest.param(3000, marks=pytest.mark.long)])
def test_edited_texts(examples):
    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.sampled_from(SAMPLES), st.booleans(), EDITS)
    def read(sample, whole_atoms, edits):
        text = "(define (domain d) {}) (define (problem p) (:domain d) {})".format(*sample)
        tokens = re.findall(r"\([^()]*\)|" * whole_atoms + r"[()]|[^\s()]+", text)
        for at, removed, new in edits:
            at %= len(tokens)
            tokens[at : at + removed] = [tokens[new % len(tokens)] if isinstance(new, int) else new]
        try:
            space = space_of(read_pddl(Text(" ".join(tokens), "f.pddl")))
        except (vplan.InputError, vplan.UnsupportedError) as error:
            assert error.file and error.line and error.column
        except vplan.OptionError as error:
            assert "needs an instance" in str(error)
        else:
            start = space.initial_states()[0]
            assert all(space.successors(start, action) for action in space.actions(start))

    read()
