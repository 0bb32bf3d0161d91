"""What the interpreter holds in a register or a cell.

An integer is the signed reading of its bits, a pointer is an integer too, and a double is a float.
Anything else has no operators, so arithmetic on it raises TypeError and is handed to the passes.
"""

from __future__ import annotations

from typing import Any, NoReturn

from qir_symbolic.ir.model import Instruction, Type
from qir_symbolic.symbolic.terms import Poly

Word = Any

# A pointer is a tag, an object's number and an offset. No other number is likely to look like one.
SHIFT = 34
MIDDLE = 1 << (SHIFT - 1)
FIRST_OBJECT, LAST_OBJECT = 5 << (60 - SHIFT), 6 << (60 - SHIFT)
FIRST_GIVEN = (FIRST_OBJECT + 3 * LAST_OBJECT) // 4  # the data given to the entry starts here


class StuckError(Exception):
    """The interpreter needs a value that it does not have."""


class _Inert:
    __slots__ = ()
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError

    def __bool__(self) -> NoReturn:
        raise StuckError


class Formula(_Inert):
    """A symbolic value, which the interpreter can only move."""

    __slots__ = ("poly",)

    def __init__(self, poly: Poly) -> None:
        self.poly = poly


class Bits(_Inert):
    """An integer with some bits never set, as beside a bit-field. Those are 0 in `value`."""

    __slots__ = ("known", "value")

    def __init__(self, value: int, known: int) -> None:
        self.value, self.known = value, known


class Real(float):
    """A constant that remembers the real number that it stands for."""

    __slots__ = ("poly",)
    poly: Poly


BLANK = Bits(0, 0)


def kind_of(of: Type) -> int:
    """A cell's size, negated if it holds a real number."""
    return -of.size if of.kind == "real" else of.size


def start_of(number: int) -> int:
    return (number << SHIFT) + MIDDLE


def is_pointer(word: Word) -> bool:
    return type(word) is int and FIRST_OBJECT <= word >> SHIFT < LAST_OBJECT


def signed(x: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return x & 1 if bits == 1 else (x + half & 2 * half - 1) - half


def from_bits(value: int, known: int, bits: int) -> Word:
    full = (1 << bits) - 1
    return signed(value, bits) if known & full == full else Bits(value & known & full, known & full)


def to_bits(word: Word, bits: int) -> tuple[int, int] | None:
    """The value and which of its bits are known."""
    full = (1 << bits) - 1
    if type(word) is Bits:
        return word.value, word.known
    return (word & full, full) if isinstance(word, int) else None


def on_bits(made: Instruction, operands: tuple[Word, ...]) -> Word:
    """A mask, a shift or a cast of a partly set integer. None for any other operation."""
    bits = made.operands[0].type.bits
    parts = [to_bits(word, bits) for word in operands]
    if made.type.kind != "int" or (first := parts[0]) is None or (last := parts[-1]) is None:
        return None
    (a, in_a), (b, in_b), full = first, last, (1 << bits) - 1
    if made.op == "and":
        return from_bits(a & b, in_a & in_b | in_a & ~a | in_b & ~b, bits)
    if made.op == "or":
        return from_bits(a | b, in_a & in_b | a | b, bits)
    if made.op in ("trunc", "zext"):
        return from_bits(a, in_a | ~full, made.type.bits)
    if made.op == "shl" and in_b == full and b < bits:
        return from_bits(a << b, ~(~in_a << b), bits)
    if made.op == "lshr" and in_b == full and b < bits:
        return from_bits(a >> b, (in_a | ~full) >> b, bits)
    return None
