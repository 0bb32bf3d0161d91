"""The terms of a formula that dominate as one symbol grows and the others stay as they are.

A rounding, a remainder, or a branch that stays open becomes a *wobble*: a symbol for something
bounded. Leading terms that cancel then still cancel, and what is left is an upper order.
"""

from __future__ import annotations

from typing import NamedTuple

from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.epsilons import epsilon_of
from qir_symbolic.symbolic.functions import log2, power
from qir_symbolic.symbolic.proofs.facts import Facts
from qir_symbolic.symbolic.rewrite import given, map_atoms, rebuild, substitute
from qir_symbolic.symbolic.terms import (
    ONE,
    ZERO,
    Atom,
    Monomial,
    Number,
    Poly,
    fresh,
    lift,
    term,
    total,
)


class NoOrderError(Exception):
    pass


class Order(NamedTuple):
    exponent: Poly  # of 2
    powers: tuple[Number, ...]  # of x, log x, log log x, ...

    def __sub__(self, other: Order) -> Order:
        return Order(
            self.exponent - other.exponent,
            tuple(a - b for a, b in zip(self.powers, other.powers, strict=True)),
        )


_LEVELS = 4
_FLAT = Order(ZERO, (0,) * _LEVELS)


class Growth:
    def __init__(self, x: Atom, exact: bool = False) -> None:
        """If `exact`, what does not grow is left as it is."""
        self.x, self.facts, self.exact = x, Facts(), exact
        self.wobbles: set[Atom] = set()
        self._smooth: dict[Atom, Poly] = {}

    def _wobble(self) -> Poly:
        self.wobbles.add(made := fresh("wobble", integer=False))
        return made.poly

    def leading(self, p: Poly) -> Poly:
        """A sum of monomials with coefficient 1, of which p is at most a constant multiple."""
        shapes = {self._shape(monomial): 1 for monomial in self._dominant(self.smooth(p)).terms}
        return total(term(a) for a in shapes if not any(a != b and _absorbed(a, b) for b in shapes))

    def asymptote(self, p: Poly) -> Poly | None:
        """Terms whose ratio to p tends to 1. None if that ratio may keep swinging."""
        top = self._dominant(smooth := self.smooth(p))
        tests = (c for atom in top.atoms() if atom.is_condition for c in (atom, logic.negate(atom)))
        if any(given(top, c) == ZERO != given(smooth, c) for c in tests):
            return None  # other terms lead in that case
        settled = substitute(top, {x: ONE for x in self.wobbles if x.sign})
        whole = len(settled.terms) == len(top.terms) and settled.free.isdisjoint(self.wobbles)
        return settled if whole else None

    def _shape(self, monomial: Monomial) -> Monomial:
        return tuple((atom, k) for atom, k in monomial if not atom.free <= self.wobbles)

    def smooth(self, p: Poly) -> Poly:
        def image(atom: Atom) -> Poly:
            if atom not in self._smooth:
                moves = self.x in atom.free if self.exact else atom.free
                self._smooth[atom] = self._smoothed(atom) if atom.args and moves else atom.poly
            return self._smooth[atom]

        return map_atoms(p, image)

    def _smoothed(self, atom: Atom) -> Poly:
        op, args = atom.op, tuple(map(self.smooth, atom.args))
        if op in ("floor", "ceiling"):
            if self.x in atom.free or self._rises(args[0]):
                return args[0] + self._wobble()
            return atom.poly
        if op == "mod":
            return self._wobble() * args[1]
        if op in ("and", "or"):
            known = all(arg.number is not None for arg in args)
            return rebuild(atom, args) if known else self._wobble()
        if op in logic.COMPARISONS:
            sign = self._sign(args[0])
            return self._wobble() if sign is None else lift(int(logic.holds(op, sign)))
        if op in ("min", "max") and self.x in atom.free:
            best = args[0]
            for other in args[1:]:
                sign = self._sign(other - best)
                if sign is None:
                    best = best + self._wobble() * (other - best)
                elif (sign > 0) == (op == "max"):
                    best = other
            return best
        if op == "power" and self.x not in args[0].free:
            if any(x.sign for x in args[1].free & self.wobbles):
                raise NoOrderError  # a factor near 1 is no longer small in an exponent
            return power(*args)
        if op in ("log2", "group") and self.x in atom.free:
            top = self._dominant(args[0])
            if len(top.terms) == 1 and not top.free & self.wobbles and self._sign(top) == 1:
                inner = top if op == "group" else term(next(iter(top.terms)))
                return inner if op == "group" and top == args[0] else self._approximately(op, inner)
        if op == "hold":
            return args[0]
        if self.x in atom.free and op not in ("log2", "group"):
            raise NoOrderError
        return self._plain_log(args[0]) if op == "log2" and self.x not in atom.free else atom.poly

    def _approximately(self, op: str, inner: Poly) -> Poly:
        if op == "log2":
            return log2(inner) + self._wobble()
        self.wobbles.add(near_one := fresh("wobble", integer=False, sign=2))
        return inner * near_one.poly

    def _plain_log(self, argument: Poly) -> Poly:
        """log(2 pi/epsilon) is log(1/epsilon) and a constant."""
        if len(argument.terms) != 1 or not self._rises(argument):
            return (
                log2(argument) if not argument.free & self.wobbles else log2(self.leading(argument))
            )
        bare = term(
            tuple((a, k) for a, k in next(iter(argument.terms)) if not a.free <= self.wobbles)
        )
        return log2(bare) + (ZERO if bare == argument else self._wobble())

    def _rises(self, p: Poly) -> bool:
        """Whether p is at least 1 where the other symbols are in their usual range."""
        steady = Poly({m: c for m, c in p.terms.items() if not term(m).free <= self.wobbles})
        return bool(steady.terms) and all(
            c > 0
            and all(
                not atom.free or atom.op in ("log2", "power") or (k < 0) == bool(epsilon_of(atom))
                for atom, k in monomial
            )
            for monomial, c in steady.terms.items()
        )

    def _order(self, monomial: Monomial) -> Order:
        exponent, powers = ZERO, list(_FLAT.powers)
        for atom, k in monomial:
            if self.x not in atom.free:
                continue
            if atom.op == "power":
                if not self.facts.positive(atom.args[0] - 1):
                    raise NoOrderError
                exponent += atom.args[1] * log2(atom.args[0]) * k
                continue
            inner = (
                Order(ZERO, (1, *_FLAT.powers[1:]))
                if atom is self.x
                else self._order_of(atom.args[0])
            )
            if atom.op == "log2":
                level = next((j for j, value in enumerate(inner.powers) if value), _LEVELS)
                if inner.exponent.terms or level + 1 >= _LEVELS or inner.powers[level] < 0:
                    raise NoOrderError
                inner = Order(ZERO, tuple(int(j == level + 1) for j in range(_LEVELS)))
            exponent += inner.exponent * k
            powers = [a + b * k for a, b in zip(powers, inner.powers, strict=True)]
        return Order(exponent, tuple(powers))

    def _order_of(self, p: Poly) -> Order:
        orders = {self._order(monomial) for monomial in self._dominant(p).terms}
        if len(orders) != 1:
            raise NoOrderError
        return orders.pop()

    def _above(self, a: Order, b: Order) -> bool:
        gap = a - b
        if not gap.exponent.terms:
            return gap.powers > _FLAT.powers
        linear = all(dict(monomial).get(self.x, 0) > 0 for monomial in gap.exponent.terms)
        return linear and self.facts.positive(self._dominant(gap.exponent))

    def _dominant(self, p: Poly) -> Poly:
        orders = {monomial: self._order(monomial) for monomial in p.terms}
        kinds = set(orders.values())
        top = {a for a in kinds if not any(self._above(b, a) for b in kinds if b != a)}
        return Poly({monomial: c for monomial, c in p.terms.items() if orders[monomial] in top})

    def _sign(self, p: Poly) -> int | None:
        """For all large x, whatever the other symbols are."""
        top = self._dominant(p)
        return (
            0
            if not p.terms
            else 1
            if self.facts.positive(top)
            else -1
            if self.facts.positive(-top)
            else None
        )


def _absorbed(small: Monomial, large: Monomial) -> bool:
    """Whether `large` is `small` times factors that are at least 1, up to a constant."""
    quotient = term(large) * term(tuple((atom, -k) for atom, k in small))
    if quotient == ONE:
        return False
    return all(
        k < 0
        if epsilon_of(atom)
        else k > 0 and ((atom.sign == 2 and atom.integer) or atom.op == "log2")
        for atom, k in next(iter(quotient.terms))
    )
