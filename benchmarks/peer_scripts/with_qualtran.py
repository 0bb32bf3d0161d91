"""Qualtran wires up each distinct bloq once, unless the user gives its counts or takes a block."""

from __future__ import annotations

from typing import Any

import attrs
import job
from qualtran import Bloq, BloqBuilder, Signature
from qualtran.bloqs.basic_gates import CNOT, Hadamard, Rz
from qualtran.resource_counting import BloqCount, QECGatesCost, get_cost_value

asked = job.read()


@attrs.frozen
class Rotation(Bloq):
    """A controlled Rz or phase, in the gates that the other tools use."""

    phase: bool
    signature = Signature.build(ctrl=1, target=1)

    def build_call_graph(self, ssa: object) -> dict[Bloq, int]:
        return {Rz(job.ANGLE): 3 if self.phase else 2, CNOT(): 2}


def apply(bb: BloqBuilder, gate: Bloq, q: Any, control: int, target: int) -> None:
    q[control], q[target] = bb.add(gate, ctrl=q[control], target=q[target])


@attrs.frozen
class Transform(Bloq):
    signature = Signature.build(bits=asked.bits)

    def build_composite_bloq(self, bb: BloqBuilder, bits: Any) -> dict[str, Any]:
        q = bb.split(bits)
        for i in range(asked.bits):
            q[i] = bb.add(Hadamard(), q=q[i])
            for d in range(1, min(asked.bits - 1 - i, asked.reach) + 1):
                apply(bb, Rotation(phase=True), q, i + d, i)
        return {"bits": bb.join(q)}


@attrs.frozen
class Step(Bloq):
    signature = Signature.build(ctrl=1, spins=asked.n)

    def build_composite_bloq(self, bb: BloqBuilder, ctrl: Any, spins: Any) -> dict[str, Any]:
        q = [*bb.split(spins), ctrl]
        for i in range(asked.n - 1):
            apply(bb, CNOT(), q, i, i + 1)
            apply(bb, Rotation(phase=False), q, -1, i + 1)
            apply(bb, CNOT(), q, i, i + 1)
        for i in range(asked.n):
            q[i] = bb.add(Hadamard(), q=q[i])
            apply(bb, Rotation(phase=False), q, -1, i)
            q[i] = bb.add(Hadamard(), q=q[i])
        return {"ctrl": q[-1], "spins": bb.join(q[:-1])}


@attrs.frozen
class PhaseEstimation(Bloq):
    signature = Signature.build(bits=asked.bits, spins=asked.n)

    def build_composite_bloq(self, bb: BloqBuilder, bits: Any, spins: Any) -> dict[str, Any]:
        q = bb.split(bits)
        for i in range(asked.bits):
            q[i] = bb.add(Hadamard(), q=q[i])
            for _ in range(2**i * asked.steps):
                q[i], spins = bb.add(Step(), ctrl=q[i], spins=spins)
        return {"bits": bb.add(Transform(), bits=bb.join(q)), "spins": spins}


@attrs.frozen
class Counted(Bloq):
    signature = Signature.build(bits=asked.bits, spins=asked.n)

    def build_call_graph(self, ssa: object) -> dict[Bloq, int]:
        steps, n = (2**asked.bits - 1) * asked.steps, asked.n
        return {
            Rotation(phase=True): asked.pairs,
            Rotation(phase=False): steps * (2 * n - 1),
            CNOT(): steps * (2 * n - 2),
            Hadamard(): steps * 2 * n + asked.bits * (2 if steps else 1),
        }


if asked.way == "library block":
    from qualtran.bloqs.qft.approximate_qft import ApproximateQFT

    cost = get_cost_value(ApproximateQFT(asked.bits, asked.reach + 1), QECGatesCost())
    job.answer(Toffoli=cost.total_t_and_ccz_count()["n_ccz"])
else:
    looped = PhaseEstimation() if asked.steps else Transform()
    gates = BloqCount([Rz(job.ANGLE), CNOT(), Hadamard()], "gates")
    found = get_cost_value(looped if asked.way == "loops" else Counted(), gates)
    job.answer(rotations=found[Rz(job.ANGLE)], CNOT=found[CNOT()])
