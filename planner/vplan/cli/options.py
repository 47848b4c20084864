"""Options that several commands share. Their names are those of the Python API."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import click

from vplan.graphs.method import ENCODERS, ORDERS, ROUTES
from vplan.space.interface import GOAL_MODES, OBSERVE_MODES, SEMANTICS

F = TypeVar("F", bound=Callable[..., Any])


def _together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def modes(function: F, semantics: str | None = "strong-cyclic") -> F:
    """What counts as a plan."""
    return _together(
        click.option(
            "--semantics",
            type=click.Choice(SEMANTICS),
            default=semantics,
            help="Whether a plan may loop until it is lucky (strong-cyclic) or may not (strong).",
        ),
        click.option(
            "--goal",
            type=click.Choice(GOAL_MODES),
            help="Whether the agent must know that it is at the goal, or only get there.",
        ),
        click.option(
            "--observe",
            type=click.Choice(OBSERVE_MODES),
            help="What the controller sees. By default, what the domain calls for.",
        ),
    )(function)


def _into_source(context: click.Context, option: click.Parameter, value: Any) -> None:
    given = context.params.setdefault("source", {})
    if value:
        given[option.name] = value


def source(function: F) -> F:
    """What completes DOMAIN and INSTANCE. The command gets `source`, the keywords for `load`."""
    option = partial(click.option, expose_value=False, callback=_into_source)
    return _together(
        option("--problem", "problem_name", metavar="NAME", help="One of a PDDL file's problems."),
        option("--goal-states", multiple=True, metavar="A,B", help="The goal of a .pomdp file."),
        option(
            "--property",
            metavar="TEXT",
            help="""The goal of a PRISM or .drn model, such as 'Pmax=? [F "goal"]'.""",
        ),
        option("--constants", metavar="N=6,R=2", help="The open constants of a PRISM model."),
    )(function)


def encoding(function: F) -> F:
    """How to enforce the graph constraint."""
    return _together(
        click.option(
            "--encoder",
            type=click.Choice(ENCODERS),
            default="auto",
            help="Vertex elimination, transitive closure, tree reduction, explicit steps or"
            " clasp's propagator. The default, auto, chooses.",
        ),
        click.option(
            "--constraint",
            type=click.Choice(ROUTES),
            help="Enforce reachability directly, or through an acyclic subgraph.",
        ),
        click.option(
            "--order", type=click.Choice(ORDERS), default=ORDERS[0], help="The elimination order."
        ),
        click.option("--as-published", is_flag=True, help="The paper's clauses, with no tuning."),
    )(function)


def solver(function: F) -> F:
    """Which SAT solver."""
    return _together(
        click.option(
            "--solver", metavar="NAME", help="kissat, cadical, glucose or another of python-sat."
        ),
        click.option("--seed", type=int, default=0, help="The same seed gives the same result."),
    )(function)


def limits(function: F) -> F:
    """Time and RAM."""
    return _together(
        click.option("--time-limit", metavar="TIME", help="For the whole run, such as 90 or 5m."),
        click.option("--ram-limit", metavar="SIZE", help="For the whole run, such as 500M or 4G."),
    )(function)


def json_flag(function: F) -> F:
    """Output for programs."""
    return click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")(function)


def reporting(function: F) -> F:
    """Where a plan goes, and how much is said."""
    return _together(
        click.option("--plan-file", metavar="FILE", help="Save the plan, if there is one."),
        json_flag,
        click.option("-q", "--quiet", is_flag=True, help="Print only the verdict."),
        click.option("-v", "--verbose", is_flag=True, help="Log each stage and its time."),
    )(function)
