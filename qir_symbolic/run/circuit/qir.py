"""QIR 2.0, as LLVM text, in the Base Profile or the Adaptive Profile with no optional capability.

The profiles are in github.com/qir-alliance/qir-spec, under specification/profiles.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator

from qir_symbolic.run.circuit.gates import KINDS, ROTATIONS, Gate, Recording

# The profiles leave the instruction set open. This is what both the QDK and qir-runner know, which
# has no phase gate and no controlled rotations.
WHOLE = frozenset(KINDS) - {"R", "CRz", "CR"}
_NAMES = {kind: f"{kind.lower()}__body" for kind in KINDS}
_NAMES |= {"Sdg": "s__adj", "Tdg": "t__adj", "Measure": "mz__body"}
_NAMES |= {"CNOT": "cx__body", "Toffoli": "ccx__body"}
_FLAGS = """\
!llvm.module.flags = !{!0, !1, !2, !3}
!0 = !{i32 1, !"qir_major_version", i32 2}
!1 = !{i32 7, !"qir_minor_version", i32 0}
!2 = !{i32 1, !"dynamic_qubit_management", i1 false}
!3 = !{i32 1, !"dynamic_result_management", i1 false}
"""


def comment(text: str) -> str:
    return f"; {text}\n"


def _static(number: int, access: str = "") -> str:
    return f"ptr {access}inttoptr (i64 {number} to ptr)" if number else f"ptr {access}null"


def _label(name: str, text: str) -> str:
    return f'@{name} = internal constant [{len(text) + 1} x i8] c"{text}\\00"\n'


def _block(name: str) -> str:
    return f"  br label %{name}\n{name}:\n"


def _body(gates: Iterable[Gate], shape: Recording, used: dict[str, None]) -> Iterator[str]:
    """The blocks between the entry and the output. Notes each kind of gate in `used`."""
    yield _block("body")
    measured = 0
    read: dict[int, int] = {}  # for each slot, the step whose value holds its outcome
    for step, (kind, qubits, angle, _, slot) in enumerate(gates):
        used[kind] = None
        arguments = (
            [f"double 0x{struct.pack('>d', angle).hex().upper()}"] if kind in ROTATIONS else []
        )
        arguments += map(_static, qubits)
        # The slots are the results after those that are recorded.
        result = measured if slot is None else shape.measurements + slot
        if kind == "Measure":
            arguments.append(_static(result, "writeonly "))
            if not shape.adaptive and not measured:
                yield _block("measurements")
        call = f"  call void @__quantum__qis__{_NAMES[kind]}({', '.join(arguments)})\n"
        if slot is None:
            measured += kind == "Measure"
            yield call
        elif kind == "Measure":
            read[slot] = step
            outcome = _static(result, "readonly ")
            yield f"{call}  %m{step} = call i1 @__quantum__rt__read_result({outcome})\n"
        else:
            yield f"  br i1 %m{read[slot]}, label %if{step}, label %end{step}\nif{step}:\n"
            yield call + _block(f"end{step}")
    if not shape.adaptive and not measured:  # the Base Profile has four blocks, even if empty
        yield _block("measurements")


def _declarations(kinds: Iterable[str], shape: Recording) -> Iterator[str]:
    yield "declare void @__quantum__rt__initialize(ptr)\n"
    yield "declare void @__quantum__rt__array_record_output(i64, ptr)\n"
    yield "declare void @__quantum__rt__result_record_output(ptr, ptr)\n"
    if shape.slots:
        yield "declare i1 @__quantum__rt__read_result(ptr readonly)\n"
    for kind in kinds:
        parameters = (
            ["double"] * (kind in ROTATIONS)
            + ["ptr"] * KINDS[kind]
            + ["ptr writeonly"] * (kind == "Measure")
        )
        attributes = " #1" if kind in ("Measure", "Reset") else ""
        yield f"declare void @__quantum__qis__{_NAMES[kind]}({', '.join(parameters)}){attributes}\n"


def lines(gates: Iterable[Gate], shape: Recording) -> Iterator[str]:
    # Each output needs a label of its own. These are the names that the bits have in OpenQASM.
    results = range(shape.measurements)
    yield _label("c", "c")
    yield from (_label(f"c{result}", f"c[{result}]") for result in results)
    yield "\ndefine i64 @main() #0 {\nentry:\n  call void @__quantum__rt__initialize(ptr null)\n"
    used: dict[str, None] = {}
    yield from _body(gates, shape, used)
    yield _block("output")
    yield f"  call void @__quantum__rt__array_record_output(i64 {len(results)}, ptr @c)\n"
    for n in results:
        yield f"  call void @__quantum__rt__result_record_output({_static(n)}, ptr @c{n})\n"
    yield "  ret i64 0\n}\n\n"
    yield from _declarations(used, shape)
    profile = "adaptive_profile" if shape.adaptive else "base_profile"
    yield (
        '\nattributes #0 = { "entry_point" "output_labeling_schema"="qir_symbolic" '
        f'"qir_profiles"="{profile}" "required_num_qubits"="{shape.qubits}" '
        f'"required_num_results"="{len(results) + shape.slots}" }}\n'
        'attributes #1 = { "irreversible" }\n\n'
    )
    yield _FLAGS
