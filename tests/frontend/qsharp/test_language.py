"""Jumps, indices, blocks and `parallel`, against qdk."""

import pytest

import qir_symbolic
from tests.frontend.qsharp.qdk_counts import logical_counts
from tests.frontend.qsharp.test_routines import extract, program

STATEMENTS = {
    "jumps": [
        "for i in 1..9 { if i > n { break; } if i == k { continue; } T(q); }",
        "for x in xs { for i in 0..k { if i == 2 { break; } T(x); } }",
        "mutable i = 0; while true { i += 1; if i > n { break } T(q); }",
        "mutable i = 0; repeat { i += 1; if i <= k { continue; } T(q); } until i >= n fixup { T(q); T(q); }",
        "for i in 1..n { for _ in 1..(if i == 2 { continue } else { i }) { T(q); } T(q); }",
    ],
    "values": [
        "for _ in 1..[1, 2, 4, 8][k - n] { T(q); }",
        "let a = [1, 2, 4, 8]; for x in a[-n..k - 1] { for _ in 1..x { T(q); } }",
        "let a = [1, 2, 4, 8] w/ -n..-1 <- [16, 32]; for _ in 1..a[k] { T(q); }",
        "let t = [[1], size = 4] w/ -2..-1 <- [[2, 3], []]; for _ in t[k - n] { T(q); }",
        "mutable a = [1, 2]; for _ in 1..a[{ a = [7, n]; 0 }] + Length(a + { a += [k]; a }) { T(q); }",
        "for x in wide[-n..k] { T(x); } T(wide[-1]);",
        "for _ in 1..{ mutable m = n; if k > 1 { m += 2; m } else { m } } { T(q); }",
    ],
    "parallel": [
        "parallel for i in 1..n { use a = Qubit[k]; T(q); } use b = Qubit[3];",
        "parallel within k for i in 1..n { use a = Qubit[2]; }",
        "parallel within k + 3 { use a = Qubit[2]; for i in 1..n { use b = Qubit(); use e = Qubit(); } }",
        "parallel { parallel { use a = Qubit[n]; } use b = Qubit[k]; }",
        "parallel for _ in 1..n { Controlled X(wide[0..3], q); }",
        "parallel within { k + 5 } for _ in 1..n { RippleCarryCGIncByLE(wide[0..k], wide[5..5 + k]); }",
        "parallel { within { RepeatEstimates(n); } apply { use a = Qubit[k]; T(q); } }",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("group", STATEMENTS)
def test_counts_agree(group):
    estimate = extract(source := program(STATEMENTS[group]), "T,Toffoli,qubits")
    for which, text in enumerate(STATEMENTS[group], 1):
        for n, k in ((n, k) for n in range(5) for k in range(4)):
            theirs = logical_counts(source, f"F({which}, {n}, {k})")
            ours = estimate.evaluate(which=which, n=n, k=k)
            metric = "qubits" if group == "parallel" else "T"
            assert ours[metric] == theirs[metric], (text, n, k)


def t_count(source, metric="T"):
    return qir_symbolic.extract(source=source, language="q#", metrics=metric).evaluate()[metric]


def test_the_late_keywords_are_names_where_a_program_binds_them():
    body = "let (parallel, break) = (2, 3); use q = Qubit(); for _ in 1..parallel * break { T(q); }"
    assert t_count(f"operation Main() : Unit {{ {body} }}") == 6


@pytest.mark.slow
def test_a_run_counts_indices_from_the_end_and_no_further():
    source = "operation Main(n : Int) : Unit { use qs = Qubit[3]; for _ in 1..[1, 2, 4][-n] { T(qs[-n]); } }"
    counted = qir_symbolic.count(source=source, language="q#", values={"n": 2})
    assert counted.results["T"] == 2
    with pytest.raises(qir_symbolic.Error, match="out of range"):
        qir_symbolic.count(source=source, language="q#", values={"n": 4})


def test_a_function_is_an_entry_with_no_qubits():
    source = "function Main() : Int { -9223372036854775808 } operation Other() : Unit { use q = Qubit(); }"
    assert t_count(source, "qubits") == 0


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("break;", "outside a loop"),
        ("for i in 1..3 { within { T(q); } apply { break; } }", "apply block"),
        ("repeat {} until true fixup { continue; }", "fixup"),
        ("repeat { if true { continue; } let done = true; } until done;", "skip a binding"),
        ("Std.ResourceEstimation.BeginRepeatEstimates(2); T(q);", "which code this repeats"),
        ("parallel { parallel within 2 T(q); }", "nested"),
        ("let z = 2.0 * 1.0i;", "expected Double, found Complex"),
        ("let n = 0xFFFFFFFFFFFFFFFF;", "too large for an Int"),
    ],
)
def test_refusals(body, words):
    with pytest.raises(qir_symbolic.Error, match=words):
        t_count(f"operation Main() : Unit {{ use q = Qubit(); {body} }}")


def test_a_wide_readout_that_no_cost_needs():
    source = """operation F(n : Int) : Int {
        use (work, readout) = (Qubit[n], Qubit[40]);
        ApplyToEach(T, work);
        MeasureInteger(readout)
    }"""
    estimate = qir_symbolic.extract(source=source, language="q#", metrics="T,measurements")
    assert estimate.evaluate(n=5) == {"T": 5, "measurements": 40, "error": 0}
