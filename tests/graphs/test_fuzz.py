"""Damaged formulas and answers end in a result or a clear refusal."""

import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import vplan
from vplan.graphs.files.dimacs import read_instance
from vplan.graphs.method import Method
from vplan.graphs.satisfy import satisfy

FORMULA = (Path(__file__).parents[1] / "samples" / "formula-1.cnf").read_text()
FILES = [
    "c plain\np cnf 3 3\n1 2 0\n-1\n3 0\n-2 0\n%\n0\n",
    "p cnf 4 1\nc graph 3\nc node 0 1\nc arc 1 0 1\nc arc 2 1 2\nc arc 3 2 0\nc endgraph\nc acyc\n"
    "c reachable 0 1 2\nc greachable 1 1 0 4\nc gnonreach 1 2 1 -4\n1 2 0\n",
    "p cnf 5 1\n4 5 0\ndigraph int 3 3 0\nedge 0 0 1 1 5\nedge 0 1 2 2\nedge 0 2 0 3\n"
    "reach 0 0 2 4\nacyclic 0 5\n",
    "1 0\ndigraph 0 0 1 -1\nnode 1 0\nnode 1 1\nedge 1 0 1 2 1\nreach 1 0 1 3\nsolve 3\n",
]
NUMBERS = ["0", "1", "2", "3", "4", "-1", "-0", "+2", "17", str(2**31), str(-(2**63)), "9" * 5000]
ODDITIES = ["", "\n", " ", "c", "p", "%", "1.5", "1e999", "NaN", "²", "٣", "\x0c", "_", "[" * 5000]
JSON = ["null", "true", "[]", "{}", "[[]]", '"stop"', '"(north)"', '"all"', '"strong"', '"x"']
TOKEN = re.compile(r'"[^"\n]*"|[-\w]+|\s|.')
ROUNDS = [150, pytest.param(3000, marks=pytest.mark.long)]


@st.composite
def damaged(draw, text):
    parts = TOKEN.findall(text)
    words = st.sampled_from(NUMBERS) | st.sampled_from(ODDITIES + JSON + sorted(set(parts)))
    for _ in range(draw(st.integers(0, 3))):
        solid = [n for n, part in enumerate(parts) if part.strip(" ,:")] or [0]
        at = draw(st.sampled_from(solid))
        parts[at : at + draw(st.sampled_from([1, 1, 1, 1, 0, 6, 10**6]))] = [draw(words)]
    lines = "".join(parts).split("\n")
    if draw(st.booleans()):
        lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(lines)))
    return "\n".join(lines)


def seeded(rounds):
    return settings(
        max_examples=rounds,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@pytest.mark.parametrize("rounds", ROUNDS)
def test_damaged_files(rounds):
    endings = set()

    @seeded(rounds)
    @given(st.sampled_from(FILES).flatmap(damaged), st.sampled_from(["ve", "tc", "propagator"]))
    def attempt(text, encoder):
        try:
            verdict = satisfy(read_instance("f", Method(encoder), text), None, 0, 2**28)
            endings.add(verdict.model is not None)
        except vplan.VplanError as error:
            assert error.status != vplan.Status.INTERNAL_ERROR and error.file == "f"
            endings.add(type(error))

    attempt()
    assert {True, vplan.InputError} <= endings


@pytest.mark.parametrize("rounds", ROUNDS)
def test_damaged_formulas_and_answers_to_decode(rounds):
    problem, endings = vplan.load("emptycorner", 2), set()
    header = FORMULA[: FORMULA.index("\n", FORMULA.index("p cnf"))]
    model = satisfy(read_instance("f", Method(), FORMULA), None, 0, 2**28).model
    answer = f"s SATISFIABLE\nv {' '.join(map(str, model[:30]))} 0\n"

    @seeded(rounds)
    @given(
        st.tuples(damaged(header), st.just(answer)) | st.tuples(st.just(header), damaged(answer))
    )
    def attempt(texts):
        for name, text in zip(("formula", "answer"), texts, strict=True):
            Path(name).write_text(text, "utf-8")
        try:
            result = vplan.decode(problem, "formula", "answer")
            assert result.plan is None or vplan.validate(problem, result.plan)
            endings.add(str(result.status))
        except vplan.InputError as error:
            endings.add(error.file)

    attempt()
    assert {"solved", "formula", "answer"} <= endings
