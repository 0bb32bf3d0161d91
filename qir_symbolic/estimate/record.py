"""What an extraction finds, as plain data: the input of every export and of the optimiser."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Location
from qir_symbolic.estimate.synthesis import Synthesis
from qir_symbolic.frontend.program import Program
from qir_symbolic.symbolic.epsilons import LARGEST_EPSILON, Epsilon, epsilon_of
from qir_symbolic.symbolic.terms import CODE, OPEN, ZERO, Atom, Number, Poly, symbol, walk
from qir_symbolic.symbolic.writing.tree import Node

ERROR = "error"


@dataclass(frozen=True)
class Symbol:
    name: str
    atom: Atom
    types: tuple[
        str, ...
    ] = ()  # the REGISTER_EPSILON types that it stands for; none for a parameter
    path: tuple[int, ...] = ()  # the marked calls under which it does
    context: str = ""  # that path, for people

    @property
    def is_epsilon(self) -> bool:
        return bool(self.types)

    @property
    def most(self) -> Number:
        """An epsilon's largest value."""
        return (epsilon_of(self.atom) or Epsilon("")).most


def epsilon_symbol(
    name: str,
    types: tuple[str, ...],
    most: Number = LARGEST_EPSILON,
    path: tuple[int, ...] = (),
    context: str = "",
) -> Symbol:
    atom = symbol(name, integer=False, sign=2, tag=Epsilon(types[0], most=most))
    return Symbol(name, atom, types, path, context)


@dataclass(frozen=True, order=True)
class Note:
    location: Location
    text: str


@dataclass(frozen=True)
class Result:
    formula: Poly
    bounds: tuple[Note, ...] = ()  # why it is only an upper bound
    residuals: tuple[Note, ...] = ()  # why it is not closed
    expected: bool = False  # it rests on an expected cost for each rotation

    @property
    def exact(self) -> bool:
        return not self.bounds

    @property
    def is_code(self) -> bool:
        return bool(self.formula.flags & CODE) or self.formula.size > limits.FORMULA_NODES

    @property
    def closed(self) -> bool:
        return not self.formula.flags & OPEN and not self.is_code


@dataclass(frozen=True)
class Assumption:
    """A condition on the symbols, or, if `text` is given, one that only words describe."""

    holds: Atom
    text: str = ""
    source: Location | None = None  # None for a default or an --assume


@dataclass(frozen=True)
class Explanation:
    location: Location
    kind: str  # loop, branch or recursion
    detail: Node | str | None  # the trip count or the condition, if it has a short formula
    outcome: str  # closed, bounded or left
    reason: str
    at_most: bool = False


@dataclass(frozen=True)
class Share:
    """The part of a metric that falls on one line, by one chain of calls."""

    metric: str
    path: tuple[str, ...]
    line: Location | None
    formula: Poly


@dataclass(frozen=True)
class Rerun:
    """A program whose classical code tells more once values are given, to be followed again."""

    program: Program
    titles: dict[str, str]  # of the user's functions that have no body
    assume: tuple[str, ...]
    data: dict[str, Any]  # the arrays and strings that are given already


@dataclass(frozen=True)
class Record:
    entry: str
    results: dict[str, Result]
    symbols: tuple[Symbol, ...]  # all of them, needed or not
    assumptions: tuple[Assumption, ...]
    synthesis: Synthesis
    form: str = "exact"
    granularity: str = "type"
    values: dict[str, Number] = field(default_factory=dict)  # what was bound before the analysis
    names: dict[Poly, str] = field(default_factory=dict)
    explanations: tuple[Explanation, ...] = ()
    shares: tuple[Share, ...] | None = None
    notes: tuple[str, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    hazards: Poly = ZERO  # where a run may part from the formulas
    rerun: Rerun | None = None

    @cached_property
    def is_put_off(self) -> bool:
        """Whether there are no formulas until the program is followed again."""
        formulas = [result.formula for result in self.results.values()]
        return self.rerun is not None and any(atom.op == "run" for atom in walk(formulas))

    @property
    def needed(self) -> list[Symbol]:
        used = frozenset().union(*(result.formula.free for result in self.results.values()))
        return [s for s in self.symbols if s.atom in used]
