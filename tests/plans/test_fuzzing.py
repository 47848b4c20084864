"""Whatever is in a plan file or a sequence of actions, the end is a result or a clear refusal."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import vplan
from vplan.exports.writing import exported
from vplan.show.page import picture
from vplan.show.text import validation_report

SAMPLE = (Path(__file__).parents[1] / "samples" / "plan-1.json").read_text()
SEQUENCE = "; a comment\n0: (wait) [1]\nstep 1: LOOK\n(go-left)\n"
DOORS = """(:predicates (left-open) (out) (sunny))
(:action look :observe (left-open)) (:action wait)
(:action go-left :precondition (left-open) :effect (out))
(:action go-right :precondition (not (left-open)) :effect (out))"""

NAMES = st.sampled_from(
    ["", " ", "()", "((", "stop", "(stop)", "(OUT)", "(sunny)", "(left-open)", "(look)", "(wait)",
     "\ud800", "\0", "all", "declared", "reached", "strong", "when", "sensed", "next", "plan"]
)  # fmt: skip
VALUES = st.recursive(
    st.none() | st.booleans() | st.sampled_from([-1, 0, 1, 2, 10**30, 0.5, float("inf")]) | NAMES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(NAMES, inner, max_size=2),
    max_leaves=3,
)


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@st.composite
def changed_values(draw):
    data = json.loads(SAMPLE)
    if draw(st.booleans()):  # an unreached rule leaves the plan valid, so it gets as far as export
        tests = st.dictionaries(NAMES, st.booleans(), max_size=2)
        data["rules"].append({"memory": 1, "when": draw(tests), "action": draw(NAMES), "next": 0})
    for _ in range(draw(st.integers(0, 2))):
        holder, key = draw(st.sampled_from(list(places(data))))
        holder[draw(NAMES) if isinstance(holder, dict) and draw(st.booleans()) else key] = draw(
            VALUES
        )
    return json.dumps(data).encode()


@st.composite
def changed_bytes(draw):
    data = draw(st.sampled_from([SAMPLE, SEQUENCE])).encode()
    pieces = st.binary(max_size=3) | st.sampled_from(
        [b"(", b")", b":", b"\n", b"9" * 5000, b"[" * 5000]
    )
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(pieces) + data[start + draw(st.integers(0, 12)) :]
    return data


@pytest.mark.parametrize("examples", [150, pytest.param(3000, marks=pytest.mark.long)])
def test_any_file_ends_in_a_result_or_a_refusal(pddl, examples):
    doors = pddl(DOORS, "(:init (sunny) (unknown (left-open))) (:goal (out))")
    verdicts = set()

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(changed_values() | changed_bytes())
    def attempt(data):
        Path("file").write_bytes(data)
        try:
            plan = vplan.Plan.load("file", doors)
        except vplan.InputError as error:
            assert error.file == "file"
            verdicts.add(None)
            return
        verdict = vplan.validate(doors, plan)
        verdicts.add(verdict.valid)
        validation_report(verdict, plan.observe)
        vplan.simulate(doors, plan, max_steps=5)
        plan.save("again")
        assert vplan.Plan.load("again") == plan
        for kind in "dot", "html":
            picture(doors, plan, kind).encode()
        if verdict:
            compile(exported(doors, plan, "py", "x"), "x", "exec")
            assert exported(doors, plan, "h", "x").isascii()
            with suppress(vplan.UnsupportedError):
                exported(doors, plan, "plan", "x")

    attempt()
    assert verdicts == {None, False, True}


def test_a_key_that_is_given_twice_is_refused():
    Path("plan.json").write_text(SAMPLE.replace('"when"', '"when": {}, "when"'))
    with pytest.raises(vplan.InputError, match='the key "when" twice'):
        vplan.Plan.load("plan.json")
