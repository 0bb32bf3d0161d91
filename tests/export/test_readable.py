"""Formulas that are fit to print."""

import math

import pytest

import qir_symbolic
from tests.runs import HEADER, estimate_of, kernel

COMPOSED = (
    HEADER
    + """REGISTER_EPSILON(epsilon_PE) REGISTER_EPSILON(epsilon_QFT)
void transform(int size) {
  epsilon_QFT e; const int reach = ceil(log2(size / e)) + 3;
  for (int i = 0; i < size; i++) for (int d = 1; d <= min(size - 1 - i, reach); d++) CR(0, 0.1, 1);
}
void Q_FUNC qpe(double lambda) {
  epsilon_PE e; const int bits = ceil(log2(lambda / e));
  for (int j = 0; j < bits; j++) for (long r = 0; r < (1L << j); r++) Rz(0, 0.1);
  if (bits > 0) transform(bits);
}"""
)


@pytest.fixture(scope="module")
def composed():
    return qir_symbolic.extract(source=COMPOSED)


def test_a_product_stays_factored():
    loops = "".join(f"for (int i{x}_ = 0; i{x}_ < {x} + 2; i{x}_++) " for x in "abcdefgh")
    head = ", ".join(f"int {x}" for x in "abcdefgh")
    source = f"{HEADER}void Q_FUNC f({head}) {{ {loops} T(0); for (int i = 0; i < a; i++) T(0); }}"
    found = qir_symbolic.extract(source=source)
    assert len(found.export().splitlines()[2]) < 80
    point = {x: k for k, x in enumerate("abcdefgh", 1)}
    assert found.expr().subs(point) == math.factorial(10) // 2 + 1


def test_a_table_is_named():
    table = f"const int weights[] = {{{', '.join(str(k * k % 11) for k in range(200))}}};"
    body = "for (int i = 0; i < n; i++) for (int j = 0; j < weights[i * i % 200]; j++) T(0);"
    text = estimate_of(kernel(body, table)).export()
    assert "weights[" in text and "constants" in text and "9, 5, 3" not in text


def test_names_survive_in_each_format_and_a_hint_shortens(composed):
    assert "reach = ceil(log2(bits/epsilon_QFT)) + 3" in composed.export()
    assert "--assume 'lambda_ >= 1' would shorten" in composed.export()
    assert "With[{bits = " in composed.export("wl")
    assert r"\frac{\lambda}{\varepsilon_{\mathrm{PE}}}" in composed.export("latex")


def test_a_named_part_is_not_worked_out_where_it_has_no_value(composed):
    exec(composed.export("python"), scope := {})
    values = {"epsilon_R": 0.5, "epsilon_PE": 0.5, "epsilon_QFT": 0.5}
    assert scope["estimate"](lambda_=0.25, **values)["T"] == 0


@pytest.mark.parametrize(
    ("body", "term"),
    [
        ("for (int i = 0; i < n; i++) for (int j = 0; j < 3 * n * n / 10; j++) T(0);", "0.3 n^3"),
        (
            "for (int i = 0; i < n; i++) for (int j = 0; j < i * i * (k / 2); j++) T(0);",
            "n^3 floor(k/2)/3",
        ),
        ("int m = 1; while (m < n) m *= 2; for (int j = 0; j < m; j++) T(0);", "O(n)"),
        ("Q_COST(T, k > 3 ? n * n : n);", "O(n^2)"),
    ],
)
def test_the_leading_term_has_its_constant_if_there_is_one(body, term):
    assert estimate_of(kernel(body)).leading_term("n", constant=True) == term


def test_an_exponent_that_is_nearly_n_has_no_constant_made_up():
    estimate = estimate_of(kernel("Q_COST(T, pow(2, 1.0 * n * n / (n + 1)));"))  # 2^n/2
    with pytest.raises(qir_symbolic.Error, match="no leading term"):
        estimate.leading_term("n", constant=True)
