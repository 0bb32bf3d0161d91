"""The normal form of every formula: a polynomial over interned atoms.

An atom is anything that is not a sum or a product: a symbol, a floor, a maximum, a condition.
A condition used as a factor is its Iverson bracket, 1 where it holds and 0 elsewhere. It also
guards its term: the other factors need only be defined where it holds.

Structural equality is a dictionary lookup here, which is why the passes work on this form and
convert to sympy once, at the end.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

Number = int | Fraction

# Flags, inherited by everything that contains a flagged atom.
UNKNOWN = 1  # a value that no input determines
SUM = 2  # an unevaluated sum
CODE = 4  # a recurrence, search, recursion or array: only running it gives its value
PARTIAL = 8  # undefined for some inputs
PAIR = 16  # a double, with its ideal and its machine value
OPEN = SUM | CODE

CONDITIONS = frozenset({"ge", "gt", "eq", "ne", "and", "or", "true", "false"})


class Atom(int):
    """An interned node. Being an int, its serial number, makes hashing and sorting fast."""

    op: str
    args: tuple[Poly, ...]
    data: Any
    free: frozenset[Atom]
    flags: int
    size: int
    integer: bool
    sign: int  # 2 if positive, 1 if not negative, else 0; whatever the facts
    is_condition: bool
    negation: Atom | None
    poly: Poly

    def __repr__(self) -> str:
        if self.op == "symbol":
            return str(self.data.name)
        return f"{self.op}({', '.join(map(repr, self.args))})"

    __str__ = __repr__


Monomial = tuple[tuple[Atom, Number], ...]

_atoms: dict[tuple[str, tuple[Poly, ...], Any], Atom] = {}
_serials = itertools.count(1 << 20)  # clear of the small ints that share dictionaries with atoms
_interning = threading.Lock()
_LEAVES = frozenset({"symbol", "unknown", "address", "slack"})


def make(
    op: str,
    args: tuple[Poly, ...] = (),
    data: Any = None,
    *,
    integer: bool = False,
    sign: int = 0,
    flags: int = 0,
    binds: Iterable[Atom] = (),
) -> Atom:
    """Intern an atom as given. The constructors in the sibling modules simplify first."""
    key = (op, args, data)
    atom = _atoms.get(key)
    if atom is None:
        atom = Atom(next(_serials))
        atom.op, atom.args, atom.data = key
        free: frozenset[Atom] = frozenset([atom] if op in _LEAVES else [])
        for arg in args:
            free |= arg.free
            flags |= arg.flags
        atom.free, atom.flags = free.difference(binds), flags
        atom.size = 1 + sum(arg.size for arg in args)
        atom.is_condition = op in CONDITIONS
        atom.integer = integer or atom.is_condition
        atom.sign = 1 if atom.is_condition else sign
        atom.negation = None
        atom.poly = Poly({((atom, 1),): 1})
        with _interning:  # only now may another thread find it
            atom = _atoms.setdefault(key, atom)
    return atom


def stamp() -> int:
    """A number above the serial of every atom made so far."""
    return next(_serials)


class Named(NamedTuple):
    """The data of a symbol."""

    name: str
    integer: bool
    sign: int
    tag: Any  # tells it from others of its name


def symbol(name: str, *, integer: bool = True, sign: int = 0, tag: Any = None) -> Atom:
    return make("symbol", (), Named(name, integer, sign, tag), integer=integer, sign=sign)


def fresh(name: str, *, integer: bool = True, sign: int = 0) -> Atom:
    return symbol(name, integer=integer, sign=sign, tag=stamp())


def index() -> Atom:
    """A new trip number: 0, 1, 2, ..."""
    return fresh("i", sign=1)


def magnitude(x: Number) -> Number:
    return -x if x < 0 else x


def tidy(x: Number) -> Number:
    return x if type(x) is int or x.denominator != 1 else x.numerator


def _product(a: Monomial, b: Monomial) -> Monomial | None:
    if not a or not b:
        return a or b
    powers = dict(a)
    for atom, power in b:
        if atom.is_condition:
            if atom.negation in powers:
                return None
            powers[atom] = 1
        elif total := powers.get(atom, 0) + power:
            powers[atom] = tidy(total)
        else:
            del powers[atom]
    return tuple(sorted(powers.items()))


class Poly:
    """An immutable sum of rational multiples of monomials."""

    __slots__ = ("_hash", "_summary", "terms")

    def __init__(self, terms: dict[Monomial, Number]) -> None:
        self.terms = terms
        self._hash: int | None = None
        self._summary: tuple[frozenset[Atom], int, int] | None = None

    def _summarise(self) -> tuple[frozenset[Atom], int, int]:
        free: set[Atom] = set()
        flags, size = 0, len(self.terms)
        for monomial in self.terms:
            for atom, power in monomial:
                free |= atom.free
                flags |= atom.flags
                size += atom.size
                if (type(power) is not int or power < 0) and atom.sign < 2:
                    flags |= PARTIAL
        self._summary = frozenset(free), flags, size
        return self._summary

    @property
    def free(self) -> frozenset[Atom]:
        return (self._summary or self._summarise())[0]

    @property
    def flags(self) -> int:
        return (self._summary or self._summarise())[1]

    @property
    def size(self) -> int:
        """The number of nodes when written out in full."""
        return (self._summary or self._summarise())[2]

    @property
    def number(self) -> Number | None:
        terms = self.terms
        return 0 if not terms else terms.get(()) if len(terms) == 1 else None

    @property
    def constant(self) -> Number:
        return self.terms.get((), 0)

    @property
    def atom(self) -> Atom | None:
        """The atom that this polynomial is, if it is just one."""
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            if coefficient == 1 and len(monomial) == 1 and monomial[0][1] == 1:
                return monomial[0][0]
        return None

    def atoms(self) -> list[Atom]:
        """The factors of the terms, not those nested in them."""
        return sorted({atom for monomial in self.terms for atom, _ in monomial})

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Poly) and self.terms == other.terms)

    def __add__(self, other: Poly | Number) -> Poly:
        other = lift(other)
        if not other.terms or not self.terms:
            return other if other.terms else self
        terms = dict(self.terms)
        _accumulate(terms, other.terms.items())
        return Poly(terms)

    __radd__ = __add__

    def __neg__(self) -> Poly:
        return Poly({monomial: -c for monomial, c in self.terms.items()})

    def __sub__(self, other: Poly | Number) -> Poly:
        return self + -lift(other)

    def __rsub__(self, other: Number) -> Poly:
        return -self + other

    def __mul__(self, other: Poly | Number) -> Poly:
        other = lift(other)
        if other.number == 1 or self.number == 1:
            return self if other.number == 1 else other
        terms: dict[Monomial, Number] = {}
        for a, x in self.terms.items():
            row = ((_product(a, b), x * y) for b, y in other.terms.items())
            _accumulate(terms, ((m, c) for m, c in row if m is not None))
        return Poly(terms)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Poly:
        result = ONE
        for _ in range(exponent):
            result *= self
        return result

    def __repr__(self) -> str:
        def term(monomial: Monomial, c: Number) -> str:
            factors = [repr(a) if p == 1 else f"{a!r}^{p}" for a, p in monomial]
            return "*".join(factors if c == 1 and factors else [str(c), *factors])

        return " + ".join(term(*item) for item in sorted(self.terms.items())) or "0"


def _accumulate(terms: dict[Monomial, Number], more: Iterable[tuple[Monomial, Number]]) -> None:
    for monomial, c in more:
        if c := terms.get(monomial, 0) + c:
            terms[monomial] = c if type(c) is int else tidy(c)
        else:
            terms.pop(monomial, None)


def lift(x: Poly | Number) -> Poly:
    if isinstance(x, Poly):
        return x
    assert type(x) is not Atom
    return Poly({(): tidy(x)} if x else {})


ZERO, ONE = lift(0), lift(1)


def total(parts: Iterable[Poly]) -> Poly:
    terms: dict[Monomial, Number] = {}
    for part in parts:
        _accumulate(terms, part.terms.items())
    return Poly(terms)


def term(monomial: Monomial, coefficient: Number = 1) -> Poly:
    return Poly({monomial: tidy(coefficient)})


def collect(p: Poly, chosen: Callable[[Atom], bool]) -> dict[Monomial, Poly]:
    """Write p as a polynomial in the chosen factors, with coefficients in the others."""
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, c in p.terms.items():
        key = tuple(factor for factor in monomial if chosen(factor[0]))
        rest = tuple(factor for factor in monomial if factor not in key) if key else monomial
        groups.setdefault(key, {})[rest] = c
    return {key: Poly(terms) for key, terms in groups.items()}


def partition(p: Poly, chosen: Callable[[Atom], bool]) -> tuple[Poly, Poly]:
    """The terms that have a chosen factor, and the others."""
    yes = {m: c for m, c in p.terms.items() if any(chosen(atom) for atom, _ in m)}
    return Poly(yes), Poly({m: c for m, c in p.terms.items() if m not in yes})


def linear(p: Poly, x: Atom) -> tuple[Poly, Poly] | None:
    """(a, b) if p is a*x + b, for a symbol x that is in neither."""
    groups = collect(p, lambda atom: x in atom.free)
    a, b = groups.pop(((x, 1),), ZERO), groups.pop((), ZERO)
    return None if groups else (a, b)


def walk(roots: Iterable[Poly], enter: Callable[[Atom], bool] = lambda _: True) -> Iterator[Atom]:
    """Each atom that `enter` accepts, once, after the accepted atoms inside it."""
    seen: set[Atom] = set()
    stack = [(atom, False) for p in reversed(list(roots)) for atom in reversed(p.atoms())]
    while stack:
        atom, done = stack.pop()
        if done:
            yield atom
        elif atom not in seen and enter(atom):
            seen.add(atom)
            stack.append((atom, True))
            stack += [(inner, False) for arg in atom.args for inner in reversed(arg.atoms())]


def whole(monomial: Monomial) -> bool:
    return all(atom.integer and type(power) is int and power > 0 for atom, power in monomial)


def is_integer(p: Poly) -> bool:
    """Whether p is an integer for all inputs, as n*(n - 1)/2 is."""
    if not all(map(whole, p.terms)):
        return False
    rest = {m: c for m, c in p.terms.items() if type(c) is not int}
    degrees: dict[Atom, int] = {}
    for monomial in rest:
        for atom, power in monomial:
            degrees[atom] = max(degrees.get(atom, 0), int(power))
    if len(degrees) > 5:
        return False
    # A polynomial that is whole on a grid as wide as its degrees is whole everywhere.
    for values in itertools.product(*(range(degree + 1) for degree in degrees.values())):
        point = dict(zip(degrees, values, strict=True))
        value: Number = 0
        for monomial, c in rest.items():
            for atom, power in monomial:
                c *= point[atom] ** int(power)
            value += c
        if value.denominator != 1:
            return False
    return True


def evident_sign(p: Poly) -> int:
    """2 if p is positive on its face, 1 if it is not negative, else 0."""
    sign = 1
    for monomial, c in p.terms.items():
        if c < 0 or any(not atom.sign and power % 2 for atom, power in monomial):
            return 0
        if all(atom.sign == 2 for atom, _ in monomial):
            sign = 2
    return sign
