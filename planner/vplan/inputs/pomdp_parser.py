"""The text of Cassandra's .pomdp format. Later lines override earlier ones."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from vplan.errors import InputError, TooLargeError, did_you_mean

MAX_ROWS = 5_000_000
"""The most (action, state) pairs, and the most names of any one kind."""
TOLERANCE = 0.02
"""How far a row may be from adding up to 1, for files round their thirds."""

_TOKEN = re.compile(r"#[^\n]*|:|[^\s:#]+")
_KINDS = ("states", "actions", "observations")
_SECTIONS = ("discount", "values", *_KINDS, "start", "t", "o", "r")

Row = dict[int, float]
"""The positive probabilities of one distribution."""


class Model(NamedTuple):
    """Both tables go by action and then by state: the one left, or for observations entered."""

    states: list[str]
    actions: list[str]
    observations: list[str]
    start: Row
    transitions: list[list[Row]]
    emissions: list[list[Row]]
    rewarded: list[str]


def numbering(names: list[str]) -> dict[str, int]:
    """A thing goes by its position as well as by its name."""
    return {str(n): n for n in range(len(names))} | {name: n for n, name in enumerate(names)}


def _uniform(over: Sequence[int]) -> Row:
    return dict.fromkeys(over, 1 / max(1, len(over)))


class Parser:
    """Reads one file; `model` gives the result."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        tokens = [token for token in _TOKEN.finditer(text) if token[0][0] != "#"]
        self._words = [token[0] for token in tokens]
        self._offsets = [*(token.start() for token in tokens), len(text.rstrip())]
        self._at = 0
        self._names: dict[str, list[str]] = {}
        self._numbers: dict[str, dict[str, int]] = {}
        self._start: Row | None = None
        self._costs = False
        # Each row, the token that last set it, and whether other rows are the same object.
        self._rows: dict[tuple[str, int, int], tuple[Row, int, bool]] = {}
        self._rewards: dict[tuple[int, int], float] = {}

    def _error(self, cause: str, at: int | None = None) -> InputError:
        offset = self._offsets[min(self._at if at is None else at, len(self._words))]
        line, column = (
            self._text.count("\n", 0, offset) + 1,
            offset - self._text.rfind("\n", 0, offset),
        )
        return InputError(cause, self._file, line, column)

    def _peek(self, ahead: int = 0) -> str:
        at = self._at + ahead
        return self._words[at].lower() if at < len(self._words) else ""

    def _expected(self, what: str, hint: str = "") -> InputError:
        found = f"'{self._words[self._at][:40]}'" if self._peek() else "the end of the file"
        return self._error(f"expected {what}, but found {found}{hint}")

    def _accept(self, word: str) -> bool:
        self._at += (found := self._peek() == word)
        return found

    def _list(self) -> Iterator[str]:
        """The words up to the next section. The position stays on a word while it is handled."""
        while self._peek() and ":" not in (self._peek(), self._peek(1)):
            if (
                self._peek() == "start"
                and self._peek(2) == ":"
                and self._peek(1) in ("include", "exclude")
            ):
                return
            yield self._words[self._at]
            self._at += 1

    def _number(self, probability: bool = True) -> float:
        try:
            value = float(self._peek())
        except ValueError:
            value = math.nan
        if not (0 <= value <= 1 + TOLERANCE if probability else math.isfinite(value)):
            raise self._expected("a probability" if probability else "a number")
        self._at += 1
        return value

    def _all(self, kind: str) -> range:
        if kind not in self._names:
            raise self._error(f"the {kind} must be declared before this")
        return range(len(self._names[kind]))

    def _one(self, kind: str) -> int:
        self._all(kind)
        word = self._words[self._at] if self._peek() else ""
        if word not in self._numbers[kind]:
            raise self._expected(f"one of the {kind}", did_you_mean(word, self._numbers[kind]))
        return self._numbers[kind][word]

    def _some(self, kind: str) -> Sequence[int]:
        chosen = self._all(kind) if self._peek() == "*" else [self._one(kind)]
        self._at += 1
        return chosen

    def model(self) -> Model:
        while section := self._peek():
            if section not in _SECTIONS:
                raise self._expected("a section such as 'T:'", did_you_mean(section, _SECTIONS))
            self._at += 1
            variant = next(
                (v for v in ("include", "exclude") if section == "start" and self._accept(v)), ""
            )
            if not self._accept(":"):
                raise self._expected("':'")
            if section in _KINDS:
                self._declare(section)
            elif section == "start":
                self._read_start(variant)
            elif section == "discount":
                self._number(probability=False)
            elif section == "values":
                self._costs = self._accept("cost")
                if not self._costs and not self._accept("reward"):
                    raise self._expected("'reward' or 'cost'")
            elif section == "r":
                self._read_reward()
            else:
                self._read_probabilities(section.upper())
        for kind in _KINDS:
            if kind not in self._names:
                raise self._error(f"the file declares no {kind}")
        states, actions, observations = (self._names[kind] for kind in _KINDS)
        sign = -1 if self._costs else 1
        rewarded = sorted(
            {state for (_, state), value in self._rewards.items() if sign * value > 0}
        )
        tables = self._table("T"), self._table("O")
        return Model(
            states, actions, observations, self._start_row(), *tables, [states[s] for s in rewarded]
        )

    def _declare(self, kind: str) -> None:
        at, words = self._at, list(self._list())
        counted = len(words) == 1 and words[0].isdecimal()
        count = int(words[0][:12]) if counted else len(words)
        other = {"states": "actions", "actions": "states"}.get(kind, "")
        if count * len(self._names.get(other, "1")) > MAX_ROWS:
            raise TooLargeError(
                f"the model has more rows than the limit of {MAX_ROWS:,}", self._file
            )
        if kind in self._names or not count or len(set(words)) < len(words):
            raise self._error(
                f"the {kind} must be declared once, with distinct names or a count", at
            )
        self._names[kind] = list(map(str, range(count))) if counted else words
        self._numbers[kind] = numbering(self._names[kind])

    def _start_row(self) -> Row:
        return self._start or _uniform(self._all("states"))

    def _read_start(self, variant: str) -> None:
        at, states, words = self._at, self._all("states"), list(self._list())
        self._at = at
        numeric = all(re.fullmatch(r"[\d.eE+-]+", word) for word in words)
        vector = numeric and (
            len(words) > 1 or "." in "".join(words) or (words == ["1"] and len(states) == 1)
        )
        if not variant and (vector or self._peek() == "uniform"):
            self._start = self._vector("states")
        else:
            listed = {self._one("states") for _ in self._list()}
            self._start = _uniform([s for s in states if (s in listed) != (variant == "exclude")])
        self._check(self._start, "the start", at)

    def _vector(self, kind: str) -> Row:
        if self._accept("uniform"):
            return _uniform(self._all(kind))
        if kind == "states" and self._accept("reset"):
            return self._start_row()
        values = [self._number() for _ in self._all(kind)]
        return {column: value for column, value in enumerate(values) if value}

    def _read_probabilities(self, table: str) -> None:
        at, kind = self._at - 2, "states" if table == "T" else "observations"
        actions, states = self._some("actions"), self._all("states")
        rows: list[Row]
        if not self._accept(":"):
            if self._peek() == "identity" and len(self._all(kind)) == len(states):
                self._at += 1
                rows = [{state: 1.0} for state in states]
            elif self._peek() == "uniform":
                rows = [self._vector(kind)] * len(states)
            else:
                rows = [self._vector(kind) for _ in states]
            self._set(table, actions, dict(enumerate(rows)), at)
            return
        chosen = self._some("states")
        if not self._accept(":"):
            self._set(table, actions, dict.fromkeys(chosen, self._vector(kind)), at)
            return
        columns, value = self._some(kind), self._number()
        if len(columns) > 1:
            self._set(
                table,
                actions,
                dict.fromkeys(chosen, dict.fromkeys(columns, value) if value else {}),
                at,
            )
            return
        for key in ((table, action, state) for action in actions for state in chosen):
            row, _, shared = self._rows.get(key, ({}, at, False))
            row = dict(row) if shared else row
            row[columns[0]] = value
            self._rows[key] = row, at, False

    def _set(self, table: str, actions: Sequence[int], rows: Mapping[int, Row], at: int) -> None:
        self._rows.update(
            ((table, a, s), (row, at, True)) for a in actions for s, row in rows.items()
        )

    def _read_reward(self) -> None:
        """Keep what the hint needs: the states whose entering, or else leaving, is rewarded."""
        actions, states = self._some("actions"), self._all("states")
        if not self._accept(":"):
            raise self._expected("':' and a state")
        left, found = self._some("states"), {}
        if not self._accept(":"):
            found = {state: self._reward_row() for state in states}
        else:
            entered = self._some("states")
            value = self._reward_row() if not self._accept(":") else None
            if value is None:
                self._some("observations")
                value = self._number(probability=False)
            found = dict.fromkeys(entered if len(entered) == 1 else left, value)
        self._rewards.update(((a, s), value) for a in actions for s, value in found.items())

    def _reward_row(self) -> float:
        values = [self._number(probability=False) for _ in self._all("observations")]
        return min(values) if self._costs else max(values)

    def _check(self, row: Row, what: str, at: int) -> None:
        if abs((total := sum(row.values())) - 1) > TOLERANCE:
            raise self._error(f"the probabilities of {what} add up to {total:g}, not 1", at)

    def _table(self, table: str) -> list[list[Row]]:
        result: list[list[Row]] = []
        checked: dict[int, Row] = {}
        for a, action in enumerate(self._names["actions"]):
            result.append([])
            for s, state in enumerate(self._names["states"]):
                row, at, _ = self._rows.get((table, a, s), ({}, len(self._words), False))
                if id(row) not in checked:
                    self._check(row, f"'{table}: {action} : {state}'", at)
                    checked[id(row)] = {
                        column: row[column] for column in sorted(row) if row[column]
                    }
                result[-1].append(checked[id(row)])
        return result
