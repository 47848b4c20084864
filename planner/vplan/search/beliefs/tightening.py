"""Drop the steps of a weak plan that it can do without, and put off its sensing."""

from vplan.search.beliefs.game import OVER, Beliefs
from vplan.search.beliefs.paths import Moment, Paths, Steps
from vplan.search.beliefs.sets import Region
from vplan.thresholds import thresholds


def tightened(beliefs: Beliefs, path: list[Moment], end: Region) -> list[Moment]:
    """The moments whose actions are enough to lead into `end`, if their observations come about.

    From the end backwards, `need` is the weakest precondition of the steps kept so far. Where an
    earlier belief meets it already, the steps in between go. Where anything is observed, they
    must have left the suspect as it was, or the later observations might not come about.
    """
    sets, members = beliefs.sets, beliefs.members
    observes = any(len(beliefs.successors(m.before.belief, m.action)) > 1 for m in path if m.before)
    kept: list[Moment] = []
    position, need = len(path) - 1, end

    def serves(earlier: Moment) -> bool:
        now, states = path[position], members[earlier.belief]
        return (
            now.belief != OVER
            and (not observes or earlier.suspect == now.suspect >= 0)
            and sets.view(states) == sets.view(members[now.belief])
            and sets.inside(states, need)
        )

    while position > 0:
        nearby = range(position - 1, max(-1, position - 1 - thresholds().shortcut_steps), -1)
        if (shortcut := next((n for n in nearby if serves(path[n])), None)) is not None:
            position = shortcut
            continue
        moment, position = path[position], position - 1
        kept.append(moment)
        need = _before(beliefs, moment, need)
    return kept[::-1]


def postponed(beliefs: Beliefs, paths: Paths, kept: list[Moment], end: Region) -> Steps:
    """The same steps, with each look as late as it can be, so that the branches part late.

    Each look is repeated wherever it applies again. Then, from the start, a look is left out if
    the belief meets the weakest precondition of all that follows.
    """
    moments: list[Moment] = []
    looks: list[str] = []
    for moment in kept:
        now = moment.before
        if moment.action in paths.looks:
            looks.append(moment.action)
        elif now is not None and now.suspect >= 0:
            moments += filter(None, (paths.look(now, action) for action in looks))
        moments.append(moment)
    if len(moments) == len(kept):
        return [(moment.action, moment.seen) for moment in kept]
    needs = [end]
    for moment in reversed(moments[1:]):
        needs.append(_before(beliefs, moment, needs[-1]))
    steps, belief = [], kept[0].path()[0].belief
    for moment, need in zip(moments, reversed(needs), strict=True):
        if not (
            moment.action in paths.looks and beliefs.sets.inside(beliefs.members[belief], need)
        ):
            steps.append((moment.action, moment.seen))
            if moment.seen not in (branches := beliefs.branches(belief, moment.action)):
                break
            belief = branches[moment.seen]
    return steps


def _before(beliefs: Beliefs, moment: Moment, need: Region) -> Region:
    """The weakest precondition of a moment's step, for the observation that it hopes for."""
    assert moment.before is not None
    regions = {} if moment.seen is None else {moment.seen: need}
    states = beliefs.members[moment.before.belief]
    return beliefs.sets.region_before(states, moment.action, regions, others_pass=True)
