"""Sets of values, as a sweep or --choose writes them."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qir_symbolic import limits
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate import values
from qir_symbolic.estimate.record import Symbol
from qir_symbolic.host.digits import written
from qir_symbolic.symbolic.terms import Number, tidy

_TO = re.compile(r"(?<=.)\.\.(?=.)")
_BY = re.compile(r"(?<=[^-+*/^eE])(?:\+|\*(?!\*))(?=.)")  # no sign, exponent or half of a power
_LARGEST = 2**50  # the search holds a choice in a double


class Span(NamedTuple):
    """One of `options`, which rise, or else any real between the ends."""

    low: Number
    high: Number
    options: Sequence[Number] | None = None

    def __str__(self) -> str:
        """As --choose reads it."""
        if self.options is None:
            return f"{written(self.low)}:{written(self.high)}"
        if isinstance(self.options, range):
            return f"{self.low}..{self.high}" + f"+{self.options.step}" * (self.options.step > 1)
        return ", ".join(map(written, self.options))


class Steps(Sequence[Number]):
    """A `range` of any numbers."""

    def __init__(self, first: Number, step: Number, places: range) -> None:
        self._first, self._step, self._places = first, step, places

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return Steps(self._first, self._step, self._places[k])
        return tidy(self._first + self._places[k] * self._step)


def _marks(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    """The matches that are outside brackets."""
    depths = list(itertools.accumulate((c == "(") - (c == ")") for c in text))
    return [found for found in pattern.finditer(text) if depths[found.start()] <= 0]


def words(text: str) -> list[str]:
    """The items of a list."""
    cuts = [-1, *(found.start() for found in _marks(re.compile(","), text)), len(text)]
    return [text[start + 1 : stop] for start, stop in itertools.pairwise(cuts)]


def is_stepped(text: str) -> bool:
    return bool(_marks(_TO, text))


def steps(name: str, text: str, most: int = limits.SWEEP_POINTS) -> Sequence[Number]:
    """A range with an optional step or factor. It is cut off just past `most` values."""
    to = _marks(_TO, text)[0]
    end, sign, by = text[to.end() :], "+", "1"
    if marks := _marks(_BY, end):
        end, sign, by = end[: marks[0].start()], marks[0][0], end[marks[0].end() :]
    value, last, step = (values.number(name, word) for word in (text[: to.start()], end, by))
    endless = UsageError(f"the range {name}={text} never reaches its end", remedy="check its step")
    rising, made = last >= value, list[Number]()
    if sign == "+":
        if step == 0 or (step > 0) != rising:
            raise endless
        if type(value) is type(step) is int and rising:
            return range(value, math.floor(last) + 1, step)[: most + 1]
        return Steps(value, step, range(min((last - value) // step, limits.SWEEP_POINTS) + 1))
    while value <= last if rising else value >= last:
        limits.check_time()
        made.append(value)
        value = tidy(Fraction(value * step))
        if value == made[-1] or (value < made[-1]) == rising or len(made) > 10_000:
            raise endless
    return made


def _read(name: str, given: object) -> Span:
    if isinstance(given, str):
        if ":" in given:
            given = tuple(given.split(":", 1))
        else:
            given = steps(name, given, 4 * _LARGEST) if is_stepped(given) else words(given)
    if isinstance(given, tuple) and len(given) == 2:
        return Span(values.number(name, given[0]), values.number(name, given[1]))
    options: Sequence[Number]
    if isinstance(given, range):
        options = given if given.step > 0 else given[::-1]
    else:
        listed = list(given) if isinstance(given, Iterable) else [given]
        if len(listed) > limits.SWEEP_POINTS:
            raise UsageError(
                f"{name} has more than {limits.SWEEP_POINTS:,} values to choose from",
                remedy=f"use a larger step, or write {name}=LOW:HIGH",
            )
        options = sorted({values.number(name, value) for value in listed})
    return Span(options[0], options[-1], options) if options else Span(1, 0)


def span_of(parameter: Symbol, given: object) -> Span:
    """From the text of --choose, a pair of ends, or a range or list of values."""
    name = parameter.name
    span = _read(name, given)
    if parameter.atom.integer and span.options is None:
        low, high = math.ceil(span.low), math.floor(span.high)
        span = Span(low, high, range(low, high + 1))
    if span.low > span.high:
        raise UsageError(
            f"there is no value to choose for {name}", remedy="write the lower end first"
        )
    stepped = isinstance(span.options, range)
    if max(-span.low, span.high) > (_LARGEST if parameter.atom.integer or stepped else 10**300):
        raise UsageError(
            f"the values of {name} are too large to choose among",
            remedy="keep an integer within 2^50, or choose its logarithm",
        )
    if isinstance(span.options, list):
        for value in span.options:
            values.assign({name: value}, [parameter])
    return span if span.options or span.low < span.high else span._replace(options=[span.low])
