"""Reads circuits with their real consumers."""

import warnings
from collections import Counter

import pyqir
from qiskit import qasm3
from qiskit.circuit import Reset

CLIFFORD_RZ = {"h", "x", "y", "z", "s", "sdg", "t", "tdg", "cx", "rz", "measure", "reset"}


def text_of(done):
    assert done.status == 0, done.err
    return done.out


def loaded(done):
    return qasm3.loads(text_of(done))


def loaded_quickly(text):
    """Qiskit's other importer, for long circuits. It lacks `reset`, so `id` stands in for it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        circuit = qasm3.loads_experimental(text.replace("\nreset ", "\nid "))
    for place, gate in enumerate(circuit.data):
        if gate.name == "id":
            circuit.data[place] = gate.replace(operation=Reset())
    return circuit


def verified(done):
    """The entry point of QIR that pyqir accepts."""
    module = pyqir.Module.from_ir(pyqir.Context(), text_of(done))
    assert module.verify() is None
    (entry,) = filter(pyqir.is_entry_point, module.functions)
    return entry


def calls(entry):
    """Each quantum instruction, by its name in OpenQASM, with its arguments."""
    names = {"s__adj": "sdg", "t__adj": "tdg", "mz": "measure"}
    for block in entry.basic_blocks:
        for made in block.instructions:
            if isinstance(made, pyqir.Call) and "__qis__" in made.callee.name:
                name = made.callee.name.partition("__qis__")[2].removesuffix("__body")
                yield names.get(name, name), made.args


def metrics_of(counts):
    """The metrics of a Clifford+Rz circuit, but for T inside rotations."""
    counts = Counter(counts)
    assert counts.keys() <= CLIFFORD_RZ
    return {
        "T": counts["t"] + counts["tdg"],
        "CNOT": counts["cx"],
        "rotations": counts["rz"],
        "measurements": counts["measure"],
    }
