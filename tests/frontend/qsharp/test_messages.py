"""What a Q# user reads has Q#'s names and types in it, and none of the lowered code's."""

import re
from pathlib import Path

import pytest

import qir_symbolic
from qir_symbolic.errors import Error
from qir_symbolic.frontend.program import Request
from qir_symbolic.frontend.qsharp.compile import lower

GENERICS = """
function Same<'T : Eq>(a : 'T, b : 'T) : Bool { a == b }
function Listed<'U : Eq>(a : 'U) : Bool { Same([a], [a]) }
function Sum<'T : Add>(a : 'T, b : 'T) : 'T { a + b }
function Rest<'T : Mod>(a : 'T, b : 'T) : 'T { a % b }
function Up<'T : Integral>(a : 'T) : 'T { (a <<< 3) >>> 1 }
function Turned<'T>(xs : 'T[]) : 'T[] { Length(xs) == 0 ? xs | Turned(xs[1...]) + [xs[0]] }
operation Twice<'T>(op : 'T => Unit, x : 'T) : Unit { op(x); op(x); }
"""


def program(body):
    return f"{GENERICS}operation Main(n : Int) : Unit {{ use q = Qubit(); {body} }}"


def lowered(body):
    return lower({"a.qs": program(body)}, Request((Path("a.qs"),)))[1]


def test_a_breakdown_and_an_explanation_have_no_lowered_names():
    body = "use qs = Qubit[n]; Twice(xs => for x in xs { T(x); }, qs);"
    body += "for a in Std.Arrays.Mapped(x -> x ^^^ n, Std.Arrays.SequenceI(0, n)) { for _ in 1..a { T(q); } }"
    estimate = qir_symbolic.extract(source=program(body), language="q#", breakdown=True)
    text = estimate.export() + estimate.explain() + estimate.breakdown()
    assert "Twice " in text and "bitxor" in text
    assert not re.search(r"::|__qs|\w<", text)


@pytest.mark.slow
def test_a_refusal_names_a_generic_callable_plainly():
    body = "for _ in Turned([(1, 2.0), size = n]) { T(q); }"
    with pytest.raises(Error, match="what Turned computes"):
        # An exact answer would wait for values, and then run the code.
        qir_symbolic.extract(source=program(body), language="q#", form="bound")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("Same(q, q)", "comparing values of type Qubit is"),
        ("Listed((1, T))", r"comparing values of type \(Int, \(Qubit -> Unit\)\)"),
        ("Sum((1, 2), (3, 4))", r"Sum uses '\+' on 'T, and it does not apply to \(Int, Int\)"),
        ("Up(1.0)", "does not apply to Double"),
    ],
)
def test_an_operator_on_a_generic_type_is_checked_at_the_call(call, words):
    with pytest.raises(Error, match=words) as caught:
        lowered(f"let _ = {call};")
    assert caught.value.location.line == GENERICS.count("\n") + 1


def test_results_that_a_generic_function_compares_steer_a_circuit():
    assert lowered("if Same(M(q), One) { T(q); }").steered_at is not None
    assert lowered("let _ = M(q); if Same(1, n) { T(q); }").steered_at is None


def test_a_generic_operator_means_what_it_does_for_the_type():
    total = "Length(Sum([1], [2, 3])) + Sum(n, 1) + Rest(n, 4) + Floor(Rest(7.5, 2.0)) + Up(n)"
    total += " + BitSizeL(Up(2L^70)) + (Rest(9L, 5L) == 4L ? 100 | 0)"
    source = "import Std.Math.*;" + program(f"for _ in 1..{total} {{ T(q); }}")
    expected = 3 + 7 + 2 + 1 + 24 + 73 + 100
    assert qir_symbolic.extract(source=source, language="q#").evaluate(n=6)["T"] == expected


@pytest.mark.slow
def test_a_run_fails_in_the_words_of_the_program():
    with pytest.raises(Error, match="number of qubits is negative"):
        qir_symbolic.count(source=program("use qs = Qubit[n - 2];"), language="q#", values={"n": 1})
