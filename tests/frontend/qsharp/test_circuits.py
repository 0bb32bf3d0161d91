"""Q# circuits, simulated by Qiskit, against the states that qdk's simulator reaches."""

import re
from collections import Counter
from contextlib import nullcontext

import numpy as np
import pytest

import qir_symbolic
from tests.frontend.qsharp import qdk_counts, test_routines
from tests.frontend.qsharp.test_routines import HEAD, forms

pytestmark = pytest.mark.slow

OWN = """import Std.Math.*;
operation Ladder(qs : Qubit[]) : Unit is Adj + Ctl {
    H(qs[0]);
    let angle = 0.3;
    for (i, q) in Std.Arrays.Enumerated(qs[1...]) {
        CNOT(qs[i], q);
        if i % 2 == 0 { Ry(angle, q); T(q); } else { S(q); Rx(angle, q); }
    }
    use work = Qubit();
    within { H(qs[0]); S(qs[0]); AND(qs[0], qs[1], work); } apply { Controlled Rz([work], (0.7, qs[2])); Y(qs[2]); }
    Shrinking(qs);
}
operation Shrinking(qs : Qubit[]) : Unit is Adj + Ctl {
    if Length(qs) > 1 { SX(qs[0]); CY(qs[0], qs[1]); Shrinking(qs[1...]); T(qs[0]); }
}
operation Mix(qs : Qubit[]) : Unit { for i in 0..6 { Rx(0.2 + IntAsDouble(i), qs[i]); } CNOT(qs[0], qs[4]); }
operation Own(q : Qubit) : Unit is Adj + Ctl {
    body ... { T(q); H(q); }
    adjoint ... { H(q); Z(q); S(q); T(q); }
    controlled (cs, ...) { Controlled T(cs, q); Controlled H(cs, q); }
}
operation Twice(op : Qubit => Unit is Adj + Ctl, q : Qubit) : Unit is Adj + Ctl { op(q); S(q); Adjoint op(q); }
function Rows(count : Int) : Bool[][] { Std.Arrays.MappedOverRange(i -> [i % 3 == 0, i * i % 5 < 2], 1..count) }
"""
LINE = re.compile(r"(?:if \((.*?)\) )?(?:(\S+) = )?(\w+)(?:\((.*?)\))? q")
AXES = ("PauliX", "PauliY", "PauliZ")
TURN = "Ry(0.4, _)"
# `a` has 7 qubits, in a state with no symmetry. `zero` has 4 in |0>, and c is the control.
CALLS = {
    "language": ["Ladder(a[0..3])", "Own(a[0])", "Twice(Own, a[1])", "Twice(Rx(0.2, _), a[0])"],
    "gates": [
        *(f"{gate}(a[0])" for gate in ("X", "Y", "Z", "H", "S", "T", "SX")),
        *(f"{gate}(0.3, a[0])" for gate in ("Rx", "Ry", "Rz", "R1")),
        *(f"{gate}(0.3, a[0], a[1])" for gate in ("Rxx", "Ryy", "Rzz")),
        *(f"R({axis}, 0.3, a[0])" for axis in (*AXES, "PauliI")),
        *(f"MapPauliAxis({one}, {other}, a[0])" for one in AXES for other in AXES),
        *(f"ApplyControlledOnInt(5, {gate}, a[0..2], a[3])" for gate in ("Y", "Z", "H", "T", TURN)),
        "RFrac(PauliY, 3, 4, a[0])",
        "R1Frac(3, 4, a[0])",
        "SWAP(a[0], a[1])",
        "Exp([PauliX, PauliI, PauliY, PauliZ], 0.3, a[0..3])",
        "Exp([PauliI], 0.3, a[0..0])",
    ],
    "canon": [
        "ApplyPauli([PauliX, PauliI, PauliY, PauliZ], a[0..3])",
        "ApplyPauliFromBitString(PauliY, false, [true, false], a[0..1])",
        "ApplyPauliFromInt(PauliZ, true, 6, a[0..2])",
        "ApplyControlledOnBitString([true, false], X, a[0..1], a[3])",
        "ApplyXorInPlaceL(6L, a[0..3])",
        "ApplyCNOTChain(a)",
        "ApplyQFT(a[0..3])",
        "SwapReverseRegister(a[0..4])",
        "ApplyQPE(Turns, a[0..1], a[2..4])",
        "ApplyOperationPowerCA(-2, Own, a[0])",
        "*Relabel(a[0..3], [a[1], a[2], a[0], a[3]])",
    ],
    "adders": [
        *(
            f"{name}IncByLE(a[0..{n - 1}], a[{n}..{n + m - 1}])"
            for name in ("RippleCarryTTK", "RippleCarryCG", "FourierTD")
            for n, m in ((1, 1), (2, 2), (3, 3), (3, 4), (1, 4))
        ),
        "IncByI(6, a[0..3])",
        "IncByL(5L, a[0..2])",
        "IncByLEUsingAddLE(RippleCarryCGAddLE, LookAheadDKRSAddLE, a[0..2], a[3..5])",
        "MAJ(a[0], a[1], a[2])",
        "ReflectAboutInteger(5, a[0..3])",
    ],
    "comparators": [
        f"ApplyIf{name}{kind}({TURN}, {left}, a[3..5], a[6])"
        for name in ("Equal", "Less", "LessOrEqual", "Greater", "GreaterOrEqual")
        for kind, left in (("LE", "a[0..2]"), ("L", "2L"), ("L", "5L"))
    ],
}
# These write into qubits in |0>. Phases read the result, and the adjoint takes it back.
COMPUTED = [
    *(f"Select(Rows({count}), a[0..3], zero[0..1])" for count in (1, 2, 4, 16)),
    *(
        f"*{name}AddLE(a[0..2], a[3..5], zero[0..{top}])"
        for name in ("RippleCarryCG", "LookAheadDKRS")
        for top in (2, 3)
    ),
]
READ = "for i in 0..3 { R1(0.3 * 2.0^IntAsDouble(i), zero[i]); }"
POLAR = "[ComplexPolar(0.6, 1.0), ComplexPolar(0.5, -2.0), ComplexPolar(0.2, 0.3), ComplexPolar(0.4, 2.5)]"
STATES = [
    [
        "PrepareUniformSuperposition(3, a[0..2])",
        "PrepareUniformSuperposition(10, a[3..6])",
        "PrepareUniformSuperposition(13, zero)",
    ],
    [
        "PreparePureStateD([0.1, 0.5, 0.3], a[0..1])",
        "PreparePureStateD([0.1, -0.5, 0.3, 0.0, 0.0, 0.0, -0.2], a[2..4])",
        f"ApproximatelyPreparePureStateCP(0.0, {POLAR}, a[5..6])",
        "PrepareUniformSuperposition(4, zero)",
    ],
]
STIR = "for i in 0..6 { Ry(0.5 + IntAsDouble(i * i) / 9.0, a[i]); Rz(IntAsDouble(i), a[i]); CNOT(a[i], a[(i + 3) % 7]); }"


def program(statements, start=STIR):
    head = (
        "operation F(all : Qubit[]) : Unit { let (a, zero, c) = (all[0..6], all[7..10], all[11]);"
    )
    return f"{HEAD}{OWN}{head} H(c); {start}\n" + ";\n".join(statements) + "; }"


def simulated(source, qubits, **options):
    """The state of the entry's qubits, once for each of two runs. The work qubits must be 0."""
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    values = {"all_size": qubits}
    text = qir_symbolic.circuit(
        source=source, language="q#", entry="F", values=values, **options
    ).text
    # Qiskit's own parser would take most of the time.
    bits = re.findall(r"^([cm]\[\d+\]) = ", text, re.M)
    circuit = QuantumCircuit(int(re.search(r"qubit\[(\d+)", text)[1]), len(bits))
    for line in re.findall(r"^.* q\[.*", text, re.M):
        test, bit, name, angle = LINE.match(line).groups()
        words = [float(angle)] if angle else []
        words += map(int, re.findall(r"q\[(\d+)", line))
        with circuit.if_test((bits.index(test), 1)) if test else nullcontext():
            getattr(circuit, name)(*words, *([bits.index(bit)] if bit else []))
    circuit.save_statevector()
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    for seed in range(2 if bits else 1):
        state = simulator.run(circuit, shots=1, seed_simulator=seed).result().get_statevector()
        yield np.asarray(state)[: 2**qubits]


def agree(statements, start=STIR):
    source = program(statements, start)
    expected = qdk_counts.state(source, 12)
    return all(abs(np.vdot(expected, found)) > 1 - 1e-8 for found in simulated(source, 12))


@pytest.mark.parametrize("group", CALLS)
def test_states_agree(group):
    # A gate between a form and the next keeps a fault from cancelling against its adjoint.
    stirred = [f"{form}; Mix(a)" for call in CALLS[group] for form in forms(call)]
    assert agree(stirred)


def test_computed_registers_agree():
    statements = []
    for call in COMPUTED:
        plain, _, *under = forms(call)
        for form in (plain, *under[:1]):
            statements.append(f"within {{ {form}; }} apply {{ {READ} }}")
    assert agree(statements)


def test_tables_of_any_length_agree():
    """Past the last row, qdk's measured adjoint leaves phases. Ours must leave none."""
    ours, theirs = [], []
    for count in (3, 6, 11):
        plain, _, under, _ = forms(f"Select(Rows({count}), a[0..3], zero[0..1])")
        read = f"within {{ {under}; }} apply {{ {READ} }} Mix(a)"
        ours += [f"within {{ {plain}; }} apply {{ {READ} }}", read]
        unmeasured = plain.replace("Select(", "Controlled Select([], (") + ")"
        theirs += [f"within {{ {unmeasured}; }} apply {{ {READ} }}", read]
    expected = qdk_counts.state(program(theirs), 12)
    assert all(abs(np.vdot(expected, found)) > 1 - 1e-8 for found in simulated(program(ours), 12))


def test_a_circuit_has_the_gates_that_are_counted(monkeypatch):
    """Std takes other paths for a count than for a circuit."""
    monkeypatch.setattr("qir_symbolic.run.circuit.make._check_size", lambda *_: None)  # for speed
    calls = [call for group in test_routines.CALLS.values() for call in group]
    each = [call for call in calls if call[0] != "*"]
    arms = "".join(f"if which == {k} {{ {call}; }}\n" for k, call in enumerate(each))
    rest = "".join(f"{call[1:]};" for call in calls if call[0] == "*" and "AccountFor" not in call)
    held = "(xs, ys, zs, wide, q) = (Qubit[n], Qubit[n], Qubit[n + k], Qubit[10], Qubit())"
    source = f"""{HEAD}
    operation Call(which : Int, n : Int, k : Int) : Unit is Adj + Ctl {{ use {held}; {arms} }}
    operation Rest(n : Int, k : Int) : Unit is Adj {{ use {held}; {rest} }}
    operation All() : Unit {{
        use c = Qubit();
        for (n, k) in [(1, 0), (2, 1), (3, 0), (5, 3)] {{
            for which in 0..{len(each) - 1} {{
                within {{ Call(which, n, k); Controlled Call([c], (which, n, k)); }} apply {{}}
            }}
            within {{ Rest(n, k); }} apply {{}}
        }}
    }}"""
    options = {"source": source, "language": "q#", "entry": "All", "synthesis": "0"}
    counted = qir_symbolic.count(
        metrics=test_routines.METRICS, values={"epsilon_R": 0.5}, **options
    ).results
    text = qir_symbolic.circuit(gates="clifford+rz", **options).text
    gates = Counter(re.findall(r"(\w+)(?:\(.*?\))? q\[", text))
    found = {
        "T": gates["t"] + gates["tdg"],
        "rotations": gates["rz"],
        "measurements": gates["measure"],
        "qubits": int(re.search(r"qubit\[(\d+)", text)[1]),
    }
    assert found == {metric: counted[metric] for metric in found}


@pytest.mark.parametrize("calls", STATES)
def test_prepared_states_agree(calls):
    """Each is made and unmade, and then made under a control, which shows its phase."""
    assert agree([form for call in calls for form in forms(call)[:3]], start="")


def written(body, **options):
    source = f"{HEAD} operation F() : Unit {{ use qs = Qubit[2];\n{body} }}"
    made = qir_symbolic.circuit(source=source, language="q#", entry="F", **options)
    return " ".join(re.findall(r"^(?!qubit).* q\[.*", made.text, re.M))


def test_measurements_have_their_bases_and_steer_by_the_given_outcomes():
    body = "if MResetY(qs[0]) == One { let _ = Measure([PauliX], [qs[1]]); }"
    assert written(body, outcomes="ones") == (
        "sdg q[0]; h q[0]; c[0] = measure q[0]; reset q[0]; h q[1]; c[1] = measure q[1]; h q[1];"
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("Rz(M(qs[0]) == One ? 1.0 | 2.0, qs[1]);", "--outcomes"),
        ("within { RepeatEstimates(3); } apply { T(qs[0]); }", "write the loop"),
        ('DeclareCost("T", 4.0);', "black box"),
        ("within { mutable k = 0; T(qs[k]); k += 1; H(qs[k]); } apply {}", "no generated Adjoint"),
    ],
)
def test_what_has_no_circuit_is_refused_at_its_line(body, words):
    with pytest.raises(qir_symbolic.Error, match=words) as refusal:
        written(body)
    assert refusal.value.location.line == 2
