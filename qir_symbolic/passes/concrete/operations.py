"""Arithmetic instructions as Python.

    %c = add nsw i32 %a, %b      is      c = a + b
                                         if not -2147483648 <= c < 2147483648: raise OverflowError

Whatever raises is handed to the passes, which know what overflow and division by zero mean.
"""

from __future__ import annotations

from qir_symbolic.ir.model import Instruction

UNCHANGED = {"ptrtoint", "ptrtoaddr", "inttoptr", "freeze"}
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "and": "&", "or": "|", "xor": "^"}
_TESTS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}


def statements(made: Instruction, to: str, values: list[str], endless: int) -> list[str] | None:
    """Lines that set the variable `to`. None if the operation is always left to the passes."""
    types = [made.type, *(operand.type for operand in made.operands)]
    if any(of.kind not in ("int", "real", "pointer") for of in types):
        return None
    if made.op == "select":
        return [f"{to} = {values[1]} if {values[0]} + 0 else {values[2]}"]
    if any(of.kind == "real" for of in types):
        narrow = all(of.bits <= 64 for of in types)
        return _on_reals(made, to, values) if narrow else None
    if made.op == "getelementptr":
        steps = (f" + {x} * {stride}" for x, stride in zip(values[1:], made.detail[1], strict=True))
        return [f"{to} = {values[0]} + {int(made.detail[0])}{''.join(steps)}"]
    bits = made.operands[0].type.bits
    if bits == 1:
        return _on_truths(made, to, values)
    return _on_integers(made, to, values, bits, bits == endless)


def _on_truths(made: Instruction, to: str, values: list[str]) -> list[str] | None:
    a, b = values[0], values[-1]
    if made.op in ("and", "or", "xor"):
        return [f"{to} = {a} {_SIGNS[made.op]} {b}"]
    if made.op == "icmp" and made.detail in ("eq", "ne"):
        return [f"{to} = {a} {_TESTS[made.detail]} {b}"]
    return [f"{to} = {'+' if made.op == 'zext' else '-'}{a}"] if made.op[1:] == "ext" else None


def _fitted(to: str, bits: int, strict: bool) -> str:
    half = 1 << (bits - 1)
    otherwise = (
        "raise OverflowError" if strict else f"{to} = ({to} + {half} & {2 * half - 1}) - {half}"
    )
    return f"if not {-half} <= {to} < {half}: {otherwise}"


def _on_integers(
    made: Instruction, to: str, values: list[str], bits: int, endless: bool
) -> list[str] | None:
    op, a, b, mask = made.op, values[0], values[-1], (1 << bits) - 1
    fit = [] if endless else [_fitted(to, bits, "nsw" in made.flags or op == "sdiv")]
    if op in ("add", "sub", "mul"):
        return [f"{to} = {a} {_SIGNS[op]} {b}", *fit]
    if op in ("and", "or", "xor"):
        return [f"{to} = {a} {_SIGNS[op]} {b}"]
    if op == "sdiv":
        return [f"{to} = quotient({a}, {b})", *fit]
    if op == "srem":
        return [f"{to} = {a} % {b} if {a} >= 0 < {b} else {a} - {b} * quotient({a}, {b})"]
    if op == "icmp" and made.detail[0] != "u":
        return [f"{to} = {a} {_TESTS[made.detail[-2:]]} {b}"]
    if op == "sext":
        return [f"{to} = +{a}"]
    if op == "trunc" and made.type.bits == 1:
        return [f"{to} = {a} & 1"]
    if op == "trunc":
        return [f"{to} = {a}", _fitted(to, made.type.bits, endless)]
    if op in ("shl", "ashr", "lshr"):
        check = f"if not 0 <= {b} < {'MOST_BITS' if endless else bits}: raise OverflowError"
        if op == "ashr":
            return [check, f"{to} = {a} >> {b}"]
        if op == "shl":  # a shift into the sign is a size that the passes let grow
            return [check, f"{to} = {a} << {b}", *fit]
        return None if endless else [check, f"{to} = ({a} & {mask}) >> {b}", *fit]
    if endless:
        return None
    if op == "icmp":
        return [f"{to} = {a} & {mask} {_TESTS[made.detail[-2:]]} {b} & {mask}"]
    if op in ("udiv", "urem"):
        return [f"{to} = ({a} & {mask}) {'//' if op == 'udiv' else '%'} ({b} & {mask})", *fit]
    return [f"{to} = {a} & {mask}"] if op == "zext" else None


def _on_reals(made: Instruction, to: str, values: list[str]) -> list[str] | None:
    op, a, b, given = made.op, values[0], values[-1], made.operands[0].type
    if op == "fcmp":
        ordered, test = made.detail[0] == "o", made.detail[1:]
        if made.detail in ("oeq", "une") or (ordered and test in _OPPOSITE):
            return [f"{to} = {a} {_TESTS[test]} {b}"]
        return [f"{to} = not {a} {_TESTS[_OPPOSITE[test]]} {b}"] if test in _OPPOSITE else None
    if op in ("fptosi", "fptoui"):
        bits = made.type.bits
        check = f"if not 0 <= {to} < {1 << bits}: raise OverflowError"
        fit = [_fitted(to, bits, op == "fptosi")]
        return [f"{to} = int({a})", *[check] * (op == "fptoui"), *fit] if bits > 1 else None
    if op == "fpext":
        return [f"{to} = +{a}"]
    if op in ("fadd", "fsub", "fmul", "fdiv"):
        value = f"{a} {_SIGNS[op[1:]]} {b}"
    elif op in ("sitofp", "uitofp") and (made.type.bits == 64 or given.bits <= 32):
        value = f"float({a} & {(1 << given.bits) - 1})" if op[0] == "u" else f"float({a})"
        if op[0] == "s" and given.bits == 1:
            return None
    elif op in ("fneg", "fptrunc"):
        value = f"-{a}" if op == "fneg" else f"+{a}"
    else:
        return None
    return [f"{to} = single({value})" if made.type.bits == 32 else f"{to} = {value}"]
