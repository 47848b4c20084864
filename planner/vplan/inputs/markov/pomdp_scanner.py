"""The words of a .pomdp file, and a position among them."""

import math
import re
from collections.abc import Iterator

from vplan.errors import InputError
from vplan.inputs.markov.probabilities import is_probability, number

_TOKEN = re.compile(r"#[^\n]*|:|[^\s:#]+")


class Scanner:
    """Keywords are compared in lower case. Names are taken from `_words` as they are."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        tokens = [token for token in _TOKEN.finditer(text) if token[0][0] != "#"]
        self._words = [token[0] for token in tokens]
        self._offsets = [*(token.start() for token in tokens), len(text.rstrip())]
        self._at = 0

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
        value = number(self._peek())
        if not (is_probability(value) if probability else math.isfinite(value)):
            raise self._expected("a probability" if probability else "a number")
        self._at += 1
        return value

    def _last_number(self, probability: bool = True) -> float:
        """The number that ends an entry. Some writers put a colon before it."""
        self._accept(":")
        return self._number(probability)
