"""The PRISM language. Storm checks the plans, on chains that are built without vplan's reader."""

import gzip
import random
import sys
from collections import Counter
from pathlib import Path

import oracle
import pytest
import stormpy

import vplan
from vplan.space.problem import space_of

SAFELY = 'Pmax=? [!"wet" U "home"]'
PIER = """pomdp // A walk on a pier in fog; a step may carry two planks far.
observables lamp endobservables
const int N;
const bool RAIL;
formula edge = x = N;
observable "third" = floor(3 * x / (N + 1)) - 1;
observable "atedge" = edge;
module walker
  x : [0..N] init 0;
  lamp : bool init false;
  fallen : bool init false;
  [light] !fallen -> (lamp' = !lamp);
  [walk] !fallen & (x < N - 1 | RAIL) -> 0.7 : (x' = min(x + 1, N)) + 0.3 : (x' = min(x + 2, N));
  [walk] !fallen & x >= N - 1 & !RAIL -> 0.7 : (x' = N) + 0.3 : (fallen' = true);
endmodule
label "home" = edge & lamp;
label "wet" = fallen;
"""


def load(text=PIER, property=SAFELY, **given):
    Path("pier.nm").write_text(text)
    return vplan.load("pier.nm", property=property, **given)


def storm_model(file, constants=""):
    program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program(file), constants)
    return stormpy.build_model(program, options=stormpy.BuilderOptions(build_full=True))


def chance(model, plan, seen, formula):
    """Storm's exact probability of a formula, in the chain that a plan induces on its model."""
    decide, pairs, lines = oracle.follows(plan, seen), [(model.initial_states[0], 0)], []
    for number, (state, memory) in enumerate(pairs):
        labels = set(model.get_labels_of_state(state)) - {"init"} | {"init"} - {number and "init"}
        lines += [f"state {number} {' '.join(labels)}", "\taction 0"]
        action, following = decide(memory, state) or (None, None)
        first, last = model.nondeterministic_choice_indices[state : state + 2]
        rows = [
            r for r in range(first, last) if action in model.choice_labeling.get_labels_of_choice(r)
        ]
        outcomes = {}
        for entry in model.transition_matrix.get_row(rows[0]) if rows else ():
            pairs += [pair] if (pair := (entry.column, following)) not in pairs else []
            outcomes[pairs.index(pair)] = f"{round(entry.value * 100)}/100"
        lines += [f"\t\t{to} : {p}" for to, p in sorted((outcomes or {number: 1}).items())]
    lines += [f"state {len(pairs)} home wet", "\taction 0", f"\t\t{len(pairs)} : 1"]  # names both
    head = f"@type: DTMC\n@parameters\n\n@reward_models\n\n@nr_states\n{len(pairs) + 1}\n"
    Path("chain.drn").write_text(
        f"{head}@nr_choices\n{len(pairs) + 1}\n@model\n" + "\n".join(lines)
    )
    chain = stormpy.build_model_from_drn[stormpy.Rational]("chain.drn")
    return stormpy.model_checking(chain, stormpy.parse_property(formula))[0]


def values(model, state):
    valuations = model.state_valuations
    return {v.name: valuations.get_value(state, v) for v in valuations.get_all_variables()}


def test_storm_confirms_a_plan_and_refutes_it_on_a_worse_model():
    plan = vplan.solve(load(constants={"N": 5, "RAIL": True})).plan
    found = []
    for rail in "true", "false":
        model = storm_model("pier.nm", f"N=5,RAIL={rail}")

        def seen(state, model=model):
            x, lamp = values(model, state)["x"], values(model, state)["lamp"]
            return {f"third={x // 2 - 1}", "lamp" * lamp, "atedge" * (x == 5)}

        found.append(chance(model, plan, seen, SAFELY.replace("Pmax", "P")))
    assert found[0] == 1 and 0 < found[1] < 1
    assert vplan.solve(load(constants="N=5, RAIL=false")).status == "unsolvable"


def random_model(seed):
    """A POMDP as tables, and in the PRISM language."""
    rng = random.Random(seed)
    states = range(rng.randint(4, 8))
    moves = {s: {a: rng.sample(states, rng.choice([1, 2, 2])) for a in "ab"} for s in states}
    sight = {s: rng.randrange(2) for s in states}
    home, wet = rng.sample(states[1:], 2)
    view = " + ".join(f"(s={s} ? {sight[s]} : 0)" for s in states)
    text = f'pomdp\nobservable "view" = {view};\nmodule m\ns : [0..{states[-1]}] init 0;\n'
    for s, action in ((s, a) for s in states for a in "ab"):
        weights = [1] if len(moves[s][action]) == 1 else [0.25, 0.75]
        updates = (f"{w}:(s'={t})" for w, t in zip(weights, moves[s][action], strict=True))
        text += f"[{action}] s={s} -> {' + '.join(updates)};\n"
    text += f'endmodule\nlabel "home" = s={home};\nlabel "wet" = s={wet};\n'
    return oracle.Explicit([0], moves | {wet: {}}, sight, {home}), text


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 70), marks=pytest.mark.long)])
def test_random_models_in_both_formats(seeds):
    statuses = Counter()
    for seed in seeds:
        tables, text = random_model(seed)
        Path("m.prism").write_text(text)
        model = storm_model("m.prism")
        stormpy.io.export_to_drn(model, "m.drn")
        views = {
            "m.prism": lambda s, m=model, t=tables: {f"view={t.sight[values(m, s)['s']]}"},
            "m.drn": lambda s, m=model: {f"obs={m.observations[s]}"},
        }
        labelled = all(list(model.labeling.get_states(label)) for label in ("home", "wet"))
        for file in list(views)[: 1 + labelled]:  # a .drn file names only the labels that occur
            result = vplan.solve(vplan.load(file, property=SAFELY), explain=False)
            assert bool(result.plan) == oracle.solvable(tables, "strong-cyclic", "reached"), seed
            if result.plan:
                assert chance(model, result.plan, views[file], 'P=? [!"wet" U "home"]') == 1, seed
            statuses[result.status] += 1
    assert min(statuses["solved"], statuses["unsolvable"]) >= 2


def test_rules_name_the_models_own_observables_and_actions():
    problem = load(constants="N=5,RAIL=true")
    space = space_of(problem)
    views = {space.describe(state): space.seen(state) for state in space.states}
    assert views["[fallen=false lamp=false x=1]"] == {"third=-1"}
    assert views["[fallen=false lamp=true x=5]"] == {"third=1", "lamp", "atedge"}
    plan = vplan.solve(problem).plan
    assert plan.step({"third": -1, "lamp": False, "atedge": False}) in ("light", "walk")


def test_an_mdp_under_any_name_and_encoding(capfd):
    text = "// Ein Würfel, ein mdp\r\nmodule\xa0m x : [0..2]; [] x=0 -> (x'=1); [] x=0 -> (x'=2);"
    Path("m.gz").write_bytes(gzip.compress(f'{text} endmodule label "two" = x=2;'.encode("utf-16")))
    plan = vplan.solve("m.gz", property='P>=1 [F "two"]').plan
    assert (plan.observe, plan.step({"x": 0}), capfd.readouterr().out) == ("all", "[]#2", "")


def small(command):
    return (
        f'mdp\nmodule m x : [0..3];\n{command}\nendmodule\nlabel "home" = x=1; label "wet" = x=2;'
    )


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("[a] x=0 -> 0.7:(x'=0) + 0.3:(x'=1) + (1-0.7-0.3):(x'=2);", "solved"),
        ("[a] x=0 -> 0.9:(x'=0) + 0.1:(x'=1) + (1-0.9-0.1):(x'=2);", "solved"),
        ("[a] x=0 -> (1-1e-12):(x'=1) + 1e-12:(x'=2);", "unsolvable"),
        ("[a] x=0 -> 0.333:(x'=0) + 0.333:(x'=1) + 0.333:(x'=3); [b] x=3 -> (x'=0);", "solved"),
    ],
)
def test_rounding_neither_adds_nor_hides_an_outcome(command, status):
    assert vplan.solve(load(small(command))).status == status


@pytest.mark.parametrize(
    ("text", "constants", "message"),
    [
        (PIER, None, "give --constants N=...,RAIL=..."),
        (PIER, "N=3,RAILS=true", "no constant 'RAILS'; did you mean 'RAIL'?"),
        (PIER, "N=x,RAIL=true", "'N' must be a number, true or false"),
        (PIER, "N=1.5,RAIL=true", "pier.nm"),
        (PIER.replace("int N", "int N = 4"), "N=3,RAIL=true", "'N' already has a value"),
        (small("[a] x=0 -> (x'=1)"), None, "pier.nm:4:"),
        (small("[a] x=0 -> (y'=1);"), None, "pier.nm:3: the variable 'y' is not declared"),
        (
            small("[a] x=0 -> 1/N:true + 1-1/N:true;") + "const int N;",
            "N=0",
            "does one divide by 0?",
        ),
        (small("[a] x -> true;"), None, "pier.nm:3: expression for guard"),
        (small("[a] true -> (x'=x+1);"), None, "out-of-bounds value (4)"),
        (small("[a] x=0 -> 0.3:(x'=1) + 0.3:(x'=2);"), None, "[x=0], a has the probabilities 0.3"),
        (small("[a] x=0 -> 1/x:(x'=1) + 1-1/x:true;"), None, "pier.nm: "),
    ],
)
def test_broken_models(text, constants, message, capfd):
    with pytest.raises(vplan.InputError) as caught:
        load(text, constants=constants)
    assert (message in str(caught.value), capfd.readouterr().out) == (True, ""), caught.value


@pytest.mark.parametrize("opening", ["nondeterministic", "", "const int K = 1; mdp"])
def test_the_type_may_be_given_in_any_of_prisms_ways(opening):
    space = space_of(load(small("[a] x=0 -> (x'=1);").replace("mdp", opening)))
    assert (space.observe, space.successors(0, "a")) == ("all", [1])


def test_what_is_not_supported(cli, monkeypatch):
    for kind in "ctmc", "pta":
        with pytest.raises(vplan.UnsupportedError, match=f"the model type {kind}"):
            load(small("[a] x=0 -> (x'=1);").replace("mdp", kind))
    with pytest.raises(vplan.InputError, match='labels are "deadlock", "home", "init", "wet"'):
        load(property=None)
    monkeypatch.setitem(sys.modules, "stormpy", None)
    result = cli("solve", "pier.nm", "--property", SAFELY)
    assert (result.exit_code, "pip install stormpy" in result.stderr) == (34, True)
