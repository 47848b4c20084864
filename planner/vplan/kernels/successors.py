"""Test ground conditions and apply ground effects, in a state that is a frozenset of atoms.

The shapes of conditions, indexes and effects are explained in `vplan.space`. A step reads only a
few of their tuples, and every search wants its states as sets, so they are read as they are.
"""

# Cython takes a subscripted tuple for a C struct.
# mypy: disable-error-code="type-arg"

from typing import Any

import cython


@cython.ccall
def satisfied(condition: tuple, state: Any) -> cython.bint:
    """Whether a condition holds in a state."""
    true: tuple = condition[0]
    disjunctions: tuple = condition[2]
    atom: object
    for atom in true:
        if atom not in state:
            return False
    if condition[1] and not state.isdisjoint(condition[1]):
        return False
    for part in disjunctions:
        found: list = []
        collect(part.index, state, found)
        if bool(found) != part.positive:
            return False
    return True


@cython.ccall
def collect(index: Any, state: Any, found: list) -> None:
    """Append the values in an index whose conditions hold."""
    if index.filed is None:
        index.file()
    filed: dict = index.filed
    unfiled: list = index.unfiled
    entry: tuple
    for entry in unfiled:
        if satisfied(entry[0], state):
            found.append(entry[1])
    atom: object
    if len(filed) < len(state):
        for atom in filed:
            if atom in state:
                _collect_bucket(filed[atom], state, found)
    else:
        for atom in state:
            bucket = filed.get(atom)
            if bucket is not None:
                _collect_bucket(bucket, state, found)


@cython.cfunc
def _collect_bucket(bucket: Any, state: Any, found: list) -> None:
    entry: tuple
    if type(bucket) is tuple:
        entry = bucket
        if satisfied(entry[0], state):
            found.append(entry[1])
    elif type(bucket) is list:
        for entry in bucket:
            if satisfied(entry[0], state):
                found.append(entry[1])
    else:
        collect(bucket, state, found)


def file_by_rarest(entries: list, unfiled: list) -> dict:
    """Under each atom, the entry or the list of entries whose rarest true atom it is."""
    entry: tuple
    true: tuple
    atom: object
    counts: dict = {}
    for entry in entries:
        true = entry[0][0]
        if len(true) > 1:
            for atom in true:
                counts[atom] = counts.get(atom, 0) + 1
    filed: dict = {}
    for entry in entries:
        true = entry[0][0]
        if not true:
            unfiled.append(entry)
            continue
        rarest: object = true[0]
        if len(true) > 1:
            for atom in true:
                if counts[atom] < counts[rarest]:
                    rarest = atom
        bucket = filed.get(rarest)
        if bucket is None:
            filed[rarest] = entry
        elif type(bucket) is tuple:
            filed[rarest] = [bucket, entry]
        else:
            bucket.append(entry)
    return filed


@cython.cfunc
def _joined(pieces: list) -> tuple:
    if len(pieces) <= 1:
        return pieces[0] if pieces else ()
    return tuple([atom for piece in pieces for atom in piece])


@cython.ccall
def changes(effect: tuple, state: Any, thin_out: Any) -> list:
    """The atoms added and deleted, for each way that the choices can fall.

    Before a choice multiplies many ways, `thin_out` is given them and its options.
    """
    if effect[2] is None and not effect[3]:
        return [(effect[0], effect[1])]
    active: list = [effect]
    choices: list = []
    adding: list = []
    deleting: list = []
    part: tuple
    for part in active:
        if part[0]:
            adding.append(part[0])
        if part[1]:
            deleting.append(part[1])
        if part[2] is not None:
            collect(part[2], state, active)
        if part[3]:
            choices.extend(part[3])
    result: list = [(_joined(adding), _joined(deleting))]
    for choice in choices:
        options: list = []
        for branch in choice:
            options.extend(changes(branch, state, thin_out))
        if len(result) * len(options) > 32:
            result, options = thin_out(result, options)
        if len(result) > 1 or result[0][0] or result[0][1]:
            options = [(old[0] + new[0], old[1] + new[1]) for old in result for new in options]
        result = options
    return result


@cython.cfunc
def _changed(basic: Any, adds: tuple, deletes: tuple) -> frozenset:
    """The basic atoms come as a list if they are few, which spares making a set or two."""
    if type(basic) is not list:
        after = basic.difference(deletes) if deletes else basic
        return after.union(adds) if adds else after
    few: list = basic
    atoms: list = [atom for atom in few if atom not in deletes]
    atoms.extend(adds)
    return frozenset(atoms)


@cython.cclass
class Stepper:
    """Applies effects, and works out the `derived` atoms of each state once, by the `strata`."""

    _strata: tuple
    _derived: frozenset
    _thin_out: Any
    _closed: dict

    def __init__(self, strata: tuple, derived: frozenset, thin_out: Any) -> None:
        self._strata, self._derived, self._thin_out = strata, derived, thin_out
        self._closed = {}

    @cython.ccall
    def derive(self, basic: frozenset) -> frozenset:
        """The state that has these basic atoms."""
        if not self._derived:
            return basic
        state = self._closed.get(basic)
        if state is None:
            state = basic
            for stratum in self._strata:
                growing: cython.bint = True
                while growing:
                    heads: list = []
                    collect(stratum[0], state, heads)
                    if not heads or state.issuperset(heads):
                        break
                    state, growing = state.union(heads), stratum[1]
            self._closed[basic] = state
        return state

    def successors(self, action: Any, state: frozenset) -> list:
        """The distinct outcomes of an action; none if it is not applicable."""
        found: list = []
        if not satisfied(action[0], state):
            return found
        basic: Any
        if len(state) <= 8:
            basic = [atom for atom in state if atom not in self._derived]
        else:
            basic = state - self._derived if self._derived else state
        change: tuple
        for change in changes(action[1], state, self._thin_out):
            found.append(self.derive(_changed(basic, change[0], change[1])))
        return found if len(found) == 1 else list(dict.fromkeys(found))
