"""Floating-point operations on numbers, as the compiled program does them."""

from __future__ import annotations

import math
import operator
import struct
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.symbolic.terms import Number, tidy

# A Python float stands only for what no rational can: NaN, an infinity, or -0.0.
Float = Number | float
PRECISION = {16: 11, 32: 24, 64: 53, 128: 64}  # by the bits that the type takes up
_EXTENDED_LEAST, _EXTENDED_TOP = -16445, 16384  # a long double lies between these powers of two
_own = threading.local()


def _divide(a: Any, b: Any) -> Any:
    if b:
        return a / b
    return math.copysign(math.inf, a) * math.copysign(1, b) if a == a and a else math.nan


def _logarithm(function: Callable[[float], float], pole: int = 0) -> Callable[[float], float]:
    return lambda x: -math.inf if x == pole else function(x)


def _pow(a: float, b: float) -> float:
    try:
        return math.inf if a == 0 and b < 0 else math.pow(a, b)
    except OverflowError:
        return -math.inf if a < 0 and b % 2 == 1 else math.inf


def _whole(function: Callable[[Fraction], int]) -> Callable[[Any], Any]:
    return lambda x: x if type(x) is float and not math.isfinite(x) else function(Fraction(x))


def _away(x: Fraction) -> int:
    return math.floor(abs(x) + Fraction(1, 2)) * (1 if x > 0 else -1)


# Exact on rationals, so that one rounding afterwards gives the hardware's result.
_BASIC: dict[str, Callable[..., Any]] = {
    "same": lambda x: x,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": _divide,
    "neg": operator.neg,
    "fabs": abs,
    "floor": _whole(math.floor),
    "ceil": _whole(math.ceil),
    "trunc": _whole(math.trunc),
    "round": _whole(_away),
    "rint": _whole(round),
    "fmin": lambda a, b: b if a != a else min(a, b),
    "fmax": lambda a, b: b if a != a else max(a, b),
    "fdim": lambda a, b: 0 if a <= b else a - b,
    "lt": operator.lt,
    "le": operator.le,
    "eq": operator.eq,
    "unordered": lambda a, b: a != a or b != b,
}
_LIBRARY: dict[str, Callable[..., float]] = {
    name: getattr(math, name)
    for name in (
        *("sqrt", "cbrt", "exp", "exp2", "expm1", "hypot", "fmod", "copysign", "lgamma"),
        *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"),
        *("asinh", "acosh", "atanh", "erf", "erfc"),
    )
} | {
    "tgamma": math.gamma,
    "pow": _pow,
    "exp10": lambda x: _pow(10, x),
    "ldexp": lambda x, k: math.ldexp(x, int(k)),
    "logb": _logarithm(lambda x: math.frexp(x)[1] - 1),
    "log": _logarithm(math.log),
    "log2": _logarithm(math.log2),
    "log10": _logarithm(math.log10),
    "log1p": _logarithm(math.log1p, -1),
}
OPERATIONS = frozenset({*_BASIC, *_LIBRARY, "fma", "repeat_add", "repeat_mul", "repeat_div"})


def nearest(x: Any, bits: int = 64) -> float:
    """The float or double that is nearest to any kind of number."""
    try:
        value = float(x)
        return value if bits >= 64 else float(struct.unpack("f", struct.pack("f", value))[0])
    except OverflowError:
        return math.inf if x > 0 else -math.inf


def _extended(x: Any) -> Any:
    """The nearest long double."""
    if hasattr(x, "_mpf_") and x._mpf_[1]:
        sign, mantissa, exponent, size = x._mpf_
        exponent = max(min(exponent, _EXTENDED_TOP), 2 * _EXTENDED_LEAST - size)
        x = int(mantissa) * Fraction(2) ** exponent * (-1) ** sign
    if not isinstance(x, int | Fraction) and not math.isfinite(x := float(x)):
        return x
    x = Fraction(x)
    size = x.numerator.bit_length() - x.denominator.bit_length()
    place = size - PRECISION[128] + (abs(x) >= Fraction(2) ** size)
    unit = Fraction(2) ** max(place, _EXTENDED_LEAST)
    x = round(x / unit) * unit
    return x if abs(x) < 1 << _EXTENDED_TOP else math.inf if x > 0 else -math.inf


def _exact(x: Any) -> Float:
    if type(x) is float and not (math.isfinite(x) and (x or math.copysign(1, x) > 0)):
        return x
    return tidy(Fraction(x))


def _precise() -> Any:
    """This thread's own context: mpmath's default one is shared by the whole process."""
    if not hasattr(_own, "context"):
        import mpmath

        _own.context = mpmath.mp.clone()
        _own.context.prec = 2 * PRECISION[128]
    return _own.context


def _in_long_doubles(name: str, args: Sequence[Any]) -> Any:
    """A function of finite arguments. None at a pole or outside its domain, where doubles agree."""
    x, y = args[0], args[-1]
    if name == "fmod":
        return x - y * math.trunc(x / y) if y else None
    mp = _precise()
    function = {
        "log2": lambda x: mp.log(x, 2),
        "logb": lambda x: mp.mpf(mp.frexp(x)[1] - 1) if x else None,
        "exp2": lambda x: mp.power(2, x),
        "exp10": lambda x: mp.power(10, x),
        "pow": mp.power,
        "ldexp": lambda x, k: mp.ldexp(x, int(k)),
        "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
        "copysign": lambda x, y: -abs(x) if y < 0 else abs(x),
        "tgamma": mp.gamma,
        "lgamma": lambda x: mp.re(mp.loggamma(x)),
    }.get(name) or getattr(mp, name)
    try:
        value = function(*(mp.mpf(x.numerator) / x.denominator for x in args))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, mp.mpf) else None


def compute(name: str, bits: int, args: Sequence[Any]) -> Float:
    """One operation. Its arguments are first rounded to its type."""
    if name.startswith("repeat_"):
        start, step = (nearest(x, bits) for x in args[:2])
        return _exact(_repeat(name.removeprefix("repeat_"), bits, start, step, args[2]))
    held = _extended if bits > 64 else lambda x: nearest(x, bits)
    values = list(map(held, args))
    finite = all(type(x) is not float or math.isfinite(x) for x in values)
    try:
        if name == "fma":
            a, b, c = map(Fraction, values) if finite else values
            return _exact(held(a * b + c))
        if not finite and name in ("add", "sub", "mul", "div", "fdim"):
            # Beside an infinity only a sign matters, and a long double may be too large to convert.
            values = [x if type(x) is float else (x > 0) - (x < 0) for x in values]
        if name in _BASIC:
            return _exact(held(_BASIC[name](*values)))
        value = _in_long_doubles(name, values) if bits > 64 and finite else None
        return _exact(held(_LIBRARY[name](*map(nearest, values)) if value is None else value))
    except ValueError:
        return math.nan
    except OverflowError:
        return -math.inf if name in ("ldexp", "sinh") and values[0] < 0 else math.inf


_progress: dict[tuple[str, int, float, float], tuple[int, float]] = {}


def _repeat(name: str, bits: int, start: float, step: float, times: int) -> float:
    """x after `x += step`, `x *= step` or `x /= step` has been done so many times."""
    key, operation = (name, bits, start, step), _BASIC[name]
    done, x = _progress.get(key, (0, start))
    done, x = (done, x) if done <= times else (0, start)
    before = gap = math.nan
    for _ in range(limits.REPEATED_ROUNDINGS):
        if done >= times or x == before or x != x:
            if len(_progress) > 64:
                _progress.clear()
            _progress[key] = done, x
            return x
        before, x, done = x, nearest(operation(x, step), bits), done + 1
        if name != "add":
            continue
        # Between two powers of two, sums round alike: once two steps agree, the rest will.
        level = math.frexp(x)[1]
        previous, gap = gap, x - before if level == math.frexp(before)[1] else math.nan
        if gap == previous and gap and x * before > 0:
            edge = math.copysign(math.ldexp(1, min(level - (gap * x < 0), 1023)), x)
            jump = max(min(int((edge - x) / gap) - 2, times - done), 0)
            x, done = x + jump * gap, done + jump
    raise LimitError(
        f"following a double takes over {limits.REPEATED_ROUNDINGS:,} roundings",
        remedy="count the trips with an integer",
    )
