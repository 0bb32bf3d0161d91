"""A formula as people write it: factored, ordered, with cases. Every export prints this tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.epsilons import epsilon_of
from qir_symbolic.symbolic.functions import LN2, E, ceiling
from qir_symbolic.symbolic.rewrite import bound_by, substitute
from qir_symbolic.symbolic.terms import (
    PARTIAL,
    ZERO,
    Atom,
    Monomial,
    Number,
    Poly,
    collect,
    is_integer,
    lift,
    magnitude,
    partition,
    walk,
    whole,
)
from qir_symbolic.symbolic.writing.factoring import common_part, nearly_split, split

_MOST_TO_REARRANGE = 80


@dataclass(frozen=True, eq=False)
class Node:
    """op is one of: number, symbol, constant, add, multiply (data: a rational factor), power,
    call, cases (test, value, otherwise), compare, and, or, sum, item, code."""

    op: str
    args: tuple[Node, ...] = ()
    data: Any = None

    @cached_property
    def size(self) -> int:
        own = {"add": 0, "multiply": int(self.data not in (1, -1))}.get(self.op, 1)
        return own + sum(arg.size for arg in self.args)

    @property
    def negative(self) -> bool:
        return self.op in ("number", "multiply") and self.data < 0

    def __neg__(self) -> Node:
        return product([self], -1)

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()


def number(x: Number) -> Node:
    return Node("number", data=x)


def product(factors: list[Node], scale: Number = 1) -> Node:
    flat: list[Node] = []
    for factor in factors:
        if factor.op in ("number", "multiply"):
            scale *= factor.data
            flat += factor.args
        else:
            flat.append(factor)
    for twin in [factor for factor, times in Counter(flat).items() if times > 1]:
        flat = [
            *(f for f in flat if f is not twin),
            Node("power", (twin, number(flat.count(twin)))),
        ]
    if not flat or (len(flat) == 1 and scale == 1):
        return flat[0] if flat else number(scale)
    return Node("multiply", tuple(sorted(flat, key=_rank)), scale)


def _rank(node: Node) -> int:
    base = node.args[0] if node.op == "power" else node
    if base.op == "symbol":
        return 4 if epsilon_of(base.data) else 1
    return {"constant": 0, "number": 2, "add": 2, "call": 3}.get(base.op, 5)


def addition(parts: list[Node]) -> Node:
    flat = [inner for part in parts for inner in (part.args if part.op == "add" else [part])]
    flat = [part for part in flat if part.op != "number" or part.data]
    flat.sort(key=lambda part: (part.op == "number", part.negative))
    if flat and flat[0].negative and not flat[-1].negative:
        flat.insert(0, flat.pop())
    return Node("add", tuple(flat)) if len(flat) > 1 else flat[0] if flat else number(0)


def _degree(monomial: Monomial) -> Number:
    return sum(power * (3 if atom.op == "power" else 1) for atom, power in monomial)


def _risk(test: Atom) -> int:
    """How many of its parts may be undefined. A test that guards it has fewer."""
    return sum(1 for _ in walk([test.poly], lambda atom: bool(atom.flags & PARTIAL)))


def _leads(atom: Atom) -> bool:
    return any(map(epsilon_of, atom.free)) and atom.op in ("symbol", "log2")


class Builder:
    def __init__(self, known: dict[Atom, Node] | None = None) -> None:
        self._trees: dict[Poly, Node] = {}
        self._atoms = dict(known or {})

    def tree(self, p: Poly) -> Node:
        if p not in self._trees:
            guarded = any(atom.is_condition for atom in p.atoms())
            self._trees[p] = self._cases(p) if guarded else self._polynomial(p)
        return self._trees[p]

    def _cases(self, p: Poly) -> Node:
        rest, parts = p, list[Node]()
        while tests := Counter(a for m in rest.terms for a, _ in m if a.is_condition):
            # The smallest of the commonest tests goes outside: it may be what guards the others.
            test = min(
                tests, key=lambda c: (_risk(c), -tests[c] - tests[logic.negate(c)], c.size, c)
            )
            groups = collect(rest, lambda atom, c=test: atom in (c, logic.negate(c)))  # type: ignore[misc]
            yes, no, rest = (
                groups.get(key, ZERO) for key in (((test, 1),), ((logic.negate(test), 1),), ())
            )
            if (
                not parts
                and no.terms
                and len(rest.terms) < 3
                and not any(a.is_condition for a in rest.atoms())
            ):
                yes, no, rest = yes + rest, no + rest, ZERO
            inner = self.tree(yes)
            shown = self.condition(test)
            if (
                not no.terms
                and inner.op == "cases"
                and inner.args[2].data == 0
                and inner.args[0].op != "or"
            ):
                if not any(atom.is_condition and atom.flags for atom in yes.atoms()):
                    more = inner.args[0].args if inner.args[0].op == "and" else inner.args[:1]
                    shown, inner = Node("and", (shown, *more)), inner.args[1]
            parts.append(Node("cases", (shown, inner, self.tree(no))))
        return addition([self.tree(rest), *parts])

    def _polynomial(self, p: Poly) -> Node:
        if len(p.terms) < 2:
            return self._term(*next(iter(p.terms.items()))) if p.terms else number(0)
        scale, shared, rest = common_part(p)
        flat = addition(
            [
                self._term(m, c)
                for m, c in sorted(p.terms.items(), key=lambda t: (-_degree(t[0]), t[0]))
            ]
        )
        if len(p.terms) > _MOST_TO_REARRANGE:
            if shared:
                return product([self.tree(rest), self._term(shared, 1)], scale)
            for pivot in filter(_leads, p.atoms()):
                if (parts := partition(p, lambda other, own=pivot: other is own))[1].terms:  # type: ignore[misc]
                    return addition(list(map(self.tree, parts)))
            return self._nearly_factored(p) or flat
        if found := split(rest):
            factored = product([*map(self._primitive, found), self._term(shared, 1)], scale)
            return factored if factored.size < flat.size + 3 else flat
        if shared:
            return product([self.tree(rest), self._term(shared, 1)], scale)
        # Terms are grouped by the epsilon or logarithm that they multiply, before all else.
        counts = Counter(atom for monomial in p.terms for atom, _ in monomial)
        pivots = sorted(
            (a for a in counts if counts[a] > 1),
            key=lambda a: (not _leads(a), -counts[a], -a.size, a),
        )
        options = [] if pivots and _leads(pivots[0]) else [flat]
        if scale != 1 and options:
            options.insert(0, product([self.tree(rest)], scale))
        for pivot in pivots[: 3 if len(p.terms) < 14 and options else 1]:
            parts = partition(p, lambda other, chosen=pivot: other is chosen)  # type: ignore[misc]
            options += [addition(list(map(self.tree, parts)))] if parts[1].terms else [flat]
        options += filter(None, [self._nearly_factored(p)])
        return min(options, key=lambda option: option.size + (option is flat and scale != 1))

    def _nearly_factored(self, p: Poly) -> Node | None:
        if (found := nearly_split(p)) is None:
            return None
        return addition([product(list(map(self._primitive, found[:2]))), self.tree(found[2])])

    def _primitive(self, p: Poly) -> Node:
        scale, shared, rest = common_part(p)
        if rest.terms[max(rest.terms, key=lambda m: (_degree(m), [-atom for atom, _ in m]))] < 0:
            scale, rest = -scale, -rest
        return product([self.tree(rest), self._term(shared, 1)], scale)

    def _term(self, monomial: Monomial, c: Number) -> Node:
        factors, powers = [], dict(monomial)
        exponents: dict[Poly, Poly] = {}
        for atom, power in monomial:
            if atom.op == "power":
                exponents[atom.args[0]] = exponents.get(atom.args[0], ZERO) + atom.args[1] * power
            elif atom.op == "log2" and power == 1 and powers.get(LN2.atoms()[0], 0) >= 1:
                powers[LN2.atoms()[0]] -= 1
                factors.append(Node("call", (self.tree(atom.args[0]),), "log"))
            elif atom.poly != LN2:
                factors.append(self._power(self.atom(atom), power))
        if left := powers.get(LN2.atoms()[0], 0):
            factors.append(self._power(Node("call", (number(2),), "log"), left))
        for base, exponent in exponents.items():
            b = base.number
            while (
                type(b) is int
                and b > 1
                and c.denominator % b == 0
                and magnitude(exponent.constant) < 3
            ):
                c, exponent = c * b, exponent - 1
            if base == E:
                factors.append(Node("call", (self.tree(exponent),), "exp"))
            elif all(k < 0 for k in exponent.terms.values()):
                factors.append(
                    self._power(Node("power", (self.tree(base), self.tree(-exponent))), -1)
                )
            else:
                factors.append(Node("power", (self.tree(base), self.tree(exponent))))
        return product(factors, c)

    def _power(self, base: Node, exponent: Number) -> Node:
        if abs(exponent) == Fraction(1, 2):
            base, exponent = Node("call", (base,), "sqrt"), int(2 * exponent)
        return base if exponent == 1 else Node("power", (base, number(exponent)))

    def condition(self, c: Atom) -> Node:
        if c.op in ("and", "or"):
            return Node(
                c.op,
                tuple(
                    map(
                        self.condition, sorted(logic.parts(c), key=lambda p: (_risk(p), p.flags, p))
                    )
                ),
            )
        p = c.args[0] if c.args else lift(-(c is logic.FALSE))
        left = Poly({m: k for m, k in p.terms.items() if k > 0 and m})
        sign = {"gt": ">", "eq": "==", "ne": "!="}.get(c.op, ">=")
        if not left.terms and c.args:
            flipped = sign.replace(">", "<")
            return Node("compare", (self.tree(p.constant - p), number(p.constant)), flipped)
        right = left - p
        if (
            sign == ">="
            and right.constant == 1
            and right.number is None
            and logic.gt(left, right - 1) is c
        ):
            sign, right = ">", right - 1
        return Node("compare", (self.tree(left), self.tree(right)), sign)

    def atom(self, atom: Atom) -> Node:
        if atom not in self._atoms:
            self._atoms[atom] = self._atom(atom)
        return self._atoms[atom]

    def _atom(self, atom: Atom) -> Node:
        op = atom.op
        if op in ("symbol", "constant"):
            if atom.poly == E:
                return Node("call", (number(1),), "exp")
            return Node(op, data=atom if op == "symbol" else atom.data)
        if op == "undefined":
            return Node("constant", data="undefined")
        if op in ("group", "hold"):
            return self.tree(atom.args[0])
        if op == "table":
            return Node("code", data=atom)
        if op == "read" and (whole_table := atom.args[0].atom) and whole_table.op == "table":
            position = atom.args[1] * Fraction(1, atom.data.size)
            even = all(slot == atom.data and at % slot.size == 0 for at, slot in whole_table.data)
            if even and is_integer(position):
                return Node("item", (self.atom(whole_table), self.tree(position)))
        if op == "sum":
            return self._sum(atom)
        if op == "floor" and all(map(whole, atom.args[0].terms)):
            lowered = atom.args[0] - atom.args[0].constant
            if lowered != atom.args[0] and ceiling(lowered) == atom.poly:
                return Node("call", (self.tree(lowered),), "ceiling")
        args = tuple(map(self.tree, atom.args))
        if (
            op in ("min", "max")
            and len(args) == 2
            and atom.args[0] == -atom.args[1]
            and op == "max"
        ):
            return Node("call", (min(args, key=lambda arg: (arg.negative, arg.size)),), "abs")
        if op in ("floor", "ceiling", "min", "max", "mod", "log2"):
            return Node("call", args, op)
        if op == "apply" and (not atom.integer or atom.data == "popcount"):
            return Node("call", args, atom.data)
        return Node("code", args, atom)

    def _sum(self, atom: Atom) -> Node:
        (i,), (count, body) = bound_by(atom), atom.args
        from_one = substitute(body, {i: i.poly - 1})
        first = int(from_one.size < body.size)
        parts = (from_one if first else body, lift(first), count - 1 + first)
        return Node("sum", tuple(map(self.tree, parts)), i)
