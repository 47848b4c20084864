"""However a run ends, its exit code says why, and a validated plan is not lost."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest

import vplan
from vplan import api
from vplan.cli import main
from vplan.cli.launch import plain_solve

ROOT = Path(__file__).parents[2]
VPLAN = [sys.executable, "-m", "vplan"]
full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.fixture
def after_the_search(monkeypatch):
    """Have the worker do something more once it has its result."""

    def arrange(action):
        def search(*arguments, real=api._search):
            real(*arguments)
            action()
            signal.pause()

        monkeypatch.setattr(api, "_search", search)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield arrange
    signal.signal(signal.SIGINT, before)


ENDINGS = {
    "Ctrl-C": (lambda: os.kill(os.getppid(), signal.SIGINT), 130),
    "SIGTERM": (lambda: os.kill(os.getppid(), signal.SIGTERM), 0),
    "SIGTERM to the worker": (lambda: os.kill(os.getpid(), signal.SIGTERM), 0),
    "a dead worker": (lambda: os._exit(9), 0),
    "a fault": (lambda: 1 / 0, 32),
}


@pytest.mark.parametrize(("action", "code"), ENDINGS.values(), ids=ENDINGS)
def test_the_plan_is_shown_and_saved(cli, after_the_search, action, code):
    after_the_search(action)
    result = cli("solve", "comb", 3, "--plan-file", "plan.json")
    assert (result.exit_code, result.stdout.startswith("Solved")) == (code, True)
    assert vplan.validate(vplan.load("comb", 3), "plan.json")
    result = cli("solve", "comb", 3, "--json")
    assert json.loads(result.stdout)["plan"] == json.loads(Path("plan.json").read_text())


def test_a_proved_verdict_stands(after_the_search):
    after_the_search(ENDINGS["SIGTERM to the worker"][0])
    result = vplan.solve("escape", 3, semantics="strong")
    assert (result.status, "SIGTERM" in result.reason) == ("unsolvable", False)


def test_ctrl_c_in_a_program_carries_the_result(after_the_search):
    after_the_search(ENDINGS["Ctrl-C"][0])
    with pytest.raises(KeyboardInterrupt) as caught:
        vplan.solve("comb", 3, progress=lambda line: None)
    assert isinstance(caught.value.result, vplan.Result)


@pytest.mark.parametrize("command", [("solve",), ("generate", "-o", "p.pddl")], ids=lambda c: c[0])
def test_sigterm_is_not_blamed_on_the_domain(cli, command):
    Path("end.py").write_text("import os, signal\nos.kill(os.getpid(), signal.SIGTERM)\nlen('')")
    result = cli(*command, "end.py", 3)
    assert (result.exit_code, "ended from outside" in result.output) == (23, True)


@full_disk
def test_a_plan_that_cannot_be_saved_is_printed(cli):
    result = cli("solve", "comb", 3, "--plan-file", "/dev/full", "-q")
    assert (result.exit_code, "(east)" in result.stdout) == (31, True)
    assert "/dev/full: cannot write it" in result.stderr
    data = json.loads(cli("solve", "comb", 3, "--plan-file", "/dev/full", "--json").stdout)
    assert (data["error"]["file"], data["plan"]["memory"]) == ("/dev/full", 2)


@full_disk
def test_output_that_nobody_takes():
    def run(stdout, *words, **extra):
        done = subprocess.run([*VPLAN, *words], stdout=stdout, stderr=subprocess.PIPE, **extra)
        return done.returncode, done.stderr.decode()

    with open("/dev/full", "w") as full:
        assert run(full, "solve", "comb", "3", "--json", "--plan-file", "plan.json") == (
            31,
            "error: standard output: cannot write it: No space left on device\n",
        )
    reading, writing = os.pipe()
    os.close(reading)
    assert run(writing, "validate", "comb", "3", "plan.json") == (141, "")
    os.close(writing)
    assert run(None, "solve", "comb", "3", preexec_fn=lambda: os.close(1)) == (0, "")


def test_accented_paths_under_an_ascii_locale():
    for name, text in zip(("é.pddl", "è.pddl"), vplan.generate("comb", 2), strict=True):
        Path(name).write_text(text)
    Path("suite.tsv").write_text("domain\tinstance\né.pddl\tè.pddl\n", "utf-8")
    Path("program.py").write_text(
        """
import vplan
from vplan.bench.jobs import Job, read_files, run_job
from vplan.bench.suites import read_suite
vplan.solve("é.pddl", "è.pddl").plan.save("ç.json")
suite = read_suite("suite.tsv", "strong")
settings = {"semantics": "strong", "time_limit": 60, "ram_limit": 2**30}
job = Job(suite.rows[0], "auto", 0, settings, read_files(suite.rows[0], suite.folder))
assert run_job(job)["status"] == "solved"
""",
        "utf-8",
    )
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run([sys.executable, "program.py"], env=ascii_only, check=True)
    subprocess.run([*VPLAN, "validate", "é.pddl", "è.pddl", "ç.json"], env=ascii_only, check=True)


def test_the_manual_lists_every_exit_code():
    table = (ROOT / "docs" / "command-line.md").read_text().partition("## Exit codes")[2]
    listed = set(map(int, re.findall(r"^\| (\d+) \|", table, re.MULTILINE)))
    assert listed == {status.exit_code for status in vplan.Status} | {1, 2, 10, 20, 130, 141}


@pytest.mark.parametrize(
    "line",
    [
        "solve comb 3",
        "solve comb 3 --encoder ve --semantics strong",
        "solve --json d.pddl --memory 03 p.pddl -v --time-limit 5m --memory 2",
        "solve m.py -q --minimal --max-memory 4 --plan-file solve --ram-limit 1G",
    ],
)
def test_a_plain_solve_is_read_as_click_reads_it(line):
    def by_click(words):
        return main.get_command(click.Context(main), "solve").make_context("solve", words).params

    arguments, settings = plain_solve(line.split())
    assert by_click(arguments) | settings == by_click(line.split()[1:])


@pytest.mark.parametrize(
    "line",
    ["", "sat f", "solve", "solve a b c", "solve a -h", "solve a --memory", "solve a --memory 0"],
)
def test_all_else_is_left_to_click(line):
    assert plain_solve(line.split()) is None


def test_wrong_usage_in_a_plain_solve(cli):
    words = "solve", "comb", "3", "--time-limit", "soon"
    done = subprocess.run([*VPLAN, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, cli(*words, prog_name="vplan").stderr)


@pytest.mark.parametrize("compiled", [True, False])
def test_interpreted_kernels_are_mentioned(cli, monkeypatch, compiled):
    monkeypatch.setattr("vplan.kernels.compiled", lambda: compiled)
    assert ("kernels interpreted" in cli("--version").stdout) != compiled
    monkeypatch.setattr("vplan.cli.terminal.LONG_RUN_SECONDS", 0)
    assert cli("solve", "comb", 3).stderr.count("kernels are interpreted") == (not compiled)
    assert not cli("solve", "comb", 3, "-q").stderr
