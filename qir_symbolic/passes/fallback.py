"""What to do when the passes lose track of classical code.

1. Follow the program again, and this time run each call and loop whose inputs are known.
2. If some input is still missing, put the answer off: its formula is `run(n, ...)`, and the program
   is kept, to be followed once more when the values are given. A trial at small values shows first
   that this will lead somewhere.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError
from qir_symbolic.estimate.data import covered
from qir_symbolic.frontend.program import Parameter
from qir_symbolic.passes.extract import Extraction
from qir_symbolic.passes.shared.analysis import Options
from qir_symbolic.passes.shared.contexts import TooManyContextsError
from qir_symbolic.passes.shared.tally import Metric, RefusedError
from qir_symbolic.symbolic import residual
from qir_symbolic.symbolic.terms import ZERO, Number, Poly
from qir_symbolic.symbolic.unknowns import Cause, slack, split_slack

Follow = Callable[[Options], Extraction]

_READ_IN_A_UNIT = 50  # characters of IR, in a unit of work
_TRIAL_SIZES = (3, 2, 4, 1, 8)
_TRIAL_EPSILON = Fraction(1, 8)


class _RescuedError(Exception):
    def __init__(self, found: Extraction) -> None:
        self.found = found


def _first(follow: Follow, options: Options, length: int) -> Extraction:
    """Formulas for a program that is plain to run can take long. Once they have, try running it."""

    tries = [limits.LATE_RESCUE_WORK, limits.RESCUE_WORK]

    def rescue() -> None:
        with (
            suppress(Error, TooManyContextsError),
            limits.after(tries.pop(), limits.give_up),
        ):
            found = follow(dataclasses.replace(options, interprets=True))
            if found.refusal is None and not found.is_vague:
                raise _RescuedError(found)
        if tries:
            limits.again(limits.LATE_RESCUE_WORK)

    if options.interprets or options.bound:
        return follow(options)
    try:
        with limits.after(limits.PATIENT_WORK + length // _READ_IN_A_UNIT, rescue):
            return follow(options)
    except _RescuedError as rescued:
        return rescued.found


def derive(follow: Follow, options: Options, length: int) -> Extraction:
    """`length` is that of the program's IR, in characters."""
    found = _first(follow, options, length)
    running = dataclasses.replace(options, interprets=True)
    if found.refusal is not None and not options.interprets:
        found = follow(running)
    elif found.is_vague and not options.interprets and not options.bound:
        with suppress(Error), limits.at_most(limits.SECOND_TRY_SECONDS):
            second = follow(running)
            found = second if second.refusal is None and not second.is_vague else found
    if found.refusal is None:
        found.awaits = _missing(found, options) if found.is_vague and not options.bound else {}
        return found
    found.awaits = _missing(found, options)
    if options.bound or not found.awaits:
        raise found.refusal
    return _put_off(found, running, _trial(follow, found, running))


def _parameters(found: Extraction) -> list[Parameter]:
    return [*found.analyses[0].program.parameters, *found.inputs]


def _missing(found: Extraction, options: Options) -> dict[str, Poly]:
    """The symbols that a run may need."""
    live = (p for p in _parameters(found) if not p.dont_care and p.name not in found.idle)
    void = covered(found.analyses[0].program, options.data)
    symbols = {p.name: found.domain.value_of(p) for p in live if p.name not in void}
    # All that the code names, since some of it has not been followed.
    named = {name for analysis in found.analyses for name in analysis.module.labels("qadf_epsilon")}
    for name in found.analyses[0].program.epsilons:
        if name in named or "" in named:
            symbols[name] = options.epsilon(name).symbol.poly
    return {name: symbol for name, symbol in symbols.items() if name not in options.values}


def _small(parameter: Parameter, size: int, found: Extraction) -> Number:
    (symbol,) = found.domain.value_of(parameter).atoms()
    low, high = found.domain.facts().ranges.atom(symbol)
    value = min(max(size if symbol.integer else Fraction(1, size + 1), low), high)
    return value if isinstance(value, int | Fraction) else size


def _trial(follow: Follow, found: Extraction, options: Options) -> Extraction | None:
    """The answer at small values. None if the program fails at all of those, or takes long."""
    for size in _TRIAL_SIZES:
        values: dict[str, Number] = dict.fromkeys(found.awaits, _TRIAL_EPSILON)
        values |= {p.name: _small(p, size, found) for p in _parameters(found) if p.name in values}
        try:
            with limits.at_most(limits.SECOND_TRY_SECONDS):
                tried = follow(dataclasses.replace(options, values={**options.values, **values}))
        except RefusedError:
            raise
        except LimitError:
            limits.check_time()
            return None
        except Error:
            continue
        if tried.refusal is not None:
            raise tried.refusal
        return tried
    return None


def _put_off(found: Extraction, options: Options, tried: Extraction | None) -> Extraction:
    assert found.refusal is not None
    at = found.refusal.location or found.analyses[0].program.location
    doubt = slack(Cause("whether the count is exact shows only when the values are given", at))
    found.counts, found.hazards = {}, ZERO
    for name in options.metrics | options.derived:
        marks = doubt if tried is None else split_slack(tried.counts.get(Metric(name), ZERO))[0]
        found.counts[Metric(name)] = residual.run(name, tuple(found.awaits.values()), at) + marks
    found.assumptions = found.live_assumptions()
    found.facts = found.domain.facts()
    return found
