"""Loads and stores.

    int a[4];  a[0] = 1;  a[i] = 2;  x = a[0];      x = 2 if i == 0, else 1

An object is *cells*, at constant offsets, over an array that holds the rest. The invariant: a byte
has the value of the cell that covers it, or else the array's. A write at a variable offset keeps
that by first moving each cell that it may touch down into the array, where a read becomes a choice.

A pointer is an object's address plus an offset, so two objects never alias. One that could be
anything can only lead to a *lost* object (see `escapes`): a store through it makes all of those
unknown, and is sound though it touches no other. Memory that was never set is unknown too, never
zero.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from qir_symbolic import limits
from qir_symbolic.ir.model import Type
from qir_symbolic.passes.memory.cells import cleared, divided, fits, flushed, joined, overlapping
from qir_symbolic.passes.memory.escapes import Escapes, Origin
from qir_symbolic.passes.memory.pointers import HELD, Target, addresses, nested, targets
from qir_symbolic.passes.memory.scratch import Scratch
from qir_symbolic.passes.memory.state import Contents, State
from qir_symbolic.symbolic import arrays, logic
from qir_symbolic.symbolic.arrays import UNSET, Cells, Slot
from qir_symbolic.symbolic.functions import choose, modulo
from qir_symbolic.symbolic.logic import FALSE, TRUE, bracket
from qir_symbolic.symbolic.proofs.refine import read
from qir_symbolic.symbolic.terms import UNKNOWN, ZERO, Atom, Poly, lift, total
from qir_symbolic.symbolic.unknowns import Cause, cause_of, unknown

POINTER = Slot(8)
_LONGEST_CELLWISE_COPY = 4096


class NeedsContextError(Exception):
    """A function cannot be summarised apart from its caller."""


def slot_of(of: Type) -> Slot:
    return Slot(of.size, of.kind == "real")


def _is_unset(value: Poly) -> bool:
    atom = value.atom
    return atom is not None and atom.op == "read" and atom.args[0] == UNSET


def _is_astray(pointer: Poly) -> bool:
    """Whether a pointer could be anything."""
    return any(t.base is None and not t.is_null for t in targets(pointer))


class Heap:
    def __init__(self, origin: Origin, because: Callable[[str], Cause]) -> None:
        self.origin, self.because = origin, because
        self.escapes = Escapes(origin)
        self.overwritten: set[Atom] = set()  # in pointers that could be anything, and were written
        self.scratch = Scratch()
        self.guesses = 0  # how often a pointer could not be followed
        self.trusting = False  # only while a guess is made: such a pointer changes nothing
        self.out_of_range: Atom = FALSE  # set by a load from a table, for the caller to take

    def contents(self, state: State, base: Atom) -> Contents:
        if HELD in state.memory and base.data.kind == "held" and base is not HELD:
            return Contents({}, unknown(self.because("a large table that may have changed")))
        found = state.memory.get(base)
        return self.origin.contents(base) if found is None else found

    def _unknown_from(self, pointer: Poly, integer: bool = True) -> Poly:
        self.guesses += 1
        self.lose([pointer])
        known = cause_of(pointer) if pointer.flags & UNKNOWN else None
        return unknown(known or self.because("a pointer that cannot be followed"), integer=integer)

    def _targets(self, pointer: Poly, state: State) -> list[Target]:
        found = targets(pointer)
        if len(found) > 1:
            found = [
                t for t in found if not t.is_null and state.facts.decide(t.guard) is not FALSE
            ] or found
        return found

    def load(self, state: State, pointer: Poly, of: Type) -> Poly:
        slot, result = slot_of(of), None
        for target in nested(self._targets(pointer, state)):
            if target.base is None:
                value = self._unknown_from(target.offset, not slot.real)
            else:
                value = self.read(state, target.base, target.offset, slot)
            result = value if result is None else choose(target.guard, value, result)
        assert result is not None
        if _is_unset(result):
            return unknown(self.because("memory that was never set"), integer=not slot.real)
        wild = [t.offset for t in targets(result) if t.base is None] if of.kind == "pointer" else []
        if any(map(addresses, wild)):
            return self._unknown_from(result)
        self.lose(wild)
        return result

    def read(self, state: State, base: Atom, offset: Poly, slot: Slot) -> Poly:
        cells, rest = self.contents(state, base)
        at = offset.number
        if type(at) is not int:
            near = self._near(cells, offset, lift(slot.size), state)
            if rest == UNSET and (picked := self._pick(near, offset, slot, state)) is not None:
                self.scratch.taken_whole(base, Contents(cells, rest))
                return picked
            self.scratch.missed(base)
            return read(arrays.table(rest, near), offset, slot, state.facts)
        if (cell := cells.get(at)) is not None and cell[0] == slot:
            return cell[1]
        near = overlapping(cells, at, slot.size)
        if not near and (value := self.origin.input(base, rest, at, slot)) is not None:
            return value
        if near and not slot.real and (word := joined(near, at, slot.size)) is not None:
            return word
        if near:
            self.scratch.taken_whole(base, Contents(cells, rest))
        else:
            self.scratch.missed(base)
        return read(arrays.table(rest, near), offset, slot, state.facts)

    def _pick(self, cells: Cells, offset: Poly, slot: Slot, state: State) -> Poly | None:
        """A small table at a variable index, as a case for each entry."""
        cells = divided(cells, slot)
        tests = {at: logic.eq(offset, at) for at in sorted(cells) if cells[at][0] == slot}
        tests = {at: test for at, test in tests.items() if test is not FALSE}
        partial = (
            start
            for at, (other, value) in cells.items()
            if other != slot or not arrays.all_or_nothing(offset - at, slot, value)
            for start in range(at - slot.size + 1, at + other.size)
        )
        if not 0 < len(tests) <= limits.UNROLLED_TRIPS or any(
            logic.eq(offset, start) is not FALSE for start in partial
        ):
            return None
        outside = logic.any_of([logic.lt(offset, min(tests)), logic.gt(offset, max(tests))])
        self.out_of_range = logic.any_of([self.out_of_range, state.facts.decide(outside)])
        last = cells[max(tests)][1]
        shared = last if all(cells[at][1] == last for at in tests) else ZERO
        return shared + total(bracket(test) * (cells[at][1] - shared) for at, test in tests.items())

    def _near(self, cells: Cells, offset: Poly, length: Poly, state: State) -> Cells:
        """The cells that a stretch at a variable offset may touch."""
        low, high = state.facts.ranges.of(offset)[0], state.facts.ranges.of(offset + length)[1]
        return {at: cell for at, cell in cells.items() if at + cell[0].size > low and at < high}

    def _update(
        self,
        state: State,
        pointer: Poly,
        written: Poly,
        change: Callable[[State, Atom, Poly], None],
    ) -> None:
        found = self._targets(pointer, state)
        for target in found:
            if target.base is None:
                if not target.is_null:
                    self.lose([written])
                    self.overwritten |= target.offset.free
                    self.havoc(
                        state,
                        [self._unknown_from(target.offset)],
                        self.because("a store through a pointer that cannot be followed"),
                    )
                    self._hide(target.offset, addresses(written))
            elif len(found) == 1:
                change(state, target.base, target.offset)
            else:
                changed = state.copy()
                change(changed, target.base, target.offset)
                state.memory = self.join(target.guard, changed, state)

    def _hide(self, pointer: Poly, hidden: Collection[Atom | None]) -> None:
        for target in () if self.trusting else targets(pointer):
            if not target.is_null:
                self.escapes.hide([target.base] if target.base else self.escapes.lost, hidden)

    def store_pointer(self, state: State, pointer: Poly, value: Poly) -> None:
        self.store(state, pointer, POINTER, value)
        if _is_astray(value):
            self._hide(pointer, [None])

    def store(self, state: State, pointer: Poly, slot: Slot, value: Poly) -> None:
        self._update(
            state, pointer, value, lambda s, base, offset: self.write(s, base, offset, slot, value)
        )

    def write(self, state: State, base: Atom, offset: Poly, slot: Slot, value: Poly) -> None:
        contents, at = self.contents(state, base), offset.number
        if (atom := value.atom) is not None and atom.op == "read" and atom.args[0].atom is not None:
            # A small struct that travelled as one integer goes back to being its fields.
            source, start = atom.args[0].atom, atom.args[1].number
            if source.op == "table" and type(start) is int and atom.data == slot:
                fields = Contents(arrays.cells_of(source), source.args[0])
                self._paste(state, base, offset, lift(slot.size), fields, lift(start))
                return
        self.escapes.hold(base, [value])
        if type(at) is not int:
            cells, rest = flushed(
                contents, self._near(contents.cells, offset, lift(slot.size), state)
            )
            state.memory[base] = Contents(cells, arrays.write(rest, offset, slot, value))
            return
        if at not in contents.cells or contents.cells[at][0] != slot:
            contents = cleared(contents, at, slot.size)
        state.memory[base] = Contents(contents.cells | {at: (slot, value)}, contents.rest)

    def copy(self, state: State, to: Poly, source: Poly, length: Poly) -> None:
        if length == ZERO:
            return
        sources = self._targets(source, state)
        before, outcomes = state.copy(), []
        for target in sources:
            after = before.copy()
            if target.base is None:
                fields, start = Contents({}, self._unknown_from(target.offset)), ZERO
                self._hide(to, [None])
            else:
                fields, start = self.contents(before, target.base), target.offset
                self.scratch.taken_whole(target.base, fields)
                if hidden := self.escapes.copied(target.base, fields.values):
                    self._hide(to, hidden)
            self.fill(after, to, length, fields, start)
            outcomes.append((target.guard, after))
        state.memory = outcomes.pop()[1].memory
        for guard, after in outcomes:
            state.memory = self.join(guard, after, state)

    def fill(self, state: State, to: Poly, length: Poly, fields: Contents, start: Poly) -> None:
        def change(s: State, base: Atom, offset: Poly) -> None:
            self._paste(s, base, offset, length, fields, start)

        self._update(state, to, arrays.table(fields.rest, fields.cells), change)

    def _paste(
        self, state: State, base: Atom, offset: Poly, length: Poly, fields: Contents, start: Poly
    ) -> None:
        at, size, origin = offset.number, length.number, start.number
        inside: Cells = {}
        covered = False
        if type(size) is int and type(origin) is int and size <= _LONGEST_CELLWISE_COPY:
            near = overlapping(fields.cells, origin, size)
            inside = {
                o: c for o, c in near.items() if origin <= o and o + c[0].size <= origin + size
            }
            fields = Contents({o: c for o, c in near.items() if o not in inside}, fields.rest)
            whole = sum(slot.size for slot, _ in inside.values()) == size
            covered = whole or (fields.rest == UNSET and not fields.cells)
        self.escapes.hold(base, [value for _, value in inside.values()])
        self.escapes.hold(base, () if covered else fields.values)
        contents = self.contents(state, base)
        if type(at) is int and type(size) is int:
            contents = cleared(contents, at, size)
        elif not covered:
            contents = flushed(contents, self._near(contents.cells, offset, length, state))
        if not covered:
            source = arrays.table(fields.rest, fields.cells)
            contents = Contents(
                contents.cells, arrays.copy(contents.rest, offset, length, source, start)
            )
        if type(at) is int and type(origin) is int:
            moved = {o - origin + at: cell for o, cell in inside.items()}
            state.memory[base] = Contents(contents.cells | moved, contents.rest)
            return
        state.memory[base] = contents
        for o, (slot, value) in sorted(inside.items()):
            self.write(state, base, offset + (o - start), slot, value)

    def reachable(self, state: State, values: Iterable[Poly]) -> list[Atom]:
        values = list(values)
        found = list(dict.fromkeys(base for value in values for base in addresses(value)))
        if any(map(_is_astray, values)):
            self.origin.expose(None)
            found += sorted(self.escapes.lost - set(found))
        seen = set(found)
        for base in found:
            self.origin.expose(base)
            self.scratch.missed(base)
            inner = self.escapes.inside(base, self.contents(state, base).values)
            found += sorted(inner - seen)
            seen |= inner
        return found

    def within_reach(self, state: State, values: Iterable[Poly], anywhere: bool) -> list[Atom]:
        """What is reachable, and what that hides. `anywhere` admits pointers that went astray."""
        values = list(values)
        while True:
            found = self.reachable(state, values)
            more = {to for base in found for to in self.escapes.hidden.get(base, ())}
            if anywhere and None in more:
                self.origin.expose(None)
                more |= self.escapes.lost
            if not (new := sorted(filter(None, more - set(found)))):
                return found
            values += [base.poly for base in new]

    def lose(self, values: Iterable[Poly]) -> None:
        self.escapes.lose(values)

    def havoc(self, state: State, pointers: Iterable[Poly], cause: Cause) -> None:
        """Forget everything that the pointers lead to."""
        for base in () if self.trusting else self.reachable(state, pointers):
            if not self.origin.is_fixed(base):
                self.forget(state, base, cause)

    def forget(self, state: State, base: Atom, cause: Cause) -> None:
        self.lose(self.contents(state, base).values)
        state.memory[base] = Contents({}, unknown(cause))

    def join(self, test: Atom, yes: State, no: State) -> dict[Atom, Contents]:
        memory = no.memory | yes.memory
        for base in memory if test is not TRUE else ():
            if yes.memory.get(base) is no.memory.get(base):
                continue
            if base.data.kind in ("stack", "heap") and (
                base not in yes.memory or base not in no.memory
            ):
                continue
            a, b = self.contents(yes, base), self.contents(no, base)
            if a != b:
                memory[base] = self._join(test, base, yes, no)
        return memory

    def _join(self, test: Atom, base: Atom, yes: State, no: State) -> Contents:
        a, b = self.contents(yes, base), self.contents(no, base)
        if base in self.scratch.objects and a.cells.keys() != b.cells.keys():
            self.scratch.thinned(base)
            return Contents({}, UNSET)
        cells: Cells = {}
        for at, (slot, value) in (b.cells | a.cells).items():
            if a.cells.get(at) == b.cells.get(at):
                cells[at] = slot, value
            elif a.rest != b.rest and not (at in a.cells and at in b.cells):
                continue  # a write at a variable offset has taken it into the array
            elif all(fits(side.cells, at, slot) for side in (a, b)):
                x, y = (self.read(state, base, lift(at), slot) for state in (yes, no))
                cells[at] = slot, y if _is_unset(x) else x if _is_unset(y) else choose(test, x, y)
        rests = [
            arrays.table(
                side.rest, {at: cell for at, cell in side.cells.items() if at not in cells}
            )
            for side in (a, b)
        ]
        return Contents(cells, arrays.either(test, *rests))

    def text(self, state: State, pointer: Poly) -> bytes | None:
        """The C string at a pointer, if it is known."""
        found = bytearray()
        for target in targets(pointer)[:1] if len(targets(pointer)) == 1 else ():
            while target.base is not None and len(found) < 1 << 16:
                byte = modulo(
                    self.read(state, target.base, target.offset + len(found), Slot(1)), lift(256)
                ).number
                if type(byte) is not int or byte == 0:
                    return None if byte is None else bytes(found)
                found.append(byte)
        return None
