"""Constructors for the functions in formulas. Each simplifies as far as holds for all inputs."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.symbolic.doubles import Double
from qir_symbolic.symbolic.logic import FALSE, TRUE, bracket, content, eq, ge, negate
from qir_symbolic.symbolic.terms import (
    CODE,
    ONE,
    PAIR,
    PARTIAL,
    ZERO,
    Atom,
    Monomial,
    Number,
    Poly,
    evident_sign,
    is_integer,
    lift,
    magnitude,
    make,
    term,
    tidy,
    whole,
)

PI = make("constant", data="pi", sign=2).poly
E = make("constant", data="e", sign=2).poly
LN2 = make("constant", data="ln2", sign=2).poly
CONSTANT_VALUES = {"pi": math.pi, "e": math.e, "ln2": math.log(2)}
# What x/0 gives. Harmless under a guard that fails, and an error anywhere else.
UNDEFINED = make("undefined", flags=PARTIAL).poly

INTEGER_FUNCTIONS: dict[str, Callable[..., int]] = {
    "bitand": operator.and_,
    "bitor": operator.or_,
    "bitxor": operator.xor,
    "popcount": int.bit_count,
    "gcd": math.gcd,
}
REAL_FUNCTIONS = frozenset(
    {"sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"}
    | {"asinh", "acosh", "atanh", "erf", "erfc", "gamma"}
)


def hold(p: Poly) -> Poly:
    """p as a single atom if it is long, so that multiplying it out cannot blow up."""
    if len(p.terms) <= 8:
        return p
    return make("hold", (p,), integer=is_integer(p), sign=evident_sign(p)).poly


def multiply(a: Poly, b: Poly) -> Poly:
    few, many = sorted((len(a.terms), len(b.terms)))
    if many * (few if few > 2 else few - 1) > limits.PRODUCT_TERMS:
        return hold(a) * hold(b)
    return a * b


def _group(p: Poly, exponent: Number) -> Poly:
    return term(((make("group", (p,), sign=evident_sign(p)), exponent),))


def exact_root(x: Number, degree: int) -> Number | None:
    def root(n: int) -> int | None:
        if n < 2 or degree > n.bit_length():
            return n if n in (0, 1) else None
        guess = 1 << -(-n.bit_length() // degree)
        while (better := ((degree - 1) * guess + n // guess ** (degree - 1)) // degree) < guess:
            limits.check_time(0)
            guess = better
        return guess if guess**degree == n else None

    top, bottom = root(x.numerator), root(x.denominator)
    return None if top is None or bottom is None else tidy(Fraction(top, bottom))


def _number_power(x: Number, exponent: Number) -> Poly:
    if x == 0:
        return ZERO if exponent > 0 else UNDEFINED
    bits = max(x.numerator.bit_length(), x.denominator.bit_length()) - 1
    if magnitude(exponent) * bits > limits.NUMBER_BITS:
        return _group(lift(x), exponent)
    root = x if exponent.denominator == 1 else exact_root(x, exponent.denominator)
    if root is None:
        return _group(lift(x), exponent)
    return lift(Fraction(root) ** exponent.numerator)


def raise_to(p: Poly, exponent: Number) -> Poly:
    """p to a rational power."""
    exponent = tidy(exponent)
    if exponent in (0, 1):
        return p if exponent else ONE
    if (x := p.number) is not None:
        return _number_power(x, exponent)
    natural = type(exponent) is int and exponent > 0
    if len(p.terms) == 1:
        ((monomial, c),) = p.terms.items()
        signed = type(exponent) is int or (c > 0 and all(atom.sign for atom, _ in monomial))
        if signed and (natural or not any(atom.is_condition for atom, _ in monomial)):
            result = _number_power(c, exponent)
            for atom, inner in monomial:
                outer = 1 if atom.is_condition else tidy(inner * exponent)
                if atom.op == "group" and type(outer) is int and outer > 0:
                    result *= raise_to(atom.args[0], outer)
                else:
                    result *= term(((atom, outer),))
            return result
    if natural and exponent <= 16:
        result = ONE
        for _ in range(int(exponent)):
            result = multiply(result, p)
        return result
    if type(exponent) is int and (scale := content(p.terms.values())) != 1:
        return _number_power(scale, exponent) * _group(p * (1 / scale), exponent)
    return _group(p, exponent)


def ratio(a: Poly, b: Poly) -> Number | None:
    """The number r for which a is r*b."""
    if not b.terms or a.terms.keys() != b.terms.keys():
        return None
    ratios = {Fraction(c) / b.terms[monomial] for monomial, c in a.terms.items()}
    return tidy(ratios.pop()) if len(ratios) == 1 else None


def divide(a: Poly, b: Poly) -> Poly:
    if (r := ratio(a, b)) is not None:
        return lift(r)
    return _cofactor(a, b) or multiply(a, raise_to(b, -1))


def _cofactor(a: Poly, b: Poly) -> Poly | None:
    """q, if a is q*b and b is a sum with a constant term, as in (n*k + n)/(k + 1)."""
    if len(b.terms) < 2 or not b.constant or not 1 < len(a.terms) <= limits.ARM_TERMS:
        return None
    if not all(map(whole, (a + b).terms)) or any(x.is_condition for x in (a + b).atoms()):
        return None
    found = ZERO
    for _ in range(len(a.terms)):
        lowest = min(a.terms, key=lambda monomial: sum(power for _, power in monomial))
        part = term(lowest, Fraction(a.terms[lowest]) / b.constant)
        found, a = found + part, a - part * b
        if not a.terms:
            return found
    return None


def _prime_powers(x: Number) -> dict[int, int]:
    found: dict[int, int] = {}
    for n, step in ((x.numerator, 1), (x.denominator, -1)):
        for prime in (2, 3, 5, 7):
            while n % prime == 0:
                times = 1
                while times < 4096 and n % prime ** (2 * times) == 0:  # n may be very long
                    times *= 2
                limits.check_time(0)
                n //= prime**times
                found[prime] = found.get(prime, 0) + step * times
        if n > 1:
            found[n] = step
    return found


def power(base: Poly, exponent: Poly) -> Poly:
    """base to any power. A sum in the exponent becomes a product, so 2^(i + 1) is 2 * 2^i."""
    if (e := exponent.number) is not None:
        return raise_to(base, e)
    b = base.number
    if b == -1:
        return 1 - 2 * modulo(exponent, lift(2))
    if b == 0:
        return bracket(eq(exponent))
    if evident_sign(base) < 2:
        counts = is_integer(base) and is_integer(exponent) and evident_sign(exponent) > 0
        return make("power", (base, exponent), integer=counts, flags=PARTIAL).poly
    bases = {base: 1} if b is None else {lift(p): k for p, k in _prime_powers(b).items()}
    result = raise_to(base, exponent.constant)
    for monomial, c in exponent.terms.items():
        if not monomial:
            continue
        piece = term(monomial)
        if (inner := piece.atom) is not None and inner.op == "log2" and b == 2:
            result *= raise_to(inner.args[0], c)
            continue
        for factor, k in bases.items():
            counts = is_integer(factor) and whole(monomial) and evident_sign(piece) > 0
            result *= term(((make("power", (factor, piece), integer=counts, sign=2), tidy(c * k)),))
    return result


def log2(p: Poly) -> Poly:
    if p == E:
        return raise_to(LN2, -1)
    if len(p.terms) == 1:
        ((monomial, c),) = p.terms.items()
        if c > 0 and all(atom.op == "power" and atom.sign == 2 for atom, _ in monomial):
            result = ZERO
            for prime, k in _prime_powers(c).items():
                result += k * (ONE if prime == 2 else make("log2", (lift(prime),), sign=2).poly)
            for atom, outer in monomial:
                result += atom.args[1] * outer * log2(atom.args[0])
            return result
    return make("log2", (p,), flags=0 if evident_sign(p) == 2 else PARTIAL).poly


def _whole_part(p: Poly) -> tuple[Poly, Poly]:
    """Split p into an evident integer and a rest whose constant is in [0, 1)."""
    out: dict[Monomial, Number] = {}
    for monomial, c in p.terms.items():
        if whole(monomial) and (k := math.trunc(c) if monomial else math.floor(c)):
            out[monomial] = k
    return Poly(out), p - Poly(out)


def denominator(p: Poly) -> int:
    return math.lcm(*(c.denominator for c in p.terms.values()))


def floor(p: Poly) -> Poly:
    if is_integer(p):
        return p
    out, rest = _whole_part(p)
    if rest.number is not None:
        return out
    if all(map(whole, rest.terms)):
        d = denominator(rest - rest.constant)
        rest += Fraction(math.floor(rest.constant * d), d) - rest.constant
        if is_integer(rest):
            return out + rest
        for monomial, c in rest.terms.items():
            inner = term(monomial).atom
            if inner is not None and inner.op == "floor" and c * d == 1:
                return out + floor(rest + (inner.args[0] - inner.poly) * c)
    elif all(c < 0 for monomial, c in rest.terms.items() if monomial):
        return out - ceiling(-rest)
    return out + make("floor", (rest,), integer=True, sign=min(evident_sign(rest), 1)).poly


def ceiling(p: Poly) -> Poly:
    if is_integer(p):
        return p
    if all(map(whole, p.terms)):
        return floor(p + (1 - Fraction(1, denominator(p))))
    out, rest = _whole_part(p)
    if all(c < 0 for monomial, c in rest.terms.items() if monomial):
        return out - floor(-rest)
    return out + make("ceiling", (rest,), integer=True, sign=evident_sign(rest)).poly


def modulo(x: Poly, m: Poly) -> Poly:
    """x - m*floor(x/m), for a positive m."""
    size = m.number
    if size is None:
        if not x.terms or type(ratio(x, m)) is int:
            return ZERO
        flags = 0 if evident_sign(m) == 2 else PARTIAL
        integer = is_integer(x) and is_integer(m)
        return make("mod", (x, m), integer=integer, sign=1, flags=flags).poly
    if size <= 0:
        return UNDEFINED
    if (value := x.number) is not None:
        return lift(value % size)
    if type(size) is not int or not all(whole(k) and type(c) is int for k, c in x.terms.items()):
        return make("mod", (x, m), integer=is_integer(x) and type(size) is int, sign=1).poly
    rest = ZERO
    for monomial, c in x.terms.items():
        inner = term(monomial).atom
        if inner is not None and inner.op == "mod":
            period = inner.args[1].number
            if period is not None and period * c % size == 0 and is_integer(inner.args[0]):
                return modulo(x + (inner.args[0] - inner.poly) * c, m)
        if reduced := c % size if c > 0 or not monomial else -(-c % size):
            rest += term(monomial, reduced)
    if all(atom.is_condition for atom in rest.atoms()):
        steps = [c for monomial, c in rest.terms.items() if monomial]
        low, high = (rest.constant + sum(pick(c, 0) for c in steps) for pick in (min, max))
        if low >= 0 and high < size:
            return rest
    if (shared := math.gcd(size, *(int(c) for k, c in rest.terms.items() if k))) > 1:
        offset = rest.constant % shared
        return shared * modulo((rest - offset) * Fraction(1, shared), lift(size // shared)) + offset
    return make("mod", (rest, m), integer=True, sign=1).poly


def truncate(p: Poly) -> Poly:
    """Round toward zero, as C++ does."""
    return choose(ge(p), floor(p), ceiling(p))


def shared_terms(values: list[Poly]) -> Poly:
    """The largest part of each term that all the values have."""
    shared: dict[Monomial, Number] = {}
    for monomial in values[0].terms:
        found = [value.terms.get(monomial, 0) for value in values]
        if all(c > 0 for c in found) or all(c < 0 for c in found):
            shared[monomial] = min(found, key=magnitude)
    return Poly(shared)


def operands(op: str, p: Poly) -> list[Poly]:
    """The values of which p is the `op`, looking through nested and negated extremes."""
    found = [
        (monomial[0][0], c)
        for monomial, c in p.terms.items()
        if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0].op in ("min", "max")
    ]
    if len(found) != 1 or (found[0][0].op == op) != (found[0][1] > 0):
        return [p]
    atom, c = found[0]
    return [p + (arg - atom.poly) * c for arg in atom.args]


def extreme(op: str, values: Iterable[Poly]) -> Poly:
    """The "min" or "max" of the values."""
    direction = 1 if op == "max" else -1
    kept: list[Poly] = []
    for value in (operand for p in values for operand in operands(op, p)):
        if not any(evident_sign((other - value) * direction) for other in kept):
            kept = [other for other in kept if not evident_sign((value - other) * direction)]
            kept.append(value)
    if len(kept) == 1:
        return kept[0]
    shared = Poly(
        {m: c for m, c in kept[0].terms.items() if all(v.terms.get(m) == c for v in kept)}
    )
    kept = [value - shared for value in kept]
    scale = content(c for value in kept for c in value.terms.values())
    if scale > 1 and scale.denominator == 1:
        kept = [value * (1 / scale) for value in kept]
    else:
        scale = Fraction(1)
    kept.sort(key=lambda value: sorted(value.terms.items()))
    sign = (max if op == "max" else min)(map(evident_sign, kept))
    atom = make(op, tuple(kept), integer=all(map(is_integer, kept)), sign=sign)
    return shared + atom.poly * scale


def maximum(*values: Poly) -> Poly:
    return extreme("max", values)


def minimum(*values: Poly) -> Poly:
    return extreme("min", values)


def _double(p: Poly) -> Double | None:
    if p.atom is not None and p.atom.op == "double":
        return Double(*p.atom.args)
    return None if p.flags & PAIR else Double(p, p)


def choose(test: Atom, yes: Poly, no: Poly) -> Poly:
    """`test ? yes : no`."""
    if test is TRUE or test is FALSE or yes == no:
        return no if test is FALSE else yes
    if (yes.flags | no.flags) & PAIR and (a := _double(yes)) and (b := _double(no)):
        parts = [choose(test, x, y) for x, y in zip(a, b, strict=True)]
        parts[1] = bracket(test) * a.machine + bracket(negate(test)) * b.machine
        return Double(*parts).poly
    if test.op in ("ge", "gt"):
        gap, p = yes - no, test.args[0]
        r = ratio(gap, p)
        if r is None and test.op == "ge" and is_integer(p):
            r = ratio(gap, p + 1)
        if r is not None:
            return extreme("max" if r > 0 else "min", (yes, no))
    shared = shared_terms([yes, no])
    # Left open, a long arm would double in length at each branch that follows.
    yes, no = (
        hold(arm) if len(arm.terms) > limits.ARM_TERMS else arm
        for arm in (yes - shared, no - shared)
    )
    return shared + bracket(test) * yes + bracket(negate(test)) * no


def apply(name: str, *args: Poly) -> Poly:
    """A function about which the analysis knows only how to compute it."""
    if name not in INTEGER_FUNCTIONS:
        return make("apply", args, name, flags=PARTIAL).poly
    numbers = [arg.number for arg in args]
    if all(type(n) is int for n in numbers):
        return lift(INTEGER_FUNCTIONS[name](*numbers))
    signs = [evident_sign(arg) > 0 for arg in args]
    natural = name in ("popcount", "gcd") or (any if name == "bitand" else all)(signs)
    flags = 0 if name == "popcount" else CODE  # formulas have a name for that one
    return make("apply", args, name, integer=True, sign=int(natural), flags=flags).poly
