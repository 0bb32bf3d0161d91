"""What stays of a loop or a recursion that has no closed form. All of it can be evaluated.

A binder owns its symbols: they are made for it and never occur free anywhere else, so
substitution cannot capture them.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from qir_symbolic.errors import Location
from qir_symbolic.symbolic.terms import (
    CODE,
    PARTIAL,
    SUM,
    Atom,
    Poly,
    evident_sign,
    is_integer,
    make,
    walk,
)


@dataclass(eq=False)
class Recursion:
    """A function defined in terms of itself. Its body has no free symbols but its parameters."""

    name: str
    location: Location | None
    integer: bool
    sign: int = 0
    parameters: tuple[Atom, ...] = ()
    body: Poly = field(default_factory=lambda: Poly({}))
    holds_hazards: bool = False
    recurs: bool = True  # the hazards of a plain function are kept apart in the same way


def open_sum(i: Atom, count: Poly, body: Poly, at: Location | None) -> Poly:
    """The sum of body(i) for 0 <= i < count."""
    integer, sign = is_integer(body), min(evident_sign(body), 1)
    return make(
        "sum", (count, body), (i, at), integer=integer, sign=sign, flags=SUM, binds=[i]
    ).poly


def search(i: Atom, found: Atom, at: Location | None) -> Poly:
    """The least i >= 0 at which the condition holds."""
    flags = CODE | PARTIAL
    return make("search", (found.poly,), (i, at), integer=True, sign=1, flags=flags, binds=[i]).poly


def system(
    i: Atom,
    variables: tuple[Atom, ...],
    starts: tuple[Poly, ...],
    updates: tuple[Poly, ...],
    at: Location | None,
) -> Poly:
    """Variables that begin at `starts` and become `updates` together on each trip i."""
    data = (i, variables, at)
    return make("system", starts + updates, data, flags=CODE | PARTIAL, binds=[i, *variables]).poly


def state(of: Poly, position: int, trips: Poly) -> Poly:
    """The value of one of a system's variables after so many trips."""
    variable = of.atoms()[0].data[1][position]
    return make("state", (of, trips), position, integer=variable.integer, sign=variable.sign).poly


def deciders(found: Poly, i: Atom) -> list[Atom]:
    """States that alone decide a condition on trip i and every later one, or none."""
    varying = list(walk([found], lambda atom: i in atom.free))
    states = [atom for atom in varying if atom.op == "state" and atom.args[1] == i.poly]
    others = [found, *(arg for atom in varying if atom not in states for arg in atom.args)]
    if any(i in p.atoms() for p in others):
        return []
    systems = [atom.args[0].atoms()[0] for atom in states]
    if any(i in of.free or any(of.data[0] in p.free for p in of.args) for of in systems):
        return []
    return states


def call(function: Recursion, args: tuple[Poly, ...]) -> Poly:
    return make(
        "call", args, function, integer=function.integer, sign=function.sign, flags=CODE | PARTIAL
    ).poly


def run(metric: str, args: tuple[Poly, ...], at: Location) -> Poly:
    """What only the program itself can tell. It has no value: the program is followed again."""
    return make("run", args, (metric, at), flags=CODE).poly


def origin(atom: Atom) -> Location | None:
    """The loop or function that an atom is left over from."""
    if atom.op == "call":
        return atom.data.location  # type: ignore[no-any-return]
    return atom.data[-1] if atom.op in ("sum", "search", "system", "run") else None
