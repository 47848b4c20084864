"""The text of Cassandra's .pomdp format. Later lines override earlier ones."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vplan.errors import TooLargeError, did_you_mean
from vplan.inputs.markov.pomdp_scanner import Scanner
from vplan.inputs.markov.probabilities import is_whole, number

MAX_ROWS = 5_000_000
"""The most (action, state) pairs, and the most names of any one kind."""
MAX_ENTRIES = 20_000_000
"""The most probabilities and rewards that a file may set, counting what each ``*`` stands for."""

_KINDS = ("states", "actions", "observations")
_SECTIONS = ("discount", "values", *_KINDS, "start", "t", "o", "r")
_SPELLINGS = {name.removesuffix("s") + end: name for name in _SECTIONS[:6] for end in ("", "s")}

Row = dict[int, float]
"""The positive probabilities of one distribution."""


class Tables(NamedTuple):
    """Both tables go by action and then by state: the one left, or for observations entered.

    An MDP has no observations, and None for `emissions`.
    """

    states: list[str]
    actions: list[str]
    observations: list[str]
    start: Row
    transitions: list[list[Row]]
    emissions: list[list[Row]] | None
    rewarded: list[str]
    warnings: list[str]


def numbering(names: list[str]) -> dict[str, int]:
    """A thing goes by its position as well as by its name."""
    return {str(n): n for n in range(len(names))} | {name: n for n, name in enumerate(names)}


def _uniform(over: Sequence[int]) -> Row:
    return dict.fromkeys(over, 1 / max(1, len(over)))


class Parser(Scanner):
    """Reads one file; `tables` gives the result."""

    def __init__(self, text: str, file: str) -> None:
        super().__init__(text, file)
        self._names: dict[str, list[str]] = {}
        self._numbers: dict[str, dict[str, int]] = {}
        self._start: Row | None = None
        self._costs = self._resets = False
        self._entries = 0
        self._warnings: list[str] = []
        # Each row, the token that last set it, and whether other rows are the same object.
        self._rows: dict[tuple[str, int, int], tuple[Row, int, bool]] = {}
        self._rewards: dict[tuple[int, int], float] = {}

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries > MAX_ENTRIES:
            cause = f"the model has more entries than the limit of {MAX_ENTRIES:,}"
            raise TooLargeError(cause, self._file)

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

    def tables(self) -> Tables:
        while section := _SPELLINGS.get(self._peek(), self._peek()):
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
                self._costs = self._accept("cost") or self._accept("costs")
                if not (self._costs or self._accept("reward") or self._accept("rewards")):
                    raise self._expected("'reward' or 'cost'")
            elif section == "r":
                self._read_reward()
            else:
                self._read_probabilities(section.upper())
        return self._result()

    def _result(self) -> Tables:
        for kind in ("states", "actions"):
            if kind not in self._names:
                raise self._error(f"the file declares no {kind}")
        states, actions, observations = (self._names.get(kind, []) for kind in _KINDS)
        sign = -1 if self._costs else 1
        rewarded = {state for (_, state), value in self._rewards.items() if sign * value > 0}
        return Tables(
            states,
            actions,
            observations,
            self._start_row(),
            self._table("T"),
            self._table("O") if observations else None,
            [states[state] for state in sorted(rewarded)],
            self._warnings,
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
        if kind == "actions" and {"stop", "(stop)"} <= set(words):
            raise self._error("a plan would write the actions 'stop' and '(stop)' alike", at)
        self._names[kind] = list(map(str, range(count))) if counted else words
        self._numbers[kind] = numbering(self._names[kind])

    def _start_row(self) -> Row:
        return self._start or _uniform(self._all("states"))

    def _read_start(self, variant: str) -> None:
        at, states, words = self._at, self._all("states"), list(self._list())
        self._at = at
        if self._resets:
            raise self._error("the start must be given before any 'reset'")
        if not variant and self._is_vector(words):
            self._start = self._vector("states")
        else:
            listed = {self._one("states") for _ in self._list()}
            self._start = _uniform([s for s in states if (s in listed) != (variant == "exclude")])
        self._check(self._start, "the start", at)

    def _is_vector(self, words: list[str]) -> bool:
        """Whether the words after ``start:`` are probabilities, rather than states."""
        named = self._numbers["states"]
        if len(words) != 1:
            return bool(words) and not any(math.isnan(number(word)) for word in words)
        if words[0] == "uniform" and "uniform" in named:
            cause = "'uniform' is the keyword here; for the state, write 'start include:'"
            self._warnings.append(str(self._error(cause)))
        elif words[0] in named:
            return False
        return self._peek() == "uniform" or (len(self._all("states")) == 1 == number(words[0]))

    def _vector(self, kind: str) -> Row:
        if self._accept("uniform"):
            self._count(len(self._all(kind)))
            return _uniform(self._all(kind))
        if kind == "states" and self._accept("reset"):
            self._resets = True
            self._count(len(self._all(kind)))
            return self._start_row()
        values = [self._number() for _ in self._all(kind)]
        return {column: value for column, value in enumerate(values) if value}

    def _read_probabilities(self, table: str) -> None:
        at, kind = self._at - 2, "states" if table == "T" else "observations"
        actions, states = self._some("actions"), self._all("states")
        self._all(kind)
        rows: list[Row]
        if not self._goes_on("states"):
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
        if not self._goes_on(kind):
            self._set(table, actions, dict.fromkeys(chosen, self._vector(kind)), at)
            return
        columns, value = self._some(kind), self._last_number()
        if len(columns) > 1:
            self._count(len(columns) if value else 0)
            row = dict.fromkeys(columns, value) if value else {}
            self._set(table, actions, dict.fromkeys(chosen, row), at)
            return
        for key in ((table, action, state) for action in actions for state in chosen):
            row, _, shared = self._rows.get(key, ({}, at, False))
            self._count(1 + shared * len(row))
            row = dict(row) if shared else row
            row[columns[0]] = value
            self._rows[key] = row, at, False

    def _goes_on(self, kind: str) -> bool:
        """Whether a colon and one of a kind follow. A colon before a keyword is passed over."""
        if not self._accept(":"):
            return False
        is_keyword = self._peek() in ("uniform", "identity", "reset")
        return not is_keyword or self._words[self._at] in self._numbers[kind]

    def _set(self, table: str, actions: Sequence[int], rows: Mapping[int, Row], at: int) -> None:
        self._count(len(actions) * len(rows))
        self._rows.update(
            ((table, a, s), (row, at, True)) for a in actions for s, row in rows.items()
        )

    def _read_reward(self) -> None:
        """Keep what the hint needs: the states whose entering, or else leaving, is rewarded."""
        actions, states = self._some("actions"), self._all("states")
        if not self._accept(":"):
            if "observations" in self._names:
                raise self._expected("':' and a state")
            found = [self._reward_rows() for _ in states][-1]
        else:
            left = self._some("states")
            if self._accept(":"):
                entered = self._some("states")
                found = dict.fromkeys(entered if len(entered) == 1 else left, self._reward())
            else:
                found = self._reward_rows()
        self._count(len(actions) * len(found))
        self._rewards.update(((a, s), value) for a in actions for s, value in found.items())

    def _reward_rows(self) -> dict[int, float]:
        return {state: self._reward_row() for state in self._all("states")}

    def _reward(self) -> float:
        """What follows the state entered. An MDP may keep a ``*`` in place of the observation."""
        if "observations" not in self._names:
            self._at += 2 * ((self._peek(), self._peek(1)) == (":", "*"))
        elif self._accept(":"):
            self._some("observations")
        else:
            return self._reward_row()
        return self._last_number(probability=False)

    def _reward_row(self) -> float:
        width = len(self._names.get("observations", "1"))
        values = [self._number(probability=False) for _ in range(width)]
        return min(values) if self._costs else max(values)

    def _check(self, row: Row, what: str, at: int) -> None:
        if not is_whole(total := sum(row.values())):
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
