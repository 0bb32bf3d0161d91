"""Values that no input determines, and the mark that bounding one leaves on a formula."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from qir_symbolic.errors import Location
from qir_symbolic.symbolic.terms import (
    ONE,
    UNKNOWN,
    ZERO,
    Atom,
    Poly,
    make,
    partition,
    stamp,
)


@dataclass(frozen=True)
class Cause:
    """Why a value is unknown, or why a formula is only a bound."""

    text: str
    location: Location | None = None
    remedy: str = ""
    # For an unknown trip count: what the loop's exit depends on.
    inner: Cause | None = None
    classical: bool = False  # a run's inputs decide it: it is only the analysis that lost track
    lacks_data: bool = False  # an array or a string that could be given decides it

    @property
    def root(self) -> Cause:
        return self.inner or self


class Hidden(NamedTuple):
    """The data of an unknown. Its arguments are the limits that it has."""

    cause: Cause
    birth: int
    integer: bool
    has_low: bool
    has_high: bool


def unknown(
    cause: Cause,
    *,
    integer: bool = True,
    low: Poly | None = None,
    high: Poly | None = None,
    birth: int | None = None,
) -> Poly:
    """A new unknown value, equal to no other, between the given limits."""
    data = Hidden(cause, birth or stamp(), integer, low is not None, high is not None)
    args = tuple(limit for limit in (low, high) if limit is not None)
    return make("unknown", args, data, integer=integer, flags=UNKNOWN).poly


def unknown_bit(cause: Cause) -> Poly:
    return unknown(cause, low=ZERO, high=ONE)


def limits_of(atom: Atom) -> tuple[Poly | None, Poly | None]:
    data: Hidden = atom.data
    return atom.args[0] if data.has_low else None, atom.args[-1] if data.has_high else None


def birth(atom: Atom) -> int:
    return int(atom.data.birth)


def unknowns_in(p: Poly, since: int = 0) -> list[Atom]:
    found = [atom for atom in p.free if atom.op == "unknown" and birth(atom) > since]
    return sorted(found, key=birth)


def cause_of(p: Poly) -> Cause:
    """The cause of the newest unknown in p."""
    cause: Cause = unknowns_in(p)[-1].data.cause
    return cause


def slack(cause: Cause) -> Poly:
    """A term worth zero that marks its formula as an upper bound.

    It is summed and guarded with the rest, so it vanishes wherever the bounded code cannot run.
    """
    return make("slack", data=cause, sign=1).poly


def split_slack(p: Poly) -> tuple[Poly, Poly]:
    """The marks in p, and its value."""
    return partition(p, lambda atom: atom.op == "slack")
