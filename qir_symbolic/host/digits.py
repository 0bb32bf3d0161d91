"""Numbers of any length, to and from text.

Python refuses to convert long integers, and its limit belongs to the process that hosts us.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cache

from qir_symbolic import limits

_SHORT_BITS, _SHORT_DIGITS = 2_000, 600  # no process can set its limit below these
_PYTHONS_LIMIT = 10**4300  # by default


def decimal(value: int) -> Decimal:
    """By halves, because `Decimal(value)` takes quadratic time."""
    exact = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
    scale: Callable[[int], Decimal] = cache(lambda bits: exact.power(2, bits))

    def convert(n: int, bits: int) -> Decimal:
        if bits <= _SHORT_BITS:
            return Decimal(n)
        half = bits // 2
        high, low = convert(n >> half, bits - half), convert(n & ((1 << half) - 1), half)
        return exact.fma(high, scale(half), low)

    return convert(value, value.bit_length())


def is_long(value: int) -> bool:
    return value.bit_length() > _SHORT_BITS


def written(value: int | Fraction) -> str:
    """As `str` would."""
    if value.denominator != 1:
        return f"{written(value.numerator)}/{written(value.denominator)}"
    return str(decimal(value.numerator) if is_long(value.numerator) else value)


def literal(value: int | Fraction) -> str:
    """For Python's parser, which takes a long integer only in hexadecimal."""
    if value.denominator != 1:
        return f"{literal(value.numerator)}/{literal(value.denominator)}"
    return written(value) if abs(value.numerator) < _PYTHONS_LIMIT else hex(value.numerator)


def integer(text: str) -> int:
    """As `int` would."""
    if len(text) <= _SHORT_DIGITS:
        return int(text)
    if len(text) > limits.NUMBER_DIGITS:
        raise ValueError(f"a number has more than {limits.NUMBER_DIGITS:,} digits")
    body = text.removeprefix("-")
    if not body.isdecimal():
        raise ValueError(f"'{text[:20]}...' is not an integer")
    half = len(body) // 2
    size: int = integer(body[:-half]) * 10**half + integer(body[-half:])
    return size if body == text else -size


def fraction(text: str) -> Fraction:
    """What `written` wrote."""
    top, slash, bottom = text.partition("/")
    return Fraction(integer(top), integer(bottom) if slash else 1)


def real(value: int | Fraction) -> float | Decimal:
    """The nearest double, or as many digits where the value is beyond a double's range."""
    if abs(value.numerator.bit_length() - value.denominator.bit_length()) > 1000:
        wide = Context(17, Emin=MIN_EMIN, Emax=MAX_EMAX)
        near = wide.divide(decimal(value.numerator), decimal(value.denominator))
        if not Decimal("5e-324") <= near.copy_abs() <= Decimal("1.7976931348623157e308"):
            return near.normalize(wide)
    return float(value)


def plain(value: int | Fraction) -> int | float | Decimal:
    """As JSON and tables hold it."""
    return value if isinstance(value, int) else real(value)
