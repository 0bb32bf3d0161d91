"""Cases of Std in which its plain meaning is not what qdk computes."""

import pytest

import qir_symbolic
from tests.frontend.qsharp.qdk_counts import theirs
from tests.frontend.qsharp.test_routines import forms, program

ADDERS = """
operation Ts(count : Int, q : Qubit) : Unit { for _ in 1..count { T(q); } }
operation Adder(cost : Int, xs : Qubit[], ys : Qubit[], zs : Qubit[]) : Unit is Adj {
    body ... { Ts(cost, zs[0]); }
    adjoint ... { Ts(10 * cost, zs[0]); }
}"""


def test_t_counts_agree():
    cases = dict.fromkeys(
        forms("IncByLEUsingAddLE(Adder(1, _, _, _), Adder(100, _, _, _), xs, ys)"), 1001
    )
    cases["Ts(Std.Math.Round(10.0 + Std.Math.RealMod(IntAsDouble(-n), 4.0, 2.0)), q)"] = 11
    cases["Ts(Std.Math.InverseModI(1234567890122 + n, 9876543210991) % 100, q)"] = 65
    cases["Ts(Std.Math.ModulusI(n, 9223372036854775807), q)"] = 3
    source = program(cases) + ADDERS
    estimate = qir_symbolic.extract(source=source, language="q#", entry="F", metrics="T_alone")
    for which, (text, wanted) in enumerate(cases.items(), 1):
        ours = estimate.evaluate(which=which, n=3, k=1)["T_alone"]
        assert ours == theirs(source, f"F({which}, 3, 1)")["T"] == wanted, text


@pytest.mark.slow
def test_a_run_of_select_needs_a_word_as_wide_as_the_rows():
    source = program(["within { Select([[true, size = k], size = 16], wide, xs); } apply {}"])
    options = {"source": source, "language": "q#", "entry": "F", "metrics": "Toffoli"}
    run = qir_symbolic.count(**options, values={"which": 1, "n": 0, "k": 0})
    assert run.results["Toffoli"] == theirs(source, "F(1, 0, 0)")["Toffoli"]
    with pytest.raises(qir_symbolic.Error, match="rejects"):
        qir_symbolic.count(**options, values={"which": 1, "n": 1, "k": 2})
