"""A function or a loop of the IR, as a Python function.

Blocks keep their order, each under a test of the variable `b`, and a loop is a `while`. Small
functions are written out in place, and a variable whose address goes nowhere becomes Python's own.
No text of the program gets into the code: it has numbers, and names that are made here.
N counts trips and calls, and W all that may change memory.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field
from types import CodeType
from typing import NamedTuple

from qir_symbolic.ir.flow import Loop
from qir_symbolic.ir.model import Function, Instruction, Operand
from qir_symbolic.passes.concrete import operations, regions
from qir_symbolic.passes.concrete.linkage import Linker, Way
from qir_symbolic.passes.concrete.regions import Piece
from qir_symbolic.passes.concrete.words import StuckError, kind_of

_DEEPEST_INLINING = 8


class Line(NamedTuple):
    """Where a line of the Python comes from."""

    block: str
    made: Instruction | None


@dataclass
class Translation:
    function: Function
    loop: Loop | None
    code: CodeType
    lines: list[Line]
    needs: set[str]  # the linker's names that it uses


class _Spot(NamedTuple):
    """A constant offset into a variable that may stay out of memory."""

    variable: str
    offset: int


@dataclass
class _Scope:
    function: Function
    prefix: str
    depth: int = 0
    values: dict[str, str | _Spot] = field(default_factory=dict)

    def name(self, register: str) -> str:
        new = f"{self.prefix}_{len(self.values)}"
        return str(self.values.setdefault(register, new)) if register else "_"


def translate(
    linker: Linker, function: Function, loop: Loop | None, lent: Container[Piece]
) -> Translation:
    shape = linker.analysis.shape(function)
    catches = function.catches and linker.analysis.wrote(function) and loop is None
    if function.has_unread_jump or not shape.flow.reducible or catches:
        raise StuckError
    in_memory: set[str] = set()
    while True:
        writer, known = _Writer(linker, function, loop, lent, in_memory), len(in_memory)
        text = writer.text()
        if len(in_memory) == known:
            break
    try:
        code = compile(text, "<translated>", "exec")
    except SyntaxError:  # Python allows 20 nested blocks
        raise StuckError from None
    return Translation(function, loop, code, writer.lines, writer.needs)


class _Writer:
    def __init__(
        self,
        linker: Linker,
        function: Function,
        loop: Loop | None,
        lent: Container[Piece],
        in_memory: set[str],
    ) -> None:
        self.linker, self.analysis, self.function, self.top = (
            linker,
            linker.analysis,
            function,
            loop,
        )
        self.lent, self.in_memory = lent, in_memory
        self.shape = self.analysis.shape(function)
        self.numbers = {name: k for k, name in enumerate(function.blocks)}
        self.own, self.scopes = _Scope(function, "v"), 0
        self.body: list[str] = []
        self.lines: list[Line] = []
        self.needs: set[str] = set()
        self.prologue: list[str] = []
        self.slots: dict[str, dict[int, int]] = {}  # the kinds in each variable, by offset
        self.at, self.indent = Line("", None), 1
        self.repeated = self.depth = 0  # calls that remember their result, and loops around here

    def text(self) -> str:
        if self.top is None:
            given = [parameter.value for parameter in self.function.parameters]
        else:
            given = [o.value for o in regions.inputs_of(self.analysis, self.function, self.top)]
            given += [phi.name for phi in self.shape.phis[self.top.header]]
        parameters = "".join(f"{self.own.name(name)}, " for name in given)
        if self.top is None:
            self._sequence(self.shape.flow.order, None)
        else:
            self._loop(self.top)
            for to in regions.targets_of(self.function, self.shape, self.top):
                phis = "".join(f"{self.own.name(phi.name)}, " for phi in self.shape.phis[to])
                self._emit(f"if b == {self.numbers[to]}: result = last, b, ({phis})")
        start = self.numbers[self.top.header if self.top else self.shape.flow.order[0]]
        slots = [f"{name}s{at} = " for name, kinds in self.slots.items() for at in kinds]
        head = ["global N, W", "N += 1", "if N > T: tick()", f"b = last = {start}"]
        head += ["".join(f"w{k} = " for k in range(self.repeated)) + "-1"] * bool(self.repeated)
        head += ["".join(slots) + "BLANK"] * bool(slots)
        head += ["height = len(stack)", *self.prologue]
        tail = ["if len(stack) > height: release(height)", "return result"]
        if self.top is None and (title := self.linker.title(self.function)) is not None:
            head.append(f"line = enter({self._word(title)})")
            tail.insert(0, "leave(line)")
        self.lines[:0] = [Line("", None)] * (len(head) + 2)
        self.lines += [Line("", None)] * len(tail)
        head, tail = ([f" {line}" for line in part] for part in (head, tail))
        return "\n".join([f"def run({parameters}*_):", *head, *self.body, *tail])

    def _emit(self, *lines: str) -> None:
        self.body += [" " * self.indent + line for line in lines]
        self.lines += [self.at] * len(lines)

    def _need(self, name: str) -> str:
        self.needs.add(name)
        return name

    def _word(self, word: object) -> str:
        if type(word) is int and word.bit_length() < 256:
            return f"({word})"
        return self._need(self.linker.name(Way.WORD, word))

    def _held(self, scope: _Scope, operand: Operand) -> str | _Spot:
        if operand.kind != "local":
            return self._word(self.linker.constant(operand))
        found = scope.values.get(operand.value)
        return scope.name(operand.value) if found is None else found

    def _value(self, scope: _Scope, operand: Operand) -> str:
        found = self._held(scope, operand)
        if isinstance(found, _Spot):
            self.in_memory.add(found.variable)
            return "0"  # this text will be written again
        return found

    def _sequence(self, order: list[str], loop: Loop | None) -> None:
        flow, skipped = self.shape.flow, set(self.shape.flow.doomed)
        if order[0] in skipped:
            self._emit("raise FailedError(True)")
        for name in order:
            if name in skipped:
                continue
            self.at = Line(name, None)
            tested = name != order[0] or (name in flow.loops and flow.loops[name] is not loop)
            self._emit(*[f"if b == {self.numbers[name]}:"] * tested)
            self.indent += tested
            inner = (
                flow.loops[name] if name in flow.loops and flow.loops[name] is not loop else None
            )
            if (piece := Piece(self.function, inner or name)) in self.lent:
                region = inner or regions.arms(self.function, self.shape, name)
                assert region is not None
                self._lend(piece, region)
                skipped |= region.blocks
            elif inner is not None:
                self._loop(inner)
            else:
                self._block(name)
            self.indent -= tested

    def _loop(self, loop: Loop) -> None:
        number, piece = self.numbers[loop.header], self._word(Piece(self.function, loop))
        self._emit(f"e{number} = N + LONG", "while True:")
        self.indent += 1
        self._emit("N += 1", f"if N > e{number}: e{number} = long({piece})")
        self.depth += 1
        self._sequence(loop.order, loop)
        self.depth -= 1
        self._emit(f"if b != {number}: break")
        self.indent -= 1

    def _lend(self, piece: Piece, region: Loop) -> None:
        inputs = regions.inputs_of(self.analysis, self.function, region)
        values = [self._value(self.own, operand) for operand in inputs]
        values += [self.own.name(phi.name) for phi in self.shape.phis[region.header]]
        site = self._need(self.linker.name(Way.LENT, piece))
        self._emit(f"last = b; b, *results = {site}({', '.join(values)})")
        outputs = [o.value for o in regions.outputs_of(self.analysis, self.function, region)]
        for to in regions.targets_of(self.function, self.shape, region):
            registers = [*outputs, *(phi.name for phi in self.shape.phis[to])]
            names = "".join(f"{self.own.name(name)}, " for name in registers)
            self._emit(f"if b == {self.numbers[to]}: ({names}) = results")

    def _block(self, name: str) -> None:
        for made in self.shape.bodies[name]:
            self.at = Line(name, made)
            self._instruction(self.own, made)
        last = self.function.blocks[name].body[-1]
        self.at = Line(name, last)
        values = [self._value(self.own, operand) for operand in last.operands]
        if last.op == "ret":
            self._emit(f"result = {values[0] if values else 0}")
        elif not values:
            self._emit(self._jump(name, last.detail[0]))
        elif last.op == "br":
            yes, no = (self._jump(name, to) for to in last.detail)
            self._emit(f"if {values[0]}: {yes}", f"else: {no}")
        else:
            self._emit(f"if not isinstance({values[0]}, int): raise StuckError")
            for label, to in zip(values[1:], last.detail[1:], strict=True):
                self._emit(f"elif {values[0]} == {label}: {self._jump(name, to)}")
            self._emit(f"else: {self._jump(name, last.detail[0])}")

    def _jump(self, source: str, to: str) -> str:
        if to in self.shape.flow.doomed:
            users = self.analysis.wrote(self.function)
            return "; ".join([*self._mark(self.own, self.at.made), f"raise FailedError({users})"])
        phis = self.shape.phis[to]
        values = [self._value(self.own, phi.operands[phi.detail.index(source)]) for phi in phis]
        names = [self.own.name(phi.name) for phi in phis]
        steps = [f"{', '.join(names)} = {', '.join(values)}"] * bool(phis)
        if self.top is not None and to not in self.top.blocks:
            steps.append(f"last = {self.numbers[source]}")
        return "; ".join([*steps, f"b = {self.numbers[to]}"])

    def _mark(self, scope: _Scope, made: Instruction | None) -> list[str]:
        """Note the user's line, for the code that it calls."""
        if made is None or made.location is None or not self.analysis.wrote(scope.function):
            return []
        return [f"at[0] = {self._word(made.location)}"]

    def _to_passes(self, scope: _Scope, made: Instruction) -> str:
        values = (self._value(scope, o) for o in regions.operands_of(self.analysis, made))
        site = self._need(self.linker.name(Way.LENT, Piece(scope.function, made)))
        return f"{scope.name(made.name)} = {site}({', '.join(values)})"

    def _guarded(self, scope: _Scope, made: Instruction, lines: list[str]) -> None:
        self._emit("try:", *(f" {line}" for line in lines))
        self._emit(f"except ODD: {self._to_passes(scope, made)}")

    def _variable(self, name: str, size: int) -> str | _Spot:
        if name not in self.in_memory:
            return _Spot(name, 0)
        self.prologue.append(f"{name} = variable({int(size)})")
        return name

    def _instruction(self, scope: _Scope, made: Instruction) -> None:
        op, operands = made.op, made.operands
        if op == "call":
            self._call(scope, made)
        elif op == "alloca" and not operands:
            name = f"a{scope.prefix}_{len(scope.values)}"
            scope.values[made.name] = self._variable(name, made.detail.size)
        elif op == "alloca":
            size = f"{self._value(scope, operands[0])} * {int(made.detail.size)}"
            self._emit(f"{scope.name(made.name)} = variable({size})")
        elif op in ("load", "store"):
            self._access(scope, made)
        elif (op in operations.UNCHANGED and made.type.bits == operands[0].type.bits) or (
            op == "getelementptr" and made.detail == (0, [])
        ):
            scope.values[made.name] = self._held(scope, operands[0])
        elif (
            op == "getelementptr"
            and len(operands) == 1
            and isinstance(base := self._held(scope, operands[0]), _Spot)
        ):
            scope.values[made.name] = _Spot(base.variable, base.offset + made.detail[0])
        elif op in ("extractvalue", "insertvalue"):
            self._member(scope, made)
        else:
            values, to = [self._value(scope, o) for o in operands], scope.name(made.name)
            endless = self.analysis.program.endless_bits
            if operands and (lines := operations.statements(made, to, values, endless)):
                self._guarded(scope, made, lines)
            else:
                self._emit(self._to_passes(scope, made))

    def _member(self, scope: _Scope, made: Instruction) -> None:
        whole = inner = made.operands[0].type
        start = 0
        for position in made.detail:
            offset, inner = inner.member(position)
            start += offset
        first = sum(offset < start for offset, _ in whole.leaves)
        end, nested = first + len(inner.leaves), inner.kind in ("struct", "array")
        values, to = [self._value(scope, o) for o in made.operands], scope.name(made.name)
        if made.op == "extractvalue":
            self._emit(f"{to} = {values[0]}[{f'{first}:{end}' if nested else first}]")
        else:
            new = f"{'*' * nested}{values[1]}"
            self._emit(f"{to} = (*{values[0]}[:{first}], {new}, *{values[0]}[{end}:])")

    def _slot(self, spot: _Spot, kind: int) -> str:
        kinds = self.slots.setdefault(spot.variable, {})
        if spot.offset < 0 or any(
            (at, other) != (spot.offset, kind) and -abs(other) < at - spot.offset < abs(kind)
            for at, other in kinds.items()
        ):
            self.in_memory.add(spot.variable)
        kinds[abs(spot.offset)] = kind
        return f"{spot.variable}s{abs(spot.offset)}"

    def _access(self, scope: _Scope, made: Instruction) -> None:
        loads = made.op == "load"
        of = made.type if loads else made.operands[0].type
        pointer = self._held(scope, made.operands[0 if loads else 1])
        whole = scope.name(made.name) if loads else self._value(scope, made.operands[0])
        nested, parts = of.kind in ("struct", "array"), list[str]()
        for k, (offset, leaf) in enumerate(of.leaves):
            kind = kind_of(leaf)
            part = (f"t{k}" if loads else f"{whole}[{k}]") if nested else whole
            parts.append(part)
            if isinstance(pointer, _Spot):
                slot = self._slot(_Spot(pointer.variable, pointer.offset + offset), kind)
                self._emit(f"{part} = {slot}" if loads else f"{slot} = {part}")
                continue
            cells = self._need(self.linker.name(Way.CELLS, kind))
            at = f"{pointer} + {offset}" if offset else pointer
            if loads:
                text = f"TEXT[{at} - LOW] if LOW <= {at} < HIGH else " * (kind == 1)
                known = f"{cells}[{at}] if {at} in {cells} else"
                self._emit(f"{part} = {known} {text}load({at}, {kind})")
            else:
                self._emit("W += 1", f"if {at} in {cells}: {cells}[{at}] = {part}")
                self._emit(f"else: store({at}, {kind}, {part})")
        if loads and nested:
            self._emit(f"{whole} = ({''.join(f'{part}, ' for part in parts)})")

    def _call(self, scope: _Scope, made: Instruction) -> None:
        piece = Piece(scope.function, made)
        way, target = (Way.LENT, piece) if piece in self.lent else self.linker.way(piece)
        if way is Way.LENT:
            self._emit(self._to_passes(scope, made))
            return
        used = [True, *self.analysis.slicer.used(made)]
        given = [(o, live) for o, live in zip(made.operands, used, strict=False)][1:]
        if way is Way.NOTHING:
            keeps = made.type.kind == "pointer"
            scope.values[made.name] = self._held(scope, given[0][0]) if keeps else "0"
            return
        small = isinstance(target, Function) and self.linker.is_small(target) and not made.detail
        if isinstance(target, Function) and small and scope.depth < _DEEPEST_INLINING:
            arguments = [self._held(scope, o) if live else "0" for o, live in given]
            scope.values[made.name] = self._inline(target, arguments, scope.depth + 1)
            return
        values = [self._value(scope, o) if live else "0" for o, live in given]
        for position, size in made.detail.items():
            if given[position][1]:
                self.prologue.append(f"c{len(self.prologue)} = variable({int(size)})")
                copy = f"c{len(self.prologue) - 1}"
                self._emit("W += 1", f"copy({copy}, {values[position]}, {int(size)})")
                values[position] = copy
        if way is Way.INDIRECT:
            values.insert(0, self._value(scope, made.operands[0]))
        name, listed = self._need(self.linker.name(way, target)), ", ".join(values)
        line = f"{scope.name(made.name)} = {name}({listed})"
        if way is Way.NATIVE:
            self._guarded(scope, made, ["W += 1", f"numbers({listed})", line])
        elif isinstance(target, Function) and self.depth and self.linker.may_be_remembered(target):
            self._remembered(scope, made, f"{name}({listed})", values)
        else:
            self._emit(*["W += 1"] * (way is Way.OWN), *self._mark(scope, made), line)

    def _remembered(self, scope: _Scope, made: Instruction, call: str, values: list[str]) -> None:
        """A call such as `size()` gives the same again, if W has stood still since it began."""
        k, to = self.repeated, scope.name(made.name)
        self.repeated += 1
        same = "".join(f" and w{k}_{n} == {value}" for n, value in enumerate(values))
        self._emit(f"try: same = w{k} == W{same}", "except TypeError: same = False", "if not same:")
        notes = [f"w{k} = W", *(f"w{k}_{n} = {value}" for n, value in enumerate(values))]
        self._emit(f" {'; '.join([*notes, *self._mark(scope, made), f'{to} = {call}'])}")

    def _inline(self, function: Function, arguments: list[str | _Spot], depth: int) -> str | _Spot:
        self.scopes += 1
        scope = _Scope(function, f"v{self.scopes}", depth)
        scope.values |= {p.value: x for p, x in zip(function.parameters, arguments, strict=False)}
        shape, path = self.analysis.shape(function), self.linker.only_path(function)
        for before, name in zip(["", *path], path, strict=False):
            for phi in shape.phis[name]:
                scope.values[phi.name] = self._held(scope, phi.operands[phi.detail.index(before)])
            for made in shape.bodies[name]:
                self._instruction(scope, made)
        results = function.blocks[path[-1]].body[-1].operands
        return self._held(scope, results[0]) if results else "0"
