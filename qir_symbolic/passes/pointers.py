"""Pointers. One is an object's address plus an offset, so differences cancel by themselves."""

from __future__ import annotations

from typing import NamedTuple

from qir_symbolic.symbolic.logic import TRUE, all_of, negate
from qir_symbolic.symbolic.rewrite import given
from qir_symbolic.symbolic.terms import UNKNOWN, Atom, Poly, make, partition, stamp, walk

_MOST_TARGETS = 64


class Place(NamedTuple):
    kind: str  # global, stack, heap, or caller: an object that a summarised function was handed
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


def new_object(kind: str, name: str) -> Atom:
    return address(Place(kind, name, stamp()))


def addresses(p: Poly) -> list[Atom]:
    return sorted(atom for atom in p.free if atom.op == "address")


def targets(pointer: Poly, guard: Atom = TRUE, depth: int = 0) -> list[Target]:
    """Where a pointer may point, and when."""
    based, offset = partition(pointer, lambda atom: atom.op == "address")
    if based.atom is not None:
        return [Target(guard, based.atom, offset)]
    tests = [atom for atom in based.atoms() if atom.is_condition]
    if not tests and not pointer.flags & UNKNOWN:
        tests = [atom for atom in walk([pointer], lambda atom: atom.is_condition)][-1:]
    if not tests or depth > _MOST_TARGETS:
        return [Target(guard, None, pointer)]
    test = max(tests, key=lambda c: sum((c, 1) in m or (negate(c), 1) in m for m in based.terms))
    cases = ((case, all_of([guard, case])) for case in (test, negate(test)))
    return [
        found for case, both in cases for found in targets(given(pointer, case), both, depth + 1)
    ]


def sole_target(pointer: Poly) -> tuple[Atom, Poly] | None:
    based, offset = partition(pointer, lambda atom: atom.op == "address")
    return None if based.atom is None else (based.atom, offset)
