"""The gates that a run recorded, read back in constant memory."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from qir_symbolic.errors import Error
from qir_symbolic.run.child import Report

# As qadf::GateKind numbers them, with the number of qubits. A measurement is recorded as -1.
KINDS = dict.fromkeys(["H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg"], 1)
KINDS |= {"CNOT": 2, "CZ": 2, "SWAP": 2, "Toffoli": 3}
KINDS |= {"Rx": 1, "Ry": 1, "Rz": 1, "R": 1, "CRz": 2, "CR": 2}
KINDS |= {"Reset": 1, "Measure": 1}
ROTATIONS = frozenset({"Rx", "Ry", "Rz", "R", "CRz", "CR"})
_RECORD = struct.Struct("=4iq2d")


class Gate(NamedTuple):
    kind: str
    qubits: tuple[int, ...]
    angle: float = 0.0
    epsilon: float = 0.0
    # Feed-forward: where a measurement leaves its outcome, or where a gate looks for a 1.
    slot: int | None = None


def mask(kinds: frozenset[str]) -> int:
    return sum(1 << position for position, kind in enumerate(KINDS) if kind in kinds)


def _recorded(path: Path, progress: Callable[[float], None]) -> Iterator[Gate]:
    kinds, size = list(KINDS.items()), path.stat().st_size
    with path.open("rb") as file:
        while chunk := file.read(_RECORD.size * 256):
            progress(file.tell() / size)
            for number, a, b, c, slot, angle, epsilon in _RECORD.iter_unpack(chunk):
                kind, count = kinds[number]
                yield Gate(kind, (a, b, c)[:count], angle, epsilon, None if slot < 0 else slot)


class Recording:
    """Checks the gates and numbers the qubits: each array's in turn, and then the registers'.

    A pointer parameter is given far more qubits than it uses; those past its last are dropped.
    Numbers that the kernel writes itself, as in H(0), come before the registers'.
    """

    def __init__(
        self, path: Path, report: Report, names: Sequence[str], progress: Callable[[str], None]
    ) -> None:
        self.path, self.progress = path, progress
        self.measurements = self.slots = self.outcomes = self.length = 0
        # False if the circuit is unitary gates, and then at most one measurement of each qubit.
        self.adaptive = False
        measured: set[tuple[int, ...]] = set()
        first, stop = report.registers
        # The harness does not make the arrays in the order of the parameters.
        places = {name: place for place, name in enumerate(names)}
        arrays = sorted(report.arrays, key=lambda array: places.get(array.name, len(names)))
        arrays = [array for array in arrays if array.length]
        starts = [*(array.first for array in arrays), sum(array.length for array in arrays), first]
        used = [*(array.length * array.sized for array in arrays), 0, stop - first]
        self.blocks = sorted(enumerate(starts), key=lambda block: -block[1])
        for gate in _recorded(path, lambda done: progress(f"checking the gates, {done:.0%}")):
            self.length += 1
            self._check(gate)
            for qubit in gate.qubits:
                block, start = next(found for found in self.blocks if found[1] <= qubit)
                used[block] = max(used[block], qubit - start + 1)
            if gate.kind == "Measure" and not self.adaptive:
                self.adaptive = gate.qubits in measured
                measured.add(gate.qubits)
            elif measured or gate.kind == "Reset":
                self.adaptive = True
            if gate.slot is None:
                self.measurements += gate.kind == "Measure"
            else:
                self.slots, self.adaptive = max(self.slots, gate.slot + 1), True
                self.outcomes += gate.kind == "Measure"
        self.qubits = sum(used)
        self.shifts = [(start, start - sum(used[:block])) for block, start in self.blocks]

    def _check(self, gate: Gate) -> None:
        if min(gate.qubits) < 0 or len(set(gate.qubits)) < len(gate.qubits):
            why = "a negative qubit number" if min(gate.qubits) < 0 else "the same qubit twice"
            raise Error(
                f"gate {self.length}, a {gate.kind}, is given {why}",
                remedy="check the indices in the program",
            )
        if not math.isfinite(gate.angle):
            raise Error(
                f"gate {self.length}, a {gate.kind}, has the angle {gate.angle}",
                remedy="look for an overflow or a division by zero",
            )

    def __iter__(self) -> Iterator[Gate]:
        moved = any(shift for _, shift in self.shifts)
        for gate in _recorded(
            self.path, lambda done: self.progress(f"writing the circuit, {done:.0%}")
        ):
            if moved:
                gate = gate._replace(
                    qubits=tuple(
                        q - next(s for start, s in self.shifts if start <= q) for q in gate.qubits
                    )
                )
            yield gate
