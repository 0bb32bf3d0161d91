"""Bartiq reads no program: the user writes the formulas."""

import bartiq
import job
from qref import SchemaV1

KEPT = "min(reach, bits - 1)"
PAIRS = f"({KEPT} * ({KEPT} + 1) / 2 + (bits - 1 - {KEPT}) * {KEPT})"
STEPS = "(2 ** bits - 1) * steps"

asked = job.read()
formulas = {"rotations": f"3 * {PAIRS}", "CNOT": f"2 * {PAIRS}"}
values = {"reach": asked.reach, "bits": asked.bits}
if asked.program == "qpe_aqft":
    formulas["rotations"] += f" + {STEPS} * (4 * n - 2)"
    formulas["CNOT"] += f" + {STEPS} * (6 * n - 4)"
    values |= {"n": asked.n, "steps": asked.steps}
routine = {
    "name": asked.program,
    "input_params": list(values),
    "resources": [{"name": k, "type": "additive", "value": v} for k, v in formulas.items()],
}
compiled = bartiq.compile_routine(SchemaV1(version="v1", program=routine)).routine
resources = bartiq.evaluate(compiled, values).routine.resources
job.answer(**{name: resource.value for name, resource in resources.items()})
