"""Finds the factors that people expect to see, as in n*(n - 1)/2. It need not find them all."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from qir_symbolic.symbolic.functions import raise_to, ratio
from qir_symbolic.symbolic.logic import content
from qir_symbolic.symbolic.terms import (
    ZERO,
    Atom,
    Monomial,
    Number,
    Poly,
    collect,
    lift,
    magnitude,
    term,
    total,
)

_MOST_TERMS = 60
_FEWEST_TERMS, _MOST_TO_DIVIDE = 8, 2_500
_PRIME = (1 << 61) - 1
_SMALL: list[Number] = [
    *(k * sign for k in range(1, 13) for sign in (1, -1)),
    *(Fraction(k, d) for d in (2, 3) for k in (1, -1)),
]


def common_part(p: Poly) -> tuple[Number, Monomial, Poly]:
    """p as a number times a monomial times a polynomial with small integer coefficients."""
    scale = content(p.terms.values())
    if all(c < 0 for c in p.terms.values()):
        scale = -scale
    shared = []
    for atom, _ in next(iter(p.terms)):
        powers = [dict(monomial).get(atom, 0) for monomial in p.terms]
        if all(power > 0 for power in powers) or all(power < 0 for power in powers):
            shared.append((atom, min(powers, key=magnitude)))
    less = dict(shared)
    rest = {
        tuple((a, left) for a, power in monomial if (left := power - less.get(a, 0))): c
        for monomial, c in p.terms.items()
    }
    return scale, tuple(shared), Poly(rest) * (1 / scale)


def _separate(p: Poly, x: Atom) -> tuple[Poly, Poly] | None:
    """Two factors, if x is in one and the other divides each of its coefficients."""
    groups = collect(p, lambda atom: atom is x)
    parts = [common_part(coefficient) for coefficient in groups.values()]
    base = parts[0][2]
    scales = [ratio(rest, base) for _, _, rest in parts]
    if len(groups) < 2 or len(base.terms) < 2 or None in scales:
        return None
    pieces = zip(groups, parts, scales, strict=True)
    return total(term(key) * term(shared, c * (r or 0)) for key, (c, shared, _), r in pieces), base


def _roots(p: Poly, x: Atom) -> Iterator[Poly]:
    yield from map(lift, _SMALL)
    for y in p.atoms()[:6]:
        if y is not x:
            yield from (y.poly * k + c for k in (1, -1, 2) for c in (0, 1, -1, 2, -2))


def _residue(p: Poly) -> int:
    """p at one arbitrary point, modulo a prime: a quick way to rule a root out."""
    result = 0
    for monomial, c in p.terms.items():
        value = c.numerator * pow(c.denominator, -1, _PRIME)
        for atom, power in monomial:
            value *= pow(atom * 2654435761, int(power), _PRIME)
        result += value
    return result % _PRIME


def _linear_factor(p: Poly, x: Atom) -> tuple[Poly, Poly] | None:
    groups = {dict(key).get(x, 0): c for key, c in collect(p, lambda atom: atom is x).items()}
    coefficients = [groups.get(k, ZERO) for k in range(int(max(groups)), -1, -1)]
    residues = list(map(_residue, coefficients))
    for root in _roots(p, x):
        at = _residue(root)
        if sum(r * at**k for k, r in enumerate(reversed(residues))) % _PRIME == 0:
            quotient = [coefficients[0]]
            for c in coefficients[1:]:
                quotient.append(c + quotient[-1] * root)
            if quotient.pop() == ZERO:
                rest = total(c * raise_to(x.poly, k) for k, c in enumerate(reversed(quotient)))
                return (x.poly - root, rest) if len(rest.terms) > 1 else None
    return None


def split(p: Poly) -> tuple[Poly, Poly] | None:
    """Two sums whose product is p."""
    if not 1 < len(p.terms) <= _MOST_TERMS:
        return None
    for x in p.atoms():
        if found := _separate(p, x):
            return found
    if all(type(power) is int and 0 < power < 16 for monomial in p.terms for _, power in monomial):
        for x in p.atoms():
            if any(dict(monomial).get(x, 0) > 1 for monomial in p.terms) and (
                found := _linear_factor(p, x)
            ):
                return found
    return None


def _degree(monomial: Monomial) -> Number:
    return sum(power for _, power in monomial)


def _divided(p: Poly, by: Poly) -> tuple[Poly, Poly]:
    """A quotient and a remainder. A step is taken only if it leaves fewer terms."""
    lead = max(by.terms, key=lambda monomial: (_degree(monomial), monomial))
    inverse = term(tuple((atom, -power) for atom, power in lead), 1 / Fraction(by.terms[lead]))
    quotient, left = ZERO, p
    for monomial in sorted(p.terms, key=lambda monomial: -_degree(monomial)):
        if monomial in left.terms and all(dict(monomial).get(a, 0) >= k for a, k in lead):
            part = term(monomial, left.terms[monomial]) * inverse
            if len((less := left - part * by).terms) < len(left.terms):
                quotient, left = quotient + part, less
    return quotient, left


def nearly_split(p: Poly) -> tuple[Poly, Poly, Poly] | None:
    """Two sums and a short remainder, as in (a + 2)*(b + 2)*(c + 2) + a."""
    if not _FEWEST_TERMS <= len(p.terms) <= _MOST_TO_DIVIDE:
        return None
    options = []
    for x in sorted(p.atoms())[: 2 * _FEWEST_TERMS]:
        groups = collect(p, lambda atom, own=x: atom is own)  # type: ignore[misc]
        if len((top := groups[max(groups, key=_degree)]).terms) > 1:
            other, left = _divided(p, factor := common_part(top)[2])
            if len(other.terms) > 1 and 2 * len(left.terms) < len(p.terms):
                options.append((other, factor, left))
                if not left.terms:
                    break
    # A constant is left over where the factor has taken in a stray term.
    return min(options, key=lambda o: len(o[2].terms) + bool(o[2].constant), default=None)
