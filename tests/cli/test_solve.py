"""``vplan solve`` as users meet it: verdicts, output, options and limits."""

import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import vplan
from vplan.bench.suites import read_suite

ROOT = Path(__file__).parents[2]
ENDLESS = ("solve", "roomchain", "8-3", "--encoder", "tr", "--as-published")


@pytest.mark.parametrize(
    "row", read_suite("table1", "strong-cyclic").rows, ids=lambda row: row.name
)
def test_the_papers_verdicts(row):
    result = vplan.solve(row.domain, row.instance)
    assert result.status == {"plan": "solved", "none": "no-plan-within-memory"}[row.expected]


@pytest.mark.parametrize(
    ("family", "label", "code"),
    [
        ("comb", "11-2", 13),
        ("roomchain", "6-2", 13),
        ("comb", "11-3", 0),
        ("roomchain", "5-3", 0),
        ("emptycorner", "20-1", 0),
        ("emptymiddle", "15-2", 0),
        ("escape", "4-1", 0),
    ],
)
def test_ve_on_the_whole_graph(cli, family, label, code):
    result = cli("solve", family, label, "--encoder", "ve", "--json")
    stats = json.loads(result.stdout)["stats"]
    assert result.exit_code == code
    assert stats["vertices"] == stats["states"] * int(label[-1]) + 2
    assert stats["width"] > 0


@pytest.mark.parametrize(
    ("family", "size", "least"),
    [
        ("comb", 60, 3),
        ("emptycorner", 60, 1),
        ("emptymiddle", 41, 2),
        ("roomchain", 20, 3),
        ("escape", 5, 1),
    ],
)
def test_the_default_proves_the_least_memory(family, size, least):
    result = vplan.solve(family, size)
    assert (result.memory, result.lower_bound, result.minimal) == (least, least, True)


def test_escape_has_no_strong_plan(cli):
    result = cli("solve", "escape", 3, "--semantics", "strong")
    assert result.exit_code == 11
    assert result.stdout.startswith("Unsolvable: the initial state (pursuer")


@pytest.mark.parametrize("path", sorted(ROOT.glob("instances/*.pddl")), ids=lambda path: path.stem)
def test_the_shipped_instances_are_what_the_generators_give(cli, path):
    family, size = path.stem.split("-")
    assert cli("generate", family, size, "--domain-file", "d.pddl").stdout == path.read_text()
    assert vplan.load("d.pddl", path).name == vplan.load(family, path).name == path.stem


@pytest.mark.parametrize(
    "solver", ["kissat", "cadical", "glucose", "minisat", "lingeling", "Cadical153"]
)
@pytest.mark.parametrize("encoder", ["ve", "auto"])
def test_solvers(solver, encoder):
    result = vplan.solve("comb", 11, solver=solver, encoder=encoder)
    assert (result.memory, result.minimal) == (3, True)
    assert result.stats["solver"].startswith(solver.lower())


def test_json_and_the_plan_file(cli):
    result = cli("solve", "comb", 11, "--json", "--plan-file", "plan.json")
    data = json.loads(result.stdout)
    assert [data[key] for key in ("status", "memory", "minimal", "lower_bound")] == [
        "solved",
        3,
        True,
        3,
    ]
    assert data["plan"] == json.loads(Path("plan.json").read_text())
    assert data["stats"]["peak_ram"] > 2**20
    assert data["stats"]["seconds"].keys() >= {"read", "encode", "solve", "validate", "total"}
    assert cli("validate", "comb", 11, "plan.json").exit_code == 0
    data = json.loads(cli("solve", "comb", "missing.pddl", "--json").stdout)
    assert (data["status"], data["plan"], data["error"]["file"]) == (
        "bad-input",
        None,
        "missing.pddl",
    )


def test_what_a_person_sees(cli):
    lines = cli("solve", "emptycorner", 5).stdout.splitlines()
    assert lines[0] == "Solved: a strong-cyclic plan with 1 memory state; the least possible."
    assert lines[2].split() == ["memory", "if", "do", "next"]
    assert not any("25 states" in line for line in lines)
    for option in ["-v"], ["--encoder", "ve"]:
        assert "25 states" in cli("solve", "emptycorner", 5, *option).stdout
    assert cli("solve", "emptycorner", 5, "-q").output == lines[0] + "\n"
    assert "validating" in cli("solve", "emptycorner", 5, "-v").stderr


def test_a_plan_file_survives_a_failed_run(cli):
    Path("plan.json").write_text("precious")
    for arguments in (
        ("comb", "11-2"),
        ("comb", "nothing.pddl"),
        (*ENDLESS[1:], "--time-limit", "0.2"),
    ):
        assert cli("solve", *arguments, "--plan-file", "plan.json").exit_code in (13, 31, 23)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("plan.json", "precious")
    ]
    assert "there is no folder" in cli("solve", "comb", 3, "--plan-file", "no/plan.json").stderr


@pytest.mark.parametrize(
    "options",
    [
        "--memory 0",
        "--memory 2 --max-memory 3",
        "--encoder tc --constraint reachability",
        "--encoder explicit --constraint acyclicity",
        "--encoder explicit --semantics strong",
        "--encoder propagator --solver glucose",
        "--solver nonesuch",
        "--time-limit soon",
        "--ram-limit -1",
        "--goal-states 3",
        "--as-published --order min-fill",
    ],
)
def test_wrong_usage(cli, options):
    assert cli("solve", "comb", 3, *options.split()).exit_code == 2


def test_the_same_seed_gives_the_same_plan(pddl):
    pddl(*safe(6, sensing=True))
    for problem in ("comb", "11", "--seed", "3"), ("escape", "4"), ("d.pddl", "p.pddl"):
        plans = set()
        for hashing in "12":
            command = [sys.executable, "-m", "vplan", "solve", *problem, "--json"]
            output = subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": hashing})
            plans.add(json.dumps(json.loads(output)["plan"]))
        assert len(plans) == 1


def safe(keys, sensing=False):
    """One of the keys opens the safe. Without sensing, all must be tried."""
    test = "(:action test :parameters (?k) :observe (fits ?k))" if sensing else ""
    return (
        f"""(:predicates (fits ?k) (open)) {test}
        (:action turn :parameters (?k) {":precondition (fits ?k)" * sensing}
          :effect (when (fits ?k) (open)))""",
        f"""(:objects {" ".join(f"k{n}" for n in range(keys))})
        (:init (oneof {" ".join(f"(fits k{n})" for n in range(keys))})) (:goal (open))""",
    )


def test_a_plan_first_and_an_honest_bound(pddl, cli):
    problem = pddl(*safe(30))
    result = vplan.solve(problem)
    assert (result.memory, result.minimal) == (31, False)
    assert (
        f"31 memory states; at least {result.lower_bound} are needed"
        in cli("solve", "d.pddl", "p.pddl").stdout
    )
    assert vplan.solve(pddl(*safe(5)), minimal=True).lower_bound == 6


@pytest.mark.long
def test_a_time_limit_leaves_the_best_plan_with_its_method(pddl):
    cut_short = vplan.solve(pddl(*safe(30)), minimal=True, time_limit=4)
    assert (cut_short.status, cut_short.memory, cut_short.minimal) == ("solved", 31, False)
    assert cut_short.stats["method"].startswith("belief search")


def test_a_sensing_plan_has_a_rule_for_each_action_it_needs(pddl):
    rules = vplan.solve(pddl(*safe(12, sensing=True))).plan.rules
    assert sum(rule.action != "stop" for rule in rules) <= 24


@pytest.mark.parametrize("family", ["comb", "emptycorner", "roomchain", "escape"])
def test_a_size_past_all_reason(cli, family):
    result = cli("generate", family, 999_999_999)
    assert (result.exit_code, "more than the limit" in result.stderr) == (12, True)


def test_the_ram_limit(cli):
    result = cli("solve", "emptycorner", 600, "--ram-limit", "80M", "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (22, "out-of-ram")
    result = cli("solve", "emptycorner", 60, "--encoder", "tc", "--ram-limit", "1G")
    assert (result.exit_code, "fits" in result.stdout) == (22, True)


def worker_of(process):
    while not (children := psutil.Process(process.pid).children()):
        time.sleep(0.02)
    return children[0]


def has_ended(worker):
    with suppress(psutil.NoSuchProcess):
        for _ in range(500):
            if worker.status() == psutil.STATUS_ZOMBIE:
                break
            time.sleep(0.02)
        return worker.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("sent", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 23), (signal.SIGKILL, -9)]
)
def test_a_signal_inside_the_solver_leaves_nothing(spawn, sent, code):
    if sent == signal.SIGKILL and sys.platform != "linux":
        pytest.skip("only Linux ends a process on SIGIO")
    process = spawn(
        "solve",
        "roomchain",
        "2-3",
        "--encoder",
        "explicit",
        "--as-published",
        "-v",
        "--plan-file",
        "plan.json",
    )
    while "solving" not in process.stderr.readline():
        assert process.poll() is None
    worker = worker_of(process)
    (os.killpg if sent == signal.SIGINT else os.kill)(process.pid, sent)
    assert process.wait() == code
    assert has_ended(worker)
    assert "Traceback" not in process.stderr.read()
    assert not list(Path().iterdir())


def test_a_worker_that_dies_is_an_internal_error(spawn):
    process = spawn(*ENDLESS)
    worker_of(process).send_signal(signal.SIGSEGV)
    assert (process.wait(), "died" in process.stderr.read()) == (32, True)


def test_a_wrong_plan_is_never_shown(cli, monkeypatch):
    monkeypatch.setattr(
        "vplan.search.shared.context.induce", lambda cases: (1, (vplan.Rule(0, "stop"),))
    )
    for encoder in "auto", "ve":
        result = cli("solve", "comb", 3, "--encoder", encoder)
        assert (result.exit_code, result.stdout) == (32, "")


def test_progress_on_a_terminal():
    terminal, device = pty.openpty()
    command = [sys.executable, "-m", "vplan", *ENDLESS, "--time-limit", "1"]
    assert subprocess.run(command, stderr=device, stdout=subprocess.DEVNULL).returncode == 23
    assert b" s] " in os.read(terminal, 10_000)


def test_a_small_solve_imports_only_what_it_uses(cli):
    cli("generate", "comb", 11, "-o", "p.pddl", "--domain-file", "d.pddl")
    command = [sys.executable, "-X", "importtime", "-m", "vplan", "solve", "d.pddl", "p.pddl"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "vplan.api" in imported
    assert not imported & {"click", "matplotlib", "networkx", "numpy", "oxidd", "unified_planning"}
    assert not imported & {
        "vplan.bench",
        "vplan.explain",
        "vplan.graphs.api",
        "vplan.inputs.python",
    }


def test_an_unsolvable_verdict_is_explained_unless_quiet(cli):
    words = "solve", "escape", 3, "--semantics", "strong"
    explanation = json.loads(cli(*words, "--json").stdout)["explanation"]
    assert explanation and "\n".join(explanation) in cli(*words).stdout
    assert json.loads(cli(*words, "--json", "-q").stdout)["explanation"] == []
