"""Reads a formula from text. The text is parsed and never executed."""

from __future__ import annotations

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.host import digits
from qir_symbolic.symbolic import functions as f
from qir_symbolic.symbolic import logic, residual
from qir_symbolic.symbolic.reals import rational
from qir_symbolic.symbolic.rewrite import as_condition
from qir_symbolic.symbolic.terms import ZERO, Poly, index, lift, magnitude

_LONGEST = 1_000_000
_LONG_INTEGER = re.compile(r"(?<![\w.])\d{600,}(?![\w.])")  # Python's parser may refuse it
_BINARY: dict[type, Callable[[Poly, Poly], Poly]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: f.multiply, ast.Div: f.divide,
    ast.Mod: f.modulo, ast.FloorDiv: lambda a, b: f.floor(f.divide(a, b)),
}  # fmt: skip
_TESTS = {
    ast.GtE: logic.ge, ast.Gt: logic.gt, ast.LtE: logic.le, ast.Lt: logic.lt,
    ast.Eq: logic.eq, ast.NotEq: logic.ne,
}  # fmt: skip
_FUNCTIONS: dict[str, Callable[..., Poly]] = {
    "floor": f.floor,
    "ceil": f.ceiling,
    "ceiling": f.ceiling,
    "min": lambda x, *more: f.minimum(x, *more),
    "max": lambda x, *more: f.maximum(x, *more),
    "mod": f.modulo,
    "abs": lambda x: f.maximum(x, -x),
    "sqrt": lambda x: f.raise_to(x, Fraction(1, 2)),
    "exp": lambda x: f.power(f.E, x),
    "log2": f.log2,
    "log10": lambda x: f.divide(f.log2(x), f.log2(lift(10))),
    "log": lambda x, base=f.E: f.divide(f.log2(x), f.log2(base)),
    "eq": lambda a, b: logic.bracket(logic.eq(a, b)),
    "ne": lambda a, b: logic.bracket(logic.ne(a, b)),
    "and": lambda *tests: logic.bracket(logic.all_of(map(as_condition, tests))),
    "or": lambda *tests: logic.bracket(logic.any_of(map(as_condition, tests))),
    "popcount": lambda x: f.apply("popcount", f.floor(x)),
    "atan2": lambda y, x: f.apply("atan2", y, x),
}
for _name in f.REAL_FUNCTIONS - {"atan2"}:
    _FUNCTIONS[_name] = functools.partial(lambda name, x: f.apply(name, x), _name)


class FormulaError(ValueError):
    def __init__(self, reason: str, name: str | None = None) -> None:
        super().__init__(reason)
        self.name = name  # the name that is not known, if that is the reason


class LongNumberError(FormulaError):
    def __init__(self) -> None:
        super().__init__(f"a power in it has more than {limits.VALUE_BITS:,} bits")


def _plain_power(base: Poly, exponent: Poly) -> Poly:
    """In a value. A few characters can ask for a number on which every later step takes minutes."""
    x, k = base.number, exponent.number
    if x is not None and x != 0 and k is not None:
        bits = max(math.log2(abs(x.numerator)), math.log2(x.denominator))
        # Past NUMBER_BITS it stays a power, which a saved formula may hold.
        stays = (
            magnitude(k) * (max(x.numerator.bit_length(), x.denominator.bit_length()) - 1)
            > limits.NUMBER_BITS
        )
        if bits and magnitude(k) >= limits.VALUE_BITS / bits and not stays:
            raise LongNumberError
    return f.power(base, exponent)


def parse_formula(text: str, names: Mapping[str, Poly]) -> Poly:
    """A condition comes back as its bracket. `^` is a power; `&&` and `||` are allowed."""
    if len(text) > _LONGEST:
        raise FormulaError("it is too long")
    source = text.replace("^", "**").replace("&&", " and ").replace("||", " or ").strip()
    try:
        source = _LONG_INTEGER.sub(lambda found: hex(digits.integer(found[0])), source)
        return _value(ast.parse(source, mode="eval").body, names)
    except FormulaError:
        raise
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        raise FormulaError("it is not a formula") from None


def _value(node: ast.expr, names: Mapping[str, Poly]) -> Poly:
    match node:
        case ast.Constant(value=int() as number):
            return lift(int(number))
        case ast.Constant(value=float() as real):
            return lift(rational(real))
        case ast.Name(id=name):
            if name not in names and name not in ("pi", "nan"):
                raise FormulaError(f"'{name}' is not known", name)
            return names.get(name, f.PI if name == "pi" else f.UNDEFINED)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return _value(node.operand, names) * (-1 if isinstance(node.op, ast.USub) else 1)
        case ast.UnaryOp(op=ast.Not()):
            return logic.bracket(logic.negate(as_condition(_value(node.operand, names))))
        case ast.BinOp(op=ast.Pow()):
            raised = f.power if names else _plain_power
            return raised(_value(node.left, names), _value(node.right, names))
        case ast.BinOp() if type(node.op) in _BINARY:
            return _BINARY[type(node.op)](_value(node.left, names), _value(node.right, names))
        case ast.BoolOp():
            join = _FUNCTIONS["and" if isinstance(node.op, ast.And) else "or"]
            return join(*(_value(part, names) for part in node.values))
        case ast.Compare() if all(type(op) in _TESTS for op in node.ops):
            sides = [_value(side, names) for side in (node.left, *node.comparators)]
            tests = (
                _TESTS[type(op)](a, b) for op, a, b in zip(node.ops, sides, sides[1:], strict=False)
            )
            return logic.bracket(logic.all_of(tests))
        case ast.Call(func=ast.Name(id="Piecewise"), keywords=[]):
            result = ZERO
            for piece in reversed(node.args):
                if not isinstance(piece, ast.Tuple):
                    raise FormulaError("a Piecewise needs pairs")
                value, test = (_value(part, names) for part in piece.elts)
                result = f.choose(as_condition(test), value, result)
            return result
        case ast.Call(
            func=ast.Name(id="Sum"), args=[body, ast.Tuple(elts=[ast.Name(id=name), first, last])]
        ):
            i, low = index(), _value(first, names)
            count = _value(last, names) + 1 - low
            return residual.open_sum(i, count, _value(body, {**names, name: i.poly + low}), None)
        case ast.Call(func=ast.Name(id=name), keywords=[]) if name.lower() in _FUNCTIONS:
            return _FUNCTIONS[name.lower()](*(_value(argument, names) for argument in node.args))
    raise FormulaError(f"'{ast.unparse(node)[:40]}' is not allowed in a formula")
