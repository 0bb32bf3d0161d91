"""The functions of <cmath>, and LLVM's intrinsics for them, over the reals."""

from __future__ import annotations

import functools
from collections.abc import Callable
from fractions import Fraction

from qir_symbolic.symbolic import functions as f
from qir_symbolic.symbolic.logic import ge, ne
from qir_symbolic.symbolic.terms import Poly, lift

_HALF, _TWO = Fraction(1, 2), lift(2)


def _absolute(x: Poly, *_: Poly) -> Poly:
    return f.maximum(x, -x)


def remainder(a: Poly, b: Poly) -> Poly:
    """As C++ has it: with the sign of the dividend."""
    return f.choose(ge(a), f.modulo(a, _absolute(b)), -f.modulo(-a, _absolute(b)))


def _nearest(x: Poly) -> Poly:
    return f.choose(ge(x), f.floor(x + _HALF), f.ceiling(x - _HALF))


def _nearest_even(x: Poly) -> Poly:
    up = f.floor(x + _HALF)
    return f.choose(ne(up, x + _HALF), up, up - f.modulo(up, _TWO))


def _each(names: str, function: Callable[..., Poly]) -> dict[str, Callable[..., Poly]]:
    return dict.fromkeys(names.split(), function)


_FUNCTIONS: dict[str, Callable[..., Poly]] = {
    "floor": f.floor,
    "ceil": f.ceiling,
    "trunc": f.truncate,
    "log2": f.log2,
    "log": lambda x: f.log2(x) * f.LN2,
    "log1p": lambda x: f.log2(x + 1) * f.LN2,
    "log10": lambda x: f.divide(f.log2(x), f.log2(lift(10))),
    "exp": lambda x: f.power(f.E, x),
    "expm1": lambda x: f.power(f.E, x) - 1,
    "exp2": lambda x: f.power(_TWO, x),
    "exp10": lambda x: f.power(lift(10), x),
    "sqrt": lambda x: f.raise_to(x, _HALF),
    "cbrt": lambda x: f.choose(
        ge(x), f.raise_to(x, Fraction(1, 3)), -f.raise_to(-x, Fraction(1, 3))
    ),
    "hypot": lambda x, y: f.raise_to(x * x + y * y, _HALF),
    "fmod": remainder,
    "fdim": lambda x, y: f.maximum(x - y, lift(0)),
    "copysign": lambda x, y: f.choose(ge(y), _absolute(x), -_absolute(x)),
    "tgamma": functools.partial(f.apply, "gamma"),
    "lgamma": lambda x: f.log2(_absolute(f.apply("gamma", x))) * f.LN2,
    **_each("pow powi", f.power),
    **_each("ldexp scalbn", lambda x, k: x * f.power(_TWO, k)),
    **_each("logb ilogb", lambda x: f.floor(f.log2(_absolute(x)))),
    **_each("fma fmuladd", lambda x, y, z: x * y + z),
    **_each("abs labs llabs fabs", _absolute),
    **_each("fmin minnum smin", f.minimum),
    **_each("fmax maxnum smax", f.maximum),
    **_each("round lround llround", _nearest),
    **_each("rint lrint llrint nearbyint roundeven", _nearest_even),
    **_each("expect", lambda x, *_: x),
    **{name: functools.partial(f.apply, name) for name in f.REAL_FUNCTIONS - {"gamma"}},
}


@functools.cache
def mathematical(name: str) -> Callable[..., Poly] | None:
    if name.startswith("llvm."):
        return _FUNCTIONS.get(name.split(".")[1])
    return _FUNCTIONS.get(name) or (_FUNCTIONS.get(name[:-1]) if name[-1] in "fl" else None)


def is_mathematical(name: str) -> bool:
    return mathematical(name) is not None
