"""The rules of QIR's Base and Adaptive Profiles, for programs with no optional capability."""

import pyqir

FLAGS = {  # each with its behaviour on linking: 1 is Error and 7 is Max
    '!{i32 1, !"qir_major_version", i32 2}',
    '!{i32 7, !"qir_minor_version", i32 0}',
    '!{i32 1, !"dynamic_qubit_management", i1 false}',
    '!{i32 1, !"dynamic_result_management", i1 false}',
}


def _name(call):
    return call.callee.name.removeprefix("__quantum__")


def _calls(*blocks):
    return [made for block in blocks for made in block.instructions[:-1]]


def _qubits(call):
    pointers = [a for a in call.args if not isinstance(a, pyqir.FloatConstant)]
    return [pyqir.ptr_id(a) for a in pointers[: 1 if _name(call) == "qis__mz__body" else None]]


def _irreversible(call):
    return "irreversible" in call.callee.attributes.func


def _check_output(block, written):
    array, *results = _calls(block)
    assert _name(array) == "rt__array_record_output" and array.args[0].value == len(results)
    assert all(_name(call) == "rt__result_record_output" for call in results)
    assert all(written.count(pyqir.ptr_id(call.args[0])) == 1 for call in results)
    labels = [pyqir.extract_byte_string(call.args[1]) for call in (array, *results)]
    assert all(labels) and len(set(labels)) == len(labels)
    assert block.terminator.opcode == pyqir.Opcode.RET and block.terminator.operands[0].value == 0


def _check_base(blocks):
    assert len(blocks) == 4 and all(len(block.terminator.operands) == 1 for block in blocks)
    gates, measurements = _calls(blocks[1]), _calls(blocks[2])
    assert all(_name(call).startswith("qis__") for call in gates + measurements)
    assert not any(map(_irreversible, gates)) and all(map(_irreversible, measurements))
    measured = [qubit for call in measurements for qubit in _qubits(call)]
    assert len(set(measured)) == len(measured)


def checked_profile(text):
    """The profile that the program claims, once it is seen to keep that profile's rules."""
    module = pyqir.Module.from_ir(pyqir.Context(), text)
    assert module.verify() is None
    assert {line.partition(" = ")[2] for line in text.splitlines()} >= FLAGS
    assert "!llvm.module.flags = !{!0, !1, !2, !3}" in text
    (entry,) = (function for function in module.functions if function.basic_blocks)
    assert pyqir.is_entry_point(entry) and not entry.params and entry.type.ret.width == 64
    assert entry.attributes.func["output_labeling_schema"].string_value

    blocks = entry.basic_blocks
    places = {block.name: place for place, block in enumerate(blocks)}
    for place, block in enumerate(blocks[:-1]):
        assert block.terminator.opcode == pyqir.Opcode.BR
        assert all(places[after.name] > place for after in block.terminator.successors)
    assert [_name(call) for call in _calls(blocks[0])] == ["rt__initialize"]
    written = []
    for call in _calls(*blocks[1:-1]):
        if _name(call) == "rt__read_result":
            assert pyqir.ptr_id(call.args[0]) in written
            continue
        assert _name(call).startswith("qis__") and call.type.is_void
        assert max(_qubits(call)) < pyqir.required_num_qubits(entry)
        if _name(call) == "qis__mz__body":
            assert _irreversible(call) and "(ptr, ptr writeonly)" in str(call.callee)
            written.append(pyqir.ptr_id(call.args[1]))
    assert set(written) == set(range(pyqir.required_num_results(entry)))
    _check_output(blocks[-1], written)

    profile = entry.attributes.func["qir_profiles"].string_value
    if profile == "base_profile":
        _check_base(blocks)
    return profile
