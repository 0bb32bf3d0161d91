"""Checks the values that a user gives to symbols."""

from __future__ import annotations

import difflib
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, UsageError
from qir_symbolic.estimate.record import Symbol
from qir_symbolic.frontend.program import Parameter, symbol_name
from qir_symbolic.host import digits
from qir_symbolic.symbolic.epsilons import ROTATION
from qir_symbolic.symbolic.numeric.evaluate import evaluate
from qir_symbolic.symbolic.parsing import FormulaError, LongNumberError, parse_formula
from qir_symbolic.symbolic.reals import rational
from qir_symbolic.symbolic.terms import Number, tidy

_SMALLEST_EPSILON = Fraction(1, 2**1022)


def _too_long(name: str) -> UsageError:
    return UsageError(
        f"the value of {name} has more than {limits.VALUE_BITS:,} bits",
        remedy="use a smaller value, or leave it out and read the formula",
    )


def _read(name: str, word: str) -> object:
    text = {"true": "1", "false": "0"}.get(word.strip().lower(), word).strip()
    try:
        if text.isdecimal():
            return digits.integer(text)
        return evaluate(parse_formula(text, {}))
    except LongNumberError:
        raise _too_long(name) from None
    except LimitError as fault:
        limits.check_time()
        raise UsageError(
            f"cannot work out {name}: {fault.message}", remedy="use a smaller value"
        ) from None
    except (FormulaError, Error, ValueError):
        raise UsageError(
            f"the value of {name}, '{word}', is not a number",
            remedy="write one such as 64, 1e-9 or 2^-40",
        ) from None


def number(name: str, value: object) -> Number:
    """A value as the exact number that it stands for: 1e-3 is 1/1000, and "2^-40" is allowed."""
    if isinstance(value, str):
        value = _read(name, value)
    if isinstance(value, os.PathLike | list):
        raise UsageError(
            f"the value of {name} is not a number",
            remedy="only an array or a string among the entry's parameters takes data; "
            "a saved estimate with formulas takes none",
        )
    if isinstance(value, numbers.Rational):
        top, bottom = int(value.numerator), int(value.denominator)
        if abs(top.bit_length() - bottom.bit_length()) >= limits.VALUE_BITS:
            raise _too_long(name)
        return top if bottom == 1 else tidy(Fraction(top, bottom))
    try:
        real = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        real = math.nan
    if not math.isfinite(real):
        raise UsageError(f"the value of {name}, {value!r}, is not a finite number")
    return rational(real)


def show(value: Number) -> str:
    return digits.written(value) if isinstance(value, int) else str(digits.real(value)).lower()


def listed(values: Mapping[str, Number]) -> str:
    return ", ".join(f"{name} = {show(value)}" for name, value in values.items())


def unknown_name(name: str, known: Iterable[str]) -> UsageError:
    known = list(dict.fromkeys(known))
    near = difflib.get_close_matches(name, known, 1, 0.5) or [
        k for k in known if k.lower() == name.lower()
    ]
    remedy = (
        f"did you mean '{near[0]}'?" if near else f"the names are: {', '.join(known) or '(none)'}"
    )
    return UsageError(f"there is no parameter or epsilon named '{name}'", remedy=remedy)


def check_epsilon(name: str, value: Number, epsilon: Symbol) -> None:
    if _SMALLEST_EPSILON <= value <= epsilon.most:
        return
    remedy = "an epsilon lies strictly between 0 and 1"
    if epsilon.most > 1:
        remedy = f"these formulas hold for {name} above 0 and up to {show(epsilon.most)}"
    elif value >= 1 and ROTATION not in epsilon.types:
        wider = f"{epsilon.types[0]} <= {show(max(value, 2))}"
        remedy += f"; for an error with units, give the source and --assume '{wider}'"
    raise UsageError(f"{name} = {show(value)} is out of range", remedy=remedy)


def check_parameter(parameter: Parameter, value: Number) -> None:
    name, least, most = parameter.name, parameter.least, parameter.most
    if parameter.kind != "real" and not isinstance(value, int):
        raise UsageError(
            f"{name} = {show(value)} is not an integer", remedy=f"{name} has an integer type"
        )
    if parameter.kind != "enum" and (
        (least is not None and value < least) or (most is not None and value > most)
    ):
        allowed = f"from {least} to {most}" if most is not None else f"at least {least}"
        raise UsageError(
            f"{name} = {show(value)} is out of range", remedy=f"its type allows values {allowed}"
        )


def normalised(values: Mapping[str, object], known: Iterable[str]) -> dict[str, Number]:
    """Exact numbers under the symbols' names, so that `lambda` finds `lambda_`."""
    known = set(known)
    return {
        name if name in known else symbol_name(name): number(name, value)
        for name, value in values.items()
    }


def assign(
    values: Mapping[str, Number], symbols: Sequence[Symbol], ignored: Iterable[str] = ()
) -> dict[Symbol, Number]:
    """The value of each symbol. An epsilon type's name stands for all of its contexts."""
    point: dict[Symbol, Number] = {}
    ignored = list(ignored)
    own_names = {symbol.name for symbol in symbols}
    for name, value in sorted(
        values.items(),
        key=lambda item: item[0] in own_names and not any(item[0] in s.types for s in symbols),
    ):
        meant = [s for s in symbols if name == s.name or s.types == (name,)]
        if not meant and name not in ignored:
            raise unknown_name(name, [*(s.name for s in symbols), *ignored])
        for symbol in meant:
            if symbol.is_epsilon:
                check_epsilon(name, value, symbol)
            elif symbol.atom.integer and not isinstance(value, int):
                raise UsageError(
                    f"{name} = {show(value)} is not an integer",
                    remedy=f"{name} has an integer type",
                )
            point[symbol] = value
    return point


def require(missing: Sequence[str]) -> None:
    if missing:
        raise UsageError(
            f"no value is given for {', '.join(missing)}",
            remedy="add " + " ".join(f"--set {name}=..." for name in missing),
        )
