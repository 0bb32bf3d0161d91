"""QDK traces every gate, unless the user marks the repeats. It does not count CNOTs."""

import os

import job

os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # read at import
from qdk import qsharp

SOURCE = """
import Std.Math.MinI;
import Std.ResourceEstimation.RepeatEstimates;

operation Row(qs : Qubit[], i : Int, reach : Int) : Unit {
    H(qs[i]);
    for d in 1..MinI(Length(qs) - 1 - i, reach) { Controlled R1([qs[i + d]], (ANGLE, qs[i])); }
}

operation Transform(qs : Qubit[], reach : Int, repeat_ : Bool) : Unit {
    let alike = repeat_ ? Length(qs) - MinI(reach, Length(qs)) | 0;
    if alike > 0 { within { RepeatEstimates(alike); } apply { Row(qs, 0, reach); } }
    for i in alike..Length(qs) - 1 { Row(qs, i, reach); }
}

operation Step(control : Qubit, spins : Qubit[]) : Unit {
    for i in 0..Length(spins) - 2 {
        CNOT(spins[i], spins[i + 1]);
        Controlled Rz([control], (ANGLE, spins[i + 1]));
        CNOT(spins[i], spins[i + 1]);
    }
    for spin in spins { H(spin); Controlled Rz([control], (ANGLE, spin)); H(spin); }
}

operation Run(n : Int, reach : Int, b : Int, steps : Int, repeat_ : Bool) : Unit {
    use (spins, bits) = (Qubit[n], Qubit[b]);
    if steps > 0 {
        for i in 0..b - 1 {
            H(bits[i]);
            if repeat_ { within { RepeatEstimates(2^i * steps); } apply { Step(bits[i], spins); } }
            else { for _ in 1..2^i * steps { Step(bits[i], spins); } }
        }
    }
    Transform(bits, reach, repeat_);
}
"""

asked = job.read()
qsharp.eval(SOURCE.replace("ANGLE", str(job.ANGLE)))
spins = asked.n if asked.steps else 0
repeats = "true" if asked.way == "RepeatEstimates" else "false"
call = f"Run({spins}, {asked.reach}, {asked.bits}, {asked.steps}, {repeats})"
job.answer(rotations=qsharp.logical_counts(call)["rotationCount"])
