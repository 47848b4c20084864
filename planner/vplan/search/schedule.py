"""Which strategies suit a problem, and in what order. Each is imported on first use."""

from collections.abc import Callable
from importlib import import_module

from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Strategy
from vplan.space.listing import MAX_INITIAL_STATES
from vplan.thresholds import thresholds

Entry = Callable[[Context], Strategy]


def _entry(module: str, name: str) -> Entry:
    return lambda context: getattr(import_module(f"vplan.search.{module}"), name)(context)


WHOLE_FORMULA = _entry("controllers.whole", "WholeGraph")
FORMULA = _entry("controllers.envelope", "Envelope")
COINS = _entry("controllers.coins", "Coins")
LISTED_BELIEFS = _entry("beliefs.search", "BeliefSearch")
SYMBOLIC_BELIEFS = _entry("beliefs.search", "SymbolicBeliefSearch")
STATES = _entry("states.search", "StateSearch")


def belief_searches(context: Context) -> list[Entry]:
    """Few states are best listed, and so are those of a map that the agent keeps in view."""
    space = context.explored.space
    if space.task is None:
        return [LISTED_BELIEFS]
    starts = space.count_starts()
    cells = len(space.task.starts.open_atoms) if space.task.observable else 0
    if starts <= thresholds().listed_starts + cells:
        return [LISTED_BELIEFS, SYMBOLIC_BELIEFS]
    return (
        [SYMBOLIC_BELIEFS, LISTED_BELIEFS] if starts <= MAX_INITIAL_STATES else [SYMBOLIC_BELIEFS]
    )


def finders(context: Context) -> dict[Entry, float]:
    """The strategies that look for a first plan, each with its share of the effort."""
    space, (beliefs, *others) = context.explored.space, belief_searches(context)
    minor = thresholds().minor_share
    if space.observe == "all":
        return {STATES: 1}
    # An agent that sees nothing unless it senses needs many memory states or many rules.
    blind = space.task is not None and (
        not space.task.observable or space.task.has_sensing_actions()
    )
    if blind or not thresholds().formula_first:
        styles = 1 if space.task is None or space.task.senses() else 2  # that split a turn evenly
        return {beliefs: styles, FORMULA: minor} | dict.fromkeys(others, minor)
    coins = {COINS: 1.0} if space.task is None and not context.options.strong else {}
    return {FORMULA: 1, **coins, beliefs: 1} | dict.fromkeys(others, minor)
