"""How far synthesised Fourier transforms are from the exact one, beside the error formula.

python benchmarks/achieved_error.py
"""

from __future__ import annotations

import math
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import ConsolidateBlocks

import qir_symbolic
from qir_symbolic.cli.main import main

EXAMPLES = Path(__file__).parents[1] / "cpp_examples"

# At sizes whose matrix fits in memory, dropping rotations never pays, so the last cases fix
# epsilon_QFT at about the least value that drops any.
CASES = [
    ("qft", 3, 1e-2, {}),
    ("qft", 5, 1e-3, {}),
    ("qft", 8, 1e-6, {}),
    ("aqft", 5, 1e-2, {}),
    ("aqft", 8, 1e-4, {}),
    ("aqft", 9, 0.6, {"epsilon_QFT": 0.57}),
    ("aqft", 10, 0.33, {"epsilon_QFT": 0.32}),
]


@dataclass(frozen=True)
class Achieved:
    distance: float
    bound: float
    dropped: int  # controlled rotations
    real_t: int
    model_t: float


def fourier(n: int) -> np.ndarray:
    """In Qiskit's order. Qubit 0 is the input's highest bit, and the output's lowest."""
    inputs = [int(f"{column:0{n}b}"[::-1], 2) for column in range(2**n)]
    return np.exp(2j * np.pi * (np.outer(range(2**n), inputs) % 2**n) / 2**n) / math.sqrt(2**n)


def distance(a: np.ndarray, b: np.ndarray) -> float:
    """The least operator norm of a - e^(i phase) b, from the arc that holds the eigenvalues."""
    angles = np.sort(np.angle(np.linalg.eigvals(b.conj().T @ a)))
    arc = 2 * np.pi - np.diff(angles, append=angles[0] + 2 * np.pi).max()
    return float(2 * np.sin(arc / 4))


def matrix(circuit: QuantumCircuit) -> np.ndarray:
    """Joins the gates on each pair of qubits first, since each product with the whole is slow."""
    return Operator(ConsolidateBlocks(force_consolidate=True)(circuit)).data


def achieved(name: str, n: int, budget: float, fixed: Mapping[str, float]) -> Achieved:
    source = EXAMPLES / f"{name}.cpp"
    estimate = qir_symbolic.extract(source, metrics="T,CNOT")
    solution = estimate.optimize({"n": n, **fixed}, max_error=budget)
    with tempfile.TemporaryDirectory() as folder:
        saved, written = Path(folder, "solution.json"), Path(folder, "circuit.qasm")
        saved.write_text(solution.export("json"))
        if main(["circuit", str(source), str(saved), "--gates", "clifford+t", "-o", str(written)]):
            raise RuntimeError(f"no circuit for {name} at n = {n}")
        with warnings.catch_warnings(action="ignore"):  # the quick importer is experimental
            circuit = qasm3.load_experimental(written)
    counts = circuit.count_ops()
    if others := counts.keys() - {"h", "x", "y", "z", "s", "sdg", "t", "tdg", "cx"}:
        raise RuntimeError(f"{others} are not Clifford or T gates")
    return Achieved(
        distance(matrix(circuit), fourier(n)),
        float(solution.results["error"]),
        n * (n - 1) // 2 - counts["cx"] // 2,
        counts.get("t", 0) + counts.get("tdg", 0),
        float(solution.results["T"]),
    )


if __name__ == "__main__":
    print("| Program | n | Fixed | Dropped | Achieved error | Bound | Real T | Model T |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for name, n, budget, fixed in CASES:
        found = achieved(name, n, budget, fixed)
        pinned = ", ".join(f"`{key}={value}`" for key, value in fixed.items())
        print(
            f"| {name.upper()} | {n} | {pinned} | {found.dropped} | {found.distance:.2e} "
            f"| {found.bound:.2e} | {found.real_t} | {found.model_t:.0f} |",
            flush=True,
        )
        if found.distance > found.bound:
            raise SystemExit("the achieved error is above the bound")
