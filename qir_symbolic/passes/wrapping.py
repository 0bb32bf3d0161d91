"""Finds the arithmetic that is meant to lose bits: hashes, generators, bit-fields, packed words.

    x = x * 1664525u + 1013904223u;      x ^= x << 13;      (x << 20) >> 20

Elsewhere 32- and 64-bit integers are taken not to overflow, which here would give wrong bits.
"""

from __future__ import annotations

from collections import defaultdict

from qir_symbolic.ir.model import Function, Instruction

_ARITHMETIC = {"add", "sub", "mul", "shl", "xor", "or"}
_LARGE = 1 << 15


def wrapping(function: Function, is_users: bool) -> set[Instruction]:
    inputs: dict[Instruction, list[Instruction]] = {}
    users: dict[Instruction, list[Instruction]] = defaultdict(list)
    for made in function.instructions:
        names = (operand.value for operand in made.operands if operand.kind == "local")
        inputs[made] = [function.definitions[n] for n in names if n in function.definitions]
        for source in inputs[made]:
            users[source].append(made)

    def is_zero_test(made: Instruction) -> bool:
        return made.op == "icmp" and made.operands[1][:2] == ("int", 0)

    def loses_bits(made: Instruction) -> bool:
        if made.name.startswith("bf."):
            return made.op in ("shl", "or")
        if made.op in ("mul", "add") and "nsw" not in made.flags:
            least = _LARGE if made.op == "mul" else 1 << (made.type.bits - 3)
            constants = (o.value for o in made.operands if o.kind == "int")
            return any(c & 1 and abs(c) > least for c in constants)
        if made.op != "shl" or made.operands[0].kind != "local":
            return False
        distance = made.operands[1]
        if not is_users or (distance.kind == "int" and 2 * distance.value >= made.type.bits):
            return True
        for user in users[made]:
            rotates = user.op in ("or", "xor") and any(o.op == "lshr" for o in inputs[user])
            mixes = user.op == "xor" and made.operands[0] in user.operands
            runs_out = (
                user.op == "phi" and user in inputs[made] and any(map(is_zero_test, users[user]))
            )
            if (
                rotates
                or mixes
                or runs_out
                or (user.op in ("lshr", "ashr") and user.operands[0].value == made.name)
            ):
                return True
        return False

    def is_wide(made: Instruction) -> bool:
        return made.type.kind == "int" and made.type.bits >= 32

    pending = [made for made in function.instructions if is_wide(made) and loses_bits(made)]
    found = set(pending)
    while pending:
        for user in users[pending.pop()]:
            carries = user.op in ("phi", "trunc") or (
                user.op in _ARITHMETIC and "nsw" not in user.flags
            )
            if carries and is_wide(user) and user not in found:
                found.add(user)
                pending.append(user)
    return found
