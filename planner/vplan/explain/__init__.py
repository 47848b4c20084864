"""Why a problem has no plan, in the user's own names.

Nothing here is a guess: a line is written only once a bounded search has shown it to be true. Where
the effort runs out there are fewer lines, or none.
"""

from vplan.explain.causes import explain

__all__ = ["explain"]
