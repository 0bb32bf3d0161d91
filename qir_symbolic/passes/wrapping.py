"""Finds the unsigned arithmetic that is meant to wrap around, as in hashes and generators.

    x = x * 1664525u + 1013904223u;      x ^= x << 13;

Elsewhere 32- and 64-bit integers are taken not to overflow, which here would give wrong bits.
"""

from __future__ import annotations

from qir_symbolic.ir.model import Function, Instruction, Operand

_ARITHMETIC = {"add", "sub", "mul", "shl", "xor", "or"}
_LARGE = 1 << 15


def _is_seed(function: Function, made: Instruction) -> bool:
    if made.op in ("mul", "add") and "nsw" not in made.flags:
        least = _LARGE if made.op == "mul" else 1 << (made.type.bits - 3)
        return any(o.kind == "int" and o.value & 1 and abs(o.value) > least for o in made.operands)
    return False


def wrapping(function: Function) -> set[Instruction]:
    def source(operand: Operand) -> Instruction | None:
        return function.definitions.get(operand.value) if operand.kind == "local" else None

    wide = [
        made for made in function.instructions if made.type.kind == "int" and made.type.bits >= 32
    ]
    found = {made for made in wide if _is_seed(function, made)}
    for made in wide:
        if made.op in ("xor", "or"):
            inputs = [shift for shift in map(source, made.operands) if shift is not None]
            rotates = any(other.op == "lshr" for other in inputs)
            for shift in inputs:
                mixes = shift.op == "shl" and shift.operands[0].kind == "local"
                if mixes and (rotates or (made.op == "xor" and shift.operands[0] in made.operands)):
                    found.add(shift)
    size = 0
    while size != len(found):
        size = len(found)
        for made in wide:
            carries = made.op in ("phi", "trunc") or (
                made.op in _ARITHMETIC and "nsw" not in made.flags
            )
            if carries and any(source(operand) in found for operand in made.operands):
                found.add(made)
    return found
