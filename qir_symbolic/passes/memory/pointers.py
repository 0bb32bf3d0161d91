"""Pointers. One is an object's address plus an offset, so differences cancel by themselves."""

from __future__ import annotations

from typing import NamedTuple

from qir_symbolic.symbolic.logic import COMPARISONS, FALSE, TRUE, all_of, bracket, conjuncts, negate
from qir_symbolic.symbolic.rewrite import as_condition, given
from qir_symbolic.symbolic.terms import Atom, Poly, collect, make, partition, stamp, term

_MOST_NESTED = 8


class Place(NamedTuple):
    kind: (
        str  # global, stack, heap, held (made by the interpreter), or caller (handed to a summary)
    )
    name: str
    birth: int = 0


class Target(NamedTuple):
    guard: Atom
    base: Atom | None  # None for a null pointer, and for one that could be anything
    offset: Poly

    @property
    def is_null(self) -> bool:
        return self.base is None and self.offset.number is not None


def address(place: Place) -> Atom:
    return make("address", data=place, integer=True)


# Stands for all held objects where they are too many to list. If it is forgotten, each of them is.
HELD = address(Place("held", ""))


def new_object(kind: str, name: str) -> Atom:
    return address(Place(kind, name, stamp()))


def addresses(p: Poly) -> list[Atom]:
    return sorted(atom for atom in p.free if atom.op == "address")


def targets(pointer: Poly) -> list[Target]:
    """Where a pointer may point, and when."""
    based, offset = partition(pointer, lambda atom: atom.op == "address")
    if based.atom is not None:
        return [Target(TRUE, based.atom, offset)]
    found = []
    for monomial, when in collect(based, lambda atom: atom.op == "address").items():
        base = term(monomial).atom
        if base is None or when.number is not None or not all(a.is_condition for a in when.atoms()):
            return [Target(TRUE, None, pointer)]
        guard = as_condition(when)
        found.append(Target(guard, base, _where(offset, conjuncts(guard))))
    others = [negate(target.guard) for target in found]
    if (elsewhere := all_of(others)) is not FALSE:
        found.append(Target(elsewhere, None, _where(offset, others)))
    return found


def nested(found: list[Target]) -> list[Target]:
    """The same, to be tried from last to first, so that a guard can drop what later ones rule out.

    Values that are chosen that way read as the source's did: min(max(a, b), c) stays that.
    """
    plain = [target for target in found if target.guard.op in COMPARISONS]
    if not 2 < len(found) <= _MOST_NESTED or len(plain) != 1:
        return found
    otherwise = negate(plain[0].guard)
    rest = [
        target._replace(guard=as_condition(given(bracket(target.guard), otherwise)))
        for target in found
        if target is not plain[0]
    ]
    return [*nested(rest), plain[0]]


def _where(offset: Poly, conditions: list[Atom]) -> Poly:
    for c in conditions if offset.number is None else ():
        offset = given(offset, c)
    return offset


def sole_target(pointer: Poly) -> tuple[Atom, Poly] | None:
    based, offset = partition(pointer, lambda atom: atom.op == "address")
    return None if based.atom is None else (based.atom, offset)
