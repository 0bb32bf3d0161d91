"""Integer and real instructions as formulas.

A 32- or 64-bit value is its signed reading, with no upper limit. A narrower one is any number
that is congruent to it, and is brought into range where its sign or size matters.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from qir_symbolic.passes.mathematics import remainder
from qir_symbolic.symbolic import functions as f
from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.facts import Facts
from qir_symbolic.symbolic.logic import all_of, any_of, bracket, ge, lt, negate
from qir_symbolic.symbolic.refine import refine
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import ZERO, Atom, Poly, lift, magnitude, term, whole

_TWO = lift(2)
_WIDE = 32
_MOST_RUNS = 4
_TESTS: dict[str, Callable[[Poly, Poly], Atom]] = {
    "eq": logic.eq, "ne": logic.ne, "ge": ge, "gt": logic.gt, "le": logic.le, "lt": lt,
}  # fmt: skip


def wrap(x: Poly, bits: int, facts: Facts) -> Poly:
    half = 1 << (bits - 1)
    return refine(f.modulo(x + half, lift(2 * half)), facts) - half


def _was_unsigned(x: Poly, bits: int) -> bool:
    """Whether x holds what turning a negative value unsigned has added."""
    guarded = (
        c
        for monomial, c in x.terms.items()
        if monomial and all(a.is_condition for a, _ in monomial)
    )
    return any(magnitude(c) >= 1 << (bits - 1) for c in guarded)


def signed(x: Poly, bits: int, facts: Facts) -> Poly:
    if bits == 1:
        return -x
    if bits >= _WIDE and not _was_unsigned(x, bits):
        return x
    low, high = facts.ranges.of(x)
    return x if -(1 << (bits - 1)) <= low and high < 1 << (bits - 1) else wrap(x, bits, facts)


def unsigned(x: Poly, bits: int, facts: Facts) -> Poly:
    if bits == 1:
        return x
    if bits >= _WIDE:
        if _is_wrapped(x, bits):
            return f.modulo(x, lift(1 << bits))
        return x + bracket(facts.decide(lt(x))) * (1 << bits)
    return refine(f.modulo(x, lift(1 << bits)), facts)


def _is_wrapped(x: Poly, bits: int) -> bool:
    atom = (x + (1 << (bits - 1))).atom
    return atom is not None and atom.op == "mod" and atom.args[1].number == 1 << bits


def narrow(x: Poly, bits: int, facts: Facts) -> Poly:
    """`trunc`. To 32 bits it only undoes what turning a negative value unsigned has added."""
    if bits == 1:
        return bracket(logic.ne(refine(f.modulo(x, _TWO), facts)))
    if bits < _WIDE:
        return x
    inner = (arg for atom in x.atoms() if atom.op == "apply" for arg in atom.args)
    if any(c % (1 << bits) == 0 for arg in inner for c in arg.terms.values()):
        return wrap(x, bits, facts)  # two halves of a word
    for monomial, c in x.terms.items():
        if monomial and c % (1 << bits) == 0 and whole(monomial):
            x -= term(monomial, c)
    turns = round(Fraction(x.constant, 1 << bits))
    below = x - (turns << bits)
    if turns > 0 and magnitude(below.constant) < 1 << 16 and facts.positive(-below):
        return below
    return x


def compare_integers(predicate: str, a: Poly, b: Poly, bits: int, facts: Facts) -> Atom:
    test = _TESTS[predicate[-2:]]
    if bits < _WIDE:
        read = signed if predicate[0] == "s" else unsigned
        return test(read(a, bits, facts), read(b, bits, facts))
    a, b = signed(a, bits, facts), signed(b, bits, facts)
    if predicate in ("eq", "ne"):
        same = logic.eq(a, b)
        for x, other in ((a, b), (b, a)):
            # A large unsigned constant is printed as a negative one.
            if (c := x.number) is not None and c < (0 if other.number is not None else -(1 << 16)):
                same = any_of([same, logic.eq(other, c + (1 << bits))])
        return same if predicate == "eq" else negate(same)
    if predicate[0] == "s":
        return test(a, b)
    if predicate in ("ugt", "ule"):
        a, b = b, a
    below = _unsigned_below(a, b, bits, facts)
    return below if predicate in ("ult", "ugt") else negate(below)


def _unsigned_below(a: Poly, b: Poly, bits: int, facts: Facts) -> Atom:
    if a == ZERO or b == ZERO:
        return logic.ne(b) if a == ZERO else logic.FALSE
    a, b = (
        unsigned(x, bits, facts) if x.number is not None or _is_wrapped(x, bits) else x
        for x in (a, b)
    )
    natural_a, natural_b = facts.decide(ge(a)), facts.decide(ge(b))
    large = (b.number is not None and b.constant >= 1 << (bits - 1)) or bool(
        b.atom and b.atom.op == "mod"
    )
    if_negative = lt(a + (1 << bits), b) if large else all_of([negate(natural_b), lt(a, b)])
    if_natural = logic.select(natural_b, lt(a, b), lt(a, b + (1 << bits)))
    return logic.select(natural_a, if_natural, if_negative)


def compare_reals(predicate: str, a: Poly, b: Poly) -> Atom:
    if predicate in ("ord", "uno", "true", "false"):
        return logic.TRUE if predicate in ("ord", "true") else logic.FALSE
    return _TESTS[predicate[1:]](a, b)


def _quotient(a: Poly, b: Poly, facts: Facts) -> Poly:
    """Rounded toward zero."""
    natural = logic.select(facts.decide(ge(b)), facts.decide(ge(a)), facts.decide(logic.le(a)))
    exact = f.divide(a, b)
    return f.choose(natural, f.floor(exact), f.ceiling(exact))


def _is_power_of_two(x: Poly, facts: Facts) -> bool:
    if len(x.terms) != 1 or not facts.is_integer(x):
        return False
    ((monomial, c),) = x.terms.items()
    twos = all(atom.op == "power" and atom.args[0] == _TWO for atom, _ in monomial)
    return twos and c > 0 and (c.numerator * c.denominator).bit_count() == 1


def _masked(x: Poly, mask: Poly, facts: Facts) -> Poly | None:
    """x & mask in plain arithmetic, if the mask is a few runs of ones."""
    if type(c := mask.number) is int and c >= 0:
        runs = list(re.finditer("1+", f"{c:b}"[::-1]))
        if len(runs) > _MOST_RUNS:
            return None
        fields = ((1 << run.start(), 1 << len(run[0])) for run in runs)
        return sum(
            (f.modulo(f.floor(x * Fraction(1, low)), lift(size)) * low for low, size in fields),
            ZERO,
        )
    if _is_power_of_two(mask, facts):
        return f.modulo(f.floor(f.divide(x, mask)), _TWO) * mask
    if _is_power_of_two(mask + 1, facts):
        return f.modulo(x, mask + 1)
    if (
        all(c < 0 for c in mask.terms.values())
        and (cleared := _masked(x, -mask - 1, facts)) is not None
    ):
        return x - cleared
    if len(mask.terms) == 1 and (bit := mask.atom) is not None and facts.ranges.atom(bit) == (0, 1):
        return f.modulo(x, _TWO) * mask
    return None


def _bitwise(op: str, a: Poly, b: Poly, facts: Facts) -> Poly:
    both = None
    if a.number is None or b.number is None:
        first, second = (b, a) if a.number is not None else (a, b)
        both = _masked(first, second, facts)
        both = _masked(second, first, facts) if both is None else both
    if both is None:
        return f.apply(f"bit{op}", a, b)
    return both if op == "and" else a + b - both * (1 if op == "or" else 2)


def _boolean(op: str, a: Poly, b: Poly) -> Poly:
    x, y = as_condition(a), as_condition(b)
    if op in ("and", "mul"):
        return bracket(all_of([x, y]))
    return bracket(any_of([x, y]) if op == "or" else logic.select(y, negate(x), x))


def binary(op: str, a: Poly, b: Poly, bits: int, exact: bool, facts: Facts) -> Poly:
    if bits == 1:
        return _boolean(op, a, b)
    if op in ("add", "fadd"):
        return a + b
    if op in ("sub", "fsub"):
        return a - b
    if op in ("mul", "fmul"):
        return f.multiply(a, b)
    if op in ("and", "or", "xor"):
        return refine(_bitwise(op, refine(a, facts), refine(b, facts), facts), facts)
    if op in ("sdiv", "srem", "ashr"):
        a, b = signed(a, bits, facts), signed(b, bits, facts)
    elif op in ("udiv", "urem", "lshr"):
        return _unsigned_division(op, a, unsigned(b, bits, facts), bits, exact, facts)
    if op in ("shl", "ashr"):
        b = f.power(_TWO, b)
    if op == "shl":
        return f.multiply(a, b)
    if op == "fdiv" or exact:
        return f.divide(a, b)
    if op in ("srem", "frem"):
        return refine(remainder(a, b), facts)
    return refine(_quotient(a, b, facts) if op == "sdiv" else f.floor(f.divide(a, b)), facts)


def _unsigned_division(op: str, a: Poly, b: Poly, bits: int, exact: bool, facts: Facts) -> Poly:
    large, b = unsigned(a, bits, facts), f.power(_TWO, b) if op == "lshr" else b
    result = f.modulo(large, b) if op == "urem" else f.divide(large, b)
    result = refine(result if exact or op == "urem" else f.floor(result), facts)
    small = facts.nonnegative(b - 2) if op != "urem" else facts.nonnegative((1 << (bits - 1)) - b)
    if large == a or bits < _WIDE or small:
        return result
    # What was negative may still have its top bit set, and then has to read as negative again.
    return f.choose(facts.decide(lt(a)), wrap(result, bits, facts), result)


def count_bits(name: str, x: Poly, bits: int, facts: Facts) -> Poly:
    """`ctpop`, `ctlz` and `cttz`."""
    x = unsigned(x, bits, facts)
    if name == "ctpop":
        return f.apply("popcount", x)
    lowest = f.apply("popcount", f.apply("bitand", x, -x) - 1)
    found = bits - 1 - f.floor(f.log2(x)) if name == "ctlz" else lowest
    return refine(f.choose(facts.decide(logic.ne(x)), found, lift(bits)), facts)


def with_overflow(name: str, a: Poly, b: Poly, bits: int, facts: Facts) -> list[Poly]:
    """`uadd`, `smul` and the like: the wrapped result, and whether it had to wrap."""
    read = unsigned if name[0] == "u" else signed
    exact = binary(name[1:], read(a, bits, facts), read(b, bits, facts), bits, False, facts)
    least = 0 if name[0] == "u" else -(1 << (bits - 1))
    outside = any_of([lt(exact, least), ge(exact, least + (1 << bits))])
    return [wrap(exact, bits, facts), bracket(facts.decide(outside))]
