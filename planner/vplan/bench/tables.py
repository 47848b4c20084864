"""The report's tables, and their three forms. Names from users' files stay text in each."""

import csv
import io
import re
from html import escape
from typing import NamedTuple

from vplan.bench.methods import METHODS
from vplan.bench.results import VERDICTS, Results
from vplan.bench.suites import Row
from vplan.show.text import printable

_SIZES = {"vertices": "|V|", "edges": "|E|", "width": "width"}


class Cell(NamedTuple):
    """Our figure, and the one printed in the paper."""

    ours: str
    printed: str = ""


class Table(NamedTuple):
    """Each column has a key for programs and a title for people."""

    columns: dict[str, str]
    rows: list[list[Cell]]


def time_table(results: Results, solver_only: bool = False) -> Table:
    """Seconds by row and method: for the whole process, or inside the solver."""
    known = [key for key in _SIZES if any(results.size(row, key) for row in results.rows)]
    sizes = {key: _SIZES[key] for key in known if not solver_only}
    titles = {
        method: METHODS[method].title if method in METHODS else method for method in results.methods
    }

    def seconds(row: Row, method: str) -> str:
        if (run := results.median(row, method)) is None or run["status"] not in VERDICTS:
            return str(run["status"]) if run else ""
        return (
            f"{run['stats']['seconds'].get('solve', 0) if solver_only else run['wall_seconds']:.2f}"
        )

    rows = [
        [
            Cell(row.name),
            Cell(results.verdict(row)),
            *(Cell(str(results.size(row, key) or ""), row.printed.get(key, "")) for key in sizes),
            *(Cell(seconds(row, method), row.printed.get(method, "")) for method in titles),
        ]
        for row in results.rows
    ]
    return Table({"row": "row", "verdict": "verdict", **sizes, **titles}, rows)


def to_csv(table: Table) -> str:
    """The paper's figures get columns of their own."""

    def inert(text: str) -> str:  # a spreadsheet would run a cell that starts like a formula
        return "'" * bool(re.match(r"\s*[=+\-@]|[\t\r\n]", text)) + printable(text)

    printed = [any(row[n].printed for row in table.rows) for n in range(len(table.columns))]
    header = [Cell(key, f"paper_{key}") for key in table.columns]
    output = io.StringIO()
    csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(
        [inert(text) for cell, both in zip(row, printed, strict=True) for text in cell[: 1 + both]]
        for row in [header, *table.rows]
    )
    return output.getvalue()


def to_markdown(table: Table) -> str:
    """The paper's figures stand in parentheses."""

    def line(texts: list[str]) -> str:
        plain = (escape(" ".join(printable(text).split()), quote=False) for text in texts)
        return (
            "| " + " | ".join(re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text) for text in plain) + " |\n"
        )

    body = [
        [f"{ours} ({printed})" if printed else ours for ours, printed in row] for row in table.rows
    ]
    rule = ["---"] * 2 + ["--:"] * (len(table.columns) - 2)
    return "".join(map(line, [list(table.columns.values()), rule, *body]))


def to_html(table: Table) -> str:
    """The paper's figures stand below ours."""

    def cell(ours: str, printed: str) -> str:
        kind = (
            "bad"
            if ours == "CONTRADICTION"
            else "none"
            if ours in ("timeout", "out-of-ram")
            else ""
        )
        below = f"<small>{escape(printable(printed))}</small>" if printed else ""
        return f'<td class="{kind}">{escape(printable(ours)) or "-"}{below}</td>'

    header = "".join(f"<th>{escape(title)}</th>" for title in table.columns.values())
    body = "\n".join(
        "<tr>" + "".join(cell(*entry) for entry in row) + "</tr>" for row in table.rows
    )
    return f"<table>\n<tr>{header}</tr>\n{body}\n</table>"
