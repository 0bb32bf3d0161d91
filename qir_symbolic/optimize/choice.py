"""An answer, with all that a user wants to know of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from qir_symbolic.estimate.record import Record, Symbol
from qir_symbolic.evaluate.caveats import Caveat
from qir_symbolic.evaluate.points import Quantity
from qir_symbolic.optimize.goal import Goal, declared_in, names_in
from qir_symbolic.symbolic.numeric.evaluate import Evaluator, UndefinedError
from qir_symbolic.symbolic.terms import OPEN, Atom, Number, Poly, is_integer, walk
from qir_symbolic.symbolic.writing.dialect import Dialect
from qir_symbolic.symbolic.writing.tree import Builder

_MOST_NAMED = 24
_LONGEST_LABEL = 44


class Standing(NamedTuple):
    """How a limit fares."""

    text: str
    subject: str
    value: Quantity  # of the subject
    binds: bool  # a point just past it is better, or nothing is left of it


class End(NamedTuple):
    """A value that its range holds back."""

    name: str
    is_upper: bool


@dataclass(frozen=True)
class Choice:
    record: Record
    goal: Goal
    parameters: dict[str, Number]
    epsilons: dict[str, float]
    pinned: tuple[str, ...]
    shares: dict[str, float]
    results: dict[str, Quantity]
    lower_bound: Quantity | None
    equal_shares: Quantity | None  # the objective, had each epsilon the same part of the error
    evaluations: int
    caveats: tuple[Caveat, ...] = ()
    chosen: dict[str, Number] = field(default_factory=dict)
    formulas: dict[str, Quantity] = field(
        default_factory=dict
    )  # the goal's, if they are no metrics
    integers: dict[str, int] = field(default_factory=dict)  # those that follow from the values
    standings: tuple[Standing, ...] = ()
    ends: tuple[End, ...] = ()

    def value(self, formula: str) -> Quantity:
        return (self.formulas | self.results)[formula]

    @property
    def reached(self) -> Quantity:
        return self.value(self.goal.objective)

    def is_exact(self, *formulas: str) -> bool:
        """Whether they name no upper bound."""
        results = self.record.results
        return all(results[m].exact for text in formulas for m in names_in(text) if m in results)

    @property
    def other_share(self) -> float:
        """The part of the error that no chosen epsilon declares."""
        rest = 1 - sum(self.shares.values())
        return rest if abs(rest) > 1e-9 and self.results["error"] else 0.0

    def settings(self) -> dict[Symbol, float]:
        return {s: self.epsilons[s.name] for s in self.record.symbols if s.name in self.epsilons}


def _labelled(record: Record, atoms: set[Atom]) -> Iterator[tuple[str, Poly]]:
    """The source's own integers, and then the roundings of epsilons that it gives no name."""
    used = list(walk(result.formula for result in record.results.values()))
    named: set[Atom] = set()
    for p, name in sorted(record.names.items(), key=lambda item: item[0].size):
        inner = [atom for atom in p.atoms() if atom.args]
        if p.free and p.free <= atoms and inner and is_integer(p) and set(inner) <= set(used):
            named.update(inner if len(inner) == 1 else ())
            yield name, p
    show, builder = Dialect({s.atom: s.name for s in record.symbols}), Builder()
    epsilons = {s.atom for s in record.symbols if s.is_epsilon}
    unnamed = []
    for atom in used:
        if atom.op in ("floor", "ceiling") and atom not in named and not atom.flags & OPEN:
            if declared_in(atom.args[0]) & epsilons and atom.free <= atoms:
                if len(label := show(builder.atom(atom))) <= _LONGEST_LABEL:
                    unnamed.append((label, atom.poly))
    yield from sorted(unnamed, key=lambda pair: (pair[1].size, pair[0]))


def integers_at(record: Record, point: Mapping[Symbol, Number]) -> dict[str, int]:
    evaluator = Evaluator({s.atom: value for s, value in point.items()})
    found: dict[str, int] = {}
    labelled = list(_labelled(record, {s.atom for s in point}))[:_MOST_NAMED]
    uses = Counter(name for name, _ in labelled)
    for name, p in sorted(labelled, key=lambda pair: (len(pair[1].free), sorted(pair[1].free))):
        owners = ", ".join(s.name for s in record.symbols if s.atom in p.free)
        label = name if uses[name] == 1 else f"{name} (from {owners})"
        while label in found:  # a routine that is called at two sizes
            label += "'"
        try:
            if abs(value := int(evaluator(p))) < 10**40:
                found[label] = value
        except UndefinedError:
            continue  # on a branch that is not taken
    return found
