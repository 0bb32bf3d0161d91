"""One function while it is being followed: all that a pass may ask of the walk.

Following a block calls the loop and call passes, which follow blocks in turn. They do that through
the abstract methods here, so none of them imports the walker.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Function, Instruction, Operand
from qir_symbolic.passes.memory.heap import Heap
from qir_symbolic.passes.memory.state import Edge, State
from qir_symbolic.passes.shared import tally
from qir_symbolic.passes.shared.analysis import Analysis, Remark
from qir_symbolic.passes.shared.tally import Key, Refusal, Tally
from qir_symbolic.symbolic.logic import bracket
from qir_symbolic.symbolic.terms import ONE, Atom, Poly
from qir_symbolic.symbolic.unknowns import Cause


@dataclass
class Region:
    """One pass over a function, or over the body of a loop."""

    loop: Loop | None
    tally: Tally = field(default_factory=dict)
    latches: list[Edge] = field(default_factory=list)
    exits: list[Edge] = field(default_factory=list)
    limit: tuple[Poly, str] | None = None  # Q_MAX_ITERATIONS, and its block


class Frame(ABC):
    def __init__(self, analysis: Analysis, function: Function, heap: Heap) -> None:
        self.analysis, self.function, self.heap = analysis, function, heap
        self.shape = analysis.shape(function)
        self.is_users = analysis.wrote(function)
        self.env: dict[str, Poly] = {}
        self.variables: list[Atom] = []
        self.region = Region(None)
        self.block = ""

    def value(self, operand: Operand) -> Poly:
        if operand.kind == "local":
            return self.env[operand.value]
        return self.analysis.statics.constant(operand)

    def enter(self, function: Function, heap: Heap | None = None) -> Frame:
        return type(self)(self.analysis, function, heap or self.heap)

    def count(self, key: Key, amount: Poly, state: State) -> None:
        self.count_all({key: amount}, state)

    def count_all(self, more: Tally, state: State) -> None:
        costs = tally.has_costs(more)
        if costs:
            self.analysis.effects.matters()
        self.analysis.effects.doubts += tally.has_doubts(more)
        if state.path and costs:
            for test in state.path:
                if (branch := self.analysis.branches.get(test)) is not None:
                    self.analysis.remarks.setdefault(
                        branch[0], Remark("branch", bracket(branch[1]))
                    )
        tally.add_all(self.region.tally, more, state.guard)

    def holds_wires(self, base: Atom, state: State) -> bool:
        """Whether an object is a register, or an array of the entry's that is as it came."""
        if base not in self.analysis.wires:
            return False
        cells, rest = self.heap.contents(state, base)
        return not cells and rest == self.analysis.wires[base]

    def refuse(self, message: str, remedy: str, state: State, cause: Cause | None = None) -> None:
        self.count(Refusal(message, self.analysis.location, remedy, cause), ONE, state)

    @abstractmethod
    def run(self, arguments: list[Poly], state: State) -> tuple[Edge | None, Tally]:
        """The return, if it can be reached, and what the function counts on its way."""

    @abstractmethod
    def follow(self, loop: Loop | None, start: Edge) -> Region:
        """One pass over the function, or over a loop's body."""

    @abstractmethod
    def perform(self, made: Instruction, state: State) -> Poly | None:
        """One instruction's value, or None if it never returns."""

    @abstractmethod
    def collapse(self, loop: Loop, entry: Edge) -> list[Edge]:
        """The edges that leave a loop."""
