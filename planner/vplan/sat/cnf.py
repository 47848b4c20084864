"""A formula under construction: clauses, fresh variables, and constraints left to the solver."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from vplan.kernels import check_fits
from vplan.kernels import columns as kernel
from vplan.sat.columns import Column, column, rows, runs, span
from vplan.sat.constraints import Acyclic, Reachable

Clause = Sequence[int]

BLOCK = 2**18
"""Clauses are kept, loaded and written in blocks of about this many literals."""


class Clauses:
    """Clauses in flat `blocks`, each clause ending with 0. They are read back as tuples."""

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        self.blocks = [column()]
        self.has_empty = False
        self._count = 0
        self.extend(clauses)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return chain.from_iterable(map(kernel.split, self.blocks))

    def append(self, clause: Clause) -> None:
        """Add one clause."""
        if len(block := self.blocks[-1]) >= BLOCK:
            self.blocks.append(block := column())
        block.extend(clause)
        block.append(0)
        self._count += 1
        if not clause:
            self.has_empty = True

    def extend(self, clauses: Iterable[Clause]) -> None:
        """Add many clauses."""
        if isinstance(clauses, Clauses):
            self.blocks += *clauses.blocks, column()  # shared, so never added to from here
            self._count += len(clauses)
            self.has_empty |= clauses.has_empty
        else:
            for clause in clauses:
                self.append(clause)

    def add_flat(self, literals: Column, count: int) -> None:
        """Take over `count` clauses that each end with 0. None is empty."""
        if len(self.blocks[-1]) + len(literals) <= BLOCK:
            self.blocks[-1].extend(literals)
        else:
            self.blocks.append(literals)
        self._count += count

    def drain(self) -> Iterator[Iterator[tuple[int, ...]]]:
        """The clauses block by block, for the last time. Each block is freed once it is read."""
        blocks = self.blocks[::-1]
        del self.blocks
        while blocks:
            yield kernel.split(blocks.pop())

    def text(self, opening: str = "", negated: bool = False) -> Iterator[str]:
        """DIMACS lines, many at a time. If `negated`: the length, and the opposite literals."""
        for block in self.blocks:
            start = 0
            while start < len(block):
                end = block.index(0, min(start + BLOCK, len(block) - 1)) + 1
                part = column(block[start:end])
                yield kernel.lines(-part if negated else part, opening.encode(), negated).decode()
                start = end


class Commitments:
    """What edge literals say about some choices: those that each makes, and those it rules out.

    With this knowledge, ve drops the paths whose edges cannot all be true.
    """

    def __init__(self) -> None:
        self._rows: dict[int, int] = {}
        self._masks = [(0, 0)]

    def note(self, literal: int, made: int, barred: int) -> None:
        """The two sets of choices are bit masks."""
        self._rows[literal] = len(self._masks)
        self._masks.append((made, barred))

    def inherit(self, stronger: Column, literals: Column) -> None:
        """Each of the `stronger` literals implies its counterpart, and so commits to the same."""
        if self._rows:
            found = list(map(self._rows.get, literals, repeat(0)))
            self._rows.update(zip(stronger, found, strict=True))

    def packed(self, literals: Column) -> bytes:
        """Each literal's two masks, all in the same number of 64-bit words."""
        size = 8 * -(-max(map(max, self._masks)).bit_length() // 64)
        table = [made.to_bytes(size) + barred.to_bytes(size) for made, barred in self._masks]
        return b"".join(map(table.__getitem__, map(self._rows.get, literals, repeat(0))))


class Cnf:
    """Clauses over the variables 1..`top`, plus the `native` constraints of the propagator."""

    def __init__(self, top: int = 0) -> None:
        check_fits(top, "variables")
        self.top = top
        self.clauses = Clauses()
        self.native: list[Acyclic | Reachable] = []
        self.commitments = Commitments()

    def new(self) -> int:
        """A fresh variable."""
        self.top += 1
        check_fits(self.top, "variables")
        return self.top

    def block(self, count: int) -> Column:
        """`count` fresh variables."""
        self.top += count
        check_fits(self.top, "variables")
        return span(self.top - count + 1, count)

    def add(self, *literals: int) -> None:
        """Add one clause."""
        self.clauses.append(literals)

    def extend(self, clauses: Iterable[Clause]) -> None:
        """Add many clauses."""
        self.clauses.extend(clauses)

    def require(self, when: int | None, *literals: int) -> None:
        """Add ``when → OR literals``; a condition of None always holds."""
        self.clauses.append(literals if when is None else (-when, *literals))

    def each(self, *literals: Column | int) -> None:
        """Add a clause for each position of the columns. A single literal is in every clause."""
        flat = rows(*literals, 0)
        self.clauses.add_flat(flat, len(flat) // (len(literals) + 1))

    def each_implies_any(
        self, conditions: Column, groups: Column, ways: Column, but: int | None = None
    ) -> None:
        """Add ``conditions[g] → OR of the ways whose group is g``, for each g `but` one."""
        count = len(conditions) - (but is not None)
        self.clauses.add_flat(runs(-conditions, groups, ways, but), count)

    def implying_both(self, first: Column, second: Column) -> Column:
        """For each position, a fresh variable that implies both literals."""
        gates = self.block(len(first))
        off = -gates
        self.clauses.add_flat(rows(off, first, 0, off, second, 0), 2 * len(gates))
        return gates

    def exactly_one(self, literals: Sequence[int]) -> None:
        """Pairwise for a few literals, and Sinz's sequential counter for many."""
        self.add(*literals)
        if len(literals) <= 8:
            self.extend((-a, -b) for i, a in enumerate(literals) for b in literals[:i])
            return
        earlier = literals[0]
        for literal in literals[1:]:
            so_far = self.new()
            self.extend([(-earlier, -literal), (-earlier, so_far), (-literal, so_far)])
            earlier = so_far
