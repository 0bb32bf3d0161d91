"""Memory for code that is followed apart from its caller: each outer object is a symbol."""

from __future__ import annotations

from qir_symbolic.passes.memory.heap import NeedsContextError
from qir_symbolic.passes.memory.state import Contents
from qir_symbolic.passes.survey.statics import Statics
from qir_symbolic.symbolic.arrays import Slot, copied_from
from qir_symbolic.symbolic.terms import Atom, Poly, fresh


class StandIns:
    """All of an `Origin` but `input`, which says where the cells' values come from."""

    def __init__(self, statics: Statics) -> None:
        self.statics = statics
        self.arrays: dict[Atom, Atom] = {}  # for each object, all that it held
        self.owners: dict[Atom, Atom] = {}  # of those arrays, and of the ones that loops carry

    def is_outer(self, base: Atom) -> bool:
        return base.data.kind in ("caller", "global") and not self.is_fixed(base)

    def is_fixed(self, base: Atom) -> bool:
        return self.statics.is_fixed(base)

    def contents(self, base: Atom) -> Contents:
        if not self.is_outer(base):
            return self.statics.contents(base)
        if base not in self.arrays:
            self.arrays[base] = fresh("array")
            self.owners[self.arrays[base]] = base
        return Contents({}, self.arrays[base].poly)

    def source_of(self, rest: Poly, offset: int, slot: Slot) -> tuple[Atom | None, int]:
        """The outer object and the offset that a cell comes from, also through copies."""
        source, offset = copied_from(rest, offset, slot)
        return next((base for base, array in self.arrays.items() if array is source), None), offset

    def expose(self, base: Atom | None) -> None:
        if base is None or self.is_outer(base):
            raise NeedsContextError
