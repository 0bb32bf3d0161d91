"""The paper's baseline: the same numbers, by running the program."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from qir_symbolic import limits
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate import data, values
from qir_symbolic.estimate.record import Record, Symbol, epsilon_symbol
from qir_symbolic.estimate.settings import Settings
from qir_symbolic.export.dialects import Cpp
from qir_symbolic.export.header import settings_text
from qir_symbolic.frontend.program import DEPTHS, DERIVED, T_ALONE, Program, Request
from qir_symbolic.frontend.sources import adopted_by, scratch_folder
from qir_symbolic.passes.assumptions import lifted
from qir_symbolic.run.build import commands
from qir_symbolic.run.child import RefusedError, Report, UnsetEpsilonError, run
from qir_symbolic.run.images import is_portable, write_images
from qir_symbolic.run.runnable import Runnable
from qir_symbolic.symbolic.epsilons import LARGEST_EPSILON, Epsilon
from qir_symbolic.symbolic.terms import Number, symbol
from qir_symbolic.symbolic.writing.tree import Builder

_LONGEST = 14_000  # bits of an integer with no limit, which is handed over as digits
_PATTERNS = {"zeros": "0", "ones": "1", "random": ""}


@dataclass(frozen=True)
class Outcomes:
    """What measurements read: zeros, ones, random, or a string of bits that repeats."""

    rule: str
    seed: int = 0

    def __post_init__(self) -> None:
        if self.rule not in _PATTERNS and not re.fullmatch("[01]{1,100000}", self.rule):
            raise UsageError(
                f"'{self.rule}' does not give measurement outcomes",
                remedy="use zeros, ones, random, or bits such as 0110",
            )

    def __str__(self) -> str:
        if self.rule == "random":
            return f"fair coin tosses with seed {self.seed}"
        return f"all {_PATTERNS[self.rule]}" if self.rule in _PATTERNS else f"{self.rule}, repeated"


@dataclass(frozen=True)
class Run:
    program: Program
    report: Report
    values: dict[str, Number]
    made_up: list[str]  # the parameters that were not given, and were run as 1
    given: data.Given

    @property
    def blank(self) -> list[str]:
        """The arrays that held zeros."""
        filled = {*self.given.data, *(array.name for array in self.report.arrays)}
        return [name for name in self.program.data if name not in filled]


def _point(
    runnable: Runnable, settings: Settings, own: data.Given, every: bool
) -> tuple[dict[Symbol, Number], list[str]]:
    """The values to run with. The analysis is asked only if that takes more than the names."""
    program = runnable.program
    given = values.normalised(own.numbers, (p.name for p in program.parameters))
    symbols = [Symbol(p.name, symbol(p.name, integer=p.kind != "real")) for p in program.parameters]
    most = dict.fromkeys(program.epsilons, LARGEST_EPSILON) | lifted(settings.assume, program)
    epsilons = [epsilon_symbol(name, (name,), most[name]) for name in program.epsilons]
    known = {*given, *data.covered(program, own.data)}
    missing = [p for p in program.parameters if p.name not in known]
    needed = [p.name for p in missing if p.used and (every or not p.dont_care)]
    record: Record | None = None
    if settings.granularity != "type" or (needed and not every):
        parameters = {
            name: given[name] for name in given.keys() & {p.name for p in program.parameters}
        }
        try:
            exact = dataclasses.replace(settings, values=parameters | own.data, form="exact")
            record = runnable.analyse(exact)
        except Error:
            if settings.granularity != "type":
                raise
    if record is not None:
        epsilons = [s for s in record.symbols if s.is_epsilon]
        used = {s.name for s in record.needed} | {
            a.data.name for c in record.assumptions if c.source for a in c.holds.free
        }
        needed = [name for name in needed if every or name in used]
    point = values.assign(given, [*symbols, *epsilons])
    values.require(needed)
    for parameter in program.parameters:
        value = given.get(parameter.name, 1)
        values.check_parameter(parameter, value)
        end = 2 ** (_LONGEST if parameter.is_endless else parameter.bits - 1)
        if parameter.kind != "real" and not -end <= value < end:
            raise UsageError(
                f"{parameter.name} = {values.show(value)} does not fit its type",
                remedy="use `evaluate`, which has no such limit",
            )
    return point | {s: 1 for s in symbols if s not in point}, [p.name for p in missing if p.used]


def _raise_at_its_line(error: Error, runnable: Runnable, settings: Settings) -> None:
    """A running gate does not know which line called it, but the analysis does."""
    try:
        runnable.analyse(settings)
    except Error as found:
        if found.message == error.message:  # the same refusal, however the header words it
            raise found from None


def execute(
    runnable: Runnable,
    settings: Settings,
    outcomes: Outcomes,
    extra: Mapping[str, str] | None = None,
    every: bool = False,
) -> Run:
    """One run. With `every`, no parameter that the entry mentions may go without a value."""
    program, scratch = runnable.program, runnable.scratch
    epsilon = Epsilon("epsilon_R").symbol
    model = Cpp()(Builder().tree(settings.synthesis(epsilon.poly)))
    with limits.time_limit(patience(settings)), adopted_by(program):
        own = data.split(settings.values, program)
        point, made_up = _point(runnable, settings, own, every)
        environment = {
            **write_images(program, own.data, scratch),
            **{f"VALUE_{s.name}": values.show(v) for s, v in point.items() if not s.is_epsilon},
            "EPSILONS": settings_text({s: float(v) for s, v in point.items() if s.is_epsilon}),
            "OUTCOMES": _PATTERNS.get(outcomes.rule, outcomes.rule),
            "SEED": str(outcomes.seed % 2**64),
            **(extra or {}),
        }
        ways = commands(runnable.ready, scratch, model, is_portable(program, own.data))
        try:
            report = run(ways, environment, program, scratch, settings.seconds)
        except UnsetEpsilonError as error:
            values.require([error.epsilon])
            raise
        except RefusedError as error:
            program.adopt(error)
            _raise_at_its_line(error, runnable, settings)
            raise
    return Run(program, report, {s.name: v for s, v in point.items()}, made_up, own)


def patience(settings: Settings) -> float:
    """A short time limit is meant for the run, not for building it."""
    return max(settings.seconds, limits.SECONDS)


def _derived(runnable: Runnable, settings: Settings) -> frozenset[str]:
    if set(settings.metrics).isdisjoint(DERIVED):
        return frozenset()
    with adopted_by(runnable.program):
        derived = runnable.compiled(patience(settings)).derived(settings.metrics)
    if not derived.isdisjoint(DEPTHS) and not runnable.program.has_wires:
        raise UsageError(
            "a run of this language has no wires, so it has no exact depth",
            remedy="use `evaluate` for an upper bound",
        )
    return derived


def count(request: Request, settings: Settings, outcomes: Outcomes) -> Run:
    with scratch_folder() as scratch:
        runnable = Runnable(request, scratch, patience(settings))
        derived = _derived(runnable, settings)
        timed = not derived.isdisjoint(DEPTHS)
        watching = {"WATCH": "1" * bool(derived), "DEPTHS": "1" * timed}
        done = execute(runnable, settings, outcomes, watching)
        totals = done.report.totals
        found = dict(zip(DEPTHS, done.report.depths, strict=True))
        found[T_ALONE] = totals.get("T", Fraction(0)) - totals["qadf_T_in_Toffolis"]
        totals |= {metric: found[metric] for metric in derived}
        # A metric that a run never touched is zero only if the program has such a metric.
        if any(
            metric == "qubits" or metric not in (*done.report.totals, "T", "CNOT", "error")
            for metric in settings.metrics
        ):
            with adopted_by(runnable.program):
                runnable.compiled(patience(settings)).check_metrics(settings.metrics)
    return done
