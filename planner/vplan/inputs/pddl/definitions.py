"""Pick the domain and the problem from files that may each hold several definitions."""

from typing import NamedTuple

from vplan.errors import InputError, OptionError, did_you_mean
from vplan.inputs.pddl.syntax import Node, Source


class Definition(NamedTuple):
    """``(define (KIND NAME) ...)``."""

    kind: str
    name: str
    body: Node


def pick(
    first: Source, second: Source, problem_name: str | None, alone: bool
) -> tuple[Definition, Definition]:
    """A domain from the first file and a problem from the second. `alone` means one was given."""
    in_first, in_second = _definitions(first), _definitions(second)
    domains = [found for found in in_first if found.kind == "domain"]
    problems = [found for found in in_second if found.kind == "problem"]
    if not domains:
        cause = "this is an instance, but the first file must be a domain"
        if any(found.kind == "domain" for found in in_second):
            cause = f"the domain and the instance are swapped; give {second.name} first"
        raise first.error(cause, in_first[0].body, 1)
    if not problems and alone:
        raise OptionError("a PDDL domain needs an instance file")
    if not problems:
        cause = "this is a domain, but the second file must be an instance"
        raise second.error(cause, in_second[0].body, 1)
    problem = _problem(second, problems, problem_name)
    return _domain(first, domains, problem), problem


def _definitions(source: Source) -> list[Definition]:
    found: list[Definition] = []
    for item, define in enumerate(source.top):
        if isinstance(define, Node) and define.head == "in-package":
            continue
        if not isinstance(define, Node) or define.head != "define":
            cause = "this follows the end of (define ...); is there a ')' too many before it?"
            raise source.error(cause if found else "expected (define ...)", source.top, item)
        title = source.child(define, 1, "(domain NAME) or (problem NAME)")
        if title.head not in ("domain", "problem") or len(title) != 2:
            raise source.error("expected (domain NAME) or (problem NAME)", title)
        found.append(Definition(title.head, source.word(title, 1, "a name"), define))
    if not found:
        raise InputError("the file holds no PDDL; expected (define ...)", source.name, 1, 1)
    return found


def _problem(source: Source, problems: list[Definition], wanted: str | None) -> Definition:
    names = list(dict.fromkeys(problem.name for problem in problems))
    listed = ", ".join(names[:10]) + ", ..." * (len(names) > 10)
    if wanted is None and len(names) > 1:
        raise OptionError(
            f"{source.name} holds {len(names)} problems ({listed});"
            " pick one with --problem NAME, or problem_name in Python"
        )
    name = names[0] if wanted is None else wanted.lower()
    if name not in names:
        hint = did_you_mean(name, names) or f"; it holds {listed}"
        raise OptionError(f"{source.name} holds no problem named '{wanted}'{hint}")
    return _only(source, [problem for problem in problems if problem.name == name])


def _domain(source: Source, domains: list[Definition], problem: Definition) -> Definition:
    if len(domains) == 1:
        return domains[0]
    named = [d for d in domains if [":domain", d.name] in problem.body]
    if not named:
        cause = f"the file holds several domains, and '{problem.name}' names none of them"
        raise source.error(cause, domains[1].body, 1)
    return _only(source, named)


def _only(source: Source, namesakes: list[Definition]) -> Definition:
    if len(namesakes) > 1:
        kind, name, body = namesakes[1]
        raise source.error(f"the {kind} '{name}' is defined twice", body, 1)
    return namesakes[0]
