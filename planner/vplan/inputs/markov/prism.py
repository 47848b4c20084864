"""The PRISM language. Storm parses it and lists the states; vplan reads off what is possible."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from vplan.errors import InputError, OptionError, UnsupportedError, did_you_mean
from vplan.inputs.markov.labelled import UNLABELLED, labelled_problem, named_choices
from vplan.inputs.markov.probabilities import is_probability, is_whole
from vplan.inputs.markov.properties import parse_property
from vplan.inputs.markov.space import Model, View, atoms
from vplan.inputs.markov.storm import OUT_OF_RANGE_BIT, Storm, storm_for
from vplan.space.problem import Problem

_TYPE = re.compile(
    r"\b(pomdp|mdp|nondeterministic|[cd]tmc|probabilistic|stochastic|ctmdp|(po)?pta|smg|csg)\b"
    r"|\A\s*ma\b"
)
_OWN = "vplan_observable_"
Columns = dict[str, Sequence[object]]
"""The value of each variable in each state."""


def read_prism(
    text: str, file: str, property: str | None, constants: Mapping[str, object] | str | None
) -> Problem:
    """The problem that a property poses in a PRISM model."""
    values = _given(constants)
    kind, text = _typed(re.sub(r"//.*", "", text), file)
    with storm_for(file) as storm:
        storm.check_arithmetic(text, values)
        program = storm.parse(text)
        names = ["init", "deadlock", *(label.name for label in program.labels)]
        wanted = parse_property(property, names, file)
        _check_constants(program, values, file)
        observables = _Observables(text, storm)
        built = storm.build(storm.parse(text + observables.probes), values)
        model = _model(built, observables if kind == "pomdp" else None, file)
        labels = {name: list(built.labeling.get_states(name)) for name in names}
    return labelled_problem("prism", file, model, labels, wanted, storm.warnings)


def _typed(code: str, file: str) -> tuple[str, str]:
    """The model's type, and the code with that in front. PRISM takes it anywhere, or not at all."""
    found = _TYPE.search(code)
    kind = found[0].strip() if found and found[0] != "nondeterministic" else "mdp"
    if kind not in ("pomdp", "mdp"):
        cause = f"vplan does not support the model type {kind}, only pomdp and mdp"
        raise UnsupportedError(cause, file)
    if found and not code[: found.start()].strip():
        return kind, code[: found.start()] + kind.ljust(len(found[0])) + code[found.end() :]
    return kind, f"{kind} {_TYPE.sub('', code, count=1)}"


def _given(constants: Mapping[str, object] | str | None) -> dict[str, str]:
    if constants is None or isinstance(constants, Mapping):
        items = (constants or {}).items()
        return {name: str(v).lower() if isinstance(v, bool) else str(v) for name, v in items}
    values: dict[str, str] = {}
    for item in filter(str.strip, str(constants).split(",")):
        name, _, value = map(str.strip, item.partition("="))
        if not (name and value) or name in values:
            raise OptionError(f"give each constant once, as in N=6,R=2; found '{item.strip()}'")
        values[name] = value
    return values


def _check_constants(program: Any, values: Mapping[str, str], file: str) -> None:
    defined = {constant.name: constant.defined for constant in program.constants}
    for name in values:
        if name not in defined:
            raise InputError(f"there is no constant '{name}'{did_you_mean(name, defined)}", file)
        if defined[name]:
            raise InputError(f"the constant '{name}' already has a value in the model", file)
        if not re.fullmatch(r"true|false|[-+]?[\d.]+([eE][-+]?\d+|/\d*[1-9]\d*)?", values[name]):
            cause = f"the constant '{name}' must be a number, true or false, not '{values[name]}'"
            raise InputError(cause, file)
    if missing := [name for name in defined if not defined[name] and name not in values]:
        example = ",".join(f"{name}=..." for name in missing)
        raise InputError(f"the model has open constants, so give --constants {example}", file)


class _Observables:
    """What a POMDP declares observable: variables, and expressions with a name.

    Storm reports wrong values for the expressions. So each is added to the model as a label or,
    if it is a number, as a reward, and Storm then works it out for every state.
    """

    def __init__(self, code: str, storm: Storm) -> None:
        blocks = re.findall(r"\bobservables\b(.*?)\bendobservables\b", code, re.DOTALL)
        self._variables = re.findall(r"\w+", " ".join(blocks))
        named = re.findall(r'\bobservable\s*"([^"]*)"\s*=([^;]*);', code)
        self._names = [name for name, _ in named]
        typed = "".join(f'\nlabel "{_OWN}{n}" = ({e}) = ({e});' for n, (_, e) in enumerate(named))
        program = storm.parse(code + typed)
        self.probes = "".join(
            f'\nlabel "{_OWN}{n}" = {expression};'
            if program.get_label_expression(f"{_OWN}{n}").get_operand(0).has_boolean_type()
            else f'\nrewards "{_OWN}{n}" true : {expression}; endrewards'
            for n, (_, expression) in enumerate(named)
        )

    def views(self, built: Any, variables: Columns) -> list[View]:
        """What is seen in each state."""
        columns = [(name, variables[name]) for name in self._variables]
        for number, name in enumerate(self._names):
            if built.has_reward_model(probe := f"{_OWN}{number}"):
                numbers = map(float, built.reward_models[probe].state_rewards)
                columns.append((name, [int(x) if x.is_integer() else x for x in numbers]))
            else:
                true = set(built.labeling.get_states(probe))
                columns.append((name, [state in true for state in range(built.nr_states)]))
        names = [name for name, _ in columns]
        names = [f'"{name}"' if name in names[:at] else name for at, name in enumerate(names)]
        rows = [tuple(column[state] for _, column in columns) for state in range(built.nr_states)]
        views = {row: atoms(dict(zip(names, row, strict=True))) for row in set(rows)}
        return [views[row] for row in rows]


def _model(built: Any, observables: _Observables | None, file: str) -> Model:
    valuations = built.state_valuations
    variables: Columns = {
        variable.name: valuations.get_values_states(variable)
        for variable in sorted(valuations.get_all_variables(), key=lambda variable: variable.name)
        if variable.name != OUT_OF_RANGE_BIT
    }

    def values(state: int) -> dict[str, object]:
        return {name: column[state] for name, column in variables.items()}

    def describe(state: int) -> str:
        shown = (f"{name}={str(value).lower()}" for name, value in values(state).items())
        return f"[{' '.join(shown)}]"

    actions = [UNLABELLED] * built.nr_choices
    for label in built.choice_labeling.get_labels():
        for choice in built.choice_labeling.get_choices(label):
            actions[choice] = label
    matrix, firsts = built.transition_matrix, list(built.nondeterministic_choice_indices)

    def outcomes(state: int, choice: int) -> list[int]:
        row = [(entry.column, entry.value) for entry in matrix.get_row(choice)]
        chances = [float(value) for _, value in row]
        if not (is_whole(sum(chances)) and all(map(is_probability, chances))):
            listed = ", ".join(f"{chance:g}" for chance in chances[:10])
            cause = f"in {describe(state)}, {actions[choice]} has the probabilities {listed}"
            raise InputError(f"{cause}, which are no distribution", file)
        return [target for target, value in row if value != 0]

    choices = [
        named_choices((actions[n], outcomes(state, n)) for n in range(*firsts[state : state + 2]))
        for state in range(built.nr_states)
    ]
    if not (starts := list(built.initial_states)):
        raise InputError("the model has no initial state", file)
    views = observables.views(built, variables) if observables else None
    return Model(starts, choices, describe, values, views)
