"""A step that only running code can give, over a known number of trips.

    for (i = 0; i < 63; i++) count += k * popcount(power_mod(11, 1 << i, p));      count += 977*k

No proof can close such a sum, and the search for one costs far more than working out each trip.
"""

from __future__ import annotations

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.symbolic import terms
from qir_symbolic.symbolic.functions import maximum
from qir_symbolic.symbolic.numeric.evaluate import Evaluator, UndefinedError
from qir_symbolic.symbolic.terms import CODE, Atom, Poly, collect, term, whole
from qir_symbolic.symbolic.unknowns import split_slack

_MOST_TRIPS = 4_096
_MOST_STEPS = 200_000


def enumerated(step: Poly, i: Atom, trips: Poly, peak: bool) -> Poly | None:
    """The sum of the steps, or their peak. None unless all that varies is a known integer."""
    count = trips.number
    varying = [atom for atom in step.atoms() if i in atom.free]
    if type(count) is not int or not 0 < count <= _MOST_TRIPS:
        return None
    if not any(atom.flags & CODE for atom in varying) or any(a.free != {i} for a in varying):
        return None
    scales = collect(step, lambda atom: i in atom.free)
    if split_slack(step)[0].terms or not all(map(whole, scales)):
        return None
    evaluate = Evaluator({})
    evaluate.steps = _MOST_STEPS
    totals, most = dict.fromkeys(scales, 0), []
    try:
        for trip in range(count):
            values = {part: evaluate(term(part), [(i, trip)]) for part in scales}
            if any(type(value) is not int for value in values.values()):
                return None
            for part, value in values.items():
                totals[part] += value
            if peak:
                most.append(terms.total(scales[part] * value for part, value in values.items()))
    except (UndefinedError, LimitError):
        # The loop may be under a guard that no run passes, so this is no fault yet.
        limits.check_time()
        return None
    if peak:
        return maximum(terms.ZERO, *dict.fromkeys(most))
    return terms.total(scales[part] * value for part, value in totals.items())
