"""Values and objects, between the interpreter's form and the passes'.

What the interpreter makes stays in its own form, *held* here, and the passes see an object only
when they read it. A large one is unknown to them but for single cells, so no loop over it is
summarised. Pointers read from it cannot be followed; `HELD` is lost in their stead.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from qir_symbolic import limits
from qir_symbolic.errors import Error
from qir_symbolic.passes.concrete.memory import Memory, Object, Stretch, clipped, text_of
from qir_symbolic.passes.concrete.words import (
    FIRST_GIVEN,
    FIRST_OBJECT,
    MIDDLE,
    SHIFT,
    Bits,
    Formula,
    Real,
    StuckError,
    Word,
    is_pointer,
    signed,
    start_of,
)
from qir_symbolic.passes.memory.heap import POINTER
from qir_symbolic.passes.memory.pointers import HELD, Place, address, sole_target
from qir_symbolic.passes.memory.state import Contents, pack, unpack
from qir_symbolic.passes.shared.analysis import Analysis
from qir_symbolic.symbolic import arrays, floats
from qir_symbolic.symbolic.arrays import UNSET, Cells, Slot
from qir_symbolic.symbolic.doubles import non_finite
from qir_symbolic.symbolic.numeric.evaluate import evaluate
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.proofs.refine import read
from qir_symbolic.symbolic.reals import real_literal
from qir_symbolic.symbolic.rewrite import machine
from qir_symbolic.symbolic.terms import ZERO, Atom, Poly, lift, stamp
from qir_symbolic.symbolic.unknowns import Cause, unknown

_BEFORE = -16  # where a large object keeps the address of HELD
_LARGE = Cause("a large table", None, "give every parameter a value with --set", classical=True)
_NEVER_SET = Cause(
    "memory that was never set", None, "set it, or read no further than the data goes"
)


def slot_for(kind: int) -> Slot:
    return Slot(abs(kind), kind < 0)


def kind_for(slot: Slot) -> int:
    return -slot.size if slot.real else slot.size


def _is_large(of: Object) -> bool:
    text = sum(s.end - s.start for s in of.under if isinstance(s.source, bytes))
    return len(of.kinds) + text > limits.VISIBLE_CELLS


class Exchange:
    def __init__(self, analysis: Analysis) -> None:
        self.endless = analysis.program.endless_bits // 8
        self.next = FIRST_OBJECT
        self.numbers: dict[Atom, int] = {}
        self.atoms: dict[int, Atom] = {}
        self.held: dict[int, tuple[Object, int]] = {}  # as each was made, and its birth
        self.foreign: set[Atom] = set()  # the passes' objects that held ones point to
        self._large: dict[Poly, tuple[int, Object]] = {}  # by the unknowns that stand for them
        self._taken: dict[int, tuple[Contents, Object]] = {}
        self._given: dict[Atom, Contents] = {}
        analysis.statics.held = self

    def number(self) -> int:
        self.next += 1
        if self.next >= FIRST_GIVEN:
            raise StuckError
        return self.next

    def pointer(self, base: Atom) -> int:
        if base not in self.numbers:
            self.numbers[base] = self.number()
            self.atoms[self.numbers[base]] = base
        return start_of(self.numbers[base])

    def atom(self, number: int) -> Atom | None:
        if number not in self.atoms and number in self.held:
            self.atoms[number] = address(Place("held", f"object{number}", self.held[number][1]))
            self.numbers[self.atoms[number]] = number
        return self.atoms.get(number)

    def word(self, value: Poly, kind: int, pointer: Callable[[Atom], int] | None = None) -> Word:
        """`pointer` says where an object starts."""
        if kind < 0:
            return _real(value, -8 * kind)
        if (n := value.number) is None and not value.free and value.atom not in (None, UNSET.atom):
            n = _constant(value)
        if type(n) is int:
            if kind == self.endless:
                return n
            if kind < 4 or -(1 << (8 * kind - 1)) <= n < 1 << (8 * kind):
                return signed(n, 8 * kind)
        elif kind == 8 and (target := sole_target(value)) is not None:
            if type(offset := target[1].number) is int and abs(offset) < MIDDLE:
                return (pointer or self.pointer)(target[0]) + offset
        return Formula(value)

    def formula(self, word: Word, kind: int) -> Poly:
        if type(word) is Formula or type(word) is Real:
            return lift(word.poly)
        if type(word) is Bits:
            return unknown(_NEVER_SET, integer=kind > 0)
        if type(word) is float:
            if math.isfinite(word):
                return real_literal(word, -8 * kind)
            return non_finite(word, unknown(Cause("an infinite number"), integer=False)).poly
        if kind == 8 and is_pointer(word):
            if (base := self.atom(word >> SHIFT)) is not None:
                return base.poly + int(word - start_of(word >> SHIFT))
            if word >> SHIFT <= self.next:
                return unknown(Cause("the address of a variable whose life has ended"))
        return lift(int(word))

    def words(self, value: Poly, kinds: list[int] | int) -> Word:
        """Of a register, which may hold an aggregate."""
        if isinstance(kinds, int):
            return self.word(value, kinds)
        if (parts := unpack(value)) is None:
            raise StuckError
        return tuple(map(self.word, parts, kinds))

    def formulas(self, word: Word, kinds: list[int] | int) -> Poly:
        if isinstance(kinds, int):
            return self.formula(word, kinds)
        return pack(list(map(self.formula, word, kinds)))

    def take(self, number: int, contents: Contents, fixed: bool) -> Object:
        """An object of the passes', frozen."""
        if (last := self._taken.get(number)) is not None and last[0] is contents:
            return last[1]
        start, (cells, rest) = start_of(number), contents
        made = Object(0 if fixed else start + MIDDLE, values := {})
        if (large := self._large.get(rest)) is not None and large[0] == number:
            view = self._view(rest)
            for offset, (slot, value) in cells.items():
                if offset != _BEFORE:
                    view.store(start + offset, kind_for(slot), self.word(value, kind_for(slot)))
            return view.frozen(number) if view.originals else large[1]
        if (fill := rest.atom) is not None and fill.op == "fill":
            made.under = [Stretch(start, start + MIDDLE, fill.data, start)]
        elif rest != UNSET:
            made.under = [Stretch(start, start + MIDDLE, rest, start)]
        for offset, (slot, value) in cells.items():
            kind = made.kinds[start + offset] = kind_for(slot)
            values[start + offset] = self.word(value, kind)
            made.top = max(made.top, start + offset + slot.size)
        self._taken[number] = contents, made
        return made

    def give(self, number: int, of: Object) -> Contents:
        """A frozen object, as the passes see it."""
        if _is_large(of):
            rest = unknown(_LARGE, birth=stamp())
            self._large[rest] = number, of
            found = Contents({_BEFORE: (POINTER, HELD.poly)}, rest)
        else:
            start, values = start_of(number), of.values or {}
            cells = [(at - start, kind, values[at]) for at, kind in of.kinds.items()]
            found = self._contents(cells, clipped(of.under, start, start + MIDDLE, -start))
        self._taken[number] = found, of
        return found

    def replace(self, base: Atom, number: int, of: Object) -> Contents:
        """Let a new object of the passes', which nothing points to yet, be this one."""
        self.numbers[base], self.atoms[number] = number, base
        return self.give(number, of)

    def _contents(self, placed: list[tuple[int, int, Word]], under: list[Stretch]) -> Contents:
        cells: Cells = {}
        for at, kind, word in placed:
            if type(word) is Bits and word.known:  # its known bytes are worth keeping
                for k in range(abs(kind)):
                    whole = word.known >> 8 * k & 255 == 255
                    byte = signed(word.value >> 8 * k, 8) if whole else word
                    cells[at + k] = Slot(1), self.formula(byte, 1)
            else:
                cells[at] = slot_for(kind), self.formula(word, kind)
        hidden = {at + k for at, kind, _ in placed for k in range(abs(kind))} if under else set()
        rest = UNSET
        for stretch in under:
            start, end, source, origin = stretch
            short = isinstance(source, int) and end - start <= limits.UNROLLED_TRIPS
            if short or isinstance(source, bytes):
                for at, byte in enumerate(text_of(stretch) or b"", start):
                    if at not in hidden:
                        cells[at] = Slot(1), lift(signed(byte, 8))
                continue
            array = arrays.fill(source) if isinstance(source, int) else source
            if (start, end, origin) == (0, MIDDLE, 0):
                rest = array
            else:
                rest = arrays.copy(
                    rest, lift(start), lift(end - start), array, lift(start - origin)
                )
        return Contents(cells, rest)

    def read(self, cells: list[tuple[int, int, Word]], under: list[Stretch], kind: int) -> Word:
        own, rest = self._contents(cells, under)
        value = read(arrays.table(rest, own), ZERO, slot_for(kind), Facts())
        if (atom := value.atom) is not None and atom.op == "read":
            if atom.args[0] == UNSET:
                return Bits(0, 0)
            if atom.args[0] in self._large and type(offset := atom.args[1].number) is int:
                return self._cell(atom.args[0], offset, kind)
        return self.word(value, kind)

    def _view(self, rest: Poly) -> Memory:
        number, of = self._large[rest]
        view = Memory(self)
        view.objects[number] = of
        return view

    def _cell(self, rest: Poly, offset: int, kind: int) -> Word:
        return self._view(rest).load(start_of(self._large[rest][0]) + offset, kind)

    def fetch(self, number: int) -> Object:
        raise StuckError  # outside a run, only what is handed over can be read

    def contents(self, base: Atom) -> Contents:
        if base is HELD:
            listed = enumerate(sorted(self.foreign))
            return Contents({8 * k: (POINTER, atom.poly) for k, atom in listed}, UNSET)
        if base not in self._given:
            number = self.numbers[base]
            self._given[base] = self.give(number, self.held[number][0])
        return self._given[base]

    def input(self, rest: Poly, offset: int, slot: Slot) -> Poly | None:
        if rest not in self._large:
            return None
        try:
            return self.formula(self._cell(rest, offset, kind_for(slot)), kind_for(slot))
        except StuckError:
            return None

    def hold(
        self, made: dict[int, Object], others: Iterable[Object], plain: bool = False
    ) -> list[Poly]:
        """Keep new objects. Returns what a pointer that cannot be followed may now lead to.

        `plain` says that they point only to one another.
        """
        birth = stamp()
        self.held |= {number: (of, birth) for number, of in made.items()}
        everything = [*made.values(), *others]
        for of in () if plain else everything:
            for word in (of.values or {}).values():
                if type(word) is Formula:
                    self.foreign |= {atom for atom in word.poly.free if atom.op == "address"}
                elif is_pointer(word) and word >> SHIFT not in self.held:
                    self.foreign.update(filter(None, [self.atoms.get(word >> SHIFT)]))
            self.foreign.update(
                atom
                for stretch in of.under
                if isinstance(stretch.source, Poly)
                for atom in stretch.source.free
                if atom.op == "address"
            )
        if not any(map(_is_large, everything)):
            return []
        return [HELD.poly, *(atom.poly for atom in self.foreign if atom.data.kind != "held")]


def _constant(value: Poly) -> Word:
    try:
        return None if unpack(value) else evaluate(value)
    except Error:
        limits.check_time()
        return None


def _real(value: Poly, bits: int) -> Word:
    held = machine(value)
    x = None if bits > 64 or held.free else held.number
    if bits > 64 or held.free or (x is None and (x := _constant(held)) is None):
        return Formula(value)
    found = Real(floats.nearest(x, bits))
    found.poly = value
    return found
