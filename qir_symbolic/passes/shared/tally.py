"""The counters of a stretch of code.

A gate adds its cost times the condition under which its block runs, so a branch needs no merge.
Failed checks and refusals are counted in the same way: they then pass through loops and calls
like costs, and vanish where they cannot be reached.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.program import DEPTHS
from qir_symbolic.symbolic.functions import maximum
from qir_symbolic.symbolic.terms import ONE, ZERO, Poly
from qir_symbolic.symbolic.unknowns import Cause, split_slack, unknowns_in

PEAKS = frozenset({"qubits", *(f"deepest {name}" for name in DEPTHS)})


@dataclass(frozen=True)
class Metric:
    name: str
    # For a breakdown: the calls that lead to the cost, and the user's line on which it falls.
    path: tuple[str, ...] | None = None
    line: Location | None = None


@dataclass(frozen=True)
class Check:
    """Something that a run must not do: throw, overrun a table, or loop for ever."""

    what: str  # what holds if it does not, with {} for the place
    location: Location | None
    written: bool = False  # by the user, as an assertion or a throw


@dataclass(frozen=True)
class Refusal:
    message: str
    location: Location | None
    remedy: str
    cause: Cause | None = None

    def error(self) -> Error:
        cause = self.cause
        notes = [(cause.location, f"{cause.text} is here")] if cause and cause.location else []
        return RefusedError(self.message, self.location, self.remedy, notes)

    @property
    def is_classical(self) -> bool:
        return self.cause is not None and self.cause.root.classical


class RefusedError(Error):
    """The passes have no bound, where other errors say that the program or its values are wrong."""


@dataclass(frozen=True)
class Hazards:
    """Where a run may part from the formulas: see `symbolic.hazards`."""


HAZARDS = Hazards()
Key = Metric | Check | Refusal | Hazards
Tally = dict[Key, Poly]

THROWS = "the check at {} passes"
ENDS = "the loop at {} ends"
RETURNS = "the recursion at {} ends"
IN_RANGE = "the index at {} is in range"
FINITE = "the cost at {} is a finite number"
FINITE_ARGUMENT = "the doubles that are passed at {} are finite"
LIMITED = "the loop at {} keeps to its Q_MAX_ITERATIONS"
APART = "the trips of the parallel loop at {} share no qubit"
RETRY_REMEDY = "state a limit: make Q_MAX_ITERATIONS(count); the first statement of the loop's body"


def deepest(depth: str) -> Metric:
    return Metric(f"deepest {depth}")


def is_peak(key: Key) -> bool:
    return isinstance(key, Metric) and key.name in PEAKS


def add(tally: Tally, key: Key, amount: Poly, guard: Poly = ONE) -> None:
    amount = guard * amount
    if not amount.terms:
        return
    old = tally.get(key, ZERO)
    if is_peak(key) and old.terms:
        (marks, level), (more_marks, more) = split_slack(old), split_slack(amount)
        tally[key] = maximum(level, more) + marks + more_marks
    else:
        tally[key] = old + amount


def add_all(tally: Tally, more: Tally, guard: Poly = ONE) -> None:
    for key, amount in more.items():
        add(tally, key, amount, guard)


def has_costs(tally: Tally) -> bool:
    return any(isinstance(key, Metric) and amount.terms for key, amount in tally.items())


def has_refusals(tally: Tally) -> bool:
    return any(isinstance(key, Refusal) and amount.terms for key, amount in tally.items())


def has_doubts(tally: Tally) -> bool:
    return any(isinstance(key, Check | Refusal) and amount.terms for key, amount in tally.items())


def is_vague(tally: Tally, values: Iterable[Poly] = ()) -> bool:
    """Whether these say less than they could, because the analysis lost track of classical code."""
    costs = [amount for key, amount in tally.items() if isinstance(key, Metric)]
    causes = [atom.data for amount in costs for atom in amount.atoms() if atom.op == "slack"]
    causes += [atom.data.cause for p in (*costs, *values) for atom in unknowns_in(p)]
    return any(cause.root.classical for cause in causes) or any(
        isinstance(key, Refusal) and key.is_classical and amount.terms
        for key, amount in tally.items()
    )
