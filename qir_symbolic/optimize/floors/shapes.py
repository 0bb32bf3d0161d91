"""A problem's formulas as sums of products, grouped by variable, whatever their spelling was.

    2^b*M*L - M*L + 3*L    becomes    (2^b - 1)*M*L + 3*L

Intervals lose nothing on the second, since no large term cancels another.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from qir_symbolic.evaluate.native import Floats
from qir_symbolic.optimize.floors.enclosure import Enclosure, can_enclose
from qir_symbolic.optimize.problem import Problem
from qir_symbolic.symbolic.terms import ONE, Atom, Number, Poly, magnitude, term, total
from qir_symbolic.symbolic.writing.naming import unclipped
from qir_symbolic.symbolic.writing.tree import Builder, Node, addition, product

CLOSE = 1e-4  # a floor this near to the best point ends the proof
ROUNDING = 1e-9  # what doubles may have lost, relative to a bound
FEW = 4  # variables, for which plain boxes do well
_MOST_TERMS = 600


class Region(NamedTuple):
    floor: float
    low: Floats
    high: Floats


def is_close(problem: Problem, floor: float, gap: float = CLOSE) -> bool:
    return floor >= target(problem, gap)


def target(problem: Problem, gap: float) -> float:
    gap = min(gap, ROUNDING) if problem.is_discrete and gap <= CLOSE else gap
    return problem.reached - gap * abs(problem.reached) if problem.reached < math.inf else math.inf


class _Product(NamedTuple):
    scale: Number
    factors: frozenset[Poly]  # no two have the same variables
    size: float  # its value at one point, which tells what cancels


def _merged(products: Sequence[_Product], block: frozenset[Atom]) -> list[_Product]:
    """Add up the products that differ only in their factor over these variables."""
    groups: dict[frozenset[Poly], list[_Product]] = {}
    for p in products:
        groups.setdefault(frozenset(f for f in p.factors if f.free != block), []).append(p)
    made = []
    for rest, group in groups.items():
        own = total(next(iter(p.factors - rest), ONE) * p.scale for p in group)
        if len(group) == 1:
            made += group
        elif own.terms:
            scale = magnitude(own.terms[max(own.terms)]) if own.free else own.constant
            factors = rest | {own * (1 / Fraction(scale))} if own.free else rest
            made.append(_Product(scale, factors, sum(p.size for p in group)))
    return made


def _products(formula: Poly, builder: Builder, point: Enclosure) -> list[Node]:
    products = []
    for monomial, c in formula.terms.items():
        blocks: dict[frozenset[Atom], Poly] = {}
        size, lead = float(c), next((a.free for a, _ in monomial if a.free), frozenset[Atom]())
        for atom, power in monomial:
            own, block = term(((atom, power),)), atom.free or lead
            blocks[block] = blocks.get(block, ONE) * own
            size *= float(point(builder.tree(own))[0])
        products.append(_Product(c, frozenset(blocks.values()), size if size == size else 0))
    pending = sorted({f.free for p in products for f in p.factors} - {frozenset()}, key=sorted)
    while pending:
        trials = [_merged(products, block) for block in pending]
        k = max(range(len(trials)), key=lambda k: sum(min(p.size, 0) for p in trials[k]))
        products = trials[k]
        del pending[k]
    return [
        product([builder.tree(f) for f in sorted(p.factors, key=lambda f: sorted(f.free))], p.scale)
        for p in products
    ]


@dataclass
class Shapes:
    """The objective first, and then each limited formula."""

    problem: Problem
    trees: list[Node]  # as they are printed
    terms: list[list[Node]]

    def __post_init__(self) -> None:
        self.sums = list(map(addition, self.terms))
        self._owners: dict[Node, frozenset[int]] = {}

    @classmethod
    def of(cls, problem: Problem) -> Shapes | None:
        model = problem.model
        if model.slow:
            return None
        own = [model.formulas[k] for k in (problem.objective, *problem.limited)]
        own, copies = model.order.renumbered(own, model.atoms)
        builder = Builder(
            {c: Node("symbol", data=x) for c, x in zip(copies, model.atoms, strict=True)}
        )
        formulas = unclipped(own)
        trees = list(map(builder.tree, formulas))
        if not all(map(can_enclose, trees)):
            return None
        values = model.values(problem.best[None])[0]
        point = Enclosure({x: (v, v) for x, v in zip(model.atoms, values, strict=True)})
        terms = [
            _products(p, builder, point) if len(p.terms) < _MOST_TERMS else [tree]
            for p, tree in zip(formulas, trees, strict=True)
        ]
        return cls(problem, trees, terms)

    def owners(self, node: Node) -> frozenset[int]:
        """The positions of the variables in a node."""
        if node not in self._owners:
            own = [self.problem.model.atoms.index(node.data)] if node.op == "symbol" else []
            self._owners[node] = frozenset(own).union(*map(self.owners, node.args))
        return self._owners[node]

    def enclosure(self, low: Floats, high: Floats) -> Enclosure:
        """For boxes, which are columns."""
        return Enclosure({x: (low[j], high[j]) for j, x in enumerate(self.problem.model.atoms)})

    def least(self, enclosure: Enclosure, count: int) -> Floats:
        """Each formula's least value in each box. The objective's is infinite where none fits."""
        pairs = zip(self.trees, self.sums, strict=True)
        ends = [reduce(np.maximum, (enclosure(node)[0] for node in pair)) for pair in pairs]
        least = np.array([np.broadcast_to(end, count) for end in ends])
        limits = self.problem.limits[:, None]
        least[0, (least[1:] > limits + np.abs(limits) * ROUNDING).any(axis=0)] = math.inf
        return least
