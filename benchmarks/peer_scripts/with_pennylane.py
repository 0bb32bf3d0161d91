"""PennyLane's estimator queues every gate, unless the user gives the counts or takes a block."""

import job
import pennylane.estimator as qre

asked = job.read()


def step(control: int, spins: range) -> None:
    for spin in spins[1:]:
        qre.CNOT(wires=[spin - 1, spin])
        qre.CRZ(wires=[control, spin])
        qre.CNOT(wires=[spin - 1, spin])
    for spin in spins:
        qre.Hadamard(wires=spin)
        qre.CRZ(wires=[control, spin])
        qre.Hadamard(wires=spin)


def loops() -> None:
    for i in range(asked.bits if asked.steps else 0):
        qre.Hadamard(wires=i)
        for _ in range(2**i * asked.steps):
            step(i, range(asked.bits, asked.bits + asked.n))
    for i in range(asked.bits):
        qre.Hadamard(wires=i)
        for d in range(1, min(asked.bits - 1 - i, asked.reach) + 1):
            qre.ControlledPhaseShift(wires=[i + d, i])


def counts() -> None:
    qre.Prod([(qre.Hadamard(), asked.bits), (qre.ControlledPhaseShift(), asked.pairs)])
    if asked.steps:
        n = asked.n
        one = qre.Prod([(qre.CNOT(), 2 * n - 2), (qre.CRZ(), 2 * n - 1), (qre.Hadamard(), 2 * n)])
        qre.Prod([(qre.Hadamard(), asked.bits), (one, (2**asked.bits - 1) * asked.steps)])


if asked.way == "library block":
    job.answer(Toffoli=qre.estimate(qre.AQFT(asked.reach, asked.bits)).gate_counts["Toffoli"])
else:
    circuit = loops if asked.way == "loops" else counts
    found = qre.estimate(circuit, gate_set={"Hadamard", "CNOT", "RZ"})().gate_counts
    job.answer(rotations=found["RZ"], CNOT=found["CNOT"])
