"""Each rotation as Clifford and T gates, to its own epsilon, by Ross and Selinger's method."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Iterator

from qir_symbolic.circuit.gates import Gate

_EIGHTHS = ((), ("T",), ("S",), ("S", "T"), ("Z",), ("Z", "T"), ("Sdg",), ("Tdg",))


@functools.lru_cache(maxsize=1 << 14)
def _sequence(angle: float, epsilon: float) -> tuple[str, ...]:
    """Equal to Rz(angle) within epsilon in the operator norm, up to a global phase."""
    import mpmath
    from pygridsynth.gridsynth import gridsynth_gates

    # A multiple of pi/4 needs no search, and the search is slow for an angle very near to one.
    eighths = round(angle / (math.pi / 4))
    if abs(angle - eighths * math.pi / 4) / 2 <= epsilon and abs(angle) < 1e3:
        return _EIGHTHS[eighths % 8]
    letters = gridsynth_gates(theta=mpmath.mpf(angle), epsilon=mpmath.mpf(epsilon))
    return tuple(
        letter for letter in reversed(letters) if letter != "W"
    )  # a product of matrices, and W is a phase


def synthesised(gates: Iterable[Gate], progress: Callable[[str], None]) -> Iterator[Gate]:
    rotations = 0
    for gate in gates:
        if gate.kind == "Rz":
            rotations += 1
            progress(f"synthesising rotation {rotations:,}")
            yield from (Gate(kind, gate.qubits) for kind in _sequence(gate.angle, gate.epsilon))
        else:
            yield gate
