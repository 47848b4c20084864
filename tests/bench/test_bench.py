"""``vplan bench``, on this machine and on a cluster of two workers on loopback."""

import csv
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vplan
from vplan import bench
from vplan.bench.jobs import Job, read_files, run_job
from vplan.bench.results import VERDICTS
from vplan.bench.suites import read_suite

SAMPLE = Path(__file__).parents[1] / "samples" / "results-1.jsonl"
RESULTS = Path("out/results.jsonl")
SETTINGS = {"semantics": "strong-cyclic", "time_limit": 60, "ram_limit": 2**30}


def records():
    return [json.loads(line) for line in RESULTS.read_text().splitlines()]


def suite(*rows, name="suite.tsv"):
    Path(name).write_text(
        "domain\tinstance\texpected\n" + "".join("\t".join(row) + "\n" for row in rows)
    )
    return name


def test_the_papers_columns(cli):
    result = cli("bench", "table2-quick", "--out", "out", "--rows", "5x20", "--time-limit", 60)
    assert result.exit_code == 0
    assert {r["method"]: r["stats"]["solver"] for r in records() if r["status"] == "solved"} == {
        **dict.fromkeys(["acyc-ve", "acyc-tr", "acyc-tc", "ve", "auto"], "kissat404"),
        "acyc-propagator": "clasp",
    }
    [row] = csv.DictReader(Path("out/table.csv").read_text().splitlines())
    assert (row["edges"], row["paper_edges"], row["paper_acyc-tr"]) == ("348", "348", "1.24")
    page = Path("out/report.html").read_text()
    assert (page.count("<img"), "another machine" in page) == (3, True)


def test_outcomes_are_recorded_and_contradictions_fail(cli):
    name = suite(
        ("comb", "2-2", "none"), ("no.pddl", "file.pddl", "?"), ("emptycorner", "900", "plan")
    )
    result = cli("bench", name, "--out", "out", "--ram-limit", "100M", "--jobs", 2)
    assert sorted(r["status"] for r in records()) == ["bad-input", "out-of-ram", "solved"]
    assert (result.exit_code, "comb 2-2: none (expected); plan (auto)" in result.stderr) == (
        1,
        True,
    )
    assert "CONTRADICTION" in Path("out/report.html").read_text()
    assert records()[0].keys() >= {*vplan.solve("comb", 2).to_dict(), "versions", "machine"}
    assert bench.run(name, "brief", rows=["900"], time_limit=0.05).statuses == {"timeout": 1}


def test_a_crash_is_an_outcome(cli):
    Path("crash.py").write_text("import os, signal\nos.kill(os.getppid(), signal.SIGKILL)")
    assert cli("bench", suite(("crash.py", "1", "?")), "--out", "out").exit_code == 0
    assert [record["status"] for record in records()] == ["crash"]


def test_resuming_loses_no_finished_run(cli):
    command = (
        "bench",
        suite(("comb", "2", "plan"), ("escape", "3", "plan")),
        "--out",
        "out",
        "--repeats",
        2,
    )
    assert cli(*command).exit_code == 0
    whole = RESULTS.read_bytes()
    RESULTS.write_bytes(whole[:-1])
    assert cli(*command).exit_code == 0
    assert RESULTS.read_bytes() == whole
    RESULTS.write_bytes(whole[:-40])
    assert "[1/1]" in cli(*command).stderr
    assert RESULTS.read_bytes().splitlines()[:3] == whole.splitlines()[:3]
    assert len({(r["row"], r["repeat"]) for r in records()}) == len(records()) == 4
    result = cli(*command, "--time-limit", 5)
    assert (result.exit_code, "time_limit was 1800" in result.stderr, len(records())) == (
        31,
        True,
        4,
    )


def test_names_stay_text_and_changed_files_are_noticed(cli):
    Path("sub").mkdir()
    domain, instance = vplan.generate("comb", 2)
    Path("sub/=1+1|<b>.pddl").write_text(domain)
    Path("sub/-p.pddl").write_text(instance)
    command = "bench", suite(("=1+1|<b>.pddl", "-p.pddl", "plan"), name="sub/s.tsv"), "--out", "out"
    assert cli(*command).stdout.startswith("1 solved")
    assert '"\'=1+1|<b>.pddl -p.pddl"' in Path("out/table.csv").read_text()
    assert "=1+1\\|&lt;b&gt;" in Path("out/table.md").read_text()
    assert "<b>" not in Path("out/report.html").read_text()
    Path("sub/-p.pddl").write_text(instance + "; changed")
    assert "have changed" in cli(*command).stderr


def test_results_of_format_1_open_whole(cli):
    RESULTS.parent.mkdir()
    shutil.copy(SAMPLE, RESULTS)
    command = "bench", "table1-quick", "--out", "out", "--rows", "comb 11-2", "--methods", "auto,ve"
    assert cli(*command).stdout.startswith("2 no-plan-within-memory")
    assert RESULTS.read_bytes() == SAMPLE.read_bytes()
    RESULTS.write_text(SAMPLE.read_text().replace("vplan-bench/1", "vplan-bench/2"))
    assert "newer format" in cli(*command).stderr


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["table3"], 31, "the built-in suites are"),
        (["table1", "--rows", "combb"], 2, "no row of the suite matches"),
        (["table1", "--methods", "fast"], 2, "must be one of"),
        (["bad.tsv"], 31, "bad.tsv:2: the verdict must be"),
    ],
)
def test_bad_requests(cli, arguments, code, message):
    suite(("comb", "2", "maybe"), name="bad.tsv")
    result = cli("bench", *arguments, "--out", "out")
    assert (result.exit_code, message in result.stderr) == (code, True)


SLOW = """import time
time.sleep(1)
class Done:
    def __init__(self, size): pass
    def initial_states(self): return [0]
    def actions(self, state): return []
    def successors(self, state, action): return []
    def is_goal(self, state): return True
"""


@pytest.mark.long
def test_a_cluster_survives_a_killed_worker(spawn):
    distributed = pytest.importorskip("distributed")
    Path("slow.py").write_text(SLOW)
    Path("elsewhere").mkdir()
    name = suite(*(("slow.py", str(size), "plan") for size in range(1, 6)))
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, **settings) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--host=127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd="elsewhere") for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=120)
            client = spawn("bench", name, "--out", "out", "--scheduler", cluster.scheduler_address)
            while not any(
                "solve" in run.cmdline() for run in psutil.Process(workers[0].pid).children()
            ):
                assert client.poll() is None, client.stderr.read()
                time.sleep(0.05)
            workers[0].kill()
            assert client.wait(120) == 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert sorted((r["row"], r["status"]) for r in records()) == [
        (f"slow.py {n}", "solved") for n in range(1, 6)
    ]


def rows_of(text, semantics="strong-cyclic"):
    Path("suite.tsv").write_text(text, "utf-8")
    return read_suite("suite.tsv", semantics).rows


def test_an_empty_cell_does_not_hide_the_expected_verdict():
    text = "domain\tinstance\texpected\tstrong_cyclic\ncomb\t2\tnone\t\ncomb\t3\tnone\tplan\n"
    assert [row.expected for row in rows_of(text)] == ["none", "plan"]
    assert [row.expected for row in rows_of(text, "strong")] == ["none", "none"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("domain,instance,expect\ncomb,2,none", "did you mean 'expected'"),
        ("domain,instance,expected,expected\ncomb,2,none,", "two columns"),
        ("domain,instance,expected\ncomb,2,,none", "past the last column"),
        ('domain,instance,expected\ncomb,"2,none\ncomb,3,none', "quotation mark"),
    ],
)
def test_a_verdict_that_would_be_passed_over_is_refused(text, message):
    with pytest.raises(vplan.InputError, match=message):
        rows_of(text)


def test_a_row_names_one_of_a_files_problems():
    domain, instance = vplan.generate("comb", 2)
    Path("all.pddl").write_text(domain + instance + vplan.generate("comb", 3)[1])
    [row] = rows_of("domain\tproblem\nall.pddl\tcomb-3\n")
    job = Job(row, "auto", 0, SETTINGS, read_files(row, Path()))
    assert run_job(job)["plan"]["problem"] == "comb-3"


def test_a_run_that_is_ended_from_outside_is_no_timeout():
    Path("end.py").write_text("import os, signal\nos.kill(os.getpid(), signal.SIGTERM)")
    [row] = rows_of("domain\tinstance\nend.py\t\n")
    assert run_job(Job(row, "auto", 0, SETTINGS, read_files(row, Path()))) is None


def test_the_report_does_not_replace_the_suite(cli):
    suite(("comb", "2", "plan"), name="table.csv")
    result = cli("bench", "table.csv", "--out", ".")
    assert (result.exit_code, "would replace table.csv" in result.stderr) == (31, True)


def test_the_families_suite_has_the_papers_rows_and_smaller_ones():
    rows = {row.name: row.expected for row in read_suite("families", "strong-cyclic").rows}
    table = {row.name: row.expected for row in read_suite("table1", "strong-cyclic").rows}
    assert (len(rows), table.items() <= rows.items(), None in rows.values()) == (108, True, False)


@pytest.mark.long
def test_the_verdicts_of_the_families_suite():
    for row in read_suite("families", "strong-cyclic").rows:
        result = vplan.solve(row.domain, row.instance)
        assert VERDICTS[result.status] == row.expected, row.name


PIECES = [*'\t\n\r,;"#/\\?\0 é', "domain", "instance", "expected", "none", "quick", "x" * 300]


@pytest.mark.parametrize("count", [100, pytest.param(2000, marks=pytest.mark.long)])
def test_any_suite_is_read_or_refused(count):
    sample = "domain\tinstance\texpected\tgoal_states\ncomb\t2\tplan\nm.pomdp\t\t?\ta,b\n"
    splices = st.tuples(st.integers(0, 70), st.integers(0, 9), st.sampled_from(PIECES) | st.text())

    @settings(max_examples=count, derandomize=True, database=None, deadline=None)
    @given(st.sampled_from("\t,;"), st.lists(splices, max_size=5))
    def check(delimiter, edits):
        text = sample.replace("\t", delimiter)
        for place, length, piece in edits:
            text = text[:place] + piece + text[place + length :]
        try:
            rows = rows_of(text)
        except vplan.InputError as error:
            assert error.file == "suite.tsv"
        else:
            assert len({row.name for row in rows}) == len(rows) > 0
            assert not any(read_files(row, Path()) for row in rows)

    check()


def test_a_damaged_result_is_refused(cli):
    RESULTS.parent.mkdir()
    good = json.loads(SAMPLE.read_text().splitlines()[0])
    for key in "row", "stats", "wall_seconds", "settings", "versions", "machine":
        RESULTS.write_text(json.dumps(good | {key: []}) + "\n")
        assert cli("bench", "table1-quick", "--out", "out").exit_code == 31
    RESULTS.write_text("notes of mine")
    assert cli("bench", "table1-quick", "--out", "out").exit_code == 31
    assert RESULTS.read_text() == "notes of mine"
