"""The edge of a summary: what a function was given, as symbols.

A summary holds for every call whose inputs have the same *kinds*. An input is an argument, or a
cell that the function turned out to read from its caller's memory.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from qir_symbolic.ir.names import title_of
from qir_symbolic.passes.memory.heap import POINTER, NeedsContextError
from qir_symbolic.passes.memory.pointers import addresses, new_object, sole_target
from qir_symbolic.passes.memory.state import State, unpack
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.shared.stand_ins import StandIns
from qir_symbolic.symbolic import arrays, logic
from qir_symbolic.symbolic.arrays import Slot
from qir_symbolic.symbolic.doubles import Double
from qir_symbolic.symbolic.epsilons import LARGEST_EPSILON, Epsilon
from qir_symbolic.symbolic.rewrite import ideal, machine
from qir_symbolic.symbolic.terms import CODE, PAIR, ZERO, Atom, Poly, fresh, stamp, symbol, walk
from qir_symbolic.symbolic.unknowns import unknown

# From the most to the least that is known.
ANY, NATURAL, POSITIVE, FRACTION = range(4)


# An object of the caller's, and one cell of it, or None for all that is in its array. One that is
# "leaky" keeps its contents, but the addresses among them are lost.
Spoiled = tuple[int | Atom, tuple[int, Slot] | Literal["leaky"] | None]


class Kind(NamedTuple):
    exact: Poly | None = None
    level: int = ANY
    base: int | Atom | None = None  # for a pointer: which of the caller's objects, or a global
    wires: bool = False  # that object holds distinct qubits

    def admits(self, other: Kind) -> bool:
        return (self.base, self.wires) == (other.base, other.wires) and (
            self == other or (self.exact is None and self.level <= other.level)
        )


class Input(NamedTuple):
    source: int | tuple[int | Atom, int]  # an argument's position, or an object and an offset
    slot: Slot
    kind: Kind
    symbol: Atom | None
    field: str
    twin: Atom | None = None  # of a double: the symbol of its machine part

    def images(self, value: Poly) -> dict[Atom, Poly]:
        """What its symbols stand for at a call."""
        if self.symbol is None:
            return {}
        return {self.symbol: ideal(value)} | ({self.twin: machine(value)} if self.twin else {})


@dataclass
class Call:
    """One call's actual values, fetched and classified as inputs are asked for."""

    frame: Frame
    state: State
    arguments: list[Poly]
    exact: bool  # whether constants are kinds of their own
    anchors: list[tuple[Atom, Poly]] = field(default_factory=list)  # the caller's objects

    def pointer(self, base: int | Atom) -> tuple[Atom, Poly]:
        return (base, ZERO) if isinstance(base, Atom) else self.anchors[base]

    def fetch(self, source: int | tuple[int | Atom, int], slot: Slot) -> tuple[Kind, Poly]:
        """An input's kind, and the value of its symbol."""
        if isinstance(source, int):
            value = self.arguments[source]
        else:
            base, start = self.pointer(source[0])
            value = self.frame.heap.read(self.state, base, start + source[1], slot)
            if slot == POINTER and not addresses(value):
                self.frame.heap.lose([value])  # as a load would, had it known the type
        _insist_on_finite(value)
        if not addresses(value) and unpack(value) is None:
            return self._kind(value, slot), value
        target = sole_target(value)
        if target is None or addresses(target[1]):
            raise NeedsContextError
        base, offset = target
        if base.data.kind == "global":
            return self._offset(offset)._replace(base=base), offset
        known = [anchor for anchor, _ in self.anchors]
        if base not in known:
            self.anchors.append(target)
        position = [anchor for anchor, _ in self.anchors].index(base)
        offset -= self.anchors[position][1]
        wires = self.frame.holds_wires(base, self.state)
        return self._offset(offset)._replace(base=position, wires=wires), offset

    def _offset(self, offset: Poly) -> Kind:
        return self._kind(offset, Slot(8))._replace(
            exact=offset if offset.number is not None else None
        )

    def _kind(self, value: Poly, slot: Slot) -> Kind:
        facts, x = self.state.facts, ideal(value)
        level = POSITIVE if facts.positive(x) else NATURAL if facts.nonnegative(x) else ANY
        if slot.real and level == POSITIVE and facts.ranges.of(x)[1] <= LARGEST_EPSILON:
            level = FRACTION
        fixed = value == ZERO or (self.exact and not value.free and not value.flags & CODE)
        return Kind(value if fixed else None, level)

    def spoil(self, places: list[Spoiled]) -> None:
        heap, remedy = self.frame.heap, "return the value in place of writing it through a pointer"
        cause = self.frame.analysis.because("what a recursive function writes", remedy)
        for name, cell in places:
            base, start = self.pointer(name)
            if cell is None:
                heap.forget(self.state, base, cause)
            elif cell == "leaky":
                heap.lose(heap.contents(self.state, base).values)
            else:
                value = unknown(cause, integer=not cell[1].real)
                heap.write(self.state, base, start + cell[0], cell[1], value)

    def array(self, base: int | Atom) -> Poly:
        actual, start = self.pointer(base)
        cells, rest = self.frame.heap.contents(self.state, actual)
        self.frame.heap.scratch.missed(actual)
        _insist_on_finite(whole := arrays.table(rest, cells))
        return arrays.shift(whole, start)


def _insist_on_finite(value: Poly) -> None:
    """A summary's symbols stand for numbers, so never for NaN or an infinity."""
    for atom in walk([value]) if value.flags & PAIR else ():
        if atom.op == "double" and any(case.terms for case in atom.args[2:]):
            raise NeedsContextError


class Boundary(StandIns):
    """The origin of memory for a function that is being summarised."""

    def __init__(self, call: Call, widened: dict[int | tuple[int | Atom, int], int]) -> None:
        super().__init__(call.frame.analysis.statics)
        self.call, self.widened = call, widened
        self.inputs: list[Input] = []
        self.closed = False  # to new inputs
        self.objects: list[Atom] = []  # stand-ins for the call's anchors
        self.values: dict[tuple[int | tuple[int | Atom, int], Slot], Poly] = {}

    def take(self, source: int | tuple[int | Atom, int], slot: Slot, name: str) -> Poly:
        if (source, slot) in self.values:
            return self.values[source, slot]
        field = self.call.frame.analysis.field
        kind, _ = self.call.fetch(source, slot)
        if source in self.widened:
            kind = kind._replace(exact=None, level=min(kind.level, self.widened[source]))
        own = None
        if kind.exact is None:
            tag = Epsilon("", (stamp(),)) if kind.level == FRACTION else stamp()
            own = symbol(name, integer=not slot.real, sign=min(kind.level, POSITIVE), tag=tag)
        value = kind.exact or ZERO if own is None else own.poly
        twin = fresh(name, integer=False) if own and slot.real and kind.base is None else None
        if twin is not None:
            value = Double(value, twin.poly).poly
        if kind.base is not None:
            while len(self.objects) < len(self.call.anchors):
                self.objects.append(new_object("caller", name))
            base = kind.base if isinstance(kind.base, Atom) else self.objects[kind.base]
            value += base.poly
            if kind.wires:
                self.call.frame.analysis.wires[base] = self.contents(base).rest
        self.inputs.append(Input(source, slot, kind, own, field, twin))
        self.values[source, slot] = value
        return value

    def argument(self, position: int, slot: Slot, name: str, boolean: bool) -> Poly:
        value = self.take(position, slot, name)
        return logic.bracket(logic.ne(value)) if boolean else value

    def name_of(self, base: Atom) -> int | Atom:
        return self.objects.index(base) if base.data.kind == "caller" else base

    def input(self, base: Atom, rest: Poly, offset: int, slot: Slot) -> Poly | None:
        owner, offset = self.source_of(rest, offset, slot)
        if owner is None or (
            self.closed and ((self.name_of(owner), offset), slot) not in self.values
        ):
            return None
        words = [title_of(owner.data.name), self.call.frame.analysis.field]
        name = (
            "_".join(word for word in words if word.isidentifier() and word != "this") or "captured"
        )
        return self.take((self.name_of(owner), offset), slot, name)
