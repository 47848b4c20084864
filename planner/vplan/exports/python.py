"""A plan as a Python module. Every name from the user's files stands in a string literal."""

import inspect
from collections.abc import Iterable, Iterator

from vplan.exports.program import Program
from vplan.exports.templating import fill
from vplan.inputs import labels
from vplan.inputs.markov.space import MarkovSpace
from vplan.inputs.pddl.loading import model_of
from vplan.inputs.python import PythonSpace
from vplan.plans.rule import Rule
from vplan.show.changes import wrapped
from vplan.show.formulas import Syntax
from vplan.space.conditions import ALWAYS, Condition
from vplan.space.interface import STOP, StateSpace
from vplan.space.problem import Problem

_PYTHON = Syntax()


def module(program: Program, problem: Problem, space: StateSpace) -> str:
    """The text of the module."""
    imports, reader = _reader(program, problem, space)
    return fill(
        "controller.py",
        imports=imports,
        domain=_text(program.plan.domain),
        problem=_text(program.plan.problem),
        ending='It returns "stop" at the goal.'
        if program.plan.goal == "known"
        else "The caller ends the loop once the goal is reached.",
        rules="\n".join(_rules(program)),
        start=_set(program.kept[atom] for atom in program.start),
        updates="\n".join([*_updates(program), *_derivations(program), "    return now"]),
        reader=reader.rstrip(),
    )


def _text(name: str) -> str:
    """In double quotes where that is plain, and in ASCII, so that no editor shows it wrongly."""
    literal = ascii(name)
    return literal if '"' in name or "'" in name else f'"{literal[1:-1]}"'


def _block(opening: str, items: Iterable[str], closing: str) -> str:
    words = [f"{item}," for item in items]
    if len(line := " ".join(words)[:-1]) < 60:
        return f"{opening}{line}{closing}"
    return "\n    ".join([opening, *wrapped(words, 94)]) + f"\n{closing}"


def _set(names: Iterable[str]) -> str:
    items = list(map(_text, names))
    return _block("{", items, "}") if items else "set()"


def _member(atom: str, value: bool, among: str) -> str:
    return f"{_text(atom)} {'in' if value else 'not in'} {among}"


def _tests(program: Program, rule: Rule) -> list[str]:
    return [
        *(
            _member(atom, value, "tracked" if atom in program.tracked else "seen")
            for atom, value in rule.when.items()
        ),
        *(f"sensed.get({_text(atom)}) is {value}" for atom, value in rule.sensed.items()),
    ]


def _rules(program: Program) -> Iterator[str]:
    for memory, rules in program.rules.items():
        if rules:
            yield f"    if memory == {memory}:"
        for rule in rules:
            decision = f"{_text(rule.action)}, {rule.next}" if rule.action != STOP else "STOP, 0"
            if tests := _tests(program, rule):
                yield f"        if {_PYTHON.all_of(tests)}:\n            return {decision}"
            else:
                yield f"        return {decision}"
    yield "    return None"


def _condition(program: Program, condition: Condition, among: str) -> str:
    return _PYTHON.condition(condition, lambda a, value: _member(program.kept[a], value, among))


def _updates(program: Program) -> Iterator[str]:
    for action, updates in program.updates.items():
        yield f"    if action == {_text(action)}:"
        changes = [(update.condition, "-=", update.deletes) for update in updates]
        changes += [(update.condition, "|=", update.adds) for update in updates]
        for condition, operator, atoms in changes:
            change = f"now {operator} {{{', '.join(_text(program.kept[a]) for a in atoms)}}}"
            if atoms and condition == ALWAYS:
                yield f"        {change}"
            elif atoms:
                yield f"        if {_condition(program, condition, 'was')}:\n            {change}"


def _derivations(program: Program) -> Iterator[str]:
    for rules in program.strata:
        heads = dict.fromkeys(_text(program.kept[head]) for _, head in rules)
        yield f"    now -= {{{', '.join(heads)}}}  # these are derived from the others"
        yield "    size = None\n    while size != len(now):\n        size = len(now)"
        for body, head in rules:
            yield f"        if {_condition(program, body, 'now')}:"
            yield f"            now.add({_text(program.kept[head])})"


def _reader(program: Program, problem: Problem, space: StateSpace) -> tuple[str, str]:
    """The imports and the code that take an observation in the form that `Plan.step` takes it."""
    if isinstance(space, PythonSpace):  # vplan's own code, which needs only the standard library
        _, imports, code = inspect.getsource(labels).split("\n\n", 2)
        return f"{imports}\n\n", fill(
            "read_values.py", sees_state=str(space.sees_state), labels=code
        )
    if isinstance(space, MarkovSpace):
        aliases = _block("{", (f"{_text(a)}: {_text(b)}" for a, b in space.aliases.items()), "}")
        if space.signals:
            return "", fill("read_signal.py", aliases=aliases)
        variable = _text("state=" if space.observe == "all" else "obs=")
        atoms = _set(sorted(space.visible))
        return "", fill("read_view.py", aliases=aliases, variable=variable, atoms=atoms)
    model = model_of(problem)
    assert model is not None and program.senses is not None
    arities = (f"{_text(name)}: {len(terms)}" for name, terms in model.predicates.items())
    senses = (
        f"{_text(a)}: [{', '.join(map(_text, found))}]" for a, found in program.senses.items()
    )
    return "", fill(
        "read_atoms.py",
        predicates=_block("{", arities, "}"),
        objects=_set(model.objects),
        senses=_block("{", senses, "}"),
    )
