"""A .pomdp file as a planning problem. It has rewards and no goal, so the user names one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from vplan.errors import InputError, did_you_mean
from vplan.inputs.markov.pomdp_parser import Parser, Row, Tables, numbering
from vplan.inputs.markov.space import Model, action_name, markov_problem
from vplan.space.problem import Problem

T = TypeVar("T")


def read_pomdp(text: str, file: str, goal_states: Sequence[str | int]) -> Problem:
    """The problem of reaching one of the goal states."""
    tables = Parser(text, file).tables()
    entries = [goal_states] if isinstance(goal_states, str | int) else goal_states
    numbers = numbering(tables.states)
    words = [word for entry in entries for word in str(entry).split()]
    goals = {goal for word in words for goal in _listed(word, numbers, file)}
    if not goals:
        hint = "no state is rewarded"
        if tables.rewarded:
            hint = f"the rewarded states are: {', '.join(tables.rewarded[:50])}"
        raise InputError(f"a .pomdp file has no goal, so give --goal-states; {hint}", file)
    return markov_problem("pomdp", file, _model(tables), goals, tables.warnings)


def _listed(word: str, numbers: Mapping[str, int], file: str) -> Iterator[int]:
    """The states of a list with commas. A name may have commas too, and the longest one wins."""
    pieces = word.split(",")
    longest = 1 + max(name.count(",") for name in numbers)
    while pieces:
        names = [",".join(pieces[:length]) for length in range(min(longest, len(pieces)), 0, -1)]
        if name := next((name for name in names if name in numbers), ""):
            yield numbers[name]
        elif pieces[0]:
            hint = did_you_mean(names[0], numbers)
            raise InputError(f"there is no goal state '{names[0]}'{hint}", file)
        del pieces[: 1 + name.count(",")]


def _model(tables: Tables) -> Model:
    states, actions = tables.states, list(map(action_name, tables.actions))
    outcomes = _supports(tables.transitions, range(len(states)))
    signals = None
    if tables.emissions is not None:
        atoms = [f"obs={name}" for name in tables.observations]
        signals = dict(zip(actions, _supports(tables.emissions, atoms), strict=True))
    return Model(
        starts=list(tables.start),
        choices=[dict(zip(actions, rows, strict=True)) for rows in zip(*outcomes, strict=True)],
        describe=states.__getitem__,
        values=lambda state: {"state": states[state]},
        signals=signals,
        aliases={
            f"{variable}={alias}": f"{variable}={names[number]}"
            for variable, names in (("state", states), ("obs", tables.observations))
            for alias, number in numbering(names).items()
        },
    )


def _supports(table: list[list[Row]], columns: Sequence[T]) -> list[list[list[T]]]:
    """The columns that are positive in each row. Rows that were one object stay so."""
    distinct = {id(row): row for rows in table for row in rows}
    lists = {key: [columns[column] for column in row] for key, row in distinct.items()}
    return [[lists[id(row)] for row in rows] for rows in table]
