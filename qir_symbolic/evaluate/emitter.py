"""Formulas as LLVM IR on doubles: what is left of the program after the passes.

The same IR is compiled for fast evaluation, so it also says when a double cannot be trusted: near
the edge of a rounding or a comparison, after cancellation, or out of range.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from llvmlite import ir

from qir_symbolic.symbolic import logic
from qir_symbolic.symbolic.doubles import literal_value
from qir_symbolic.symbolic.functions import CONSTANT_VALUES
from qir_symbolic.symbolic.residual import Recursion
from qir_symbolic.symbolic.terms import (
    OPEN,
    Atom,
    Monomial,
    Number,
    Poly,
    is_integer,
    magnitude,
    walk,
    whole,
)

DOUBLE, BIT, LONG = ir.DoubleType(), ir.IntType(1), ir.IntType(64)
_NEAR = 2.0**-42  # a rounded value this close to an edge may be on its other side
_CANCELLED = 2.0**-12  # a sum this much smaller than its terms has lost too many digits
_EXACT = 2.0**52
_ARRAYS = {"read", "unset", "fill", "table", "write", "copy", "shift", "sweep", "either"}
_PREDICATES = {"ge": ">=", "gt": ">", "eq": "==", "ne": "!="}

Value = Any  # an llvmlite value


def is_numeric(formulas: Iterable[Poly]) -> bool:
    """Whether the IR stands alone: arrays, bits and recursion are left to the exact evaluator."""
    return not any(
        a.op in _ARRAYS or a.op in ("call", "float", "literal") or (a.op == "apply" and a.integer)
        for a in walk(formulas)
    )


def real(x: Number | float) -> Value:
    try:
        return DOUBLE(float(x))
    except OverflowError:
        return DOUBLE(math.inf if x > 0 else -math.inf)


class Emitter:
    def __init__(
        self,
        function: ir.Function,
        known: Mapping[Atom, Value],
        checked: bool = False,
        most_trips: float = math.inf,
    ) -> None:
        self.function, self.checked, self.most_trips = function, checked, most_trips
        self.entry = ir.IRBuilder(function.append_basic_block("entry"))
        self.b = ir.IRBuilder(function.append_basic_block("start"))
        self.entry.position_before(self.entry.branch(self.b.block))
        self.known: dict[Atom | Poly | Monomial, Value] = dict(known.items())
        self.doubt = self.variable(BIT(0))
        self.trips_left = self.variable(real(most_trips))
        self.recursions: dict[Recursion, ir.Function] = {}
        # Lets the optimiser replace a rounding, given the atom, its argument and its value.
        self.rounding: Callable[[Atom, Value, Value], Value] = lambda atom, argument, value: value
        self.terms: Callable[[Poly], Iterable[tuple[Monomial, Number]]] = lambda p: p.terms.items()

    def variable(self, start: Value) -> Value:
        slot = self.entry.alloca(start.type)
        self.b.store(start, slot)
        return slot

    def call(self, name: str, *args: Value) -> Value:
        module = self.function.module
        if name not in module.globals:
            ir.Function(module, ir.FunctionType(DOUBLE, [DOUBLE] * len(args)), name)
        return self.b.call(module.globals[name], args)

    def intrinsic(self, name: str, *args: Value) -> Value:
        return self.call(f"llvm.{name}.f64", *args)

    def distrust(self, condition: Callable[[], Value]) -> None:
        if self.checked:
            self.b.store(self.b.or_(self.b.load(self.doubt), condition()), self.doubt)

    def _scoped(self, more: Mapping[Atom, Value], make: Callable[[], Any]) -> Any:
        outer = self.known
        self.known = {**outer, **more}  # type: ignore[dict-item]
        try:
            return make()
        finally:
            self.known = outer

    def poly(self, p: Poly) -> Value:
        if p not in self.known:
            self.known[p] = self._sum_of_terms(p)
        return self.known[p]

    def _sum_of_terms(self, p: Poly) -> Value:
        b = self.b
        # Whole coefficients keep integer arithmetic exact.
        scale = (
            math.lcm(*(c.denominator for c in p.terms.values())) if all(map(whole, p.terms)) else 1
        )
        terms = [self._term(monomial, c * scale) for monomial, c in self.terms(p)] or [real(0)]
        value = terms[0]
        for more in terms[1:]:
            value = b.fadd(value, more)
        signs = {
            c > 0 if all(a.sign or power % 2 == 0 for a, power in m) else None
            for m, c in p.terms.items()
        }
        if len(terms) > 1 and (len(signs) > 1 or None in signs) and self.checked:
            bulk = self.intrinsic("fabs", terms[0])
            for more in terms[1:]:
                bulk = b.fadd(bulk, self.intrinsic("fabs", more))
            lost = b.fcmp_ordered(
                "<", self.intrinsic("fabs", value), b.fmul(bulk, real(_CANCELLED))
            )
            exact = all(map(whole, p.terms))
            self.distrust(
                lambda: b.and_(lost, b.fcmp_ordered(">", bulk, real(_EXACT))) if exact else lost
            )
        return value if scale == 1 else b.fdiv(value, real(scale))

    def _term(self, monomial: Monomial, c: Number) -> Value:
        tests = sorted(
            (a for a, _ in monomial if a.is_condition), key=lambda a: (a.flags & OPEN, a.size)
        )
        if not tests:
            product = self._product(monomial)
            return (
                real(c) if product is None else product if c == 1 else self.b.fmul(product, real(c))
            )
        result = self.variable(real(0))
        rest = tuple(factor for factor in monomial if factor[0] is not tests[0])
        with self.b.if_then(self.test(tests[0])):
            self.b.store(self._scoped({}, lambda: self._term(rest, c)), result)
        return self.b.load(result)

    def _product(self, monomial: Monomial) -> Value | None:
        if monomial and monomial not in self.known:
            (atom, power), before = monomial[-1], self._product(monomial[:-1])
            value = self._raised(self.atom(atom), magnitude(power))
            if power < 0:
                self.known[monomial] = self.b.fdiv(before or real(1), value)
            else:
                self.known[monomial] = value if before is None else self.b.fmul(before, value)
        return self.known.get(monomial)

    def _raised(self, x: Value, power: Number) -> Value:
        if power.denominator == 2:
            x, power = self.intrinsic("sqrt", x), power.numerator
        if type(power) is not int or power > 8:
            return self.intrinsic("pow", x, real(power))
        value = x
        for _ in range(power - 1):
            value = self.b.fmul(value, x)
        return value

    def test(self, c: Atom) -> Value:
        if c.op in logic.COMPARISONS:
            return self.b.fcmp_ordered(
                _PREDICATES[c.op], self.defined(self.poly(c.args[0])), real(0)
            )
        result = self.variable(BIT(c.op in ("and", "true")))
        for part in sorted(logic.parts(c), key=lambda a: (a.flags & OPEN, a.size)):
            so_far = self.b.load(result)
            with self.b.if_then(so_far if c.op == "and" else self.b.not_(so_far)):
                self.b.store(self._scoped({}, lambda part=part: self.test(part)), result)  # type: ignore[misc]
        return self.b.load(result)

    def defined(self, x: Value) -> Value:
        self.distrust(
            lambda: self.b.fcmp_unordered("==", self.intrinsic("fabs", x), real(math.inf))
        )
        return x

    def atom(self, atom: Atom) -> Value:
        if atom not in self.known:
            self.known[atom] = self._atom(atom)
        return self.known[atom]

    def _atom(self, atom: Atom) -> Value:
        b, op = self.b, atom.op
        if atom.is_condition:
            return b.uitofp(self.test(atom), DOUBLE)
        if op in ("constant", "undefined"):
            return real(CONSTANT_VALUES.get(atom.data, math.nan))
        if op in ("sum", "search", "state"):
            return getattr(self, f"_{op}")(atom)
        args = [self.poly(arg) for arg in atom.args[: 3 if op == "sweep" else None]]
        if op in ("floor", "ceiling"):
            return self.rounding(
                atom,
                args[0],
                self._rounded(args[0], op == "ceiling", all(map(whole, atom.args[0].terms))),
            )
        if op in ("min", "max"):
            value = self.defined(args[0])
            for other in map(self.defined, args[1:]):
                value = b.select(
                    b.fcmp_ordered("<" if op == "min" else ">", other, value), other, value
                )
            return value
        if op == "mod":
            self.distrust(
                lambda: b.fcmp_unordered(">", self.intrinsic("fabs", args[0]), real(_EXACT))
            )
            turns = self._rounded(b.fdiv(*args), False, all(map(is_integer, atom.args)))
            return b.fsub(args[0], b.fmul(args[1], turns))
        if op == "power":
            return (
                self.intrinsic("exp2", args[1])
                if atom.args[0].number == 2
                else self.intrinsic("pow", *args)
            )
        if op == "log2":
            value = self.intrinsic("log2", args[0])
            if not is_integer(atom.args[0]):
                self.distrust(
                    lambda: b.fcmp_unordered("<", self.intrinsic("fabs", value), real(_CANCELLED))
                )
            return value
        if op in ("group", "hold"):
            return args[0]
        if op == "call":
            return b.call(self._recursion(atom.data), args)
        if op == "apply":
            self.distrust(lambda: BIT(1))
            return self.call(
                f"qadf.{atom.data}"
                if atom.integer
                else {"gamma": "tgamma"}.get(atom.data, atom.data),
                *args,
            )
        if op == "literal":
            return real(literal_value(atom))
        if op == "float":
            return self.call(f"qadf.{atom.data[0]}.f{atom.data[1]}", *args)
        return self.call(f"qadf.array.{op}{len(args)}", *args)

    def _rounded(self, x: Value, up: bool, rational: bool) -> Value:
        b, value = self.b, self.intrinsic("ceil" if up else "floor", x)
        if rational:  # one correctly rounded division of exact integers
            self.distrust(lambda: b.fcmp_unordered(">", self.intrinsic("fabs", x), real(2.0**32)))
        elif self.checked:
            gap = self.intrinsic("fabs", b.fsub(x, self.intrinsic("rint", x)))
            self.distrust(
                lambda: b.fcmp_unordered("<=", gap, b.fmul(self.intrinsic("fabs", x), real(_NEAR)))
            )
        return value

    def _loop(
        self,
        i: Atom,
        goes_on: Callable[[Value], Value],
        step: Callable[[], None],
        held: Mapping[Atom, Value],
    ) -> Value:
        """Runs step() for i = 0, 1, ... while goes_on(i), and gives the last i."""
        b, counter = self.b, self.variable(real(0))
        head, body, after = (
            self.function.append_basic_block(name) for name in ("header", "body", "exit")
        )
        b.branch(head)
        b.position_at_end(head)
        now = {i: b.load(counter)} | {atom: b.load(slot) for atom, slot in held.items()}

        def trip() -> None:
            more = goes_on(now[i])
            if self.most_trips < math.inf:
                b.store(b.fsub(b.load(self.trips_left), real(1)), self.trips_left)
                more = b.and_(more, b.fcmp_ordered(">", b.load(self.trips_left), real(0)))
            b.cbranch(more, body, after)
            b.position_at_end(body)
            step()

        self._scoped(now, trip)
        b.store(b.fadd(now[i], real(1)), counter)
        b.branch(head)
        b.position_at_end(after)
        return now[i]

    def _sum(self, atom: Atom) -> Value:
        b, count, total = self.b, self.poly(atom.args[0]), self.variable(real(0))

        if self.most_trips < math.inf:  # give up at once on a sum that cannot be finished
            left = b.load(self.trips_left)
            b.store(b.select(b.fcmp_ordered("<", count, left), left, real(0)), self.trips_left)

        def step() -> None:
            term = self.poly(atom.args[1])
            b.store(b.fadd(b.load(total), term), total)

        self._loop(atom.data[0], lambda i: b.fcmp_ordered("<", i, count), step, {})
        return b.load(total)

    def _search(self, atom: Atom) -> Value:
        return self._loop(
            atom.data[0],
            lambda _: self.b.fcmp_ordered("==", self.poly(atom.args[0]), real(0)),
            lambda: None,
            {},
        )

    def _state(self, atom: Atom) -> Value:
        b, system, trips = self.b, atom.args[0].atoms()[0], self.poly(atom.args[1])
        i, variables, _ = system.data
        held = {
            v: self.variable(self.poly(start))
            for v, start in zip(variables, system.args, strict=False)
        }

        def step() -> None:
            updates = [self.poly(update) for update in system.args[len(variables) :]]
            for variable, value in zip(variables, updates, strict=True):
                b.store(value, held[variable])

        self._loop(i, lambda now: b.fcmp_ordered("<", now, trips), step, held)
        self.distrust(lambda: BIT(not all(v.integer for v in variables)))
        return b.load(held[variables[atom.data]])

    def _recursion(self, recursion: Recursion) -> ir.Function:
        if recursion not in self.recursions:
            module = self.function.module
            made = self.recursions[recursion] = _function(
                module, module.get_unique_name(recursion.name), recursion.parameters
            )
            inner = Emitter(made, dict(zip(recursion.parameters, made.args, strict=True)))
            inner.recursions = self.recursions
            inner.b.ret(inner.poly(recursion.body))
        return self.recursions[recursion]


def _function(module: ir.Module, name: str, parameters: Sequence[Atom]) -> ir.Function:
    function = ir.Function(module, ir.FunctionType(DOUBLE, [DOUBLE] * len(parameters)), name)
    for argument, parameter in zip(function.args, parameters, strict=True):
        argument.name = parameter.data.name
    return function


def render(formulas: Mapping[str, Poly]) -> str:
    """A function for each formula. Closed ones have no loop."""
    module = ir.Module("collapsed")
    module.triple = "x86_64-unknown-linux-musl"
    for name, formula in formulas.items():
        parameters = sorted(formula.free)
        function = _function(module, f"qadf_{name}", parameters)
        emitter = Emitter(function, dict(zip(parameters, function.args, strict=True)))
        value = emitter.poly(formula)
        emitter.b.ret(value)
    return str(module)
