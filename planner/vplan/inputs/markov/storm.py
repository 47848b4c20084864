"""The calls into stormpy, which is optional, and its errors as ours."""

import faulthandler
import os
import re
import resource
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from vplan.errors import InputError, UnsupportedError, VplanError
from vplan.limits import Limits, Send, Supervisor, WorkerDied

ROUNDING = 1e-9
"""A smaller probability may be a zero that was rounded, as 1 - 0.7 - 0.3 is."""

OUT_OF_RANGE_BIT = "_OutOfBoundsBit"
"""A variable that Storm adds, and that is no part of the model."""

_OUT_OF_RANGE = "out_of_bounds"


class Storm:
    """Parses and builds the model of one file."""

    def __init__(self, stormpy: Any, file: str) -> None:
        self._stormpy, self._file = stormpy, file
        self.warnings: list[str] = []

    def parse(self, text: str) -> Any:
        """A program. Storm reads only plain files, so it gets a copy of the decoded text."""
        with tempfile.TemporaryDirectory() as folder:
            with open(path := os.path.join(folder, "model"), "w", encoding="ascii") as stream:
                stream.write(re.sub(r"[^\S\n]", " ", text).encode("ascii", "replace").decode())
            try:
                return self._stormpy.parse_prism_program(
                    path, prism_compatibility=True, simplify=False
                )
            except RuntimeError as error:
                raise _translated(str(error), self._file, text) from None

    def check_arithmetic(self, text: str, constants: Mapping[str, str]) -> None:
        """Refuse a model whose constants would make Storm crash the process."""

        def fold() -> None:
            program = self._closed(self.parse(text), constants)
            program.substitute_formulas().substitute_constants().simplify()

        if _crashes(fold):
            raise InputError("Storm crashes on the constants; does one divide by 0?", self._file)

    def _closed(self, program: Any, constants: Mapping[str, str]) -> Any:
        definitions = ",".join(f"{name}={value}" for name, value in constants.items())
        return self._stormpy.instantiate_constants(program, definitions)[0]

    def build(self, program: Any, constants: Mapping[str, str]) -> Any:
        """The reachable states, in floating point unless rounding may have made up an outcome."""
        program = self._closed(program, constants)
        built = self._built(program, float)
        if any(0 < abs(entry.value) < ROUNDING for entry in built.transition_matrix):
            exactly = partial(self._built, program, self._stormpy.Rational)
            if not _crashes(exactly):
                with suppress(RuntimeError):  # as for a square root
                    return exactly()
            self.warnings.append(
                f"{self._file}: a probability below {ROUNDING:g} counts as possible, though it may"
                " come from rounding"
            )
        return built

    def _built(self, program: Any, numbers: type) -> Any:
        options = self._stormpy.BuilderOptions()
        options.set_build_all_labels()
        options.set_build_all_reward_models()
        options.set_build_choice_labels()
        options.set_build_state_valuations()
        build = self._stormpy.build_model[numbers]
        # Unchecked, a variable silently wraps around. The checks name the update at fault, but
        # they also refuse rounded thirds, so a state for all that is out of range comes first.
        if not program.has_label(_OUT_OF_RANGE):
            options.set_add_out_of_bounds_state()
            built = build(program, options=options)
            if _OUT_OF_RANGE not in built.labeling.get_labels():
                return built
            options.set_add_out_of_bounds_state(False)
        options.set_exploration_checks()
        return build(program, options=options)


def _crashes(work: Callable[[], object]) -> bool:
    """Try some work in another process. Storm's exact arithmetic dies of a division by zero."""

    def attempt(_: Send) -> None:
        faulthandler.disable()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(Exception):  # the real run reports it
            work()

    try:
        Supervisor(Limits()).run(attempt)
    except WorkerDied:
        return True
    return False


@contextmanager
def storm_for(file: str) -> Iterator[Storm]:
    """Storm, kept from printing."""
    try:
        import stormpy
    except ImportError:
        stormpy = None
    if not hasattr(stormpy, "developer"):
        raise UnsupportedError(
            "the PRISM language needs stormpy 2 or later, the extra prism: run pip install stormpy,"
            " or export the model from Storm as a .drn file",
            file,
        )
    settings = stormpy.developer
    level = settings.get_log_level()
    settings.set_log_level(settings.LogLevel.OFF)
    try:
        yield Storm(stormpy, file)
    except (RuntimeError, stormpy.exceptions.StormError) as error:
        raise _translated(str(error), file) from None
    finally:
        settings.set_log_level(level)


def _translated(message: str, file: str, code: str = "") -> VplanError:
    kind, _, cause = message.partition("Exception: ")
    cause = (cause or message).strip().rstrip(".")
    if place := re.match(r"Parsing error at (\d+):(\d+):\s*(.*?)(, here:|\n|$)", cause):
        return InputError(
            f"Storm cannot parse this: {place[3]}", file, *map(int, place.group(1, 2))
        )
    if place := re.match(r"(?s)(?:Error in|Parsing error in) .*?, line (\d+): (.*)", cause):
        return InputError(place[2], file, int(place[1]))
    if cause == "std::exception":  # Storm keeps the cause to itself; this is the usual one
        for update in re.finditer(r"(\w+)\s*'", code):
            if not re.search(rf"\b{update[1]}\s*:", code):
                line = code.count("\n", 0, update.start()) + 1
                return InputError(f"the variable '{update[1]}' is not declared", file, line)
        return InputError("Storm cannot read this model, and gives no reason", file)
    if kind in ("NotSupported", "NotImplemented") or "not supported" in cause:
        return UnsupportedError(f"Storm cannot build this model: {cause}", file)
    return InputError(cause, file)
