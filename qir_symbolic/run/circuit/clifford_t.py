"""Each rotation as Clifford and T gates, to its own epsilon, by Ross and Selinger's method."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Iterator

from qir_symbolic.host.sharing import settings_lock
from qir_symbolic.run.circuit.gates import Gate

_EIGHTHS = ((), ("T",), ("S",), ("S", "T"), ("Z",), ("Z", "T"), ("Sdg",), ("Tdg",))


@functools.lru_cache(maxsize=1 << 14)
def _sequence(angle: float, epsilon: float) -> tuple[str, ...]:
    """Equal to Rz(angle) within epsilon in the operator norm, up to a global phase.

    An epsilon of 0 marks an angle that the run took for a multiple of pi/4.
    """
    import mpmath
    from pygridsynth.gridsynth import gridsynth_gates

    # A multiple of pi/4 needs no search, and the search is slow for an angle very near to one.
    # The precision covers any double, so that this holds for a huge angle or a tiny epsilon.
    with settings_lock, mpmath.workprec(2200):
        eighths = int(mpmath.nint(angle / (mpmath.pi / 4)))
        if not epsilon or abs(angle - eighths * mpmath.pi / 4) / 2 <= epsilon:
            return _EIGHTHS[eighths % 8]
        # The search keeps only the digits that epsilon needs, so whole turns must go first.
        theta = mpmath.fmod(angle, 2 * mpmath.pi)
    # pygridsynth bounds the diamond norm, which is about twice the operator norm.
    diamond = 2 * epsilon * math.sqrt(1 - epsilon**2 / 4)
    with settings_lock, mpmath.workprec(53):  # it sets the precision, and this puts it back
        letters = gridsynth_gates(theta=theta, epsilon=mpmath.mpf(diamond))
    # The letters are a product of matrices, and W is a phase.
    return tuple(letter for letter in reversed(letters) if letter != "W")


def synthesised(gates: Iterable[Gate], progress: Callable[[str], None]) -> Iterator[Gate]:
    rotations = 0
    for gate in gates:
        if gate.kind == "Rz":
            rotations += 1
            progress(f"synthesising rotation {rotations:,}")
            kinds = _sequence(gate.angle, gate.epsilon)
            yield from (Gate(kind, gate.qubits, slot=gate.slot) for kind in kinds)
        else:
            yield gate
