"""Storm's explicit format: a header of @sections, and then each state with its actions."""

import re
from collections import defaultdict
from collections.abc import Mapping

from vplan.errors import InputError, UnsupportedError, did_you_mean
from vplan.inputs.markov.labelled import UNLABELLED, labelled_problem, named_choices
from vplan.inputs.markov.probabilities import is_probability, is_whole, number
from vplan.inputs.markov.properties import parse_property
from vplan.inputs.markov.space import Model, atoms
from vplan.space.problem import Problem

_SECTIONS = (
    "type", "value_type", "parameters", "placeholders", "reward_models", "nr_states", "nr_choices",
)  # fmt: skip
_OTHER_TYPES = ("DTMC", "CTMC", "MA", "MARKOV AUTOMATON", "SMG", "S2PG")
_REWARDS = r"(?:\[(?:[^][]|\[[^][]*\])*\]\s*)?"
_STATE = re.compile(rf"(\d{{1,12}})\b\s*{_REWARDS}(?:\{{\s*(\d{{1,12}})\s*\}}\s*)?{_REWARDS}(.*)")
_LABEL = re.compile(r'"([^"]+)"|([^\s"]+)')


def read_drn(text: str, file: str, property: str | None) -> Problem:
    """The problem that a property poses in a .drn file."""
    reader = _Reader(text, file)
    model = reader.model()
    wanted = parse_property(property, reader.labels, file)
    return labelled_problem("drn", file, model, reader.labels, wanted)


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self._lines = enumerate(map(str.strip, text.split("\n")), 1)
        self._file, self._line = file, 1
        self.labels: dict[str, list[int]] = defaultdict(list)
        self._placeholders: dict[str, str] = {}
        self._observations: list[int] = []
        self._values: dict[int, list[str]] = {}
        # For each state its actions, each with its name, its line and its probabilities.
        self._states: list[list[tuple[str, int, dict[int, float]]]] = []

    def _error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self._file, line or self._line)

    def _unsupported(self, what: str) -> UnsupportedError:
        return UnsupportedError(f"vplan does not support {what}", self._file, self._line)

    def model(self) -> Model:
        header = self._header()
        hidden, count = self._is_hidden(header), self._count(header, "nr_states")
        for self._line, line in self._lines:  # noqa: B020 (the position is for errors)
            if line[:1].isdecimal():
                self._transition(line, count)
            elif line.startswith("//"):
                self._comment(line)
            elif line:
                self._state_or_action(line, hidden)
        self._check_totals(header)
        choices = [
            named_choices(
                (name, [target for target, value in row.items() if value]) for name, _, row in own
            )
            for own in self._states
        ]
        views = {n: frozenset([f"obs={n}"]) for n in set(self._observations)}
        return Model(
            starts=list(dict.fromkeys(self.labels["init"])),
            choices=choices,
            describe=self._describe,
            values=self._variables().__getitem__,
            views=[views[n] for n in self._observations] if hidden else None,
        )

    def _header(self) -> dict[str, str]:
        """What each section before @model says, on one line."""
        header: dict[str, str] = {}
        section = ""
        for self._line, line in self._lines:  # noqa: B020
            if line == "@model":
                return header
            if opening := re.fullmatch(r"@(\w*):?(.*)", line):
                section, line = opening[1], opening[2].strip()
                if section not in _SECTIONS:
                    hint = did_you_mean(section, (*_SECTIONS, "model"))
                    raise self._error(f"there is no section @{section[:40]}{hint}")
                if section in header:
                    raise self._error(f"@{section} is given twice")
                header[section] = ""
            if not line or line.startswith("//"):
                continue
            if not section:
                raise self._error(f"expected a section such as @type, but found '{line[:40]}'")
            if section == "parameters":
                raise self._unsupported(f"parametric models; this one has {line[:40]}")
            if section == "placeholders":
                name, _, value = line.partition(":")
                self._placeholders[name.strip()] = value.strip()
            else:
                header[section] = f"{header[section]} {line}".strip()
        raise self._error("the file ends before @model")

    def _is_hidden(self, header: dict[str, str]) -> bool:
        kind = header.get("type", "").upper()
        if kind in _OTHER_TYPES:
            cause = f"vplan does not support the model type {kind}, only POMDP and MDP"
            raise UnsupportedError(cause, self._file)
        if kind not in ("POMDP", "MDP"):
            raise self._error("'@type: POMDP' or '@type: MDP' must come before @model")
        return kind == "POMDP"

    def _count(self, header: dict[str, str], section: str) -> int:
        if not re.fullmatch(r"\d{1,12}", header.get(section, "")):
            raise InputError(f"the header needs @{section} with a whole number", self._file)
        return int(header[section])

    def _state_or_action(self, line: str, hidden: bool) -> None:
        keyword, rest = [*line.split(maxsplit=1), ""][:2]
        if keyword == "action" and self._states:
            name = rest.split()[0] if rest and rest[0] != "[" else "__NOLABEL__"
            self._states[-1].append((UNLABELLED if name == "__NOLABEL__" else name, self._line, {}))
            return
        state, parts = len(self._states), _STATE.fullmatch(rest)
        if keyword != "state" or not parts or int(parts[1]) != state:
            wanted = f"'state {state}'" + (", an action or a transition" if state else "")
            raise self._error(f"expected {wanted}, but found '{line[:40]}'")
        if hidden and parts[2] is None:
            raise self._error("a state of a POMDP needs its observation, such as {0}")
        if not hidden and parts[2] is not None:
            raise self._error("this state has an observation, but the @type is MDP")
        self._states.append([])
        self._observations += [int(parts[2])] if hidden else []
        for quoted, bare in _LABEL.findall(parts[3]):
            self.labels[quoted or bare].append(state)

    def _transition(self, line: str, count: int) -> None:
        target, _, word = map(str.strip, line.partition(":"))
        if not (self._states and self._states[-1]):
            raise self._error("this transition belongs to no action")
        if not (target.isdecimal() and len(target) <= 12 and int(target) < count):
            raise self._error(f"expected one of the {count} states, but found '{target[:40]}'")
        word = self._placeholders.get(word, word)
        if not is_probability(value := number(word)):
            if word.startswith("["):
                raise self._unsupported("intervals of probabilities")
            raise self._error(f"expected a probability, but found '{word[:40]}'")
        row = self._states[-1][-1][2]
        row[int(target)] = row.get(int(target), 0) + value

    def _comment(self, line: str) -> None:
        """Storm may put a state's variables after it, as ``//[!done & x=2]``."""
        if self._states and not self._states[-1] and (found := re.fullmatch(r"//\s*\[(.*)]", line)):
            self._values[len(self._states) - 1] = found[1].replace("&", " ").split()

    def _check_totals(self, header: dict[str, str]) -> None:
        found = {"nr_states": len(self._states), "nr_choices": sum(map(len, self._states))}
        for section, total in found.items():
            if section in header and (declared := self._count(header, section)) != total:
                hint = "; is it cut short?" if total < declared else ""
                raise self._error(f"@{section} is {declared}, but the file has {total}{hint}")
        for state, own in enumerate(self._states):
            if not own:
                raise InputError(f"state {state} has no action", self._file)
            for name, line, row in own:
                if not is_whole(total_probability := sum(row.values())):
                    cause = f"the probabilities of {name} add up to {total_probability:g}, not 1"
                    raise self._error(cause, line)
        if "init" not in self.labels:
            raise InputError("no state has the label init", self._file)

    def _describe(self, state: int) -> str:
        values = self._values.get(state)
        return f"state {state}" + (f" [{' '.join(values)}]" if values else "")

    def _variables(self) -> list[Mapping[str, object]]:
        """Each state's variables if the comments tell all states apart, and else its number."""
        states = range(len(self._states))
        found: list[Mapping[str, object]] = [
            dict(map(_assignment, self._values.get(state, ()))) for state in states
        ]
        if len(self._values) == len(set(map(atoms, found))) == len(states):
            return found
        return [{"state": state} for state in states]


def _assignment(word: str) -> tuple[str, object]:
    name, equals, value = word.partition("=")
    return (name, value) if equals else (name.removeprefix("!"), not name.startswith("!"))
