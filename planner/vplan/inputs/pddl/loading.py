"""From PDDL texts or a model to a problem, and from a problem back to its model."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from vplan.inputs.pddl.grounder import ground
from vplan.inputs.pddl.model import Model
from vplan.inputs.pddl.reader import read
from vplan.inputs.pddl.syntax import Source
from vplan.space.problem import Problem
from vplan.space.task_space import Painter, TaskSpace


class Text(NamedTuple):
    """What a file holds, and its name for messages."""

    text: str
    name: str


def read_pddl(
    domain: Text,
    instance: Text | None = None,
    problem_name: str | None = None,
    painter: Painter | None = None,
) -> Problem:
    """Without an `instance`, the domain's file must hold the problem too."""

    def read_model() -> tuple[Model, list[str]]:
        sources = [Source(*text) for text in dict.fromkeys((domain, instance or domain))]
        model = read(sources[0], sources[-1], problem_name, alone=instance is None)
        return model, [warning for source in sources for warning in source.warnings]

    with _no_collection():
        # A large model takes far more RAM than its text, so it is read again if it is wanted.
        return problem_of(*read_model(), painter, lambda: read_model()[0])


def problem_of(
    model: Model,
    warnings: Sequence[str] = (),
    painter: Painter | None = None,
    remake: Callable[[], Model] | None = None,
) -> Problem:
    """Ground a model. The problem keeps it, unless `remake` can make it again."""
    with _no_collection():
        task = ground(model)
    return Problem(
        model.domain,
        model.problem,
        lambda mode: TaskSpace(task, mode, painter),
        warnings,
        make_model=remake or _keeping(model),
    )


def model_of(problem: Problem) -> Model | None:
    """The problem before grounding, if it has such a form. It may be shared: do not change it."""
    with _no_collection():
        return problem._make_model() if problem._make_model else None


def _keeping(model: Model) -> Callable[[], Model]:
    return lambda: model


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading and grounding make millions of tuples, and none of them is in a cycle."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
