"""The interpreter's memory.

An object is typed *cells*, over *stretches* that hold text, a fill or a symbolic array. A byte in
neither was never set. Objects come from outside *frozen*, and are thawed when first written: their
cells then move to one dictionary for each kind, which translated code reads and writes directly.
"""

from __future__ import annotations

import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from qir_symbolic.passes.concrete.words import (
    MIDDLE,
    SHIFT,
    Bits,
    StuckError,
    Word,
    from_bits,
    is_pointer,
    start_of,
    to_bits,
)
from qir_symbolic.symbolic.terms import Poly

_WIDEST_CELL = 16
_MOST_STRETCHES = 16
_REALS = {-4: "<f", -8: "<d"}


class Stretch(NamedTuple):
    start: int
    end: int
    source: bytes | int | Poly  # an integer is one byte, repeated
    origin: int  # the address at which the source begins


class Object:
    """Its cells and stretches are placed by address."""

    __slots__ = ("end", "kinds", "top", "under", "values")

    def __init__(self, end: int, values: dict[int, Word] | None) -> None:
        self.kinds: dict[int, int] = {}
        self.values = values  # None once it is thawed
        self.under: list[Stretch] = []  # no two overlap
        self.end = end  # 0 if it cannot be written
        self.top = 0  # no cell reaches past this


class Outside(Protocol):
    def number(self) -> int:
        """One that no object has had."""

    def fetch(self, number: int) -> Object: ...

    def read(self, cells: list[tuple[int, int, Word]], under: list[Stretch], kind: int) -> Word:
        """A value at address 0, some part of which is symbolic."""


def clipped(under: list[Stretch], low: int, high: int, shift: int = 0) -> list[Stretch]:
    return [
        Stretch(max(s.start, low) + shift, min(s.end, high) + shift, s.source, s.origin + shift)
        for s in under
        if s.start < high and low < s.end
    ]


def text_of(stretch: Stretch) -> bytes | None:
    start, end, source, origin = stretch
    if isinstance(source, Poly):
        return None
    is_fill = isinstance(source, int)
    return bytes([source]) * (end - start) if is_fill else source[start - origin : end - origin]  # type: ignore[index,list-item]


class Memory:
    def __init__(self, outside: Outside) -> None:
        self.outside = outside
        self.objects: dict[int, Object] = {}
        self.fast: dict[int, dict[int, Word]] = defaultdict(dict)
        self.originals: dict[int, Object] = {}  # of those from outside that were thawed
        self.copied: set[int] = set()  # objects whose unset bytes went elsewhere
        self.stack: list[int] = []
        self._spare: list[int] = []
        self._errno = 0
        # The frozen text that was read last, which translated code reads on from directly.
        self.window: dict[str, Any] = {"LOW": 0, "HIGH": 0}

    def error_number(self) -> int:
        self._errno = self._errno or self.allocate(4)
        return self._errno

    def forget_error_number(self) -> None:
        """Code that the passes follow may set it."""
        if self._errno:
            self.paste(self._errno, 4, [], [])

    def object(self, pointer: Word) -> Object:
        if not is_pointer(pointer):
            raise StuckError
        if (found := self.objects.get(pointer >> SHIFT)) is None:
            found = self.objects[pointer >> SHIFT] = self.outside.fetch(pointer >> SHIFT)
        return found

    def allocate(self, size: Word = MIDDLE) -> int:
        if type(size) is not int or not 0 <= size <= MIDDLE:
            raise StuckError
        start = start_of(number := self.outside.number())
        self.objects[number] = Object(start + size, None)
        return start

    def variable(self, size: Word) -> int:
        """An object that lasts until its function returns."""
        if self._spare and type(size) is int:
            start = self._spare.pop()
            self.objects[start >> SHIFT] = Object(start + size, None)
        else:
            start = self.allocate(size)
        self.stack.append(start)
        return start

    def release(self, height: int) -> None:
        fast = self.fast
        for start in self.stack[height:]:
            for at, kind in self.objects.pop(start >> SHIFT).kinds.items():
                del fast[kind][at]
            self._spare.append(start)
        del self.stack[height:]

    def thawed(self, pointer: Word) -> Object:
        old = self.object(pointer)
        if old.values is None or not old.end:
            return old
        self.window["HIGH"] = 0
        new = self.objects[pointer >> SHIFT] = Object(old.end, None)
        new.kinds, new.under, new.top = dict(old.kinds), old.under, old.top
        for at, kind in old.kinds.items():
            self.fast[kind][at] = old.values[at]
        self.originals[pointer >> SHIFT] = old
        return new

    def frozen(self, number: int) -> Object:
        old, fast = self.objects[number], self.fast
        new = Object(old.end, {at: fast[kind][at] for at, kind in old.kinds.items()})
        new.kinds, new.under, new.top = old.kinds, old.under, old.top
        return new

    def cells(self, of: Object, low: int, high: int) -> list[tuple[int, int, Word]]:
        """Those that overlap a range, each as its address, its kind and its value."""
        kinds, values, fast = of.kinds, of.values, self.fast
        if low >= of.top:
            return []
        near = range(low - _WIDEST_CELL + 1, high)
        return [
            (at, kind, fast[kind][at] if values is None else values[at])
            for at in (near if len(near) < len(kinds) else kinds)
            if (kind := kinds.get(at, 0)) and at < high and low < at + abs(kind)
        ]

    def load(self, pointer: Word, kind: int) -> Word:
        try:
            of = self.objects[pointer >> SHIFT]
        except (KeyError, TypeError):
            of = self.object(pointer)
        if of.kinds:
            if own := of.kinds.get(pointer):
                word = self.fast[own][pointer] if of.values is None else of.values[pointer]
                if own == kind:
                    return word
                if kind == 1 < own and type(word) is int and 0 <= word < MIDDLE:
                    return (word & 255 ^ 128) - 128
        elif kind == 1 and len(of.under) == 1:
            start, end, source, origin = of.under[0]
            if type(source) is bytes and start <= pointer < end:
                if of.values is not None:
                    text = memoryview(source).cast("b")[start - origin :]
                    self.window["TEXT"], self.window["LOW"], self.window["HIGH"] = text, start, end
                return (source[pointer - origin] ^ 128) - 128
        return self._assembled(of, pointer, kind)

    def _assembled(self, of: Object, pointer: int, kind: int) -> Word:
        """A value that is no one cell."""
        size = abs(kind)
        cells = self.cells(of, pointer, pointer + size)
        under = clipped(of.under, pointer, pointer + size, -pointer)
        value = known = 0
        pieces = [(s.start, s.end - s.start, _from_text(text_of(s))) for s in under]
        pieces += [(at - pointer, abs(own), _from_cell(own, word)) for at, own, word in cells]
        covered = sum(min(at + abs(own), pointer + size) - max(at, pointer) for at, own, _ in cells)
        for at, length, piece in pieces[len(under) if covered == size else 0 :]:
            if piece is None:
                moved = [(at - pointer, own, word) for at, own, word in cells]
                return self.outside.read(moved, under, kind)
            mask, bits, sure = (_moved(x, at) for x in ((1 << 8 * length) - 1, *piece))
            value, known = value & ~mask | bits, known & ~mask | sure
        word = from_bits(value, known, 8 * size)
        if kind > 0 or type(word) is Bits:
            return word
        if kind not in _REALS:
            raise StuckError
        return struct.unpack(_REALS[kind], word.to_bytes(size, "little", signed=True))[0]

    def _writable(self, pointer: Word, size: int) -> Object:
        of = self.thawed(pointer)
        if not pointer & MIDDLE or pointer + size > of.end:
            raise StuckError
        return of

    def store(self, pointer: Word, kind: int, word: Word) -> None:
        of = self._writable(pointer, size := abs(kind))
        if pointer < of.top and of.kinds.get(pointer) != kind:
            self._clear(of, pointer, pointer + size)
        of.kinds[pointer], self.fast[kind][pointer] = kind, word
        if pointer + size > of.top:
            of.top = pointer + size

    def _inside(self, of: Object, low: int, high: int) -> Iterator[tuple[int, int, Word]]:
        """The cells of a range. One that sticks out of it is broken into bytes."""
        for at, kind, word in self.cells(of, low, high):
            if low <= at and at + abs(kind) <= high:
                yield at, kind, word
            else:
                for byte in range(max(at, low), min(at + abs(kind), high)):
                    yield byte, 1, self._assembled(of, byte, 1)

    def _clear(self, of: Object, low: int, high: int) -> None:
        for at, kind, _ in self.cells(of, low, high):
            rest = [*self._inside(of, at, low)] if at < low else []
            rest += self._inside(of, high, at + abs(kind)) if high < at + abs(kind) else ()
            del of.kinds[at], self.fast[kind][at]
            for byte, _, word in rest:
                of.kinds[byte], self.fast[1][byte] = 1, word

    def paste(
        self, to: Word, length: int, cells: list[tuple[int, int, Word]], under: list[Stretch]
    ) -> None:
        """Replace a range with these, which already have their addresses in it."""
        of = self._writable(to, length)
        self._clear(of, to, to + length)
        if of.under or under:
            kept = clipped(of.under, 0, to) + clipped(of.under, to + length, of.end)
            of.under = kept + under
        for at, kind, word in cells:
            of.kinds[at], self.fast[kind][at] = kind, word
        if cells:
            of.top = max(of.top, to + length)
        if len(of.under) > _MOST_STRETCHES:
            self._flatten(of)

    def _flatten(self, of: Object) -> None:
        """Turn text into cells, so that appending to a string does not slow each read of it."""
        for stretch in of.under:
            text = text_of(stretch) or b""
            taken = self.cells(of, stretch.start, stretch.start + len(text))
            hidden = {byte for at, kind, _ in taken for byte in range(at, at + abs(kind))}
            for at, byte in enumerate(text, stretch.start):
                if at not in hidden:
                    of.kinds[at], self.fast[1][at] = 1, (byte ^ 128) - 128
                    of.top = max(of.top, at + 1)
        of.under = [stretch for stretch in of.under if isinstance(stretch.source, Poly)]

    def copy(self, to: Word, source: Word, length: Word) -> None:
        if not _is_length(length):
            return
        of = self.object(source)
        if type(to) is not int:
            raise StuckError
        shift, end = to - source, source + length
        cells = [(at + shift, kind, word) for at, kind, word in self._inside(of, source, end)]
        under = []
        if sum([abs(cell[1]) for cell in cells]) < length:
            under = clipped(of.under, source, end, shift)
            self.copied.add(source >> SHIFT)
        self.paste(to, length, cells, under)

    def fill(self, to: Word, byte: Word, length: Word) -> None:
        if _is_length(length):
            if type(byte) is not int or type(to) is not int:
                raise StuckError
            self.paste(to, length, [], [Stretch(to, to + length, byte & 255, to)])

    def write_text(self, to: int, text: bytes) -> None:
        self.paste(to, len(text), [], [Stretch(to, to + len(text), text, to)])

    def text(self, pointer: Word, most: int, stop: Callable[[int], bool]) -> bytes:
        """So many bytes, or up to the first at which to stop, with that one."""
        found = bytearray()
        while len(found) < most and not (found and stop(found[-1])):
            byte = self.load(pointer + len(found) if type(pointer) is int else pointer, 1)
            if not isinstance(byte, int):
                raise StuckError
            found.append(byte & 255)
        return bytes(found)


def _is_length(length: Word) -> bool:
    if type(length) is not int or not 0 <= length < MIDDLE:
        raise StuckError
    return length > 0


def _moved(bits: int, by: int) -> int:
    return bits << 8 * by if by >= 0 else bits >> -8 * by


def _from_text(text: bytes | None) -> tuple[int, int] | None:
    return None if text is None else (int.from_bytes(text, "little"), (1 << 8 * len(text)) - 1)


def _from_cell(kind: int, word: Word) -> tuple[int, int] | None:
    if kind == 8 and is_pointer(word):
        raise StuckError  # its pieces would pass for plain numbers
    if isinstance(word, float):
        return _from_text(struct.pack(_REALS[kind], word))
    if kind == _WIDEST_CELL and type(word) is int and word.bit_length() >= 8 * kind:
        return None
    return to_bits(word, 8 * abs(kind))
