"""Bartiq computes every arm, so what a condition guards must not fail where the condition does."""

import itertools
from fractions import Fraction

import bartiq
import pytest
import qref

from qir_symbolic.export.eager import Eager
from qir_symbolic.export.qref import Bartiq
from qir_symbolic.symbolic import functions as f
from qir_symbolic.symbolic.logic import bracket, eq, ge, gt, negate
from qir_symbolic.symbolic.numeric.evaluate import Evaluator, UndefinedError
from qir_symbolic.symbolic.terms import ONE, lift, symbol
from qir_symbolic.symbolic.writing.tree import Builder
from tests.runs import estimate_of, kernel

N, K = symbol("n", integer=True), symbol("k", integer=True)
n, k = N.poly, K.poly
quotient = f.floor(f.divide(n, k))
positive, nonzero, large = bracket(gt(k)), bracket(negate(eq(k))), bracket(gt(quotient, 1))
FORMULAS = {
    "division": nonzero * quotient,
    "else": f.choose(eq(k), n, quotient),
    "mod": positive * f.modulo(n, k),
    "log2": positive * f.ceiling(f.log2(k)),
    "log2 as a divisor": bracket(gt(k, 1)) * f.ceiling(f.divide(n, f.log2(k))),
    "root": bracket(ge(k)) * f.maximum(ONE, f.raise_to(k, Fraction(1, 2))),
    "negative root": positive * f.floor(n * f.raise_to(k, Fraction(-1, 3))),
    "power": nonzero * f.floor(f.power(k, -n)),
    "popcount": bracket(ge(k)) * f.apply("popcount", k),
    "gamma": positive * f.apply("gamma", k),
    "asin": bracket(gt(2, k * k)) * f.ceiling(f.apply("asin", k)),
    "a test under a test": nonzero * large,
    "a test outside its guard": large * (positive + 2 * bracket(gt(0, k * n * n + k))) + n,
    "tests that both fail": large * bracket(gt(f.floor(f.divide(n, k - 1)), 1)) * bracket(gt(k, 1)),
    "a divisor that divides": nonzero * large * f.modulo(lift(7), quotient - 1),
    "undefined": positive * f.UNDEFINED + n,
    # These fail at k = 0, and must not get a number there.
    "the wrong guard": bracket(gt(n)) * quotient,
    "a test with the wrong guard": bracket(gt(n)) * large,
    "a test with no guard": large,
}


def written(formula):
    return Bartiq()(Eager()(Builder().tree(formula)))


@pytest.mark.parametrize("name", FORMULAS)
def test_bartiq_has_a_value_just_where_we_do(name):
    backend = bartiq.sympy_backend
    parsed = backend.as_expression(written(FORMULAS[name]))
    for x, y in itertools.product((-1, 5), (-2, 0, 1, 2)):
        try:
            expected = float(Evaluator({N: x, K: y})(FORMULAS[name]))
        except UndefinedError:
            with pytest.raises((TypeError, ValueError, ZeroDivisionError)):
                float(backend.substitute(parsed, {"n": x, "k": y}))
        else:
            assert backend.substitute(parsed, {"n": x, "k": y}) == pytest.approx(expected), (x, y)


def test_what_cannot_fail_is_left_alone():
    size = f.maximum(ONE, n)
    formula = positive * (f.log2(size) + f.modulo(k, size) + f.divide(k, size))
    assert written(formula) == Bartiq()(Builder().tree(formula))


@pytest.mark.slow
def test_from_the_source():
    body = """if (k != 3) Q_COST(T, 100 + n / (k - 3));
      if (n > k && n / (n - k) > 1 && k % (n / (n - k) - 1) == 0) T(0);
      for (int i = 0; i < n; i++) if (i != k) Q_COST(T, 10 + 10 / (i - k));"""
    found = estimate_of(kernel(body), metrics="T", breakdown=True)
    program = qref.SchemaV1.model_validate_json(found.export("qref"))
    compiled = bartiq.compile_routine(program).routine
    for x, y, expected in [(3, 3, 7 + 5 + 0), (2, 1, 99 + 1 + 0), (4, 3, 1 + 7 + 5 + 0)]:
        assert bartiq.evaluate(compiled, {"n": x, "k": y}).routine.resources["T"].value == expected


def test_python_asks_a_guard_before_what_it_guards():
    found = estimate_of(kernel("if (n > k && n / (n - k) > 1 && k % (n / (n - k) - 1) == 0) T(0);"))
    exec(found.export("python"), scope := {})
    points = [(3, 3), (4, 2), (9, 1), (2, 5)]
    assert [scope["estimate"](n=n, k=k)["T"] for n, k in points] == [0, 1, 0, 0]
