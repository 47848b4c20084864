"""The property of a PRISM or .drn model: reach a goal almost surely, perhaps avoiding states."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from vplan.errors import InputError, UnsupportedError, VplanError, did_you_mean

MAX_DEPTH = 100

_TOKEN = re.compile(r'"[^"]*"|[^\W\d]\w*|[\d.]+|<=>|=>|[<>!]=|\S')
_EXAMPLE = "'Pmax=? [F \"goal\"]'"
_REFUSED = {
    **dict.fromkeys(("R", "Rmin", "Rmax", "T", "Tmin", "Tmax"), "rewards and expected times"),
    **dict.fromkeys(("S", "LRA", "LRAmin", "LRAmax"), "long-run averages"),
    **dict.fromkeys(("E", "A"), "the path quantifiers E and A"),
    **dict.fromkeys(("P", "Pmax", "F", "U"), "nested operators"),
    **{word: f"the operator {word}" for word in ("Pmin", "G", "X", "W", "=>", "<=>")},
    "multi": "several objectives",
    "filter": "filters",
}

Formula = str | tuple[str, tuple["Formula", ...]]
"""A label, or one of ``! & |`` with its operands. True is the empty conjunction."""

TRUE: Formula = ("&", ())


class Property(NamedTuple):
    """`safe` holds until `goal` does. `safe_text` is how the user wrote it."""

    safe: Formula
    goal: Formula
    safe_text: str = "true"


def parse_property(text: str | None, labels: Collection[str], file: str) -> Property:
    """Read a property over the labels of a model."""
    if text is None or not text.strip():
        raise InputError(f"give the goal as --property {_EXAMPLE}; {_listing(labels)}", file)
    return _Parser(text, labels).property()


def states_of(formula: Formula, labels: Mapping[str, Collection[int]], count: int) -> set[int]:
    """Those of the `count` states that satisfy a formula."""
    if isinstance(formula, str):
        return set(labels[formula])
    operator, operands = formula
    parts = [states_of(operand, labels, count) for operand in operands]
    if operator == "|":
        return set().union(*parts)
    everything = set(range(count))
    return everything.difference(*parts) if operator == "!" else everything.intersection(*parts)


def _listing(labels: Collection[str]) -> str:
    return "the model's labels are " + ", ".join(f'"{label}"' for label in sorted(labels))


class _Parser:
    def __init__(self, text: str, labels: Collection[str]) -> None:
        self._text, self._labels = text, labels
        self._tokens = list(_TOKEN.finditer(text))
        self._at = 0

    def _peek(self, ahead: int = 0) -> str:
        at = self._at + ahead
        return self._tokens[at][0] if at < len(self._tokens) else ""

    def _accept(self, *words: str) -> bool:
        found = all(self._peek(ahead) == word for ahead, word in enumerate(words))
        self._at += len(words) * found
        return found

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise self._unexpected(f"'{word}'")

    def _unexpected(self, wanted: str) -> VplanError:
        if (word := self._peek()) in _REFUSED:
            return _refusal(_REFUSED[word])
        found = f"'{word[:40]}'" if word else "the end"
        return InputError(f"in the property, expected {wanted}, but found {found}")

    def property(self) -> Property:
        if self._peek(1) == ":":  # its name
            self._at += 2
        self._query()
        self._expect("[")
        safe, safe_text = TRUE, "true"
        if not self._accept("F"):
            first = self._at
            safe = self._formula(0)
            safe_text = self._text[self._tokens[first].start() : self._tokens[self._at - 1].end()]
            if self._peek() == "R":
                raise _refusal("the operator R")
            self._expect("U")
        if self._peek() in ("<", "<=", ">", ">=", "=", "[", "{", "^"):
            raise _refusal("bounds on steps, time or rewards")
        goal = self._formula(0)
        self._expect("]")
        if self._accept(";") and self._peek():
            raise _refusal("several properties at once")
        if self._peek():
            raise self._unexpected("the end")
        return Property(safe, goal, safe_text)

    def _query(self) -> None:
        if self._accept("Pmax", "=", "?"):
            return
        if not (self._accept("P") or self._accept("Pmax")):
            raise self._unexpected(f"Pmax=? or P>=1, as in {_EXAMPLE}")
        if self._accept("=", "?"):
            raise _refusal("P=?, which does not say who chooses")
        if self._peek() not in ("<", "<=", ">", ">=", "="):
            raise self._unexpected("'=?' or '>=1'")
        if self._peek() != ">=" or not re.fullmatch(r"1(\.0*)?", self._peek(1)):
            raise _refusal(f"the bound {self._peek()}{self._peek(1)[:40]} on the probability")
        self._at += 2

    def _formula(self, depth: int, operator: str = "|") -> Formula:
        """Operands joined by `operator`; ``&`` binds tighter than ``|``."""
        operands: list[Formula] = []
        while not operands or self._accept(operator):
            operands.append(self._formula(depth, "&") if operator == "|" else self._operand(depth))
        return operands[0] if len(operands) == 1 else (operator, tuple(operands))

    def _operand(self, depth: int) -> Formula:
        if depth > MAX_DEPTH:
            raise InputError(f"the property is nested deeper than the limit of {MAX_DEPTH}")
        if self._accept("!"):
            return "!", (self._operand(depth + 1),)
        if self._accept("("):
            inner = self._formula(depth + 1)
            self._expect(")")
            return inner
        if self._accept("true"):
            return TRUE
        if self._accept("false"):
            return "|", ()
        return self._label()

    def _label(self) -> str:
        word = self._peek()
        if len(word) > 1 and word[0] == '"':
            if word[1:-1] not in self._labels:
                hint = did_you_mean(word[1:-1], self._labels) or f"; {_listing(self._labels)}"
                raise InputError(f"the property has {word}, which is no label{hint}")
            self._at += 1
            return word[1:-1]
        if word in self._labels and word not in _REFUSED:
            raise InputError(
                f'in the property, write the label as "{word}"; in a shell, put single quotes'
                " around the whole property"
            )
        if word[:1].isalnum() and word not in _REFUSED:
            raise _refusal(f"variables and formulas such as '{word[:40]}'; give them a label")
        raise self._unexpected("a label in double quotes")


def _refusal(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"in a property, vplan does not support {what}. It takes F or U over labels, under"
        " Pmax=? or P>=1"
    )
