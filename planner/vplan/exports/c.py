"""A plan as a C99 header.

A name from the user's files stands in a string literal, or is cut down to letters and digits.
"""

import re
from collections.abc import Iterable, Iterator

from vplan.exports.program import Program
from vplan.exports.templating import fill
from vplan.plans.rule import Rule
from vplan.show.formulas import Syntax
from vplan.space.conditions import ALWAYS, Condition
from vplan.space.interface import STOP

_C = Syntax(" && ", " || ", "!", "true")


def header(program: Program, name: str) -> str:
    """The text of the header. All that it declares starts with `name`."""
    return _Header(program, name).text()


def _word(name: str) -> str:
    return "_".join(re.findall("[A-Za-z0-9]+", name))[:48].rstrip("_")


def _string(name: str) -> str:
    """A literal. Two question marks could start a trigraph."""
    data = name.encode("utf-8", "backslashreplace")
    plain = (chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(plain)}"'


def _constants(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """A distinct identifier for each name."""
    found: dict[str, str] = {}
    for name in names:
        identifier = stem = f"{prefix}_{_word(name).upper() or 'UNNAMED'}"
        while identifier in found:
            identifier = f"{stem}_{len(found)}"
            stem = identifier
        found[identifier] = name
    return {name: identifier for identifier, name in found.items()}


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"    {line}\n" for line in lines)


def _literal(variable: str, value: bool) -> str:
    return variable if value else f"!{variable}"


class _Header:
    def __init__(self, program: Program, name: str) -> None:
        self._program = program
        word = _word(name).lower()
        self._name = word if word[:1].isalpha() else f"plan_{word}".rstrip("_")
        prefix = self._prefix = self._name.upper()
        self._inputs = _constants(f"{prefix}_IS", sorted({*program.observed, *program.sensed}))
        self._actions = _constants(f"{prefix}_DO", program.actions)
        self._kept = _constants(f"{prefix}_KNOWS", program.kept.values())

    def text(self) -> str:
        program = self._program
        return fill(
            "controller.h",
            p=self._name,
            P=self._prefix,
            domain=_string(program.plan.domain),
            problem=_string(program.plan.problem),
            ending=f"It gives {self._prefix}_STOP at the goal."
            if program.plan.goal == "known"
            else "The caller ends the loop once the goal is reached.",
            inputs=_lines(f"{constant}," for constant in self._inputs.values()),
            actions=_lines(f"{constant}," for constant in self._actions.values()),
            kept=_lines(f"{constant}," for constant in self._kept.values()),
            input_names=_lines(f"case {c}: return {_string(n)};" for n, c in self._inputs.items()),
            action_names=_lines(
                f"case {c}: return {_string(n)};" for n, c in self._actions.items()
            ),
            start=_lines(f"{self._tracked(atom)} = true;" for atom in program.start),
            updates=_lines([*self._updates(), *self._derivations()]),
            rules=_lines(self._rules()),
        )

    def _tracked(self, atom: int, owner: str = "c->") -> str:
        return f"{owner}tracked[{self._kept[self._program.kept[atom]]}]"

    def _condition(self, condition: Condition, owner: str) -> str:
        return _C.condition(condition, lambda a, value: _literal(self._tracked(a, owner), value))

    def _updates(self) -> Iterator[str]:
        updates = self._program.updates
        if any(update.condition != ALWAYS for group in updates.values() for update in group):
            yield f"const {self._name}_controller was = *c;"
        if not updates:
            return
        yield "switch (action) {"
        for action, group in updates.items():
            yield f"case {self._actions[action]}:"
            changes = [(u.condition, atom, "false") for u in group for atom in u.deletes]
            changes += [(u.condition, atom, "true") for u in group for atom in u.adds]
            for condition, atom, value in changes:
                guard = "" if condition == ALWAYS else f"if ({self._condition(condition, 'was.')}) "
                yield f"    {guard}{self._tracked(atom)} = {value};"
            yield "    break;"
        yield from ("default:", "    break;", "}")

    def _derivations(self) -> Iterator[str]:
        for rules in self._program.strata:
            for atom in dict.fromkeys(head for _, head in rules):
                yield f"{self._tracked(atom)} = false;"
            yield "for (bool more = true; more;) { /* derive them from the others */"
            yield "    more = false;"
            for body, head in rules:
                held, holds = self._tracked(head), self._condition(body, "c->")
                yield f"    if (!{held} && {holds}) {held} = more = true;"
            yield "}"

    def _tests(self, rule: Rule) -> list[str] | None:
        """None if the rule can never hold."""
        program, tests = self._program, []
        for atom, value in rule.when.items():
            if atom in program.tracked:
                tests.append(_literal(f"c->tracked[{self._kept[atom]}]", value))
            else:
                tests.append(_literal(f"observed[{self._inputs[atom]}]", value))
        for atom, value in rule.sensed.items():
            if program.senses is None:  # a signal is sensed only where it is true
                after = [f"c->last_action != {self._prefix}_NO_RULE"] * value
            else:
                sensing = (action for action, atoms in program.senses.items() if atom in atoms)
                after = [f"c->last_action == {self._actions[action]}" for action in sensing]
            if not after:
                return None
            tests.append(after[0] if len(after) == 1 else f"({_C.either.join(after)})")
            tests.append(_literal(f"observed[{self._inputs[atom]}]", value))
        return list(dict.fromkeys(tests))

    def _rules(self) -> Iterator[str]:
        for memory, rules in self._program.rules.items():
            yield f"case {memory}:"
            for rule in rules:
                action = (
                    f"{self._prefix}_STOP" if rule.action == STOP else self._actions[rule.action]
                )
                decision = f"return {self._name}_take(c, {action}, {rule.next or 0});"
                if (tests := self._tests(rule)) == []:
                    yield f"    {decision}"
                    break
                if tests:
                    yield from (f"    if ({_C.all_of(tests)})", f"        {decision}")
            else:
                yield "    break;"
