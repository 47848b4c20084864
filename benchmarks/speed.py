"""vplan's speed, as whole processes from PDDL files. Prints Markdown for docs/benchmarks.md.

Run it on an idle machine: ``make benchmark``, or name some of the parts below. The part "ve"
needs ``--earlier``, the executable of the release to compare with.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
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
VE_FAMILIES = ("emptycorner", "emptymiddle", "roomchain")
VPLAN = (sys.executable, "-m", "vplan")
CLINGO = (sys.executable, "-m", "clingo")
STEADY_SECONDS = 3
"""A command that takes longer varies so little that it is run only once."""

Generate = Callable[[str, int], tuple[str, str]]


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


class Settings(NamedTuple):
    repeats: int
    earlier: str | None


def timed(command: Sequence[str], repeats: int) -> Timing:
    """The middle one of several runs."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read().decode()
            peak = os.wait4(process.pid, 0)[2].ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        timings.append(Timing(time.perf_counter() - start, megabytes, output))
        if timings[0].seconds > STEADY_SECONDS:
            break
    return sorted(timings)[len(timings) // 2]


def write_pddl(row: str, generate: Generate = vplan.generate) -> str:
    """Put a row's files in the current folder, and return its memory."""
    family, size, memory = row.replace("-", " ").split()
    for name, text in zip(("d.pddl", "p.pddl"), generate(family, int(size)), strict=True):
        Path(name).write_text(text)
    return memory


def solve(
    memory: str, repeats: int, *options: str, program: Sequence[str] = VPLAN
) -> tuple[Timing, dict[str, Any]]:
    """Run vplan on the current files."""
    command = [*program, "solve", "d.pddl", "p.pddl", "--memory", memory, "--json", *options]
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
        theirs = timed([*CLINGO, "-q", "-c", f"k={memory}", str(BASELINE), "facts.lp"], repeats)
        columns: list[object] = []
        for generate, found in zip((vplan.generate, cells.generate), ratios, strict=True):
            ours, result = solve(write_pddl(row, generate), repeats)
            expected = "no-plan-within-memory" if "UNSATISFIABLE" in theirs.output else "solved"
            assert result["status"] == expected, row
            found.append(ours.seconds / theirs.seconds)
            columns += ours.seconds, found[-1], round(result["stats"]["peak_ram"] / 2**20)
        line(row, theirs.seconds, *columns)
    means = [f"{geometric_mean(found):.2f}" for found in ratios]
    print(f"\nGeometric mean of the ratios: {means[0]}, and {means[1]} by cells.")
    print(f"Worst ratio: {max(*ratios[0], *ratios[1]):.2f}.\n")


def against_earlier(settings: Settings) -> None:
    """``--encoder ve`` on the paper's rows, beside an earlier release."""
    if settings.earlier is None:
        print("Skipped: give --earlier.\n")
        return
    encoding = ("encoding then (s)", "encoding now (s)", "times as fast")
    line("row", "then (s)", "now (s)", "ratio", *encoding, header=True)
    ratios, gains = [], []
    for row in read_suite("table1", "strong-cyclic").rows:
        if row.domain in VE_FAMILIES:
            memory = write_pddl(row.name)
            (then, old), (now, new) = (
                solve(memory, settings.repeats, "--encoder", "ve", program=program)
                for program in ([settings.earlier], VPLAN)
            )
            assert old["status"] == new["status"], row.name
            before, after = (result["stats"]["seconds"]["encode"] for result in (old, new))
            ratios.append(now.seconds / then.seconds)
            gains.append(before / after)
            encodings = f"{before:.3f}", f"{after:.3f}", f"{gains[-1]:.1f}"
            line(row.name, then.seconds, now.seconds, ratios[-1], *encodings)
    print(
        f"\nGeometric means: {geometric_mean(ratios):.2f} of the time (at worst {max(ratios):.2f}),"
    )
    print(f"and encoding {geometric_mean(gains):.1f} times as fast (at worst {min(gains):.1f}).\n")


def scaling(repeats: int) -> None:
    """Time outside the solver, and RAM, at ten times the states."""
    line("family", "sizes", "time (s)", "growth", "RAM (MB)", "growth", header=True)
    for family, small, large, memory in TENFOLD:
        runs = [solve(write_pddl(f"{family} {size}-{memory}"), repeats) for size in (small, large)]
        a, b = (t.seconds - result["stats"]["seconds"]["solve"] for t, result in runs)
        c, d = (result["stats"]["peak_ram"] / 2**20 for _, result in runs)
        line(family, f"{small}, {large}", f"{a:.2f}, {b:.2f}", b / a, f"{c:.0f}, {d:.0f}", d / c)
    print()


PARTS: dict[str, Callable[[Settings], None]] = {
    "paper": lambda settings: paper(settings.repeats),
    "ve": against_earlier,
    "clingo": lambda settings: against_clingo(LARGE, settings.repeats),
    "other-sizes": lambda settings: against_clingo(OTHER_SIZES, settings.repeats),
    "small": lambda settings: against_clingo(SMALL, 2 * settings.repeats + 1),
    "scaling": lambda settings: scaling(settings.repeats),
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, "facts"]))
@click.option("--repeats", default=3, help="Runs of each short command; the median counts.")
@click.option(
    "--earlier",
    type=click.Path(exists=True, dir_okay=False, executable=True, resolve_path=True),
    help="The vplan executable of an earlier release.",
)
def main(parts: tuple[str, ...], repeats: int, earlier: str | None) -> None:
    if parts == ("facts",):
        Path("facts.lp").write_text("".join(facts()))
        return
    for package in vplan, import_module("vplan_domains"):  # as pip has done for clingo
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in parts or PARTS:
            print(f"## {part}\n")
            PARTS[part](Settings(repeats, earlier))


if __name__ == "__main__":
    main()
