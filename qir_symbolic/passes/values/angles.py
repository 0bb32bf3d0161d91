"""Whether a rotation is by a multiple of pi/4. It mirrors `qadf_eighths` in detail/running.hpp.

3 * pi / 4        is odd                a constant is judged as a run judges it
pi / 2^d          is odd where d == 2, and even where d < 2
any other         is unknown, so the rotation takes its dearest case
"""

from __future__ import annotations

import math
from fractions import Fraction

from qir_symbolic.errors import Error
from qir_symbolic.ir.model import Instruction
from qir_symbolic.passes.memory.state import State
from qir_symbolic.passes.shared.frame import Frame
from qir_symbolic.passes.values import watching
from qir_symbolic.symbolic import floats, logic
from qir_symbolic.symbolic.doubles import Double, known
from qir_symbolic.symbolic.functions import PI, divide, log2
from qir_symbolic.symbolic.logic import bracket
from qir_symbolic.symbolic.numeric.evaluate import evaluate
from qir_symbolic.symbolic.rewrite import as_double
from qir_symbolic.symbolic.terms import ZERO, Poly, is_integer, lift, term
from qir_symbolic.symbolic.unknowns import unknown

OTHER, EVEN, ODD = range(3)
_MOST = 2**20  # eighths of a turn; past it, doubles are too coarse to tell
_TOLERANCE = 2.0**-50


def kind(frame: Frame, made: Instruction, angle: Poly, state: State) -> Poly:
    analysis, x = frame.analysis, as_double(angle)
    if not angle.free:
        try:
            return lift(_of_number(floats.nearest(evaluate(x.machine, {}))))
        except Error:
            pass
    elif not x.special.terms and (found := _of_power(x)) is not None:
        # An angle that underflows is free in a run, which this comparison leaves a hazard for.
        watching.reals(frame, made, state, made.operands[1].type).compare(
            "oeq", x, Double(ZERO, ZERO)
        )
        return found
    if not any(f.name in analysis.module.mentions(f.name) for f, _ in analysis.calls):
        frame.heap.origin.expose(None)  # the caller may know the angle
    cause = analysis.by_chance("whether this angle is a multiple of pi/4")
    return unknown(cause, low=lift(OTHER), high=lift(ODD))


def _of_number(angle: float) -> int:
    x = angle / (math.pi / 4)
    if not abs(x) <= _MOST or abs(x - round(x)) > _TOLERANCE * abs(x):
        return OTHER
    return ODD if round(x) % 2 else EVEN


def _of_power(x: Double) -> Poly | None:
    """For pi/4 times an odd number and a power of two, if a run's roundings keep it that."""
    eighths = divide(4 * x.ideal, PI)
    if len(eighths.terms) != 1:
        return None
    ((monomial, c),) = eighths.terms.items()
    size = abs(Fraction(c))
    odd = size.numerator // (size.numerator & -size.numerator)
    if size.denominator.bit_count() != 1 or not all(atom.op == "power" for atom, _ in monomial):
        return None
    if odd > _MOST or not is_integer(exponent := log2(term(monomial, size / odd))):
        return None
    held = _unscaled(x.machine)
    if not held or not math.isfinite(held):
        return None
    wanted = odd * math.pi / 4
    if _of_number(math.ldexp(held, round(math.log2(wanted) - math.log2(abs(held))))) != ODD:
        return None
    small = logic.le(exponent, (_MOST // odd).bit_length() - 1)
    return ODD * bracket(logic.eq(exponent)) + EVEN * bracket(
        logic.all_of([logic.gt(exponent), small])
    )


def _unscaled(machine: Poly) -> float | None:
    """What a run holds, but for a factor that is a power of two and so is never rounded."""
    if not machine.free:
        try:
            return floats.nearest(evaluate(machine, {}))
        except Error:
            return None
    atom = machine.atom
    if atom is None or atom.op != "float":
        if len(machine.terms) != 1:
            return None
        ((monomial, c),) = machine.terms.items()
        return floats.nearest(c) if is_integer(log2(term(monomial, 1))) else None
    name, bits = atom.data
    if name in ("pow", "exp2"):
        base = known(atom.args[0]) if name == "pow" else 2
        exact = base is not None and math.frexp(floats.nearest(base))[0] == 0.5
        return 1.0 if exact and _is_whole(atom.args[-1]) else None
    if name == "ldexp":
        name, parts = "same", [_unscaled(atom.args[0])]
    elif name in ("same", "neg", "mul", "div"):
        parts = list(map(_unscaled, atom.args))
    else:
        return None
    return None if None in parts else floats.nearest(floats.compute(name, bits, parts))


def _is_whole(machine: Poly) -> bool:
    atom = machine.atom
    if atom is not None and atom.op == "float":
        name = atom.data[0]
        closed = name in ("same", "neg", "add", "sub", "mul") and all(map(_is_whole, atom.args))
        return closed or name in ("floor", "ceil", "trunc", "round", "rint")
    value = known(machine)
    return is_integer(machine) if value is None else floats.nearest(value).is_integer()
