"""vplan's speed, as whole processes from PDDL files. Prints Markdown for docs/benchmarks.md.

Run it on an idle machine: ``make benchmark``, or name some of the parts below.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import cells
import click

import vplan
from vplan.bench.suites import read_suite
from vplan.space.explored import Explored
from vplan.space.problem import space_of

BASELINE = Path(__file__).with_name("baseline.lp")
LARGE = (
    "comb 300-3",
    "emptycorner 300-1",
    "emptymiddle 100-2",
    "roomchain 60-2",
    "roomchain 60-3",
    "escape 13-1",
)
OTHER_SIZES = (
    "comb 200-3",
    "emptycorner 220-1",
    "emptymiddle 75-2",
    "roomchain 90-2",
    "roomchain 41-3",
    "escape 11-1",
)
SMALL = ("comb 11-2", "comb 11-3", "emptymiddle 15-2", "roomchain 6-2", "roomchain 6-3")
TENFOLD = (("comb", 300, 3000, 3), ("emptycorner", 95, 300, 1), ("roomchain", 60, 600, 3))

Generate = Callable[[str, int], tuple[str, str]]


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(command: list[str], repeats: int) -> Timing:
    """The middle one of several runs."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen([sys.executable, "-m", *command], stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read().decode()
            peak = os.wait4(process.pid, 0)[2].ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        timings.append(Timing(time.perf_counter() - start, megabytes, output))
    return sorted(timings)[repeats // 2]


def write_pddl(row: str, generate: Generate = vplan.generate) -> str:
    """Put a row's files in the current folder, and return its memory."""
    family, size, memory = row.replace("-", " ").split()
    for name, text in zip(("d.pddl", "p.pddl"), generate(family, int(size)), strict=True):
        Path(name).write_text(text)
    return memory


def solve(memory: str, repeats: int, *options: str) -> tuple[Timing, dict[str, Any]]:
    """Run vplan on the current files."""
    command = ["vplan", "solve", "d.pddl", "p.pddl", "--memory", memory, "--json", *options]
    timing = timed(command, repeats)
    return timing, json.loads(timing.output)


def facts() -> Iterator[str]:
    """The current problem's finished state graph, for the baseline."""
    explored = Explored(space_of(vplan.load("d.pddl", "p.pddl")), "reached")
    yield from (f"init({state}).\n" for state in explored.initial)
    numbers: dict[str, int] = {}
    for state in explored.reachable(explored.initial) or ():
        if explored.is_goal(state):
            yield f"goal({state}).\n"
            continue
        yield f"obs({state},{explored.start(state)[1]}).\n"
        for action in explored.actions(state):
            number = numbers.setdefault(action, len(numbers))
            yield from (f"t({state},{number},{t}).\n" for t in explored.successors(state, action))


def line(*columns: object, header: bool = False) -> None:
    """A row of a Markdown table."""
    texts = [f"{value:.2f}" if isinstance(value, float) else str(value) for value in columns]
    print("|", " | ".join(texts), "|", flush=True)
    if header:
        print("| --- |" + " --: |" * (len(columns) - 1))


def paper(repeats: int) -> None:
    """The rows of the paper's first table."""
    line("row", "auto (s)", "auto (MB)", "ve (s)", "ve (MB)", "as published (s)", header=True)
    times = []
    for row in read_suite("table1", "strong-cyclic").rows:
        memory, columns = write_pddl(row.name), list[object]()
        methods = [(), ("--encoder", "ve"), ("--encoder", "ve", "--as-published")]
        for options in methods[: {"escape": 1, "roomchain": 3}.get(row.domain, 2)]:
            timing, result = solve(memory, 1 if options else repeats, *options)
            assert (result["status"] == "solved") == (row.expected == "plan"), row.name
            columns += timing.seconds, round(timing.megabytes)
            times += [] if options else [timing.seconds]
        line(row.name, *[*columns, "", "", ""][:5])
    print(f"\nauto: median {median(times):.2f} s, longest {max(times):.2f} s.\n")


def against_clingo(rows: tuple[str, ...], repeats: int) -> None:
    """vplan from two spellings of the PDDL, and clingo from the finished state graph."""
    line(
        "row",
        "clingo (s)",
        *("vplan (s)", "ratio", "MB", "by cells (s)", "ratio", "MB"),
        header=True,
    )
    ratios: tuple[list[float], list[float]] = [], []
    for row in rows:
        memory = write_pddl(row)
        # In a process of its own, or its memory would count towards every later child's peak.
        subprocess.run([sys.executable, __file__, "facts"], check=True)
        theirs = timed(["clingo", "-q", "-c", f"k={memory}", str(BASELINE), "facts.lp"], repeats)
        columns: list[object] = []
        for generate, found in zip((vplan.generate, cells.generate), ratios, strict=True):
            ours, result = solve(write_pddl(row, generate), repeats)
            expected = "no-plan-within-memory" if "UNSATISFIABLE" in theirs.output else "solved"
            assert result["status"] == expected, row
            found.append(ours.seconds / theirs.seconds)
            columns += ours.seconds, found[-1], round(result["stats"]["peak_ram"] / 2**20)
        line(row, theirs.seconds, *columns)
    means = [f"{geometric_mean(found):.2f}" for found in ratios]
    print(f"\nGeometric mean of the ratios: {means[0]}, and {means[1]} by cells.\n")


def scaling(repeats: int) -> None:
    """Time outside the solver, and RAM, at ten times the states."""
    line("family", "sizes", "time (s)", "growth", "RAM (MB)", "growth", header=True)
    for family, small, large, memory in TENFOLD:
        runs = [solve(write_pddl(f"{family} {size}-{memory}"), repeats) for size in (small, large)]
        a, b = (t.seconds - result["stats"]["seconds"]["solve"] for t, result in runs)
        c, d = (result["stats"]["peak_ram"] / 2**20 for _, result in runs)
        line(family, f"{small}, {large}", f"{a:.2f}, {b:.2f}", b / a, f"{c:.0f}, {d:.0f}", d / c)
    print()


PARTS: dict[str, Callable[[int], None]] = {
    "paper": paper,
    "clingo": lambda repeats: against_clingo(LARGE, repeats),
    "other-sizes": lambda repeats: against_clingo(OTHER_SIZES, repeats),
    "small": lambda repeats: against_clingo(SMALL, repeats),
    "scaling": scaling,
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, "facts"]))
@click.option("--repeats", default=3, help="Runs of each command; the median counts.")
def main(parts: tuple[str, ...], repeats: int) -> None:
    if parts == ("facts",):
        Path("facts.lp").write_text("".join(facts()))
        return
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in parts or PARTS:
            print(f"## {part}\n")
            PARTS[part](repeats)


if __name__ == "__main__":
    main()
