"""Drop the steps of a weak plan that it can do without, above all the needless sensing."""

from vplan.search.beliefs.game import OVER, Beliefs
from vplan.search.beliefs.paths import Moment, Steps
from vplan.search.beliefs.sets import Region
from vplan.thresholds import thresholds


def tightened(beliefs: Beliefs, path: list[Moment], end: Region) -> Steps:
    """The actions that remain, each with the observation hoped for. They lead into `end`.

    From the end backwards, `need` is the weakest precondition of the steps kept so far. Where an
    earlier belief meets it already, the steps in between go. Where anything is observed, they
    must have left the suspect as it was, or the later observations might not come about.
    """
    sets, members = beliefs.sets, beliefs.members
    observes = any(len(beliefs.successors(m.before.belief, m.action)) > 1 for m in path if m.before)
    kept: list[tuple[str, int | None]] = []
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
        kept.append((moment.action, moment.seen))
        regions = {} if moment.seen is None else {moment.seen: need}
        need = sets.region_before(members[path[position].belief], moment.action, regions, True)
    return kept[::-1]
