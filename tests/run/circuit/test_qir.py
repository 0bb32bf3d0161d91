"""QIR keeps its profile's rules, and gives the expected outcomes in the QDK and in qir-runner."""

import itertools
from types import SimpleNamespace

import pytest
import qirrunner
from qdk.simulation import run_qir

from qir_symbolic.run.circuit import qir
from qir_symbolic.run.circuit.gates import _RECORD, KINDS, Gate, Recording
from tests.run.circuit.profiles import checked_profile
from tests.run.circuit.reading import text_of

BASE, ADAPTIVE = "base_profile", "adaptive_profile"
slow = pytest.mark.slow


def in_qdk(text, shots):
    found = run_qir(text, shots=shots, seed=1, type="cpu")
    assert len(found) == shots and all(isinstance(shot, list) for shot in found)
    return {"".join({"Zero": "0", "One": "1"}[str(bit)] for bit in shot) for shot in found}


def in_qir_runner(text, shots):
    handler = qirrunner.OutputHandler()
    qirrunner.run_bytes(text.encode(), shots=shots, rng_seed=1, output_fn=handler.handle)
    found = []
    for shot in handler.get_output().split("START")[1:]:
        rows = [line.split("\t") for line in shot.splitlines()]
        array, *bits = (row[1:] for row in rows if row[0] == "OUTPUT")
        assert array == ["ARRAY", str(len(bits)), "c"] and ["END", "0"] in rows
        assert [label for _, _, label in bits] == [f"c[{i}]" for i in range(len(bits))]
        found.append("".join(bit for _, bit, _ in bits))
    assert len(found) == shots
    return set(found)


def check(text, profile, outcomes, shots=48):
    assert checked_profile(text) == profile
    assert in_qdk(text, shots) == in_qir_runner(text, shots) == set(outcomes.split(" "))


def program(body):
    return f"#include <qadf/library.hpp>\nusing namespace qadf;\nvoid Q_FUNC f() {{ {body} }}"


BELL = "H(0), CNOT(0, 1), Measure(0), Measure(1);"
# Each And is erased by a measurement, with a CZ if that read 1. Without the CZ, or with one too
# many, the last Hadamards would not bring the qubits back to 0, 1 and 1.
ERASED = """Register a(3), t(1);
  X(a[1]), X(a[2]), H(a);
  for (int i = 0; i < 2; i++) within([&] { lib::And(a[i], a[i + 1], t[0]); }, [] {});
  H(a), Measure(a), Measure(t);"""


def test_a_bell_pair(cli, write):
    check(text_of(cli("circuit", write(program(BELL)), "--format=qir")), BASE, "00 11")


@slow
def test_feed_forward(cli, write):
    check(text_of(cli("circuit", write(program(ERASED)), "--format=qir")), ADAPTIVE, "0110")


def recorded(path, steps):
    """As a run would record steps such as "CNOT 0 1", or "X 1 @0" with a slot. It saves compiling."""
    with path.open("wb") as file:
        for step in filter(None, steps.split(",")):
            gate, _, slot = step.partition("@")
            kind, *qubits = gate.split()
            number = -1 if kind == "Measure" else list(KINDS).index(kind)
            file.write(_RECORD.pack(number, *map(int, [*qubits, 0, 0][:3]), int(slot or -1), 0, 0))
    return Recording(path, SimpleNamespace(registers=(9, 9), arrays=[]), [], lambda _: None)


@pytest.mark.parametrize(
    ("steps", "profile", "outcomes"),
    [
        ("", BASE, ""),
        ("H 0, T 1", BASE, ""),
        ("Measure 2", BASE, "0"),
        ("X 2, Measure 2, Measure 0", BASE, "10"),
        ("H 0, Measure 0, Measure 0", ADAPTIVE, "00 11"),
        ("H 0, Measure 0, Measure 1, Measure 0, Measure 2", ADAPTIVE, "0000 1010"),
        ("X 0, Reset 0", ADAPTIVE, ""),
        ("H 0, CNOT 0 1, Reset 0, Measure 0, Measure 1", ADAPTIVE, "00 01"),
        ("H 0, Measure 0, X 0, CNOT 0 1, Measure 1", ADAPTIVE, "01 10"),
        ("Measure 0, X 1, Measure 1", ADAPTIVE, "01"),
        ("H 0, Measure 0 @0, X 1 @0", ADAPTIVE, ""),
        ("H 0, Measure 0 @0, X 1 @0, X 2 @0, Measure 0, Measure 1, Measure 2", ADAPTIVE, "000 111"),
        # A slot holds its last outcome, whatever was measured in between.
        (
            "X 0, Measure 0 @0, Measure 1 @1, Measure 3, X 2 @0, X 3 @1, Measure 1 @0, X 2 @0,"
            "Measure 2, Measure 3",
            ADAPTIVE,
            "010",
        ),
    ],
)
def test_outcomes(tmp_path, steps, profile, outcomes):
    recording = recorded(tmp_path / "gates", steps)
    check("".join(qir.lines(recording, recording)), profile, outcomes)


# Each row works on a qubit q of its own, and leaves a certain bit. Qubits 0 and 1 hold 1, and 2 holds
# 0. Rx(pi/2) points q along -y; a quarter turn about z takes that to +x, and one back takes it to -x.
GATES = [
    ("X(q)", 1),
    ("Y(q)", 1),
    ("H(q), Y(q), H(q), X(q)", 0),
    ("Z(q), H(q), Z(q), H(q)", 1),
    ("Rx(q, M_PI / 2), S(q), H(q)", 0),
    ("Rx(q, M_PI / 2), Sdg(q), H(q)", 1),
    ("Rx(q, M_PI / 2), T(q), T(q), H(q)", 0),
    ("Rx(q, M_PI / 2), Tdg(q), Tdg(q), H(q)", 1),
    ("Rx(q, M_PI / 2), Rz(q, 1), R(q, M_PI / 2 - 1), H(q)", 0),
    ("Ry(q, -M_PI / 2), H(q)", 1),
    ("CNOT(0, q), CNOT(2, q)", 1),
    ("H(q), CZ(0, q), CZ(2, q), H(q)", 1),
    ("Toffoli(0, 1, q), Toffoli(0, 2, q)", 1),
    ("Rx(q, M_PI / 2), CRz(0, M_PI / 2, q), CRz(2, M_PI, q), H(q)", 0),
    ("Rx(q, M_PI / 2), CR(0, -M_PI / 2, q), CR(2, M_PI, q), H(q)", 1),
    ("SWAP(0, q)", 1),
]


@pytest.mark.parametrize(
    ("first", "profile"),
    [
        ("", BASE),
        pytest.param("Reset(0);", ADAPTIVE, marks=slow),
    ],
)
def test_every_gate(cli, write, first, profile):
    body = "".join(f"{{ int q = {q}; {row}; }}\n" for q, (row, _) in enumerate(GATES))
    body = f"{first} {body} for (int q = 0; q < {len(GATES)}; q++) Measure(q);"
    assert all(f" {kind}(" in body for kind in KINDS.keys() - {"Reset"})
    bits = "0" + "".join(str(bit) for _, bit in GATES[1:])  # the swap took the first
    done = cli("circuit", write(program(body)), "--format=qir")
    check(text_of(done), profile, bits, shots=6)


@pytest.mark.parametrize(
    ("body", "profile", "outcomes"),
    [
        ("H(a); CNOT(a, b); X(b); [M(a), M(b)]", BASE, "01 10"),
        pytest.param(
            "use t = Qubit(); X(b); H(a); H(b); AND(a, b, t); Adjoint AND(a, b, t); H(a); H(b);"
            "[MResetZ(a), MResetZ(b), MResetZ(t)]",
            ADAPTIVE,
            "010",
            marks=slow,
        ),
    ],
)
def test_qsharp(cli, write, body, profile, outcomes):
    source = f"operation Main() : Result[] {{ use (a, b) = (Qubit(), Qubit()); {body} }}"
    check(text_of(cli("circuit", write(source, "main.qs"), "--format=qir")), profile, outcomes)


def test_lines_come_before_the_gates_end():
    shape = SimpleNamespace(measurements=1, slots=0, qubits=1, adaptive=False)
    gates = iter([Gate("H", (0,))] * 1000)
    assert "__h__" in list(itertools.islice(qir.lines(gates, shape), 20))[-1]
    assert len(list(gates)) > 900
