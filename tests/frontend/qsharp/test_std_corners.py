"""Cases of Std in which its plain meaning is not what qdk computes."""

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
    source = program(cases) + ADDERS
    estimate = qir_symbolic.extract(source=source, language="q#", entry="F", metrics="T_alone")
    for which, (text, wanted) in enumerate(cases.items(), 1):
        ours = estimate.evaluate(which=which, n=3, k=1)["T_alone"]
        assert ours == theirs(source, f"F({which}, 3, 1)")["T"] == wanted, text
