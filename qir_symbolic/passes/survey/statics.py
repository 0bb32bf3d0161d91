"""Constants, and what global variables hold when the entry starts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Protocol

from qir_symbolic.ir.model import Operand
from qir_symbolic.ir.module import Module
from qir_symbolic.ir.names import title_of
from qir_symbolic.passes.memory.heap import slot_of
from qir_symbolic.passes.memory.pointers import Place, address
from qir_symbolic.passes.memory.state import Contents, pack
from qir_symbolic.passes.survey.callgraph import CallGraph
from qir_symbolic.passes.survey.outside import Outside, World
from qir_symbolic.symbolic import arrays
from qir_symbolic.symbolic.arrays import UNSET, Slot
from qir_symbolic.symbolic.doubles import non_finite
from qir_symbolic.symbolic.reals import real_literal
from qir_symbolic.symbolic.terms import UNKNOWN, ZERO, Atom, Poly, lift
from qir_symbolic.symbolic.unknowns import Cause, unknown

_MOST_ZERO_CELLS = 256


def _is_sparse(value: Operand) -> bool:
    """Whether a value has zeros that are too many for a cell each."""
    if value.kind == "aggregate" and value.type.size > _MOST_ZERO_CELLS:
        return any(map(_is_sparse, value.value))
    return value.kind == "zero" and value.type.size > _MOST_ZERO_CELLS


class Held(Protocol):
    """The objects that the interpreter has made."""

    def contents(self, base: Atom) -> Contents: ...

    def input(self, rest: Poly, offset: int, slot: Slot) -> Poly | None: ...


class Statics:
    """The origin of memory for the entry."""

    held: Held | None = None

    def __init__(self, module: Module, graph: CallGraph) -> None:
        self.module, self.graph = module, graph
        self.world = World()
        self.owners: dict[Atom, Atom] = {}
        self._contents: dict[Atom, Contents] = {}
        self._fixed: dict[Atom, bool] = {}

    def constant(self, operand: Operand) -> Poly:
        kind, value, of = operand
        if kind == "int":
            return lift(value)
        if kind == "global":
            return self.address(value[0]).poly + int(value[1])
        if kind == "real" and math.isfinite(value):
            return real_literal(value, of.bits)
        if of.kind in ("struct", "array"):
            found = dict(self._leaves(operand, 0))
            return pack(
                [self.constant(found.get(o, operand._replace(type=t))) for o, t in of.leaves]
            )
        if kind == "zero":
            return ZERO
        what = {
            "real": "an infinite or undefined number",
            "opaque": "a vector of numbers" if of.element else "a number that no double holds",
        }.get(kind, "a variable that was never set")
        hidden = unknown(Cause(what), integer=of.kind != "real")
        return non_finite(value, hidden).poly if kind == "real" else hidden

    def address(self, name: str) -> Atom:
        return address(Place("global", self.module.resolve(name)))

    def _leaves(self, operand: Operand, start: int) -> Iterator[tuple[int, Operand]]:
        kind, value, of = operand
        if kind == "aggregate" and of.element and {m.kind for m in value} <= {"int", "real"}:
            yield from zip(range(start, start + of.size, of.element.size), value, strict=True)
        elif kind == "aggregate":
            for position, member in enumerate(value):
                yield from self._leaves(member, start + of.member(position)[0])
        elif kind == "bytes":
            for offset, leaf in of.leaves:
                yield (
                    start + offset,
                    Operand("int", arrays.from_bytes(value[offset : offset + 1]), leaf),
                )
        elif kind == "zero" and of.size <= _MOST_ZERO_CELLS:
            yield from ((start + offset, Operand("zero", None, leaf)) for offset, leaf in of.leaves)
        elif kind not in ("zero", "undefined"):
            yield start, operand

    def is_fixed(self, base: Atom) -> bool:
        if base not in self._fixed:
            kind, name, _ = base.data
            variable = kind == "global" and self.module.is_variable(name)
            self._fixed[base] = (
                self.module.variable(name).constant if variable else kind == "global"
            )
        return self._fixed[base]

    def contents(self, base: Atom) -> Contents:
        if self.held is not None and base.data.kind == "held":
            return self.held.contents(base)
        if base not in self._contents:
            kind, name, _ = base.data
            variable = kind == "global" and self.module.is_variable(name)
            self._contents[base] = self._initial(name) if variable else Contents({}, UNSET)
        return self._contents[base]

    def tables(self) -> Iterator[tuple[str, arrays.Cells]]:
        """Each variable that has been read, with its first value."""
        for base, contents in self._contents.items():
            yield title_of(base.data.name), contents.cells

    def _initial(self, name: str) -> Contents:
        variable, title = self.module.variable(name), title_of(name)
        remedy = "make it const, or pass it to the entry as a parameter"
        if name == "stdin":
            return Contents({}, unknown(Outside("the standard input"), birth=1))
        if variable.initial is None:
            cause = Cause(f"'{title}', which is defined in a file that was not given", None, remedy)
            return Contents({}, unknown(cause, birth=1))
        if variable.initial.kind == "opaque":
            return Contents({}, unknown(Cause(f"the value of '{title}'", None, remedy), birth=1))
        cells: arrays.Cells = {}
        alike: dict[int, tuple[Slot, Poly]] = {}  # a table's equal numbers are one operand
        leaves = list(self._leaves(variable.initial, 0))
        for at, leaf in leaves:
            if (cell := alike.get(id(leaf))) is None:
                cell = slot_of(leaf.type), self.constant(leaf)
                if not cell[1].flags & UNKNOWN:
                    alike[id(leaf)] = cell
            cells[at] = cell
        if _is_sparse(variable.initial):
            return Contents(cells, arrays.fill(0))
        if variable.constant:
            return Contents(cells, UNSET)
        # Padding starts as zeros, and another member of a union may lie in it.
        ends = [0, *(at + cells[at][0].size for at in sorted(cells))]
        gaps = [
            range(a, b) for a, b in zip(ends, [*sorted(cells), variable.type.size], strict=True)
        ]
        if max(map(len, gaps)) > _MOST_ZERO_CELLS:
            return Contents(cells, arrays.fill(0))
        return Contents(cells | {at: (Slot(1), ZERO) for gap in gaps for at in gap}, UNSET)

    def input(self, base: Atom, rest: Poly, offset: int, slot: Slot) -> Poly | None:
        return None if self.held is None else self.held.input(rest, offset, slot)

    def expose(self, base: Atom | None) -> None:
        pass
