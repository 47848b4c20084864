"""Calling users' code: its errors point into its source, and its answers must not vary."""

import os
import random
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from vplan.errors import InputError, VplanError
from vplan.inputs.labels import label

T = TypeVar("T")

_SAMPLERS = ("initial_states", "successors", "observation")
_REPEATS = 20
_REPEATS_AFTER_A_DRAW = 500
_FIRST_CREDIT_SECONDS = 0.05
_CREDIT_SHARE = 0.25
_REMEMBERED = 200_000
_ALL_WATCHED, _THEN_ONE_IN = 5000, 31


@contextmanager
def user_code(what: str) -> Iterator[None]:
    """Turn whatever a plug-in raises into one message that points into its source."""
    try:
        yield
    except (VplanError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise _blame(what, error) from error


def _blame(what: str, error: BaseException) -> InputError:
    if isinstance(error, SyntaxError):
        return InputError(f"{what}: {error.msg}", error.filename, error.lineno, error.offset)
    import traceback

    not_theirs = os.path.dirname(__file__), "contextlib", "importlib", "<"
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not any(part in frame.filename for part in not_theirs)]
    place = (own[-1].filename, own[-1].lineno) if own else (None, None)
    return InputError(f"{what} raised {type(error).__name__}: {error}", *place)


class Asker:
    """Asks a domain, and asks again to see that the answer is the same.

    A method that samples one outcome would give any verdict. Repeating takes a fixed share of the
    time, and more where the method has drawn from the `random` module. It changes no answer.
    """

    def __init__(self, domain: Any) -> None:
        self._domain = domain
        self._answers: dict[Hashable, int] = {}
        self._credit = _FIRST_CREDIT_SECONDS
        self._draws_to_follow_up = 10
        self._questions = 0

    def call(self, method: str, *arguments: object, finish: Callable[[Any], T]) -> T:
        """Ask once. `finish` takes the answer in, and its errors count as the method's."""
        try:
            return finish(getattr(self._domain, method)(*arguments))
        except (VplanError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise _blame(self._text(method, arguments), error) from error

    def ask(
        self,
        method: str,
        *arguments: object,
        finish: Callable[[Any], T],
        gist: Callable[[T], Hashable],
    ) -> T:
        """Ask, and check. Two answers are the same if their gists are equal."""
        chance = random.getstate() if self._watches_for_a_draw(method) else None
        started = time.perf_counter()
        answer = self.call(method, *arguments, finish=finish)
        question, essence = (method, arguments), gist(answer)
        if question in self._answers:
            if self._answers[question] != hash(essence):
                raise self._varies(method, arguments, f"{label(essence)}, and before it another")
            return answer
        if len(self._answers) < _REMEMBERED:
            self._answers[question] = hash(essence)
        seconds = time.perf_counter() - started
        drew = chance is not None and chance != random.getstate()
        for _ in range(self._repeats(seconds, drew)):
            if (other := gist(self.call(method, *arguments, finish=finish))) != essence:
                if label(other) == label(essence):
                    raise InputError(
                        f"{self._text(method, arguments)} gives values that look the same each"
                        " time but are not equal; their class needs __eq__ and __hash__"
                    )
                raise self._varies(method, arguments, f"{label(essence)} and {label(other)}")
        return answer

    def _watches_for_a_draw(self, method: str) -> bool:
        """Copying the generator's state takes longer than most methods do, so it thins out."""
        if not self._draws_to_follow_up or method not in _SAMPLERS:
            return False
        self._questions += 1
        return self._questions < _ALL_WATCHED or self._questions % _THEN_ONE_IN == 0

    def _repeats(self, seconds: float, drew: bool) -> int:
        if drew:
            self._draws_to_follow_up -= 1
            return min(_REPEATS_AFTER_A_DRAW, int(1 / (seconds + 1e-6)) + 1)
        self._credit += _CREDIT_SHARE * seconds
        repeats = min(_REPEATS, int(self._credit / (seconds + 1e-6)))
        self._credit -= repeats * seconds
        return repeats

    def _varies(self, method: str, arguments: tuple[object, ...], answers: str) -> InputError:
        shown = answers if len(answers) < 300 else f"{answers[:300]}..."
        return InputError(
            f"{self._text(method, arguments)} gave different answers: {shown}."
            " A method must give all that is possible, the same each time, and not draw a sample"
        )

    def _text(self, method: str, arguments: tuple[object, ...]) -> str:
        return f"{type(self._domain).__name__}.{method}({', '.join(map(repr, arguments))})"
