"""What each instruction was seen to do besides giving a value. `bearing` starts from this."""

from __future__ import annotations

from collections import defaultdict

from qir_symbolic.ir.model import Function, Instruction
from qir_symbolic.passes.memory.pointers import addresses
from qir_symbolic.symbolic.terms import Atom, Poly


class Effects:
    def __init__(self) -> None:
        # The variables that the instructions now being followed have written. None is a cost, or
        # memory that has no owner.
        self.log: list[Atom | None] = []
        self.final: dict[Instruction, Function] = {}  # these matter whatever else does
        self.local: dict[tuple[Function, str], set[Instruction]] = defaultdict(set)  # by variable
        self.outward: dict[Function, set[Instruction]] = defaultdict(set)  # to a caller's
        self.doubts = 0  # how often a check that may fail, or a refusal, has been counted
        self.checks: dict[Instruction, Function] = {}  # where that was
        self.partial: set[Function] = set()  # those of which some pass ruled a block out
        self.interpreted = False  # some code was run, and what that did is not known by instruction

    def matters(self) -> None:
        self.log.append(None)

    def wrote(self, pointer: Poly) -> None:
        owned = ("stack", "caller")
        self.log += [b if b.data.kind in owned else None for b in addresses(pointer)] or [None]

    def credit(self, function: Function, made: Instruction, mark: int, own: list[Atom]) -> None:
        """Give an instruction what was logged from the mark on, and keep its callers' part."""
        entries = set(self.log[mark:])
        del self.log[mark:]
        for entry in entries:
            if entry is None:
                self.final[made] = function
            elif entry in own:
                self.local[function, entry.data.name].add(made)
                continue
            else:
                self.outward[function].add(made)
            self.log.append(entry)
