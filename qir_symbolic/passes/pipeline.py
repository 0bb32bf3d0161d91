"""From source files to a record of formulas: the whole pipeline, in order."""

from __future__ import annotations

import dataclasses
import difflib
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, UsageError
from qir_symbolic.estimate import data, values
from qir_symbolic.estimate.record import ERROR, Record, Rerun, Share, Symbol
from qir_symbolic.estimate.settings import Settings
from qir_symbolic.frontend.program import (
    DEPTH,
    DERIVED,
    FOR_COST,
    FOR_ERROR,
    FOR_MACHINES,
    METRICS,
    SIZE,
    T_ALONE,
    Program,
    symbol_name,
)
from qir_symbolic.host.stack import with_room
from qir_symbolic.ir.module import Module
from qir_symbolic.ir.names import parse
from qir_symbolic.passes import explain
from qir_symbolic.passes.assumptions import lifted
from qir_symbolic.passes.concrete.data import lay_out
from qir_symbolic.passes.extract import Extraction, extract, finish
from qir_symbolic.passes.fallback import derive
from qir_symbolic.passes.granularity import name_epsilons
from qir_symbolic.passes.shared.analysis import Options
from qir_symbolic.passes.shared.contexts import TooManyContextsError, epsilons_in
from qir_symbolic.passes.shared.tally import Metric
from qir_symbolic.symbolic.epsilons import ROTATION
from qir_symbolic.symbolic.proofs.refine import refine
from qir_symbolic.symbolic.rewrite import Substitution
from qir_symbolic.symbolic.terms import ZERO, Number, lift
from qir_symbolic.symbolic.tidy import unifier

_DEEPEST_CONTEXT = 64


class Compiled:
    """A program as IR, ready to be analysed for any values."""

    def __init__(self, program: Program) -> None:
        self.program = program
        joint = Module(program.modules, program.sources, program.undefined)
        self.cost, self.error = joint.with_calls(FOR_COST), joint.with_calls(FOR_ERROR)

    def analyse(self, settings: Settings) -> Record:
        try:
            with limits.time_limit(settings.seconds):
                return with_room(lambda: _analyse(self, settings))
        except Error as error:
            if isinstance(error, LimitError) and error.location is None:
                error.location = self.program.location
            self.program.adopt(error)
            raise

    def kept(self, assume: Sequence[str], given: dict[str, Any]) -> Rerun:
        """As plain data, which can be saved."""
        declared = sorted(self.cost.declared)
        titles = {name: t for name in declared if (t := self.program.undefined(name)) is not None}
        program = dataclasses.replace(self.program, undefined=titles.get, files={})
        return Rerun(program, titles, tuple(assume), given)

    def _allocates(self, *besides: str) -> bool:
        """Whether the user's own code makes a register; modifiers' work qubits do not count."""
        module, ours = self.cost, [("qadf", name) for name in ("controlled", "detail", *besides)]
        makers = {name for name in module.defined if "qadf_peak" in module.mentions(name)}
        return any(
            not makers.isdisjoint(map(module.resolve, module.mentions(name)))
            for name in module.defined
            if parse(name).path[:2] not in ours
        )

    def _lacks_qubits(self, for_machine: bool) -> str | None:
        """Why the registers cannot be all of the program's qubits."""
        if self.program.unsized:
            return f"'{self.program.unsized[0]}' may hold any number of them"
        if self.program.allocates_all:
            return None
        if not self._allocates():
            return "no register is allocated"
        if for_machine and not self._allocates("lib"):
            return "only the library's work qubits are in registers"
        return None

    def _stated_metrics(self) -> Iterator[str]:
        return self.cost.labels("qadf_add")

    def derived(self, metrics: Sequence[str]) -> frozenset[str]:
        """Those that follow from the gates, because the program does not state them itself."""
        found = frozenset(metrics).intersection(DERIVED)
        return found and found.difference(self._stated_metrics())

    def metrics_among(self, names: Sequence[str]) -> list[str]:
        known = {*METRICS, *self._stated_metrics()} if names else set()
        return [name for name in names if name in known]

    def check_metrics(self, metrics: Sequence[str]) -> None:
        known = [*METRICS, ERROR, SIZE]
        if not set(metrics) <= set(known):
            known += filter(None, self._stated_metrics())
        for metric in metrics:
            if metric not in known:
                near = difflib.get_close_matches(metric, known, 1) or [
                    k for k in known if k.lower() == metric.lower()
                ]
                listed = "this program's metrics are " + ", ".join(
                    k for k in dict.fromkeys(known) if k != SIZE
                )
                raise UsageError(
                    f"there is no metric named '{metric}'",
                    remedy=f"did you mean '{near[0]}'?" if near else listed,
                )
        program = self.program
        if DEPTH in self.derived(metrics) and not program.has_wires:
            raise UsageError(
                "this language's Clifford gates are not all followed, so its depth is not known",
                remedy="use T_depth, Toffoli_depth or rotation_depth",
            )
        if "qubits" in metrics and (why := self._lacks_qubits(set(FOR_MACHINES) <= set(metrics))):
            error = Error(
                f"the number of qubits is not known: {why}",
                program.location,
                "keep the qubits in qadf::Register objects"
                + "; pass a table as DONT_CARE const long long*" * bool(program.unsized)
                + ". `physical` and `report` can be told instead, as in --logical-qubits n",
            )
            error.sources = program.sources
            raise error


def _by_type(given: dict[str, Number], settings: Settings, program: Program) -> dict[str, Number]:
    """The passes know an epsilon by its type."""
    name = symbol_name("epsilon", {parameter.name for parameter in program.parameters})
    shared = settings.granularity == "shared" and name in given
    return (dict.fromkeys(program.epsilons, given[name]) if shared else {}) | given


def _analyse(compiled: Compiled, settings: Settings) -> Record:
    program = compiled.program
    compiled.check_metrics(settings.metrics)
    own = data.split(settings.values, program)
    given = values.normalised(own.numbers, (p.name for p in program.parameters))
    for parameter in program.parameters:
        if parameter.name in given:
            values.check_parameter(parameter, given[parameter.name])
    metrics = [*(metric for metric in settings.metrics if metric != ERROR), ERROR]
    depth = _DEEPEST_CONTEXT if settings.granularity == "context" else 0
    derived = compiled.derived(metrics)
    options = Options(
        metrics=frozenset([*metrics, *["Toffoli"] * (T_ALONE in derived)]) - derived,
        derived=derived,
        bound=settings.form == "bound",
        synthesis=settings.synthesis,
        values=_by_type(given, settings, program),
        breakdown=settings.breakdown,
        context_depth=depth,
        lifted=lifted(settings.assume, program),
        data=lay_out(program, own.data),
        interprets=bool(own.data),
    )
    follow = partial(extract, program, compiled.cost, compiled.error, assume=settings.assume)
    notes: tuple[str, ...] = ()
    while True:
        try:
            found = derive(follow, options, sum(map(len, program.modules)))
            break
        except TooManyContextsError as crowded:
            options = dataclasses.replace(options, context_depth=crowded.depth)
            alike = f"that start with the same {crowded.depth} call(s) " if crowded.depth else ""
            notes = (f"over {limits.CONTEXTS} contexts, so call paths {alike}are merged",)
    notes += tuple(own.notes)
    if headers := ", ".join(re.split(r"[/\\]", file)[-1] for file in program.foreign):
        notes += (f"C functions with no body in {headers} are taken to apply no gates",)
    notes += tuple(dict.fromkeys(explain.doubtful_costs(found.analyses[0])))
    if set(FOR_MACHINES) <= set(metrics) and program.has_wires:
        notes += tuple(explain.loose_qubits(found.analyses[0]))[:1]
    record = _record(program, found, metrics, given, settings, notes)
    marks = (a for amount in found.counts.values() for a in amount.atoms() if a.op == "slack")
    if not found.awaits and not any(mark.data.root.lacks_data for mark in marks):
        return record
    return dataclasses.replace(record, rerun=compiled.kept(settings.assume, own.data))


def _record(
    program: Program,
    found: Extraction,
    metrics: list[str],
    given: dict[str, Number],
    settings: Settings,
    notes: tuple[str, ...],
) -> Record:
    used = frozenset().union(
        *(amount.free for amount in found.counts.values()),
        *(a.holds.free for a in found.assumptions),
    )
    epsilons, images = name_epsilons(
        program, used, settings.granularity, found.analyses[0].options.lifted
    )
    parameters = [*program.parameters, *found.inputs]
    symbols = [
        Symbol(p.name, a) for p in parameters if (a := found.domain.value_of(p).atom) is not None
    ]
    pinned = values.assign(given, [*symbols, *epsilons], [p.name for p in parameters])
    fixed = Substitution({symbol.atom: lift(value) for symbol, value in pinned.items()})
    named = Substitution({atom: fixed(image) for atom, image in images.items()})
    results, of_t = {}, {"T", *found.analyses[0].options.derived}
    for metric in metrics:
        raw = found.counts.get(Metric(metric), ZERO)
        result = finish(metric, named(raw), found, program.location)
        rotates = any(e.type == ROTATION for e in epsilons_in(raw.free).values())
        options = found.analyses[0].options
        rotates |= options.interprets and ROTATION in found.analyses[0].epsilons & set(
            options.values
        )
        results[metric] = dataclasses.replace(
            result, expected=settings.synthesis.expected and metric in of_t and rotates
        )
    unify = unifier()
    results = {
        metric: dataclasses.replace(r, formula=unify(r.formula)) for metric, r in results.items()
    }
    shares = [
        Share(
            key.name,
            key.path,
            key.line,
            finish(key.name, named(amount), found, program.location).formula,
        )
        for key, amount in found.counts.items()
        if key.path is not None and key.name in metrics
    ]
    words = {word for text in program.sources.values() for word in re.findall(r"\w+", text)}
    names = {
        refine(named(p), found.facts): explain.as_written(name, words)
        for a in found.analyses
        for p, name in reversed(a.names.items())
    }
    names |= explain.table_names(found.analyses, [result.formula for result in results.values()])
    assumptions = [
        dataclasses.replace(a, holds=named.condition(a.holds), text=program.reworded(a.text))
        for a in found.assumptions
    ]
    return Record(
        entry=program.entry,
        results=results,
        symbols=(*symbols, *epsilons),
        assumptions=tuple(dict.fromkeys(assumptions)),
        synthesis=settings.synthesis,
        form=settings.form,
        granularity=settings.granularity,
        values={p.name: given[p.name] for p in parameters if p.name in given}
        | {s.name: v for s, v in pinned.items()},
        names=names,
        explanations=explain.explanations(found, results),
        shares=tuple(share for share in shares if share.formula.terms)
        if settings.breakdown
        else None,
        notes=notes,
        sources=program.sources,
        hazards=named(found.hazards),
    )
