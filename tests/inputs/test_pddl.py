"""What PDDL means, which files are accepted, and how the others are refused."""

import codecs
import random
import re
from collections import Counter
from pathlib import Path

import pytest
from random_pddl import RandomPddl

import vplan
from vplan.space.problem import space_of

ATOMS = "(:predicates (a) (b) (c) (d) (on ?x))"


def outcomes(pddl, effect, init=""):
    space = space_of(
        pddl(f"{ATOMS} (:action go :effect {effect})", f"(:objects x y) (:init {init}) (:goal (a))")
    )
    return {
        re.sub(r"[() ]", "", "".join(sorted(space.seen(t))))
        for t in space.successors(space.initial_states()[0], "(go)")
    }


@pytest.mark.parametrize(
    ("effect", "init", "expected"),
    [
        ("(and (a) (oneof (b) (c)))", "", {"ab", "ac"}),
        ("(when (a) (and (b) (not (a))))", "(a)", {"b"}),
        ("(and (and (a) (and (b))))", "", {"ab"}),
        ("(and (when (or (a) (b)) (c)) (not (a)) (not (b)))", "(b)", {"c"}),
        ("(and (oneof (a) (b)) (oneof (c) (d)))", "", {"ac", "ad", "bc", "bd"}),
        ("(oneof (and) () (a))", "", {"", "a"}),
        ("(oneof (when (a) (b)) (when (not (a)) (c)))", "", {"", "c"}),
        ("(forall (?x) (oneof (on ?x) (and)))", "", {"", "onx", "ony", "onxony"}),
        ("(forall (?x) (oneof (a) (b)))", "", {"a", "b", "ab"}),
        ("(and (a) (not (a)))", "", {"a"}),
        ("(and (a) (when (a) (b)))", "", {"a"}),
        ("(probabilistic 0.5 (a) 0 (b) 1/4 (c))", "", {"a", "c", ""}),
        ("(probabilistic 0.1 (a) 0.2 (b) 0.7 (c))", "", {"a", "b", "c"}),
        ("(and (a) (increase (total-cost) 3))", "(= (total-cost) 0)", {"a"}),
    ],
)
def test_effects(pddl, effect, init, expected):
    assert outcomes(pddl, effect, init) == expected


@pytest.mark.parametrize(
    ("init", "count"),
    [
        ("(unknown (a)) (unknown (b))", 4),
        ("(and (oneof (a) (b) (c)))", 3),
        ("(or (a) (b))", 3),
        ("(a) (oneof (a) (b))", 1),
        ("(oneof (a) (not (a)))", 2),
        ("(oneof (and (a) (b)) (c))", 4),
        ("(unknown (a)) (not (a))", 1),
    ],
)
def test_uncertain_starts(pddl, init, count):
    assert len(space_of(pddl(ATOMS, f"(:init {init}) (:goal (a))")).initial_states()) == count


def test_a_retry_loop_has_no_strong_plan(pddl):
    problem = pddl(f"{ATOMS} (:action try :effect (oneof (a) (and)))", "(:init) (:goal (a))")
    assert vplan.solve(problem).status == "solved"
    assert vplan.solve(problem, semantics="strong").status == "unsolvable"


@pytest.mark.parametrize("encoder", ["auto", "ve", "propagator"])
def test_a_goal_that_holds_at_the_start(pddl, encoder):
    problem = pddl(ATOMS, "(:init (a)) (:goal (a))")
    assert vplan.solve(problem, encoder=encoder).plan.rules == (vplan.Rule(0, "stop"),)
    assert vplan.solve(problem, encoder=encoder, goal="reached").plan.rules == ()


def test_derived_predicates_in_preconditions(pddl):
    domain = """(:predicates (link ?x ?y) (won))
    (:derived (path ?x ?y) (or (link ?x ?y) (exists (?z) (and (link ?x ?z) (path ?z ?y)))))
    (:action join :effect (link v w))
    (:action win :precondition (path u w) :effect (won)) (:constants u v w)"""
    plan = vplan.solve(pddl(domain, "(:init (link u v)) (:goal (won))")).plan
    assert {rule.action for rule in plan.rules} == {"(join)", "(win)", "stop"}


def test_an_action_senses_after_its_effect(pddl):
    domain = f"""{ATOMS} (:action toss :effect (oneof (a) (not (a))) :observe (and (a) (b)))"""
    problem = pddl(domain, "(:init) (:goal (a))")
    assert vplan.solve(problem).plan.rules == (
        vplan.Rule(0, "stop", sensed={"(a)": True}),
        vplan.Rule(0, "(toss)", 0),
    )
    assert vplan.solve(problem, observe="declared").memory == 1


def test_observation_modes(pddl):
    domain = f"""{ATOMS} (:observable (c))
    (:action left :precondition (a) :effect (d)) (:action right :precondition (b) :effect (d))"""
    problem = pddl(domain, "(:init (oneof (a) (b))) (:goal (d))")
    statuses = {
        mode: vplan.solve(problem, observe=mode).status for mode in (None, "tracked", "all")
    }
    assert statuses == {None: "unsolvable", "tracked": "unsolvable", "all": "solved"}


def test_the_habits_of_real_files():
    Path("dom").write_text(
        """(DEFINE (DOMAIN Real)
        (:action Go :parameters (?x -Room) :precondition (room?x) :effect (AT ?x))
        (:action go :effect (painted red))
        (:action fill :parameters (?x - (either cup room)) :effect (at ?x))
        (:predicates (room ?x - room) (at ?x) (painted ?c)) (:types room))"""
    )
    Path("inst").write_text(
        """(define (problem p) (:goal (and (at hall) (at mug) (painted red))) (:domain other)
        (:init (room hall)) (:objects hall - room mug - cup))"""
    )
    result = vplan.solve("dom", "inst")
    assert {"(go)", "(fill mug)"} <= {rule.action for rule in result.plan.rules}
    for word in (
        "another action named",
        "for the domain 'other'",
        "type 'cup'",
        "taken as a constant",
    ):
        assert any(word in warning for warning in result.warnings), word


TEXTS = (
    "; caf\xe9\n(define (domain d)\n (:predicates (\xe0 ?x))\n"
    " (:action m\xf6ve :parameters (?x) :effect (\xe0 ?x)))\n",
    "(define (problem p) (:domain d)\n (:objects z\xfcrich)\n (:init) (:goal (\xe0 z\xfcrich)))\n",
)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("latin-1"),
        lambda text: b"; \xe9t\xe9\n" + text.encode(),
        lambda text: text.encode().replace(b"\n", b" ; \xe9\n", 3),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: text.upper().encode(),
        lambda text: text.replace("\xfc", "u\u0308").rstrip().encode(),
    ],
)
def test_files_as_people_save_them(save):
    for name, text in zip(("d.pddl", "p.pddl"), TEXTS, strict=True):
        Path(name).write_bytes(save(text))
    assert {r.action for r in vplan.solve("d.pddl", "p.pddl").plan.rules} == {
        "(m\xf6ve z\xfcrich)",
        "stop",
    }


GOOD = (
    "(:types room) (:predicates (at ?x - room) (lit))",
    "(:objects hall - room) (:init) (:goal (lit))",
)


def action(body):
    return f"{GOOD[0]}\n(:action go {body})", GOOD[1]


def instance(init, goal="(lit)"):
    return GOOD[0], f"(:objects hall - room)\n(:init {init}) (:goal {goal})"


@pytest.mark.parametrize(
    ("texts", "code", "message"),
    [
        (
            action(":effect (lot)"),
            31,
            "d.pddl:3:22: the predicate 'lot' is not declared; did you mean 'lit'?",
        ),
        (
            action(":efect (lit)"),
            31,
            "d.pddl:3:13: ':efect' is no part of an action; did you mean ':effect'?",
        ),
        (action(":effect (at)"), 31, "d.pddl:3:21: 'at' takes 1 argument, but has 0"),
        (action(":effect (at ?y)"), 31, "d.pddl:3:25: the variable ?y is not declared"),
        (action(":effect (at hal)"), 31, "the object 'hal' is not declared; did you mean 'hall'?"),
        (action(":parameters (?x ?x)"), 31, "d.pddl:3:29: the parameter ?x is repeated"),
        (
            action(":parameters (?x - rooom)"),
            31,
            "d.pddl:3:31: the type 'rooom' is not declared; did you mean 'room'?",
        ),
        (action(":effect (or (lit))"), 31, "'or' is not allowed here"),
        (action(":effect (oneof)"), 31, "at least one outcome"),
        (action(":effect (probabilistic 0.8 (lit) 0.3 (and))"), 31, "add up to 1.1"),
        (action(":effect (lit)) (:action go"), 31, "(go) is defined twice"),
        (action(":effect (and (lit)"), 31, "this '(' is never closed"),
        (action(":effect (lit)))"), 31, "closes nothing"),
        (
            action(":effect " + "(and " * 5000 + ")" * 5000),
            31,
            "nested deeper than the limit of 100",
        ),
        (action(") (:derived (lit) (not (lit))"), 31, "not stratified"),
        (action(":effect (lit)) (:derived (lit) (and)"), 31, "no effect may set it"),
        (
            action(":precondition (> (fuel) 1)"),
            34,
            "d.pddl:3:27: vplan does not support numeric conditions",
        ),
        (action(":precondition (= (fuel) 1)"), 34, "numeric conditions"),
        (action(":effect (decrease (fuel) 1)"), 34, "numeric effects"),
        (action(":observe (probabilistic 0.8 (lit))"), 34, "noisy sensing"),
        (action(") (:durative-action x"), 34, "durative actions"),
        (action(") (:sensor x"), 34, "':sensor'"),
        (
            instance("(at hal)"),
            31,
            "p.pddl:3:12: the object 'hal' is not declared; did you mean 'hall'?",
        ),
        (instance("", "(at attic)"), 31, "the object 'attic' is not declared"),
        (instance("(lit) (not (lit))"), 31, "no state satisfies :init"),
        (
            instance("(lit) (at hall) (oneof (lit) (at hall))"),
            31,
            "p.pddl:3:1: no state satisfies :init",
        ),
        (instance("(oneof)"), 31, "no state satisfies :init"),
        (instance("(at 5 (lit))"), 34, "timed initial literals"),
        (instance("(invariant (lit))"), 34, "K-replanner"),
        ((GOOD[0], "(:objects hall - rooom) (:goal (lit))"), 31, "did you mean 'room'?"),
        ((GOOD[0], "(:init)"), 31, "has no :goal"),
    ],
)
def test_bad_input_gets_one_message(pddl, cli, texts, code, message):
    pddl(*texts, load=False)
    result = cli("solve", "d.pddl", "p.pddl")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (code, "", 1)
    assert message in result.stderr


def test_wrong_files(pddl, cli):
    pddl(*GOOD)
    Path("empty.pddl").write_text("; nothing\n")
    Path("binary.pddl").write_bytes(bytes([1, 2, 0, 0, 255]))
    for arguments, message in [
        (("p.pddl", "d.pddl"), "the domain and the instance are swapped"),
        (("d.pddl", "d.pddl"), "must be an instance"),
        (("d.pddl", "p.pdl"), "no such file; did you mean 'p.pddl'?"),
        (("d.pddl", "empty.pddl"), "holds no PDDL"),
        (("d.pddl", "binary.pddl"), "not a text file"),
        (("d.pddl", "."), "cannot read it"),
        (("comb", "0"), "size must be 1 or more"),
    ]:
        result = cli("solve", *arguments)
        assert (result.exit_code, message in result.stderr) == (31, True), arguments


def test_the_deepest_nesting_allowed(pddl):
    condition = "(or (b) (and (not (c)) " * 47 + "(a)" + "))" * 47
    effect = "(oneof (d) (when (a) " * 47 + "(and (b) (c))" + "))" * 47
    problem = pddl(
        f"{ATOMS} (:action go :precondition {condition} :effect (and (a) {effect}))",
        "(:init (a)) (:goal (or (d) (b)))",
    )
    assert vplan.solve(problem).status == "solved"


MANY = f"(:objects {' '.join(f'o{n}' for n in range(40))})"


@pytest.mark.parametrize(
    ("domain", "init", "message"),
    [
        (
            "(:action go :parameters (?a ?b ?c ?d ?e ?f) :effect (a))",
            "",
            "'go' has 4,096,000,000 bindings",
        ),
        (
            "(:action go :effect (and (a) (forall (?x) (oneof (on ?x) (and)))))",
            "",
            "more outcomes than",
        ),
        ("", " ".join(f"(unknown (on o{n}))" for n in range(40)), "initial states one by one"),
        ("", f"(or {' '.join(f'(on o{n})' for n in range(40))})", "initial states one by one"),
    ],
    ids=["actions", "outcomes", "independent-starts", "linked-starts"],
)
def test_stated_limits(pddl, cli, domain, init, message):
    pddl(f"{ATOMS} {domain}", f"{MANY} (:init {init}) (:goal (a))", load=False)
    listing = ("--encoder", "ve") if init else ()  # the default would not list the starts
    result = cli("solve", "d.pddl", "p.pddl", *listing)
    assert (result.exit_code, message in result.stdout) == (12, True)


def test_the_limit_on_file_size(pddl, monkeypatch):
    monkeypatch.setattr("vplan.files.MAX_FILE_BYTES", 10)
    with pytest.raises(vplan.TooLargeError, match="larger than the limit"):
        pddl(*GOOD)


@pytest.mark.parametrize("seeds", [200, pytest.param(1500, marks=pytest.mark.long)])
def test_mutated_pddl_gives_a_result_or_a_clean_error(pddl, seeds):
    endings = Counter()
    extras = [
        "(",
        ")",
        "()",
        "-",
        "?x",
        "=",
        "1",
        "either",
        "probabilistic",
        "increase",
        ":init",
        "(either)",
        "unknown",
    ]
    for seed in range(seeds):
        rng = random.Random(seed)
        texts = list(RandomPddl(seed % 40, partial=seed % 2).texts())
        which = rng.choice([0, 0, 1])
        tokens = re.findall(
            r"\([^()]*\)|[()]|[^\s()]+" if seed % 3 else r"[()]|[^\s()]+", texts[which]
        )
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(tokens))
            tokens[at : at + rng.randint(0, 1)] = rng.sample(
                rng.choice([tokens, extras]), rng.randint(0, 1)
            )
        texts[which] = " ".join(tokens)
        try:
            endings[vplan.solve(pddl(*texts), max_memory=2).status] += 1
        except (vplan.InputError, vplan.UnsupportedError) as error:
            assert error.file and error.line and error.column, seed
            endings["refused"] += 1
    assert endings["refused"] > seeds // 5 < endings["solved"] + endings["unsolvable"]
