"""Run what a suite still lacks, and report on all of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from vplan.bench import runners
from vplan.bench.jobs import Job, Record, digest, paths, read_files
from vplan.bench.methods import METHODS
from vplan.bench.results import Results
from vplan.bench.store import Store
from vplan.bench.suites import read_suite
from vplan.errors import OptionError, check_choice
from vplan.files import StrPath, check_writable, system_name
from vplan.limits import Limits
from vplan.search.shared.options import check_modes

REPORT_FILES = ("report.html", "table.csv", "table.md", "solver.csv")


@dataclass(frozen=True)
class Summary:
    """How many runs ended in each way, the contradictions among them, and the report's path."""

    statuses: Mapping[str, int]
    contradictions: Sequence[str]
    report: Path


def run(
    suite: StrPath,
    out: StrPath,
    *,
    rows: Sequence[str] = (),
    methods: Sequence[str] = (),
    semantics: str = "strong-cyclic",
    time_limit: float | str | None = None,
    ram_limit: float | str = "8G",
    repeats: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    watch: Callable[[Iterable[Record], int], Iterable[Record]] = lambda records, count: records,
) -> Summary:
    """``vplan bench``. `watch` wraps the stream of new records, given their number."""
    out = system_name(out)
    check_modes(semantics, None, None)
    for method in methods:
        check_choice("each method", method, METHODS)
    if repeats < 1 or jobs < 1:
        raise OptionError("the repeats and the jobs must be 1 or more")
    found = read_suite(system_name(suite), semantics)
    limits = Limits.parse(found.seconds if time_limit is None else time_limit, ram_limit)
    settings = {
        "suite": found.name,
        "semantics": semantics,
        "time_limit": limits.seconds,
        "ram_limit": limits.ram,
    }
    files = {row.name: read_files(row, found.folder) for row in found.rows}
    wanted = [
        Job(row, method, repeat, settings, files[row.name])
        for repeat in range(repeats)
        for row in found.select(rows)
        for method in dict.fromkeys(methods or found.methods)
    ]
    with Store(Path(out) / "results.jsonl") as store:
        inputs = [path for row in found.rows for path in paths(row, found.folder).values()]
        for name in REPORT_FILES:
            check_writable(Path(out) / name, suite, *inputs)
        store.check_comparable(
            settings, {name: digest(contents) for name, contents in files.items()}
        )
        done = {(record["row"], record["method"], record["repeat"]) for record in store.records}
        if missing := [job for job in wanted if job.key not in done]:
            store.check_version()
            stream = (
                runners.on_cluster(missing, scheduler)
                if scheduler
                else runners.locally(missing, jobs)
            )
            with closing(stream):
                for _ in watch(map(store.append, stream), len(missing)):
                    pass
    from vplan.bench.report import write_report  # matplotlib is slow to import

    results = Results(found, store.records)
    statuses = Counter(record["status"] for record in store.records)
    return Summary(
        dict(statuses), list(results.contradictions.values()), write_report(results, Path(out))
    )
