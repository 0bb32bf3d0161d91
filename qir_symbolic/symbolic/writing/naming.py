"""Shortens formulas by naming their repeated parts, after the source's variables where it can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from qir_symbolic.symbolic.epsilons import epsilon_of
from qir_symbolic.symbolic.functions import minimum, ratio
from qir_symbolic.symbolic.rewrite import Substitution, substitute
from qir_symbolic.symbolic.terms import (
    CODE,
    ZERO,
    Atom,
    Poly,
    collect,
    fresh,
    is_integer,
    partition,
    term,
    walk,
)
from qir_symbolic.symbolic.writing.tree import Builder

_NAMEABLE = {"floor", "ceiling", "min", "max", "mod", "log2", "hold", "apply"}
_LARGEST_TO_REWRITE = 700
_LARGEST_TO_NAME = 200_000
_LONG = 7


@dataclass
class Named:
    """Formulas, and the definitions that they use. Each uses only those before it."""

    formulas: dict[str, Poly]
    taken: set[str]
    definitions: dict[Atom, Poly] = field(default_factory=dict)

    def everything(self) -> list[Poly]:
        return [*self.formulas.values(), *self.definitions.values()]

    def define(self, name: str, value: Poly) -> Atom:
        stem, number = name, 1
        while name in self.taken:
            name, number = f"{stem}{number + 1}", number + 1
        self.taken.add(name)
        own = fresh(name, integer=is_integer(value))
        self.definitions[own] = value
        return own

    def replace(self, atom: Atom, value: Poly, keep: Atom) -> None:
        change = Substitution({atom: value})
        self.formulas = {key: change(p) for key, p in self.formulas.items()}
        self.definitions = {
            own: p if own is keep else change(p) for own, p in self.definitions.items()
        }

    def inputs(self) -> frozenset[Atom]:
        return frozenset(self.definitions).union(*(p.free for p in self.everything()))

    def in_order(self) -> dict[Atom, Poly]:
        ordered: dict[Atom, Poly] = {}

        def visit(p: Poly) -> None:
            for own in sorted(p.free & self.definitions.keys()):
                if own not in ordered:
                    visit(self.definitions[own])
                    ordered[own] = self.definitions[own]

        for p in self.formulas.values():
            visit(p)
        return ordered


def name_parts(
    formulas: Mapping[str, Poly],
    variables: Mapping[Poly, str],
    taken: Iterable[str],
    effort: int = 1,
) -> Named:
    named = Named(dict(formulas), set(taken))
    if sum(p.size for p in formulas.values()) < _LARGEST_TO_NAME:
        _source_variables(named, variables)
    if sum(p.size for p in named.formulas.values()) < _LARGEST_TO_REWRITE * effort:
        _clipped_ranges(named)
        _declaration_counts(named)
    _repeated(named)
    named.definitions = named.in_order()
    return named


def _source_variables(named: Named, variables: Mapping[Poly, str]) -> None:
    pending = sorted(variables.items(), key=lambda item: item[0].size)
    while pending:
        value, name = pending.pop(0)
        heavy, rest = partition(value, lambda atom: bool(atom.args))
        if len(heavy.terms) != 1 or not value.free <= named.inputs():
            continue
        ((monomial, c),) = heavy.terms.items()
        atom = term(monomial).atom
        if atom is not None and atom.op in _NAMEABLE and atom in walk(named.everything()):
            own = named.define(name, value)
            image = (own.poly - rest) * (1 / Fraction(c))
            named.replace(atom, image, own)
            pending = [(substitute(other, {atom: image}), label) for other, label in pending]


def _length(polys: Iterable[Poly]) -> int:
    builder = Builder()
    return sum(builder.tree(p).size for p in polys)


def _clipped_ranges(named: Named, least_saving: int = 3) -> None:
    """Write max(0, a - b) as a - min(a, b), where (min - a)*(min - b) = 0 then shortens things."""
    for atom in [a for a in walk(named.formulas.values()) if a.op == "max" and len(a.args) == 2][
        :4
    ]:
        gap = atom.args[1] - atom.args[0]
        best, chosen = _length(named.formulas.values()) - least_saving, None
        for b in (x for x in gap.atoms() if abs(gap.terms.get(((x, 1),), 0)) == 1):
            high = atom.args[gap.terms[((b, 1),)] < 0]
            a = 2 * high - atom.args[0] - atom.args[1] + b.poly
            t = fresh("t")
            trial = {
                key: _reduced(substitute(p, {atom: high + b.poly - t.poly}), t, a, b)
                for key, p in named.formulas.items()
            }
            if (
                length := _length(substitute(p, {t: minimum(a, b.poly)}) for p in trial.values())
            ) < best:
                best, chosen = (
                    length,
                    {key: substitute(p, {t: minimum(a, b.poly)}) for key, p in trial.items()},
                )
        named.formulas = chosen or named.formulas


def unclipped(formulas: Sequence[Poly]) -> list[Poly]:
    """The same formulas, in a form with less cancellation if there is one."""
    named = Named({str(position): p for position, p in enumerate(formulas)}, set())
    if sum(p.size for p in formulas) < _LARGEST_TO_REWRITE:
        _clipped_ranges(named, 0)
    return list(named.formulas.values())


def _reduced(p: Poly, t: Atom, a: Poly, b: Atom) -> Poly:
    for _ in range(8):
        mixed = Poly(
            {m: c for m, c in p.terms.items() if min(dict(m).get(t, 0), dict(m).get(b, 0)) >= 1}
        )
        if not mixed.terms or b in a.free:
            break
        p -= mixed * term(tuple(sorted([(t, -1), (b, -1)]))) * (t.poly - a) * (b.poly - t.poly)
    return p


def _declaration_counts(named: Named) -> None:
    """Name how often an epsilon is declared, if the cost uses that number too."""
    error = named.formulas.get("error", ZERO)
    for monomial, count in collect(error, lambda atom: epsilon_of(atom) is not None).items():
        epsilon = term(monomial).atom
        if epsilon is None or _length([count]) < _LONG or count.flags & CODE:
            continue
        users: dict[str, Poly] = {}
        for key, p in named.formulas.items():
            for factor, coefficient in collect(p, lambda atom, x=epsilon: atom.free == {x}).items():  # type: ignore[misc]
                if factor and (r := ratio(coefficient, count)) is not None:
                    users[key] = users.get(key, ZERO) + term(factor, r)
        if len(users) > 1:
            own = named.define("N_" + epsilon.data.name.removeprefix("epsilon_"), count)
            for key, factor_sum in users.items():
                named.formulas[key] += factor_sum * (own.poly - count)


def _repeated(named: Named) -> None:
    uses: Counter[Atom] = Counter()
    builder, seen = Builder(), set()

    def visit(p: Poly) -> None:
        if p not in seen:
            seen.add(p)
            nodes = Counter(id(node) for node in _outermost(builder, p))
            for atom in p.atoms():
                uses[atom] += max(nodes[id(builder.atom(atom))], 1) if atom.op in _NAMEABLE else 1
                for arg in atom.args:
                    visit(arg)

    for p in named.everything():
        visit(p)
    inputs = named.inputs()
    wanted = [
        a
        for a in walk(named.everything())
        if a.op in _NAMEABLE and uses[a] > 1 and a.free <= inputs
    ]
    wanted = [a for a in wanted if a.size * uses[a] > _LONG + 2 and a.op != "log2"]
    # Inner ones first, and in an order that earlier analyses in this process cannot change.
    wanted.sort(key=lambda a: (a.size, sorted(map(repr, a.free)), a.op))
    images: dict[Atom, Poly] = {}
    change = Substitution({})
    for number, atom in enumerate(wanted, 1):
        value = change(atom.poly) if atom.op != "hold" else change(atom.args[0])
        images[atom] = named.define("m" if len(wanted) == 1 else f"m{number}", value).poly
        change = Substitution(images)
    own = {image.atom for image in images.values()}
    named.formulas = {key: change(p) for key, p in named.formulas.items()}
    named.definitions = {x: p if x in own else change(p) for x, p in named.definitions.items()}


def _outermost(builder: Builder, p: Poly) -> Iterable[object]:
    pending = [builder.tree(p)]
    while pending:
        node = pending.pop()
        yield node
        pending += node.args if node.op in ("add", "multiply", "power", "cases") else ()
