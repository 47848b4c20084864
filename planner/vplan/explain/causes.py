"""Try the causes from the most basic on, and give the first that can be shown."""

from contextlib import suppress

from vplan.errors import VplanError
from vplan.explain import cycles, luck, reach, sight
from vplan.explain.inquiry import Inquiry
from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Stalled

_CAUSES = (
    reach.from_every_start,
    reach.from_a_listed_start,
    reach.from_an_unlisted_start,
    luck.among_listed_states,
    luck.by_guided_search,
    sight.confusion,
    cycles.among_listed_states,
    cycles.in_a_plan,
    sight.in_outline,
    sight.blind_spot,
)


def explain(context: Context) -> tuple[str, ...]:
    """A few lines on the cause. The search in `context` must have proved that there is no plan."""
    inquiry = Inquiry(context)
    for cause in _CAUSES:
        # A Python domain may fail in a state that the search had no need of.
        with suppress(Stalled, VplanError):
            if lines := cause(inquiry):
                return tuple(lines)
    return ()
