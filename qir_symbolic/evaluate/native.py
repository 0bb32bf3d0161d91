"""Formulas compiled to machine code, and evaluated on arrays."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from qir_symbolic import limits
from qir_symbolic.errors import LimitError
from qir_symbolic.evaluate.emitter import BIT, DOUBLE, LONG, Emitter, is_numeric, real
from qir_symbolic.symbolic.numeric.evaluate import Evaluator, UndefinedError
from qir_symbolic.symbolic.ordering import Order
from qir_symbolic.symbolic.reals import rational
from qir_symbolic.symbolic.terms import OPEN, Atom, Poly, whole
from qir_symbolic.symbolic.writing.naming import unclipped

Floats = NDArray[np.float64]
_MOST_TRIPS = 2.0**22
_LARGEST_COMPILED = 20_000


class Batch:
    """Maps rows of inputs to rows of results. A result is NaN where its formula is undefined.

    If `checked`, a row that doubles cannot settle is done again in high precision. If `relaxed`,
    roundings are replaced by the smooth curve that touches their cheap corners. With an `order`,
    the last bits of a result do not depend on what this process has done before.
    """

    def __init__(
        self,
        formulas: Sequence[Poly],
        inputs: Sequence[Atom],
        *,
        checked: bool = True,
        relaxed: bool = False,
        order: Order | None = None,
    ) -> None:
        self.formulas, self.inputs, self.checked = formulas, inputs, checked
        self.run: Any = None
        if is_numeric(formulas) and sum(p.size for p in formulas) < _LARGEST_COMPILED:
            self._compile(self._module(relaxed, order))

    def _module(self, relaxed: bool, order: Order | None) -> ir.Module:
        module = ir.Module()
        array = DOUBLE.as_pointer()
        row = ir.Function(module, ir.FunctionType(BIT, [array, array]), "row")
        row.linkage = "internal"
        row.attributes.add("alwaysinline")
        e = Emitter(row, {}, self.checked, _MOST_TRIPS)
        e.known |= {x: e.b.load(e.b.gep(row.args[0], [LONG(i)])) for i, x in enumerate(self.inputs)}
        if order is not None:
            e.terms = order.terms
        if relaxed:
            e.rounding = lambda atom, x, value: _relaxed(e, atom, x, value)
        elif not self.checked:
            e.rounding = lambda atom, x, value: _snapped(e, atom, x, value)
        # Terms that cancel would send every row with a large n to the slow, exact evaluator.
        closed = not any(p.flags & OPEN for p in self.formulas)
        formulas = unclipped(self.formulas) if self.checked and closed else self.formulas
        results = [e.poly(formula) for formula in formulas]
        finished = e.b.fcmp_ordered(">", e.b.load(e.trips_left), real(0))
        for i, value in enumerate(results):
            value = e.defined(e.b.select(finished, value, real(math.nan)))
            e.b.store(value, e.b.gep(row.args[1], [LONG(i)]))
        e.b.ret(e.b.load(e.doubt))

        batch = ir.Function(
            module,
            ir.FunctionType(ir.VoidType(), [LONG, array, array, ir.IntType(8).as_pointer()]),
            "batch",
        )
        count, source, target, doubts = batch.args
        for pointer in (source, target, doubts):
            pointer.add_attribute("noalias")
        start, body, end = (batch.append_basic_block() for _ in range(3))
        b = ir.IRBuilder(start)
        b.cbranch(b.icmp_signed(">", count, LONG(0)), body, end)
        b.position_at_end(body)
        i = b.phi(LONG)
        rows = [
            b.gep(base, [b.mul(i, LONG(len(items)))])
            for base, items in ((source, self.inputs), (target, self.formulas))
        ]
        b.store(b.zext(b.call(row, rows), ir.IntType(8)), b.gep(doubts, [i]))
        following = b.add(i, LONG(1))
        i.add_incoming(LONG(0), start)
        i.add_incoming(following, body)
        b.cbranch(b.icmp_signed("<", following, count), body, end)
        ir.IRBuilder(end).ret_void()
        return module

    def _compile(self, module: ir.Module) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        host = {"cpu": llvm.get_host_cpu_name(), "features": llvm.get_host_cpu_features().flatten()}
        machine = llvm.Target.from_default_triple().create_target_machine(opt=2, **host)
        parsed = llvm.parse_assembly(str(module))
        parsed.triple = machine.triple
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(2))
        builder.getModulePassManager().run(parsed, builder)
        self._engine = llvm.create_mcjit_compiler(parsed, machine)
        self._engine.finalize_object()
        signature = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 3)
        self.run = signature(self._engine.get_function_address("batch"))

    def compiled(self, rows: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The results in doubles, and which rows those do not settle."""
        rows = np.ascontiguousarray(rows, dtype=np.float64)
        results, doubts = (
            np.empty((len(rows), len(self.formulas))),
            np.ones(len(rows), dtype=np.bool_),
        )
        if self.run is not None:
            self.run(len(rows), rows.ctypes.data, results.ctypes.data, doubts.ctypes.data)
        return results, doubts

    def __call__(self, rows: Floats) -> Floats:
        results, doubts = self.compiled(rows)
        if self.run is not None and not self.checked:
            return results
        done: dict[bytes, list[float]] = {}
        for i in np.flatnonzero(doubts):
            if (key := rows[i].tobytes()) not in done:
                done[key] = self.exactly(rows[i])
            results[i] = done[key]
        return results

    def exactly(self, row: Floats) -> list[float]:
        limits.check_time()
        point = {
            x: int(v) if x.integer else rational(float(v))
            for x, v in zip(self.inputs, row, strict=True)
        }
        evaluator = Evaluator(point)
        if not self.checked:
            evaluator.steps = limits.SEARCH_STEPS
        try:
            return [_double(evaluator(formula)) for formula in self.formulas]
        except (UndefinedError, LimitError) as fault:
            if self.checked and isinstance(fault, LimitError):
                raise
            return [math.nan] * len(self.formulas)


def _double(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _snapped(e: Emitter, atom: Atom, x: Any, value: Any) -> Any:
    """A quotient such as 49/49 is whole, though doubles may put it just to one side."""
    if all(map(whole, atom.args[0].terms)):
        return value
    nearest = e.intrinsic("rint", x)
    gap, size = e.intrinsic("fabs", e.b.fsub(x, nearest)), e.intrinsic("fabs", x)
    return e.b.select(e.b.fcmp_ordered("<=", gap, e.b.fmul(size, real(2.0**-48))), nearest, value)


def _relaxed(e: Emitter, atom: Atom, x: Any, value: Any) -> Any:
    if all(map(whole, atom.args[0].terms)):
        return x
    up = atom.op == "ceiling"
    # A count that has reached its least value stays there.
    return e.intrinsic(
        "maxnum", x if up else e.b.fsub(x, real(1)), e.intrinsic("minnum", value, real(int(up)))
    )
