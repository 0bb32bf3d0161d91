"""Tables that a program builds, against qdk."""

import pytest

import qir_symbolic
from tests.frontend.qsharp.qdk_counts import logical_counts
from tests.frontend.qsharp.test_routines import extract, program

EACH = "for row in t { for x in row { for _ in 0..x { T(q); } } }"
STATEMENTS = [
    f"mutable t = [[1, 2], size = 4]; t w/= k <- [n, size = n]; {EACH}",
    f"mutable t = []; for i in 1..n {{ t += [[i, size = k + i]]; }} {EACH}",
    f"mutable t = [[1], [2, 3]]; t += [[n]]; t w/= 1 <- [k]; t w/= 2 <- [k, n, 7]; {EACH}",
    f"let a = [[n], size = 2]; mutable b = a; b w/= 0 <- [k, k]; let t = ([[4]] + a + b)[...-2...]; {EACH}",
    "if ([k, 1], true) != ([2, n], true) { T(q); } if [n == k, size = n] == [true] { T(q); }",
    "if [[k], size = 2] == [[2], [n]] { T(q); }",
]


@pytest.mark.slow
def test_counts_agree():
    estimate = extract(source := program(STATEMENTS), "T")
    for which, text in enumerate(STATEMENTS, 1):
        for n, k in ((n, k) for n in range(4) for k in range(4)):
            theirs = logical_counts(source, f"F({which}, {n}, {k})")
            assert estimate.evaluate(which=which, n=n, k=k)["T"] == theirs["T"], (text, n, k)


def test_the_shape_of_a_table_has_a_formula_in_whatever_order_it_is_filled():
    source = """operation Main(n : Int, k : Int) : Unit {
        mutable t = [[0, size = k], size = n];
        for i in 0..n - 1 { t w/= (7 * i) % n <- [i, size = k]; }
        use q = Qubit();
        for row in t { for _ in row { T(q); } }
    }"""
    estimate = qir_symbolic.extract(source=source, language="q#")
    assert estimate.is_exact() and estimate.is_closed()
    assert estimate.evaluate(n=1000, k=300)["T"] == 300_000
