"""Memory as a value: byte-addressed arrays, and reads that see through writes where they can."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from qir_symbolic.symbolic.functions import choose, floor, modulo
from qir_symbolic.symbolic.logic import FALSE, TRUE, all_of, any_of, eq, ge, le, lt
from qir_symbolic.symbolic.terms import CODE, ZERO, Atom, Poly, lift, make


class Slot(NamedTuple):
    """The size and kind of one stored value."""

    size: int
    real: bool = False


Cells = dict[int, tuple[Slot, Poly]]
Decide = Callable[[Atom], Atom]
Substitute = Callable[[Poly, dict[Atom, Poly]], Poly]

UNSET = make("unset", flags=CODE).poly


def fill(byte: int) -> Poly:
    return make("fill", data=byte & 255, flags=CODE).poly


def table(under: Poly, cells: Cells) -> Poly:
    """`under`, overwritten at constant offsets."""
    if not cells:
        return under
    offsets = sorted(cells)
    layout = tuple((offset, cells[offset][0]) for offset in offsets)
    return make("table", (under, *(cells[o][1] for o in offsets)), layout, flags=CODE).poly


def cells_of(atom: Atom) -> Cells:
    pairs = zip(atom.data, atom.args[1:], strict=True)
    return {offset: (slot, value) for (offset, slot), value in pairs}


def write(under: Poly, offset: Poly, slot: Slot, value: Poly) -> Poly:
    return make("write", (under, offset, value), slot, flags=CODE).poly


def copy(under: Poly, offset: Poly, length: Poly, source: Poly, start: Poly) -> Poly:
    if length == ZERO:
        return under
    return make("copy", (under, offset, length, source, start), flags=CODE).poly


def shift(source: Poly, start: Poly) -> Poly:
    """The array whose offset 0 is `start` in the source."""
    return source if start == ZERO else make("shift", (source, start), flags=CODE).poly


def sweep(
    under: Poly, offset: Poly, stride: int, count: Poly, slot: Slot, i: Atom, value: Poly
) -> Poly:
    """`under`, with value(i) written at offset + i*stride for each i below count."""
    args = (under, offset, count, value)
    return make("sweep", args, (slot, stride, i), flags=CODE, binds=[i]).poly


def either(test: Atom, yes: Poly, no: Poly) -> Poly:
    if test is TRUE or test is FALSE or yes == no:
        return no if test is FALSE else yes
    return make("either", (test.poly, yes, no), flags=CODE).poly


def from_bytes(data: bytes) -> int:
    return int.from_bytes(data, "little", signed=True)


def piece(value: Poly, whole: Slot, shift: int, slot: Slot) -> Poly | None:
    """The part of a stored value that starts `shift` bytes into it."""
    if shift == 0 and slot == whole:
        return value
    if (atom := value.atom) is not None and atom.op == "read":
        return _opaque(atom.args[0], atom.args[1] + shift, slot)
    n = value.number
    if n == 0:
        return ZERO
    if type(n) is int and not whole.real and not slot.real:
        data = (n % 256**whole.size).to_bytes(whole.size, "little")
        return lift(from_bytes(data[shift : shift + slot.size]))
    return None


def all_or_nothing(distance: Poly, slot: Slot, value: Poly) -> bool:
    """Whether a read so far from a value cannot take just a part of it. None does of an address."""
    aligned = modulo(distance, lift(slot.size)) == ZERO
    return aligned or any(atom.op == "address" for atom in value.free)


def copied_from(array: Poly, offset: int, slot: Slot) -> tuple[Atom | None, int]:
    """The array and the offset at which a value lay before it was copied, if they are plain."""
    while (atom := array.atom) is not None and atom.op == "copy":
        at, length, start = atom.args[1].number, atom.args[2].number, atom.args[4].number
        if type(at) is not int or type(length) is not int or type(start) is not int:
            return None, offset
        if at <= offset and offset + slot.size <= at + length:
            array, offset = atom.args[3], offset - at + start
        elif offset + slot.size <= at or offset >= at + length:
            array = atom.args[0]
        else:
            return None, offset
    return array.atom, offset


def _opaque(array: Poly, offset: Poly, slot: Slot) -> Poly:
    return make("read", (array, offset), slot, integer=not slot.real, flags=CODE).poly


class Reader:
    """Resolves reads, given a way to decide conditions and a way to substitute."""

    def __init__(self, decide: Decide, substitute: Substitute) -> None:
        self.decide, self.substitute = decide, substitute
        self.splits = 8  # the most conditions that one read may turn into

    def read(self, array: Poly, offset: Poly, slot: Slot) -> Poly:
        while (atom := array.atom) is not None:
            if atom.op == "fill" and (atom.data == 0 or not slot.real):
                return lift(from_bytes(bytes([atom.data]) * slot.size))
            step = getattr(self, f"_{atom.op}", None)
            found = step(atom, offset, slot) if step else None
            if found is None:
                break
            if found is not UNSET:  # UNSET here means "not in this layer"
                assert isinstance(found, Poly)
                return found
            array = atom.args[0]
        return _opaque(array, offset, slot)

    def _again(self, value: Poly | None) -> Poly | None:
        atom = None if value is None else value.atom
        if atom is not None and atom.op == "read":
            return self.read(atom.args[0], atom.args[1], atom.data)
        return value

    def _split(
        self, hit: Atom, value: Callable[[], Poly], under: Poly, offset: Poly, slot: Slot
    ) -> Poly | None:
        hit = self.decide(hit)
        if hit is TRUE or hit is FALSE:
            return value() if hit is TRUE else UNSET
        if self.splits == 0:
            return None
        self.splits -= 1
        otherwise = self.read(under, offset, slot)
        never_set = otherwise == _opaque(UNSET, offset, slot)  # a run must not read that
        return value() if never_set else choose(hit, value(), otherwise)

    def _apart(self, offset: Poly, size: int, start: Poly, length: Poly) -> bool:
        return self.decide(any_of([le(offset + size, start), ge(offset, start + length)])) is TRUE

    def _table(self, atom: Atom, offset: Poly, slot: Slot) -> Poly | None:
        at, cells = offset.number, cells_of(atom)
        if type(at) is not int:
            first, last = min(cells), max(cells)
            length = lift(last + cells[last][0].size - first)
            return UNSET if self._apart(offset, slot.size, lift(first), length) else None
        hits = [o for o, (s, _) in cells.items() if o < at + slot.size and at < o + s.size]
        if not hits:
            return UNSET
        whole, value = cells[hits[0]]
        if hits[0] <= at and at + slot.size <= hits[0] + whole.size:
            return self._again(piece(value, whole, at - hits[0], slot))
        return None

    def _write(self, atom: Atom, offset: Poly, slot: Slot) -> Poly | None:
        under, start, value = atom.args
        if slot == atom.data and all_or_nothing(offset - start, slot, value):
            return self._split(eq(offset, start), lambda: value, under, offset, slot)
        shift = (offset - start).number
        if type(shift) is int and 0 <= shift <= atom.data.size - slot.size:
            return self._again(piece(value, atom.data, shift, slot))
        return UNSET if self._apart(offset, slot.size, start, lift(atom.data.size)) else None

    def _copy(self, atom: Atom, offset: Poly, slot: Slot) -> Poly | None:
        under, start, length, source, origin = atom.args
        inside = all_of([ge(offset, start), le(offset + slot.size, start + length)])
        edges = (modulo(edge - offset, lift(slot.size)) for edge in (start, start + length))
        if any(edge != ZERO for edge in edges) and self.decide(inside) is not TRUE:
            return UNSET if self._apart(offset, slot.size, start, length) else None
        moved = offset - start + origin
        return self._split(inside, lambda: self.read(source, moved, slot), under, offset, slot)

    def _sweep(self, atom: Atom, offset: Poly, slot: Slot) -> Poly | None:
        under, start, count, value = atom.args
        written, stride, i = atom.data
        phase = modulo(offset - start, lift(abs(stride)))
        between = all_of([ge(phase, written.size), le(phase, abs(stride) - slot.size)])
        if self.decide(between) is TRUE:
            return UNSET
        if slot != written or not all_or_nothing(offset - start, slot, value):
            return None
        trip = floor((offset - start) * Fraction(1, stride))
        hit = all_of([eq(phase), ge(trip), lt(trip, count)])
        return self._split(hit, lambda: self.substitute(value, {i: trip}), under, offset, slot)

    def _shift(self, atom: Atom, offset: Poly, slot: Slot) -> Poly:
        return self.read(atom.args[0], offset + atom.args[1], slot)

    def _either(self, atom: Atom, offset: Poly, slot: Slot) -> Poly | None:
        if self.splits == 0:
            return None
        self.splits -= 1
        yes, no = (self.read(arm, offset, slot) for arm in atom.args[1:])
        return choose(atom.args[0].atoms()[0], yes, no)
