"""Runs the program and streams its gates out."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from qir_symbolic import counting, limits
from qir_symbolic.circuit import qasm, qir
from qir_symbolic.circuit.clifford_t import synthesised
from qir_symbolic.circuit.gates import Gate, Recording, mask
from qir_symbolic.errors import Error, LimitError, UsageError
from qir_symbolic.evaluation import evaluate_record, shown
from qir_symbolic.extras import require_extra
from qir_symbolic.frontend.program import SIZE, Request
from qir_symbolic.passes.feedback import steered_at
from qir_symbolic.pipeline import Compiled
from qir_symbolic.settings import Settings
from qir_symbolic.synthesis import Synthesis
from qir_symbolic.values import show

_GATES_PER_T = 2.6  # in a synthesised rotation, with the Clifford gates between
_TYPICAL = Synthesis("ross-selinger", "3*log2(1/epsilon_R)")


@dataclass
class Job:
    request: Request
    settings: Settings
    gates: str
    format: str
    outcomes: counting.Outcomes | None
    most_gates: float
    read: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)  # filled in once the last line is out


def _check_size(job: Job, compiled: Compiled, settings: Settings) -> None:
    """A program that the analysis cannot size is still stopped at the limit when it runs."""
    try:
        sized = dataclasses.replace(
            settings, metrics=(SIZE, "T"), synthesis=_TYPICAL, form="exact", breakdown=False
        )
        record = compiled.analyse(sized)
        with limits.time_limit(min(settings.seconds, 10)):
            found = evaluate_record(
                dataclasses.replace(record, results={m: record.results[m] for m in (SIZE, "T")}), {}
            )
    except UsageError:
        raise
    except Error:
        return
    size = (
        float(found[SIZE]) + (_GATES_PER_T * float(found["T"]) if job.gates == "clifford+t" else 0)
        if found[SIZE] < 1e300
        else math.inf
    )
    if size > job.most_gates:
        amount = (
            shown(found[SIZE])
            if job.gates != "clifford+t" or size == math.inf
            else f"about {size:.3g}"
        )
        raise LimitError(
            f"the circuit would have {'' if record.results[SIZE].exact else 'up to '}{amount} elementary gates, past the limit of {job.most_gates:,.0f}",
            compiled.program.location,
            "use smaller values, or raise --max-gates",
        )


def lines(job: Job, progress: Callable[[str], None]) -> Iterator[str]:
    synthesise, writer = job.gates == "clifford+t", {"qasm": qasm, "qir": qir}[job.format]
    if synthesise:
        require_extra("synthesis", "--gates clifford+t", "pygridsynth")
    compiled, settings = Compiled(job.request, job.settings.seconds), job.settings
    program = compiled.program
    job.read += program.sources
    if not program.has_wires:
        raise Error(
            "circuits are written for C++ programs only",
            program.location,
            "for Q#, use qdk.qsharp.compile",
        )
    # The rotations' accuracy shapes the circuit only if they are synthesised, or the program reads it.
    idle = not synthesise and not any(
        re.search(r"\bepsilon_R\b", text) for text in program.sources.values()
    )
    idle = (
        idle
        and "epsilon_R" in program.epsilons
        and settings.granularity != "shared"
        and not any(name.startswith("epsilon_R") for name in settings.values)
    )
    if idle:
        settings = dataclasses.replace(
            settings, values={**settings.values, "epsilon_R": Fraction(1, 2)}
        )
    steered = steered_at(compiled.cost, program)
    if steered is not None and job.outcomes is None:
        error = Error(
            "this depends on a measurement, so the circuit depends on the outcomes",
            steered,
            "say what they are with --outcomes zeros, ones, random or 0110, or run the kernel with a backend of your own",
        )
        error.sources = program.sources
        raise error
    _check_size(job, compiled, settings)
    extra = {"GATES": "{scratch}/gates", "MAX_GATES": str(int(min(job.most_gates, 2**62)))}
    extra["WHOLE"] = str(mask(writer.WHOLE) if job.gates == "native" else 0)
    progress("running the program")
    with counting.executed(
        job.request, settings, job.outcomes or counting.Outcomes("zeros"), extra, every=True
    ) as (done, scratch):
        if blank := [
            name
            for name in program.data
            if name not in {array.name for array in done.report.arrays}
        ]:
            job.summary.append(f"{', '.join(blank)} held zeros, since no data was given")
        recording = Recording(scratch / "gates", done.report, progress)
        real_t = 0

        def counted() -> Iterator[Gate]:
            nonlocal real_t
            for gate in synthesised(recording, progress):
                real_t += gate.kind in ("T", "Tdg")
                yield gate

        yield from writer.lines(counted() if synthesise else recording, recording)
    given = {
        name: value
        for name, value in done.values.items()
        if name in settings.values and not (idle and name == "epsilon_R")
    }
    job.summary.insert(
        0,
        f"{program.entry}: {recording.qubits} qubits"
        + "".join(f", {n} = {show(v)}" for n, v in given.items()),
    )
    if steered is not None:
        job.summary.append(f"this is the one path on which the measurements read {job.outcomes}")
    if synthesise:
        model, error_bound = (float(done.report.totals.get(metric, 0)) for metric in ("T", "error"))
        job.summary.append(
            f"T-count: {real_t} in this circuit, {model:.10g} in the {settings.synthesis.name} model; error at most {error_bound:.10g}"
        )
    yield from (
        writer.comment(line.encode("ascii", "replace").decode().replace("\n", " "))
        for line in job.summary
    )
