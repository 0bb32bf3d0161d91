"""Runs the program and streams its gates out."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, Location, UsageError
from qir_symbolic.estimate.settings import Settings
from qir_symbolic.estimate.synthesis import synthesis_model
from qir_symbolic.estimate.values import show
from qir_symbolic.evaluate.points import evaluate_record, shown
from qir_symbolic.frontend.program import SIZE, Program
from qir_symbolic.frontend.sources import adopted_by
from qir_symbolic.passes.pipeline import Compiled
from qir_symbolic.run import counting
from qir_symbolic.run.circuit import qasm, qir
from qir_symbolic.run.circuit.clifford_t import synthesised
from qir_symbolic.run.circuit.feedback import steered_at
from qir_symbolic.run.circuit.gates import Gate, Recording, mask
from qir_symbolic.run.runnable import Runnable

_GATES_PER_T = 2.6  # in a synthesised rotation, with the Clifford gates between
_SIZING_SECONDS = 20  # after this, the run itself finds the size


@dataclass
class Job:
    runnable: Runnable
    settings: Settings
    gates: str
    format: str
    outcomes: counting.Outcomes | None
    most_gates: float
    summary: list[str] = field(default_factory=list)  # filled in once the last line is out


def _check_size(job: Job, compiled: Compiled, settings: Settings) -> None:
    """A program that the analysis cannot size is still stopped at the limit when it runs."""
    metrics = (SIZE, "T")
    seconds = min(settings.seconds, _SIZING_SECONDS)
    sized = dataclasses.replace(
        settings,
        metrics=metrics,
        synthesis=synthesis_model("ross-selinger"),
        form="exact",
        breakdown=False,
        seconds=seconds,
    )
    try:
        record = compiled.analyse(sized)
        record = dataclasses.replace(record, results={m: record.results[m] for m in metrics})
        with limits.time_limit(seconds):
            found = evaluate_record(record, {})
    except UsageError:
        raise
    except Error:
        return
    size, amount = found[SIZE], shown(found[SIZE])
    if job.gates == "clifford+t" and size < 1e300:
        size = float(size) + _GATES_PER_T * float(found["T"])
        amount = f"about {size:.3g}"
    if size > job.most_gates:
        amount = amount if record.results[SIZE].exact else f"up to {amount}"
        raise LimitError(
            f"the circuit would have {amount} elementary gates, "
            f"past the limit of {job.most_gates:,.0f}",
            compiled.program.location,
            "use smaller values, or raise --max-gates",
        )


def _accuracy_is_idle(job: Job, program: Program) -> bool:
    """The rotations' accuracy shapes a circuit only if they are synthesised, or it is read."""
    return (
        job.gates != "clifford+t"
        and "epsilon_R" in program.epsilons
        and job.settings.granularity != "shared"
        and not any(name.startswith("epsilon_R") for name in job.settings.values)
        and not any(re.search(r"\bepsilon_R\b", text) for text in program.sources.values())
    )


def _needs_outcomes(at: Location, program: Program) -> Error:
    error = Error(
        "this depends on a measurement, so the circuit depends on the outcomes",
        at,
        "say what they are with --outcomes zeros, ones, random or 0110, "
        "or run the kernel with a backend of your own",
    )
    error.sources = program.sources
    return error


def lines(job: Job, progress: Callable[[str], None]) -> Iterator[str]:
    synthesise, writer = job.gates == "clifford+t", {"qasm": qasm, "qir": qir}[job.format]
    compiled, settings = job.runnable.compiled(job.settings.seconds), job.settings
    program = compiled.program
    if _accuracy_is_idle(job, program):
        settings = dataclasses.replace(
            settings, values={**settings.values, "epsilon_R": Fraction(1, 2)}
        )
    steered = steered_at(compiled.cost, program) if program.has_wires else program.steered_at
    if steered is not None and job.outcomes is None:
        raise _needs_outcomes(steered, program)
    _check_size(job, compiled, settings)
    gates = job.runnable.scratch / "gates"
    extra = {"GATES": str(gates), "MAX_GATES": str(int(min(job.most_gates, 2**62)))}
    extra["WHOLE"] = str(mask(writer.WHOLE) if job.gates == "native" else 0)
    outcomes = job.outcomes or counting.Outcomes("zeros")  # without a rule, no gate reads them
    progress("running the program")
    with limits.time_limit(counting.patience(settings)), adopted_by(program):
        done = counting.execute(job.runnable, settings, outcomes, extra, every=True)
        recording = Recording(gates, done.report, program.data, progress)
        real_t = 0

        def counted() -> Iterator[Gate]:
            nonlocal real_t
            for gate in synthesised(recording, progress):
                real_t += gate.kind in ("T", "Tdg")
                yield gate

        yield from writer.lines(counted() if synthesise else recording, recording)
    given = [f"{n} = {show(v)}" for n, v in done.values.items() if n in job.settings.values]
    job.summary.append(", ".join([f"{program.entry}: {recording.qubits} qubits", *given]))
    job.summary += done.given.notes
    if blank := done.blank:
        job.summary.append(f"{', '.join(blank)} held zeros, since no data was given")
    if steered is not None:
        job.summary.append(f"this is the one path on which the measurements read {job.outcomes}")
    if synthesise:
        model, bound = (float(done.report.totals.get(metric, 0)) for metric in ("T", "error"))
        job.summary.append(
            f"T-count: {real_t} in this circuit, {model:.10g} in the {settings.synthesis.name} "
            f"model; error at most {bound:.10g}"
        )
    for line in job.summary:
        yield writer.comment(line.encode("ascii", "replace").decode().replace("\n", " "))
