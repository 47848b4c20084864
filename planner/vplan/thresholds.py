"""Every threshold that chooses between methods, with its reason.

None of them can change a verdict. So the tests pass their own, low enough for tiny problems to take
the paths meant for large ones. The limits on size are part of the manual, and are not here; nor are
the prices of work, or the weights inside one method.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Thresholds(NamedTuple):
    """Effort is counted in steps of work, never in seconds, so a run is the same anywhere."""

    # The schedule
    first_effort: int = 40_000
    """Each strategy's first turn, which then doubles. A step of effort is some 10 microseconds."""
    formula_first: int = 4
    """Up to this memory the formula is tried before the beliefs, whose plans are larger."""
    minor_share: float = 0.25
    """The part of a turn for a strategy that seldom wins on the kind of problem at hand.
    Where actions sense, it is also the greedy style's part of the belief search's turn."""
    effort_an_atom: int = 100
    """What each open atom adds to the formula's turn: a large map takes long by any method."""
    shrinking_effort: int = 36_000
    """Shrinking gets this much or, if that is more, a quarter of the effort of finding the plan.
    Its steps are the slowest, so that can take as long again."""
    last_rounds: int = 3
    """The turns left to the formula once no strategy remains that could prove there is no plan."""
    reachable_memory: int = 10
    """With no sensors the formula seldom gets near a larger plan, so that allowance falls off."""

    # Encoding
    thin: int = 30
    """A graph with at most this many triangles an edge suits ve. On a thicker one ``auto`` takes
    the propagator, and ve reaches through acyclicity: one clause a triangle, and no variable."""
    reachability_triangles: int = 3000
    """Native reachability is so quick that ve keeps up only on graphs with this few triangles."""
    best_sharing: int = 32
    """With more triangles than this for each clause that fits, tuned ve is not even tried."""
    commitment_bits: int = 2000
    """With more choice variables, paths seldom meet one entry twice, and the masks only cost."""

    # Controllers
    sampled_starts: int = 24
    """A candidate is run from this many starts first, since most fail from one of them."""
    run_steps: int = 25_000
    """How far those runs are followed before the validator takes over."""
    envelope_states: int = 32
    """The first envelope. A smaller one only costs more rounds."""
    failures_a_round: int = 50
    """Failures that one round may add, or each entry of a wide table would take a round."""
    patient_rounds: int = 12
    """After this many rounds, each one at least doubles the envelope."""
    round_work: int = 1500
    """What a round costs besides its edges, in transitions explored."""
    first_classes: int = 150
    """The first quotient. With fewer classes, nearly every model fails."""
    class_growth: float = 1.6
    """How much larger each quotient is than the last, so that all cost a few times the final."""
    models_a_depth: int = 4
    """The models tried on one quotient. Each failure is forbidden from then on."""
    quotient_share: float = 0.5
    """A quotient with more than this share of the situations saves too little."""

    # Beliefs
    listed_starts: int = 60
    """With more initial states than this, BDDs repay the time that it takes to load them."""
    guide_transitions: int = 40_000
    """Up to this size the distances may be true ones; beyond it they come from relaxed plans."""
    shortest_work: int = 3000
    """Breadth-first search gets this many moves, divided by the size of the belief."""
    queue_patience: int = 12
    """An order of search that has just made progress keeps the turn for this many moves."""
    shortcut_steps: int = 8
    """How many steps in a row a weak plan tries to do without."""
    region_nodes: int = 5000
    """A weakest precondition with a larger BDD gives way to the belief, which implies it."""
    second_opinion: int = 12_000
    """A plan that took less effort gets rivals in the other styles, each with twice its effort."""
    merge_tries: int = 8
    """A memory state is tried against this many that decide alike, so that merging stays linear."""
    small_machine: int = 150
    """Below this many memory states, merging is cheap enough to try in two orders."""

    # States
    listed_transitions: int = 20_000
    """A space up to this size is listed whole, which gives the shortest plans."""
    listing_share: float = 0.1
    """Beyond that, the listing goes on with this much effort for each unit of the search's."""
    patience: int = 30
    """When the greedy searches have each gone so many states without progress, another starts."""
    many_actions: int = 10_000
    """With more ground actions, relaxed plans are so slow that the small schemas get a try."""
    small_schemas: float = 0.125
    """The share of the ground actions that such a try may keep."""
    induced_states: int = 2000
    """Rules are induced, which makes them short, if a policy reaches at most so many states."""
    induced_states_an_entry: int = 8
    """And so many more for each entry, since inducing then costs no more than the search did."""
    helpful_boost: int = 1000
    """For so many moves after progress, only helpful actions are tried while there are any."""
    redo_steps: int = 3
    """The steps that a wary search charges for a part of the goal that holds too early."""
    shelf_room: int = 12
    """So many partial states are quicker to try one by one than to file further."""
    nearby_moves: int = 300
    """How far breadth-first search looks for the way back into the policy."""
    detour_nodes: int = 60
    """How far the guided search looks for the outcome that was hoped for."""

    # Rules and their validation
    sampled_rivals: int = 8
    """A rule's next condition is chosen among the atoms of so many cases that it must leave out."""
    walked_pairs: int = 3000
    """Walking so many (state, memory) pairs one by one costs about as much as loading oxidd."""
    walked_pairs_an_atom: int = 100
    """And so many more for each open atom, since every BDD operation pays for all of them."""
    plain_pairs_a_rule: int = 4
    """A fully observable plan that reaches more pairs than this a rule leaves a trail to forget."""
    plain_pairs: int = 500
    """So many pairs are walked before a proof rule by rule is tried."""

    # Spaces
    few_conditions: int = 6
    """So few conditions are quicker to try one by one than to index."""
    long_oneof: int = 12
    """A ``oneof`` this long is branched on, since its clauses would cost more than its states."""
    atoms_by_hand: int = 6
    """A part of :init with so few atoms is tried case by case, which spares loading a library."""
    few_starts: int = 10_000
    """So many initial states take no time to list."""
    starts_a_pair: float = 0.25
    """So are this many for each pair of open atoms: two things on a map, but no power set."""
    diagram_atoms: int = 4000
    """The most atoms in a BDD. Its operations recurse once a level, on a stack of fixed size."""
    diagram_nodes: int = 2**25
    """The most BDD nodes, which is about a gigabyte. Only those in use take RAM."""
    model_nodes: int = 5000
    """A condition with a larger BDD is on its way to an exponential one, so BDDs are given up."""
    relation_nodes: int = 1000
    """An action's relation is kept in pieces of this size, for the whole may be exponential."""

    # Shorter executions
    measure_work: int = 2_000_000
    """The exact mean gets so many steps of its kernel to settle; otherwise it is sampled."""
    measure_steps: int = 300
    """A sampled mean rests on five runs, and on more until they have met so many pairs."""
    quick_moves: int = 3000
    """The quick pass may look at so many moves, and an eighth of those that the search met."""
    quick_work: int = 130
    """Its steps in the kernel for each of those moves, which take about as long as the move."""
    quick_starts: int = 300
    """With more starts, a plan without memory is shortened on a sample, before it is validated."""
    steps_moves: int = 400_000
    """The moves that ``prefer="steps"`` may look at. One that is new counts as several."""
    steps_work: int = 750_000_000
    """Its steps in the kernel: a few seconds."""
    steps_starts: int = 3000
    """With more starts it works on a sample, and adds each start from which a candidate fails."""
    steps_first_starts: int = 40
    """With too many starts for all, the search begins with these, and adds each one that fails."""
    steps_gain: float = 0.02
    """The least share of the actions that pays for more memory, or for the quick pass's change."""

    # Explanations
    explain_effort: int = 30_000
    """Transitions for each step of an explanation, so that the verdict does not wait long."""
    explain_starts: int = 2000
    """With more starts than this, an explanation looks at a tenth as many, drawn at random."""
    explain_verdict: int = 50_000
    """The effort for a verdict under other modes, such as whether ``--goal reached`` would help."""

    # Showing
    page_starts: int = 6000
    """A page offers at most this many starts, or its menu is too slow to open."""
    page_pairs: int = 40_000
    """A page holds at most this many (state, memory) pairs, so that a browser loads it at once."""
    page_text: int = 8_000_000
    """And at most this many characters of their text."""


_DEFAULTS = Thresholds()
_IN_FORCE = ContextVar("thresholds", default=_DEFAULTS)


def thresholds() -> Thresholds:
    """The table in force."""
    return _IN_FORCE.get()


@contextmanager
def using(**changes: Any) -> Iterator[None]:
    """Run the enclosed work, and the workers that it starts, with other values."""
    token = _IN_FORCE.set(thresholds()._replace(**changes))
    try:
        yield
    finally:
        _IN_FORCE.reset(token)
