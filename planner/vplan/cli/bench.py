"""``vplan bench``."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import click

from vplan.cli.console import Command, say
from vplan.space.interface import SEMANTICS


def _listed(
    _context: click.Context, _option: click.Parameter, values: tuple[str, ...]
) -> list[str]:
    return [item.strip() for value in values for item in value.split(",") if item.strip()]


def _with_bar(records: Iterable[Any], count: int) -> Iterator[Any]:
    def describe(record: Any) -> str | None:
        return record and f"{record['row']} {record['method']}: {record['status']}"

    if not sys.stderr.isatty():
        for number, record in enumerate(records, 1):
            say(f"[{number}/{count}] {describe(record)}", err=True)
            yield record
        return
    with click.progressbar(
        records, count, show_pos=True, item_show_func=describe, file=sys.stderr
    ) as bar:
        yield from bar


@click.command(cls=Command)
@click.argument("suite")
@click.option(
    "--out", required=True, metavar="DIR", help="The folder for the results and the report."
)
@click.option(
    "--rows",
    multiple=True,
    callback=_listed,
    metavar="A,B",
    help="Only rows whose names contain one of these; * is a wildcard.",
)
@click.option(
    "--methods",
    multiple=True,
    callback=_listed,
    metavar="A,B",
    help="These methods instead of the suite's own.",
)
@click.option(
    "--semantics", type=click.Choice(SEMANTICS), default=SEMANTICS[0], help="For all planning rows."
)
@click.option(
    "--time-limit",
    metavar="TIME",
    help="For each run. The default is 1800, or 10 in a quick suite.",
)
@click.option("--ram-limit", default="8G", metavar="SIZE", show_default=True, help="For each run.")
@click.option(
    "--repeats",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Runs of each; the report has the median.",
)
@click.option(
    "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Runs at a time on this machine."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster instead.")
def bench(suite: str, out: str, **settings: Any) -> None:
    """Run a benchmark suite and write a report. The same command resumes after a stop.

    SUITE is table1, table2, table1-quick, table2-quick, families, or a TSV file with the columns
    domain and instance. Exits with 1 if a verdict contradicts another or the expected one.
    """
    from vplan.bench import run

    summary = run(suite, out, watch=_with_bar, **settings)
    outcomes = ", ".join(f"{count} {status}" for status, count in summary.statuses.items())
    say(f"{outcomes}.\nWrote {summary.report}.")
    for contradiction in summary.contradictions:
        say(f"error: contradiction: {contradiction}", err=True)
    sys.exit(1 if summary.contradictions else 0)
