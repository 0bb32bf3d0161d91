"""Where a pointer that cannot be followed may lead.

    for (...) { *p[i] += 1;  p[i + 1] = &a; }      a is lost, so each store may change it

An object is *lost* once its address has gone into an unknown value or a lost object, or has been
read from an array that is only a symbol, as in a loop or a summary. The invariant: a pointer that
could be anything leads to a lost object.

This goes by all that an object has ever held. A state will not do: it lacks what was overwritten,
and the objects of past calls and trips.

Code that is not followed may also use the unknown pointers *in* the objects that it is handed. An
unknown does not show whether it is a pointer, so each object has a note of what it may *hide*.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from qir_symbolic.passes.memory.pointers import HELD
from qir_symbolic.passes.memory.state import Contents
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.terms import UNKNOWN, Atom, Poly


class Origin(Protocol):
    """What memory holds before the code under analysis runs."""

    owners: dict[Atom, Atom]  # for a symbol that stands for an object's array, that object

    def contents(self, base: Atom) -> Contents: ...

    def is_fixed(self, base: Atom) -> bool: ...

    def input(self, base: Atom, rest: Poly, offset: int, slot: Slot) -> Poly | None: ...

    def expose(self, base: Atom | None) -> None:
        """Called before an object, or any object, gets out of the analysis's hands."""


class Escapes:
    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.lost: set[Atom] = set()
        self.leaky: set[Atom] = set()  # objects that need not be lost, though all that they hold is
        self._held: dict[Atom, set[Atom]] = {}  # the leads that each object has been given
        self.hidden: dict[Atom, set[Atom | None]] = {}  # None stands for every lost object

    def _leads(self, values: Iterable[Poly]) -> set[Atom]:
        """The addresses in values, and the symbols of arrays that may hold more."""
        owners = self.origin.owners
        return {a for value in values for a in value.free if a.op == "address" or a in owners}

    def _past(self, base: Atom) -> set[Atom]:
        return self._held.get(base, set()) | self._leads(self.origin.contents(base).values)

    def inside(self, base: Atom, values: Iterable[Poly]) -> set[Atom]:
        """The addresses that may be in an object whose contents are these values."""
        seen = self._leads(values) | self._past(base)
        pending = list(seen)
        for lead in pending:
            if (owner := self.origin.owners.get(lead)) is not None:
                self.origin.expose(owner)
                pending += (new := self._past(owner) - seen)
                seen |= new
        return {lead for lead in seen if lead.op == "address"}

    def hold(self, base: Atom, values: Iterable[Poly]) -> None:
        if leads := self._leads(values):
            self._held.setdefault(base, set()).update(leads)
            if base in self.lost or base in self.leaky or self._is_lost_with_the_rest(base):
                self.lose(lead.poly for lead in leads)

    def _is_lost_with_the_rest(self, base: Atom) -> bool:
        return HELD in self.lost and base.data.kind == "held"

    def hide(self, bases: Iterable[Atom], targets: Iterable[Atom | None]) -> None:
        """Note that unknown values in these objects may point to the targets."""
        targets = set(targets)
        for base in bases if targets else ():
            if not self.origin.is_fixed(base):
                self.origin.expose(base)
                self.hidden.setdefault(base, set()).update(targets)

    def copied(self, source: Atom, values: Iterable[Poly]) -> set[Atom | None]:
        """What a copy of an object, whose contents are these values, may hide."""
        forgotten = any(value.flags & UNKNOWN for value in values)
        once = {a for a in self._past(source) if a.op == "address"} if forgotten else set()
        return self.hidden.get(source, set()) | once

    def lose(self, values: Iterable[Poly]) -> None:
        """Let an unknown pointer lead wherever these values do, at any depth."""
        seen = self._leads(values)
        pending = list(seen)
        for lead in pending:
            if lead in self.lost:
                continue
            if (base := self.origin.owners.get(lead, lead)) is lead:
                self.origin.expose(base)
                self.lost.add(base)
            else:
                self.leaky.add(base)
            if not self.origin.is_fixed(base):
                pending += (new := self._past(base) - seen)
                seen |= new
