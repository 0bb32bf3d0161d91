"""The six programs' formulas, derived by hand from Meuli, Soeken, Roetteler and Häner (2020)."""

import functools
from math import ceil, log2, pi, sqrt

import qir_symbolic
from tests.runs import EXAMPLES

SIX = ("qft", "aqft", "qpe_simplified", "qpe_qft", "qpe_aqft", "shor")


@functools.cache
def example(name, **options):
    return qir_symbolic.extract(EXAMPLES / f"{name}.cpp", **options)


def needed(estimate, point):
    return {name: point[name] for name in (*estimate.parameters, *estimate.epsilons)}


def by_hand(name, n, epsilon_R, epsilon_QFT, epsilon_TE, epsilon_QPE, table=False):
    """With `table`, as the paper's Table 2 has them: bounded, and without Shor's 2n feedback rotations."""

    def pairs(m):
        limit = ceil(log2(m / epsilon_QFT)) + 3
        t = min(limit, m - 1)
        return m * limit if table else t * (t + 1) // 2 + (m - 1 - t) * t

    b, steps = ceil(log2(2 * pi / epsilon_QPE)) + 2, ceil(1 / sqrt(epsilon_TE))
    evolution, phase_error = (2**b - 1) * steps * (4 * n - 2), epsilon_QPE + (2**b - 1) * epsilon_TE
    rotations, other_error, other_t = {
        "qft": (3 * n * (n - 1) // 2, 0, 0),
        "aqft": (3 * pairs(n), epsilon_QFT, 0),
        "qpe_simplified": (evolution, phase_error, 0),
        "qpe_qft": (evolution + 3 * b * (b - 1) // 2, phase_error, 0),
        "qpe_aqft": (evolution + 3 * pairs(b), phase_error + epsilon_QFT, 0),
        "shor": (
            4 * n**2 * (30 * pairs(n + 1) + 19 * (n + 1)) + (0 if table else 2 * n),
            40 * n**2 * epsilon_QFT,
            168 * n**3 + 182 * n**2,
        ),
    }[name]
    return {
        "T": 1.5 * log2(1 / epsilon_R) * rotations + other_t,
        "error": epsilon_R * rotations + other_error,
    }
