"""Suites: tab-separated lists of problems, built in or the user's own."""

import csv
import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fnmatch import fnmatchcase
from importlib.resources import files
from pathlib import Path

from vplan.bench.methods import ACYCLICITY, METHODS, OURS
from vplan.errors import InputError, OptionError, did_you_mean
from vplan.files import read_text

BUILT_IN = ("table1", "table2", "table1-quick", "table2-quick", "families")
GRID = "hamiltonian"
"""The domain of a row that is a Hamiltonian grid and not a planning problem."""

_VERDICTS = {"plan": "plan", "none": "none", "sat": "plan", "unsat": "none", "?": None, "": None}
_SOURCE_COLUMNS = ("goal_states", "property", "constants", "problem")
_COLUMNS = ("domain", "instance", "expected", "strong_cyclic", "strong", *_SOURCE_COLUMNS)


@dataclass(frozen=True)
class Row:
    """`source` has the options that complete the problem, such as ``--goal-states``.

    `expected` is "plan", "none" or None. `printed` has the paper's figures by column.
    """

    domain: str
    instance: str
    source: Mapping[str, str]
    expected: str | None
    printed: Mapping[str, str]
    quick: bool = False

    @property
    def name(self) -> str:
        """What identifies the row in results."""
        return " ".join(filter(None, (self.domain, self.instance, *self.source.values())))


@dataclass(frozen=True)
class Suite:
    """The rows' paths are relative to `folder`. `methods` and `seconds` are defaults."""

    name: str
    folder: Path
    rows: Sequence[Row]
    methods: Sequence[str]
    seconds: float

    def select(self, patterns: Sequence[str]) -> list[Row]:
        """The rows whose names contain one of the patterns; all, if there is none."""

        def matches(row: Row, pattern: str) -> bool:
            return pattern in row.name or fnmatchcase(row.name, f"*{pattern}*")

        for pattern in patterns:
            if not any(matches(row, pattern) for row in self.rows):
                hint = did_you_mean(pattern, (row.name for row in self.rows))
                raise OptionError(f"no row of the suite matches '{pattern}'{hint}")
        return [row for row in self.rows if not patterns or any(matches(row, p) for p in patterns)]


def read_suite(name: str, semantics: str) -> Suite:
    """A built-in suite by name, or a file."""
    if name in BUILT_IN:
        table, quick, _ = name.partition("-quick")
        path = Path(str(files("vplan_instances") / f"{table}.tsv"))
        methods = list(ACYCLICITY | OURS if table == "table2" else METHODS)
        rows = [row for row in _rows(path, semantics) if row.quick or not quick]
        return Suite(name, path.parent, rows, methods, 10 if quick else 1800)
    path = Path(name)
    if not path.suffix and not os.path.exists(path):
        raise InputError(
            f"there is no such file; the built-in suites are {', '.join(BUILT_IN)}", name
        )
    return Suite(path.name, path.parent, _rows(path, semantics), ["auto"], 1800)


def _table(path: Path) -> list[tuple[int, dict[str, str]]]:
    """The lines below the header, which may follow a title. Spreadsheets also save with , or ;."""
    text = read_text(path)
    for delimiter in "\t,;":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        try:
            for cells in reader:
                header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
                if "domain" in header and len(set(header) & set(_COLUMNS)) > 1:
                    _check_header(header, str(path), reader.line_num)
                    return [
                        (reader.line_num, _by_column(header, row, str(path), reader.line_num))
                        for row in reader
                        if "".join(row).strip() and not row[0].lstrip().startswith("#")
                    ]
        except csv.Error as error:
            raise InputError(str(error), str(path), reader.line_num) from None
    raise InputError("expected a header with the columns domain and instance", str(path), 1)


def _check_header(header: list[str], file: str, line: int) -> None:
    """Other columns are the user's own, but one that is passed over could hide a contradiction."""
    lacking = [column for column in _COLUMNS if column not in header]
    for name in header:
        if name in _COLUMNS and header.count(name) > 1:
            raise InputError(f"there are two columns '{name}'", file, line)
        if name not in _COLUMNS and (meant := get_close_matches(name, lacking, 1, 0.85)):
            raise InputError(f"unknown column '{name}'; did you mean '{meant[0]}'?", file, line)


def _by_column(header: list[str], row: list[str], file: str, line: int) -> dict[str, str]:
    cells = [cell.strip() for cell in row]
    if any(_VERDICTS.get(cell.lower()) for cell in cells[len(header) :]):
        raise InputError("the row has a verdict past the last column", file, line)
    found = dict(zip(header, cells, strict=False))
    if any("\n" in found.get(column, "") for column in _COLUMNS):
        raise InputError("a cell runs over several lines; is a quotation mark open?", file, line)
    return found


def _rows(path: Path, semantics: str) -> list[Row]:
    rows: dict[str, Row] = {}
    for line, cells in _table(path):
        verdict = (cells.get(semantics.replace("-", "_")) or cells.get("expected", "")).lower()
        if verdict not in _VERDICTS:
            raise InputError(
                f"the verdict must be plan, none or ?, not '{verdict}'", str(path), line
            )
        domain, instance = (cells.get(key, "").replace("\\", "/") for key in ("domain", "instance"))
        if not domain or not (instance or "." in domain or os.path.isfile(path.parent / domain)):
            raise InputError("the row needs a domain and an instance", str(path), line)
        printed = {
            key.removeprefix("paper_").replace("_", "-"): value
            for key, value in cells.items()
            if key.startswith("paper_") and value
        }
        source = {f"--{key.replace('_', '-')}": cells.get(key, "") for key in _SOURCE_COLUMNS}
        source = {flag: value for flag, value in source.items() if value}
        quick = cells.get("quick") == "yes"
        row = Row(domain, instance, source, _VERDICTS[verdict], printed, quick)
        if rows.setdefault(row.name, row) != row:
            raise InputError(f"'{row.name}' is listed twice, differently", str(path), line)
    if not rows:
        raise InputError("the suite has no rows", str(path))
    return list(rows.values())
