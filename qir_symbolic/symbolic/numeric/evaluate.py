"""Values of formulas: exact where rational, else to far more digits than a double has."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError
from qir_symbolic.symbolic import floats, residual
from qir_symbolic.symbolic.doubles import literal_value
from qir_symbolic.symbolic.functions import INTEGER_FUNCTIONS, exact_root
from qir_symbolic.symbolic.logic import holds
from qir_symbolic.symbolic.numeric.stored import Stored, UnreadableError
from qir_symbolic.symbolic.terms import OPEN, Atom, Monomial, Number, Poly, magnitude, tidy

_BITS = 320
_FIRST_LOOK = 16  # trips before a loop is checked for going round in circles
_LONGEST_CHEAP_EXPONENT = 4096
_BLOCK_BYTES = 64  # Python's small objects, on average
_LARGE_BITS = 4096  # a longer number is not such an object

Value = Any  # a Number, an mpmath real, or a Stored array


class UndefinedError(Error):
    def __init__(self, what: str) -> None:
        super().__init__(f"the program {what} at these values")


class EndlessError(LimitError):
    """A loop came back to an earlier state."""


class _Scope:
    """Values of symbols, and of the atoms whose innermost symbol is one of them."""

    __slots__ = ("own", "parent", "values")

    def __init__(self, values: Mapping[Atom, Value], parent: _Scope | None) -> None:
        self.values, self.own, self.parent = dict(values), values.keys(), parent


class Evaluator:
    """Evaluates formulas at one point, sharing the work between them."""

    def __init__(self, point: Mapping[Atom, Number]) -> None:
        import mpmath

        self.mp = mpmath.mp.clone()
        widest = max((abs(x.numerator) * x.denominator for x in point.values()), default=0)
        self.mp.prec = _BITS + 2 * widest.bit_length()
        self.noise = self.mp.ldexp(1, 40 - self.mp.prec)
        self.steps = limits.EVALUATION_STEPS
        self.calls: dict[tuple[residual.Recursion, tuple[Value, ...]], Value] = {}
        self.top = _Scope(point, None)
        self._nest: list[tuple[Atom, Number, _Scope]] = []
        self._blocks: int | None = None
        self._large = 0  # bytes, in long numbers that are kept

    def _within(self, trips: Sequence[tuple[Atom, Number]]) -> _Scope:
        """The scope of one trip of nested loops. It shares what it can with the last."""
        scope = self.top
        for depth, (i, trip) in enumerate(trips):
            if depth == len(self._nest) or self._nest[depth][:2] != (i, trip):
                self._nest[depth:] = [(i, trip, _Scope({i: trip}, scope))]
            scope = self._nest[depth][2]
        return scope

    def __call__(self, p: Poly, trips: Sequence[tuple[Atom, Number]] = ()) -> Value:
        try:
            return +self._poly(p, self._within(trips))
        except (TypeError, AttributeError):  # arithmetic on a struct's bytes
            raise UndefinedError("reads memory as another type") from None
        except RecursionError:
            raise LimitError(
                "the recursion is too deep to evaluate, or never ends",
                remedy="use smaller values, or write the recursion as a loop",
            ) from None

    def _real(self, x: Value) -> Value:
        if type(x) in (int, Fraction):
            top, bottom = x.numerator, x.denominator
            if top.bit_length() + bottom.bit_length() > _LARGE_BITS:
                # mpmath takes quadratic time to strip the zeros at a long number's end.
                up, down = ((n & -n).bit_length() - 1 for n in (top, bottom))
                return self.mp.ldexp(self.mp.mpf(top >> up) / (bottom >> down), up - down)
        return self.mp.mpf(x.numerator) / x.denominator if type(x) is Fraction else self.mp.mpf(x)

    def _poly(self, p: Poly, scope: _Scope) -> Value:
        if (lone := p.atom) is not None:
            return self._atom(lone, scope)
        exact: Number = 0
        rounded = []
        for monomial, c in p.terms.items():
            value = self._term(monomial, c, scope)
            if type(value) is int or type(value) is Fraction:
                exact += value
            else:
                rounded.append(value)
        if not rounded:
            return tidy(exact)
        rounded.append(self._real(exact))
        result = self.mp.fsum(rounded)
        return 0 if abs(result) < self.noise * max(map(abs, rounded)) else result

    def _guard(self, tests: list[Poly], decisive: int, scope: _Scope) -> int:
        """A conjunction (decisive 0) or disjunction (1), whose parts may guard each other."""
        failure = None
        for test in sorted(tests, key=lambda p: (p.flags & OPEN > 0, p.size)):
            try:
                if bool(self._poly(test, scope)) == decisive:
                    return decisive
            except UndefinedError as undefined:
                failure = undefined
        if failure:
            raise failure
        return 1 - decisive

    def _term(self, monomial: Monomial, c: Number, scope: _Scope) -> Value:
        tests = [atom.poly for atom, _ in monomial if atom.is_condition]
        if tests and not self._guard(tests, 0, scope):
            return 0
        rounded = None
        for atom, exponent in monomial:
            value = self._atom(atom, scope)
            if exponent != 1:
                value = self._power(value, exponent)
            if type(value) is int or type(value) is Fraction:
                c *= value
            else:
                rounded = value if rounded is None else rounded * value
        return c if rounded is None or c == 0 else rounded * self._real(c)

    def _power(self, x: Value, exponent: Value) -> Value:
        if x == 0 and exponent < 0:
            raise UndefinedError("divides by zero")
        if x < 0 and type(exponent) is not int:
            raise UndefinedError("takes a root of a negative number")
        if isinstance(x, int | Fraction) and isinstance(exponent, int | Fraction):
            bits = max(x.numerator.bit_length(), x.denominator.bit_length()) - 1
            if magnitude(exponent) * bits > limits.NUMBER_BITS:
                raise LimitError(
                    f"a value has more than {limits.NUMBER_BITS} bits", remedy="use smaller values"
                )
            root = x if exponent.denominator == 1 else exact_root(x, exponent.denominator)
            if root is not None:
                k = exponent.numerator
                return tidy(root**k if k >= 0 else Fraction(1, root**-k))
        return self.mp.power(self._real(x), self._real(exponent))

    def _round(self, x: Value, up: bool) -> int:
        if isinstance(x, int | Fraction):
            return math.ceil(x) if up else math.floor(x)
        if not self.mp.isfinite(x):
            raise UndefinedError("rounds a number that is not finite")
        if self.mp.mag(x) > limits.NUMBER_BITS:
            raise LimitError(
                f"a value has more than {limits.NUMBER_BITS} bits", remedy="use smaller values"
            )
        nearest = self.mp.nint(x)
        if abs(x - nearest) < self.noise * abs(x):
            return int(nearest)
        return int(self.mp.ceil(x) if up else self.mp.floor(x))

    def _log2(self, x: Value) -> Value:
        if x <= 0:
            raise UndefinedError("takes the logarithm of a number that is not positive")
        if isinstance(x, int | Fraction):
            top, bottom = x.numerator, x.denominator
            if top.bit_count() == 1 == bottom.bit_count():
                return top.bit_length() - bottom.bit_length()
            if (needed := (top * bottom).bit_length() + _BITS // 2) > self.mp.prec:
                self.steps -= needed  # a search for hazards gives up on such numbers soon
                # Enough digits to tell 2^k + 1 from 2^k.
                self.mp.prec = min(needed + _BITS, 16 * _LONGEST_CHEAP_EXPONENT)
                with self.mp.workprec(self.mp.prec):
                    value = self.mp.log(self._real(x), 2)
                nearest = self.mp.nint(value)
                if abs(value - nearest) < 4 * self.noise * abs(value):
                    side = 1 if x > Fraction(2) ** int(nearest) else -1
                    return nearest + side * 4 * self.noise * abs(value)
                return value
        return self.mp.log(self._real(x), 2)

    def _atom(self, atom: Atom, scope: _Scope) -> Value:
        while scope.parent is not None and atom.free.isdisjoint(scope.own):
            scope = scope.parent
        value = scope.values.get(atom)
        if value is None:
            value = scope.values[atom] = self._compute(atom, scope)
        elif type(value) is UndefinedError:
            raise value
        return value

    def _carried(self, p: Poly, scope: _Scope) -> Value:
        """A loop may carry a value that is undefined, as long as it does not use it."""
        try:
            return self._poly(p, scope)
        except UndefinedError as undefined:
            return undefined

    def _step(self, atom: Atom) -> None:
        self.steps -= 1
        if self.steps < 0 or self.steps % 1024 == 0:
            try:
                limits.check_time()
            except LimitError as late:
                late.location = late.location or residual.origin(atom)
                raise
            self._check_memory(atom)
        if self.steps < 0:
            raise LimitError(
                f"this has no closed form, and needs over {limits.EVALUATION_STEPS:,} steps",
                residual.origin(atom),
                "use smaller values, or try --form bound",
            )

    def _check_memory(self, atom: Atom) -> None:
        blocks = sys.getallocatedblocks()
        self._blocks = self._blocks or blocks
        if (blocks - self._blocks) * _BLOCK_BYTES + self._large > limits.EVALUATION_BYTES:
            raise LimitError(
                "this has no closed form, and needs over "
                f"{limits.EVALUATION_BYTES // 10**6:,} MB of memory",
                residual.origin(atom),
                "use smaller values, or try --form bound",
            )

    def _kept(self, value: Value, owner: Atom) -> Value:
        """A value that a loop, a recursion or an array holds on to."""
        if type(value) is Fraction and value.denominator.bit_length() > _LARGE_BITS:
            return self._real(value)
        if type(value) in (int, Fraction) and (bits := value.numerator.bit_length()) > _LARGE_BITS:
            if bits > limits.NUMBER_BITS:
                raise LimitError(
                    f"a value here grows past {limits.NUMBER_BITS} bits",
                    residual.origin(owner),
                    "if it is meant to wrap around, mask it or take a remainder",
                )
            self._large += bits // 7
            if self._large > limits.EVALUATION_BYTES:
                self._check_memory(owner)
        return value

    def _compute(self, atom: Atom, scope: _Scope) -> Value:
        op = atom.op
        if (special := _LAZY.get(op)) is not None:
            return special(self, atom, scope)
        stored = {"table": 1, "write": 2}.get(
            op, len(atom.args)
        )  # from here on, values that may go unread
        args = [
            (self._poly if k < stored else self._carried)(arg, scope)
            for k, arg in enumerate(atom.args)
        ]
        match op:
            case "ge" | "gt" | "eq" | "ne":
                return int(holds(op, args[0]))
            case "floor" | "ceiling":
                return self._round(args[0], op == "ceiling")
            case "min" | "max":
                exact = all(isinstance(arg, int | Fraction) for arg in args)
                return (min if op == "min" else max)(args, key=None if exact else self._real)
            case "group" | "hold":
                return args[0]
            case "mod":
                if args[1] <= 0:
                    raise UndefinedError("divides by zero")
                if all(isinstance(arg, int | Fraction) for arg in args):
                    return tidy(args[0] % args[1])
                x, m = map(self._real, args)
                return x - m * self._round(x / m, False)
            case "power":
                return self._power(*args)
            case "log2":
                return self._log2(args[0])
            case "constant":
                return +getattr(self.mp, atom.data)
            case "apply":
                return self._apply(atom.data, args)
            case "call":
                return self._call(atom, tuple(args))
            case "state":
                return self._state(atom, args[0], args[1])
            case "read":
                try:
                    value = args[0].read(args[1], atom.data)
                except UnreadableError as reason:
                    value = UndefinedError(str(reason))
                if type(value) is UndefinedError:
                    raise value
                return value
            case "slack" | "false" | "true":
                return int(op == "true")
            case "undefined":
                raise UndefinedError("divides by zero")
            case "run":
                raise Error(
                    "this has no formula: its classical code is run for one point at a time",
                    residual.origin(atom),
                    "give a value to each symbol that this code depends on",
                )
            case "float":
                return floats.compute(atom.data[0], atom.data[1], args)
            case "literal":
                return literal_value(atom)
            case "write":
                return Stored.build(op, atom.data, [*args[:2], self._kept(args[2], atom)])
            case "unset" | "fill" | "table" | "copy" | "shift":
                return Stored.build(op, atom.data, args)
        raise Error(f"no value is given for {atom!r}")

    def _apply(self, name: str, args: list[Value]) -> Value:
        if name in INTEGER_FUNCTIONS:
            return INTEGER_FUNCTIONS[name](*args)
        try:
            value = getattr(self.mp, name)(*map(self._real, args))
        except ValueError:
            value = None
        if not isinstance(value, self.mp.mpf) or not self.mp.isfinite(value):
            raise UndefinedError(f"calls {name} outside its domain")
        return 0 if abs(value) < self.noise * min(abs(self._real(args[0])), 1) else value

    def _sum(self, atom: Atom, scope: _Scope) -> Value:
        count = self._poly(atom.args[0], scope)
        if count > self.steps:
            self.steps = 0
        exact: Number = 0
        rounded = 0
        for trip in range(count):
            self._step(atom)
            value = self._poly(atom.args[1], _Scope({atom.data[0]: trip}, scope))
            if type(value) is int or (type(value) is Fraction and exact.denominator < 2**_BITS):
                exact += value
            else:
                rounded += self._real(value)
        return rounded + self._real(exact) if rounded else tidy(exact)

    def _search(self, atom: Atom, scope: _Scope) -> int:
        trip, look = 0, _FIRST_LOOK
        while not self._poly(atom.args[0], _Scope({atom.data[0]: trip}, scope)):
            self._step(atom)
            if trip == look:
                self._refuse_cycle(atom, trip, scope)
                look *= 2
            trip += 1
        return trip

    def _refuse_cycle(self, search: Atom, trip: int, scope: _Scope) -> None:
        states = residual.deciders(search.args[0], search.data[0])
        histories = [self._poly(state.args[0], scope)[2] for state in states]
        if histories and all(len(history) > trip for history in histories):
            rows = list(zip(*histories, strict=False))
            if rows[trip] in rows[:trip]:
                raise EndlessError(
                    "this loop never ends at these values",
                    residual.origin(search),
                    "use other values, or check its condition",
                )

    def _system(self, atom: Atom, scope: _Scope) -> Value:
        starts = [self._carried(start, scope) for start in atom.args[: len(atom.args) // 2]]
        return atom, scope, [starts]

    def _state(self, atom: Atom, run: Value, trips: int) -> Value:
        system, scope, history = run
        i, variables, _ = system.data
        if trips < 0:
            raise UndefinedError("uses a loop's value from before the loop")
        while len(history) <= trips:
            self._step(system)
            now = _Scope(
                {i: len(history) - 1, **dict(zip(variables, history[-1], strict=True))}, scope
            )
            updates = (self._carried(update, now) for update in system.args[len(variables) :])
            history.append([self._kept(value, system) for value in updates])
        if type(value := history[trips][atom.data]) is UndefinedError:
            raise value
        return value

    def _call(self, atom: Atom, args: tuple[Value, ...]) -> Value:
        function = atom.data
        if (function, args) not in self.calls:
            self._step(atom)
            scope = _Scope(dict(zip(function.parameters, args, strict=True)), None)
            self.calls[function, args] = self._kept(self._poly(function.body, scope), atom)
        return self.calls[function, args]

    def _sweep(self, atom: Atom, scope: _Scope) -> Value:
        under, offset, count = (self._poly(arg, scope) for arg in atom.args[:3])
        slot, stride, i = atom.data

        def value(trip: int) -> Value:
            return self._poly(atom.args[3], _Scope({i: trip}, scope))

        return under.swept(offset, stride, count, slot, value)

    def _either(self, atom: Atom, scope: _Scope) -> Value:
        return self._poly(atom.args[1 if self._poly(atom.args[0], scope) else 2], scope)


_LAZY: dict[str, Callable[[Evaluator, Atom, _Scope], Value]] = {
    "and": lambda self, atom, scope: self._guard(list(atom.args), 0, scope),
    "or": lambda self, atom, scope: self._guard(list(atom.args), 1, scope),
    "sum": Evaluator._sum,
    "search": Evaluator._search,
    "system": Evaluator._system,
    "sweep": Evaluator._sweep,
    "either": Evaluator._either,
}


def evaluate(p: Poly, point: Mapping[Atom, Number] | None = None) -> Value:
    return Evaluator(point or {})(p)
