"""Lowers one routine's statements and expressions to C++ over qadf/detail/qsharp.hpp.

Every callable takes three more arguments, the functors that are applied to it: its controls,
whether it is Controlled at all, and whether it is Adjoint. Generated specialisations pass them on.
The controls are only a number, but in the wired form that a circuit is made from.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

from qir_symbolic import limits
from qir_symbolic.errors import Error
from qir_symbolic.frontend.clang.literals import quoted
from qir_symbolic.frontend.qsharp import generics, markers, repeats, wiring
from qir_symbolic.frontend.qsharp.checker import is_constant
from qir_symbolic.frontend.qsharp.library import STD
from qir_symbolic.frontend.qsharp.parsing.syntax import Local, Node, Routine, Struct
from qir_symbolic.frontend.qsharp.spelling import GENERIC, located
from qir_symbolic.frontend.qsharp.tables import Tables
from qir_symbolic.frontend.qsharp.types import Type, fields

FUNCTOR_PARAMETERS = "::qs::Controls qs_controls, bool qs_controlled, bool qs_adjoint"
_TRIPS = ("i", "j", "k", "trip")
_OPERATORS = {
    "and": "&&",
    "or": "||",
    "not": "!",
    "&&&": "&",
    "|||": "|",
    "^^^": "^",
    "<<<": "<<",
    ">>>": ">>",
    "~~~": "~",
}
# These differ by type, which a generic callable leaves open.
_OVERLOADED = {"+": "plus", "%": "remainder", "<<<": "shifted", ">>>": "shifted"}
_WITH_OPERANDS = {"index", "binary", "call", "update", "repeated"}
_STATEMENTS = {
    "let",
    "use",
    "assign",
    "for",
    "while",
    "repeat",
    "return",
    "fail",
    "refuse",
    "break",
    "continue",
}


class Functors(NamedTuple):
    controls: str = "qs_controls"
    controlled: str = "qs_controlled"
    adjoint: str = "qs_adjoint"


NONE = Functors("::qs::no_controls", "false", "false")


class Lowering:
    def __init__(self, tables: Tables) -> None:
        self.tables, self.type = tables, tables.spelling.type
        self.functors = Functors()
        self.locals: dict[Local, str] = {}
        self.numbers = itertools.count()
        self.onward = "continue;"  # what goes to the next trip of the innermost loop
        self.copies = False  # within an expression that sets a variable

    def temporary(self) -> str:
        return f"__qs{next(self.numbers)}"

    def shown(self, scope: Node, *options: str) -> str:
        """A temporary whose name a formula may show. It hides nothing that its scope mentions."""
        taken = {part.target.name for part in scope.walk() if isinstance(part.target, Local)}
        return next((name for name in options if name not in taken), None) or self.temporary()

    def declare(self, local: Local) -> str:
        if local not in self.locals:
            name = self.tables.spelling.identifier(local.name.replace("'", "given"))
            options = (f"{name}_{k}" if k > 1 else name for k in itertools.count(1))
            self.locals[local] = next(
                option for option in options if option not in self.locals.values()
            )
        return self.locals[local]

    def bind(self, pattern: Node, value: str) -> str:
        if pattern.kind == "tuple":
            held = self.temporary()
            parts = (self.bind(part, f"{held}._{k}") for k, part in enumerate(pattern.parts))
            return f"const auto {held} = {value}; {' '.join(parts)}"
        if pattern.target is None:
            return f"(void)({value});"
        const = "" if pattern.target.mutable else "const "
        return f"{const}{self.type(pattern.type)} {self.declare(pattern.target)} = {value};"

    def under(self, functors: Functors, node: Node, value: bool = False) -> str:
        outer, self.functors = self.functors, functors
        try:
            return self.value(node) if value else self.statement(node)
        finally:
            self.functors = outer

    def statement(self, node: Node) -> str:
        limits.check_time()  # a within block is written twice, so nested ones multiply
        parts = node.parts
        match node.kind:
            case "block":
                return f"{{{''.join(map(self.statement, parts))}}}"
            case "if" if self._is_skipped(parts[0]):
                return "".join(map(self.statement, parts[2:]))
            case "if":
                otherwise = f" else {{{self.statement(parts[2])}}}" if len(parts) == 3 else ""
                text = f"if ({self.value(parts[0])}) {{{self.statement(parts[1])}}}{otherwise}"
            case "let":
                text = self.bind(
                    parts[0], markers.epsilon(self.tables, *parts) or self.value(parts[1])
                )
            case "use":
                registers: list[str] = []
                binding = self.bind(parts[0], self._allocate(parts[1], registers))
                text = f"{' '.join(registers)} {binding}"
            case "assign":
                text = self._assign(*parts)
            case "for" | "while" | "repeat":
                return self._loop(node)
            case "return":
                text = f"return {self.value(parts[0])};"
            case "break" | "continue":
                text = "break;" if node.kind == "break" else self.onward
            case "fail":
                text = f"(void){self.value(parts[0])};{located(node.at)}QS_FAIL();"
            case "refuse":
                text = f"::qadf::detail::fail({quoted(node.value)}, __FILE__, __LINE__);"
            case _:
                text = f"(void){self.value(node)};"
        return located(node.at) + text

    def _is_skipped(self, test: Node) -> bool:
        return not self.tables.wired and wiring.asks_for_wires(test)

    def qubits(self, register: str, size: str | None) -> str:
        """A register's qubits as an array, or with no size, its one qubit."""
        if self.tables.wired:
            return f"::qs::wires({register})" + "[0]" * (size is None)
        return "::qs::Qubit{}" if size is None else f"::qs::Wires{{{size}}}"

    def _allocate(self, node: Node, registers: list[str]) -> str:
        if node.kind == "tuple":
            items = (self._allocate(part, registers) for part in node.parts)
            return f"{self.type(node.type)}{{{', '.join(items)}}}"
        size, held = self.temporary(), self.temporary()
        count = self.value(node.parts[0]) if node.parts else 1
        registers += [f"const ::qs::Int {size} = {count}; QS_ALLOCATE({held}, {size});"]
        return self.qubits(held, size if node.parts else None)

    def _assign(self, target: Node, value: Node | str) -> str:
        if target.kind != "name":
            held = self.temporary()
            parts = (self._assign(part, f"{held}._{k}") for k, part in enumerate(target.parts))
            whole = value if isinstance(value, str) else self.value(value)
            return f"{{ const auto {held} = {whole}; {' '.join(parts)} }}"
        name = self.locals[target.target]
        if isinstance(value, str):
            return f"{name} = {value};"
        # In place, an array that a loop builds keeps one address, and so its contents stay known.
        sets = any(part.kind == "assign" for part in value.walk())
        if value.parts and value.parts[0].target is target.target and not sets:
            if value.kind == "update":
                return self._update(name, value)
            if value.kind == "binary" and target.type.now.kind == "array":
                more = value.parts[1]
                if more.kind == "array" and len(more.parts) == 1:
                    return f"{name}.push_back({self.value(more.parts[0])});"
                return f"::qs::append({name}, {self.type(more.type)}({self.value(more)}));"
        held = self.temporary()
        return (
            f"{{ const {self.type(target.type)} {held} = {self.value(value)}; {name} = {held}; }}"
        )

    def _update(self, name: str, node: Node) -> str:
        whole, where, value = node.parts
        if where.kind == "item":
            return f"{name}{self._path(whole.type, where.value)} = {self.value(value)};"
        position = self._position(where, name)
        return f"::qs::put({name}, {position}, {self.type(value.type)}({self.value(value)}));"

    def _trip(self, loop: Node, parts: list[Node]) -> str:
        """In a repeat loop, `continue` goes to the test, which sees the body's variables."""
        jumps = (k for k, part in enumerate(parts) if repeats.escapes(part, ("continue",)))
        first = next(jumps, None) if loop.kind == "repeat" else None
        label = self.temporary()
        outer, self.onward = self.onward, "continue;" if first is None else f"goto {label};"
        texts, self.onward = list(map(self.statement, parts)), outer
        if first is None:
            return "".join(texts)
        skipped = parts[first:]
        if repeats.declared(skipped) & repeats.used(loop.parts[1:]) or "use" in (
            p.kind for p in skipped
        ):
            raise Error(
                "a `continue` would skip a binding that lasts until this loop's test",
                loop.at,
                "bind it before the `continue`",
            )
        return f"{''.join(texts[:first])}{{{''.join(texts[first:])}}} {label}:;"

    def _loop(self, node: Node) -> str:
        body = node.parts[0 if node.kind == "repeat" else -1]
        counter, limit, rest = markers.limit(self, node, body)
        inside, at = limit + self._trip(node, rest), located(node.at)
        if node.kind == "while":
            return f"{{{counter}{at}while ({self.value(node.parts[0])}) {{{inside}}}}}"
        if node.kind == "repeat":
            done = f"{located(node.parts[1].at)}if ({self.value(node.parts[1])}) break;"
            return f"{{{counter}{at}for (;;) {{{inside}{done}{self.statement(node.parts[2])}}}}}"
        pattern, over = node.parts[:2]
        held, k = self.temporary(), self.shown(node, *_TRIPS)
        step = _constant(over.parts[1]) if over.kind == "range" else None
        backwards = node.value == wiring.BACKWARDS
        if step and not backwards:
            i = self.declare(pattern.target) if pattern.target else k
            first, last = self.value(over.parts[0]), self.value(over.parts[2])
            setup = f"const ::qs::Int {held}_ = {first}, {held} = {last};"
            header = (
                f"::qs::Int {i} = {held}_; {i} {'<=' if step > 0 else '>='} {held}; {i} += {step}"
            )
        else:
            setup = f"const auto {held} = {self.value(over)};"
            setup += f" const ::qs::Int {held}_ = ::qs::length({held});"
            header = f"::qs::Int {k} = 0; {k} < {held}_; {k}++"
            position = f"{held}_ - 1 - {k}" if backwards else k
            inside = self.bind(pattern, f"::qs::at({held}, {position})") + inside
        return f"{{{counter}{at}{setup}{at}for ({header}) {{{inside}}}}}"

    def value(self, node: Node) -> str:
        if node.kind in _STATEMENTS or (node.kind == "if" and len(node.parts) == 2):
            return f"({{{self.statement(node)} {self.type(node.type)}{{}};}})"
        rule = "update_copy" if node.kind == "update" else node.kind.lower()
        outer = self.copies
        if node.kind in _WITH_OPERANDS and not outer:
            self.copies = any(part.kind == "assign" for part in node.walk())
        text = str(getattr(self, f"_{rule}")(node, *node.parts))
        self.copies = outer
        return text

    def _block(self, node: Node, *parts: Node) -> str:
        # In their order, since the last may set what the others declare.
        first = "".join(map(self.statement, parts[: -1 if node.value else None]))
        last = self.value(parts[-1]) if node.value and parts else f"{self.type(node.type)}{{}}"
        return f"({{{first} {last};}})"

    def value_of_block(self, block: Node) -> str:
        """A callable's body, which returns the block's value."""
        forward = self._returning(block)
        if not self.tables.wired or self.functors.adjoint == "false":
            return forward
        if (undone := wiring.inverse(block)) is block:
            return forward
        return f"if ({self.functors.adjoint}) {{{self.statement(undone)} return {{}};}} {forward}"

    def _returning(self, block: Node) -> str:
        if block.kind != "block":
            return f"return {self.value(block)};"
        body = "".join(map(self.statement, block.parts[: -1 if block.value else None]))
        return (
            f"{body} return {self.value(block.parts[-1]) if block.value and block.parts else '{}'};"
        )

    def _literal(self, node: Node) -> str:
        kind, number = node.value
        if kind == "BigInt":
            return _big(number)
        return f"{self.type(node.type)}({number!r}{'ULL' * (kind == 'Int' and number == 2**63)})"

    def _imaginary(self, node: Node, size: Node) -> str:
        return f"{self.type(node.type)}{{0.0, {self.value(size)}}}"

    def _parallel(self, node: Node, body: Node, *limit: Node) -> str:
        self.tables.spelling.has_parallel = True
        most = self.value(limit[0]) if limit else "0"
        guard = f"const ::qs::Parallel {self.temporary()}({len(limit)}, {most});"
        return f"({{{located(node.at)}{guard} {self.value(body)};}})"

    def _repeat_estimates(self, node: Node, count: Node, body: Node) -> str:
        if self.tables.wired:
            raise Error(
                "repeated estimates stand for code that is not written, so there is no circuit",
                node.at,
                "write the loop",
            )
        outer = repeats.used([body]) - repeats.declared([body])
        names = ["::qs::allocated", *sorted(self.locals[x] for x in outer if x.mutable)]
        times, trip, result = self.temporary(), self.shown(node, *_TRIPS), self.temporary()
        kept = {name: self.temporary() for name in names}
        text = (
            f"const ::qs::Int {times} = {self.value(count)}; {self.type(node.type)} {result}{{}};"
        )
        text += f"{located(node.at)}if ({times} < 0) QS_FAIL();"
        text += "".join(f"const auto {copy} = {name};" for name, copy in kept.items())
        text += f"{located(node.at)}for (::qs::Int {trip} = 0; "
        text += f"{trip} < ({times} > 0 ? {times} : 1); {trip}++) {{"
        text += "".join(f"{name} = {copy};" for name, copy in kept.items())
        return f"({{{text} {result} = {self.value(body)};}} {result};}})"

    def _string(self, node: Node, *holes: Node) -> str:
        return f"({''.join(f'(void){self.value(hole)}, ' for hole in holes)}::qs::String{{}})"

    def _default(self, node: Node) -> str:
        return f"{self.type(node.type)}{{}}"

    def _open(self, node: Node) -> str:
        raise Error("an open range can only slice an array", node.at, "give both of its ends")

    def _tuple(self, node: Node, *items: Node) -> str:
        return f"{self.type(node.type)}{{{', '.join(map(self.value, items))}}}"

    _range = _tuple

    def _array(self, node: Node, *items: Node) -> str:
        of = self.type(node.type.now.args[0])
        return f"::qs::listed<{of}>({{{', '.join(map(self.value, items))}}})"

    def _repeated(self, node: Node, item: Node, size: Node) -> str:
        return f"::qs::repeated<{self.type(item.type)}>({self.value(item)}, {self.value(size)})"

    def _position(self, where: Node, whole: str) -> str:
        """An index or a range. An open end is the first or the last item, by the step's sign."""
        if where.kind != "range" or "open" not in (where.parts[0].kind, where.parts[2].kind):
            return self.value(where)
        step, last = self.temporary(), f"::qs::length({whole}) - 1"
        start, end = (
            f"::qs::Int({step} {sign} 0 ? 0 : {last})" if part.kind == "open" else self.value(part)
            for part, sign in ((where.parts[0], ">"), (where.parts[2], "<"))
        )
        setup = f"const ::qs::Int {step} = {self.value(where.parts[1])};"
        return f"({{{setup} ::qs::Range{{{start}, {step}, {end}}};}})"

    def _index(self, node: Node, whole: Node, where: Node) -> str:
        if isinstance(whole.target, Local) and not self.copies:
            name = self.declare(whole.target)
            return f"::qs::at({name}, {self._position(where, name)})"
        held = self.temporary()
        setup = f"const auto {held} = {self.value(whole)};"
        return f"({{{setup} ::qs::at({held}, {self._position(where, held)});}})"

    def _path(self, whole: Type, name: str) -> str:
        return "".join(f"._{position}" for position in fields(whole)[name][0])

    def _member(self, node: Node, whole: Node) -> str:
        return f"({self.value(whole)}){self._path(whole.type, node.value)}"

    def _unwrap(self, node: Node, whole: Node) -> str:
        return self.value(whole)

    def _update_copy(self, node: Node, whole: Node, *_: Node) -> str:
        held = self.temporary()
        return f"({{auto {held} = {self.value(whole)}; {self._update(held, node)} {held};}})"

    def _new(self, node: Node, *given: Node) -> str:
        held = self.temporary()
        sets = []
        for item in given:
            path = "" if item.value == "..." else self._path(node.type, item.value)
            sets.append(f"{held}{path} = {self.value(item.parts[0])};")
        return f"({{{self.type(node.type)} {held}{{}}; {' '.join(sets)} {held};}})"

    def _unary(self, node: Node, operand: Node) -> str:
        return f"({_OPERATORS.get(node.value, node.value)}{self.value(operand)})"

    def _binary(self, node: Node, left: Node, right: Node) -> str:
        op, kind, a, b = node.value, left.type.now.kind, self.value(left), self.value(right)
        if op in generics.EQUALITY:
            generics.refuse_comparing(left.type, node.at)
            if any(part.kind == "Result" for part in left.type.walk()):
                self.tables.comparisons.append(node.at)
        if kind[0] == "'" and op in _OVERLOADED:
            return f"::qs::{_OVERLOADED[op]}({a}, {'-' * (op == '>>>')}({b}))"
        if (
            op == "^"
            or (kind in ("array", "String") and op == "+")
            or (op == "%" and kind == "Double")
        ):
            return f"::qs::{ {'^': 'power', '+': 'joined', '%': 'remainder'}[op] }({a}, {b})"
        if op in ("<<<", ">>>") and (right.kind != "literal" or kind == "BigInt"):
            return self._shift(op, kind, a, b)
        return f"({a} {_OPERATORS.get(op, op)} {b})"

    def _shift(self, op: str, kind: str, number: str, count: str) -> str:
        """A negative count shifts the other way. A BigInt loses no bits, so it is multiplied."""
        n, k = self.temporary(), self.temporary()
        setup = f"const ::qs::{kind} {n} = {number}; const ::qs::Int {k} = {count};"
        left = f"{n} * ::qs::power(::qs::big(2), {{}})" if kind == "BigInt" else f"{n} << {{}}"
        forward, back = (left, f"{n} >> {{}}")[:: 1 if op == "<<<" else -1]
        return f"({{{setup} {k} < 0 ? {back.format('-' + k)} : {forward.format(k)};}})"

    def _if(self, node: Node, test: Node, yes: Node, no: Node) -> str:
        if self._is_skipped(test):
            return self.value(no)
        of = self.type(node.type)
        condition = located(node.at) + self.value(test)
        return f"({condition} ? {of}({self.value(yes)}) : {of}({self.value(no)}))"

    def _within(self, node: Node, outer: Node, inner: Node) -> str:
        if found := next((part for part in inner.walk() if part.kind == "return"), None):
            raise Error(
                "an apply block cannot return",
                found.at,
                "keep the value in a mutable, and return after it",
            )
        held, undo = self.temporary(), NONE._replace(adjoint="true")
        forward = f"{self.under(NONE, outer)} const auto {held} = {self.value(inner)};"
        back = self.under(undo, wiring.inverse(outer) if self.tables.wired else outer)
        return f"({{{forward} {back} {held};}})"

    def _closure(self, of: Type, body: str, argument: str) -> str:
        given, result = map(self.type, of.now.args)
        head = f"[=]({FUNCTOR_PARAMETERS}, const {given}& {argument}) -> {result}"
        return f"::qs::closure<{given}, {result}>({head} {{{body}}})"

    def _lambda(self, node: Node, parameters: Node, body: Node) -> str:
        argument, outer, self.functors = self.shown(node, "argument"), self.functors, Functors()
        text = self.bind(parameters, argument) + self.value_of_block(body)
        self.functors = outer
        return self._closure(node.type, text, argument)

    def _name(self, node: Node, *_: Node) -> str:
        if isinstance(node.target, Local):
            name = self.declare(node.target)
            return f"::qs::copied({name})" if self.copies and node.target.mutable else name
        argument = self.shown(node, "argument")
        return self._closure(
            node.type, f"return {self.apply(node, argument, Functors())};", argument
        )

    _adjoint = _controlled = _name

    def _call(self, node: Node, callee: Node, argument: Node) -> str:
        if wiring.asks_for_wires(node):
            return "::qs::wired"
        return markers.call(self, node, self.functors.controls) or self.apply(
            callee, argument, self.functors
        )

    def apply(self, callee: Node, argument: Node | str, functors: Functors) -> str:
        if callee.kind == "Adjoint":
            return self.apply(
                callee.parts[0], argument, functors._replace(adjoint=f"!{functors.adjoint}")
            )
        routine = callee.target if isinstance(callee.target, Routine) else None
        count = (
            2
            if callee.kind == "Controlled"
            else len(routine.parameters.parts)
            if routine and routine.parameters.kind == "tuple"
            else None
        )
        items: list[Node | str] = [argument]
        if count is not None:
            if not isinstance(argument, str) and argument.kind != "tuple":
                held = self.temporary()
                setup = f"const auto {held} = {self.value(argument)};"
                return f"({{{setup} {self.apply(callee, held, functors)};}})"
            items = (
                [f"{argument}._{k}" for k in range(count)]
                if isinstance(argument, str)
                else list(argument.parts)
            )
        if callee.kind == "Controlled":
            total = self.temporary()
            controls = items[0] if isinstance(items[0], str) else self.value(items[0])
            inner = self.apply(callee.parts[0], items[1], Functors(total, "true", functors.adjoint))
            setup = (
                f"const auto {total} = ::qs::joined({functors.controls}, {controls});"
                if self.tables.wired
                else f"const ::qs::Int {total} = {functors.controls} + ::qs::length({controls});"
            )
            return f"({{{setup} {inner};}})"
        values = [item if isinstance(item, str) else self.value(item) for item in items]
        if isinstance(callee.target, Struct):
            return values[0]
        if routine is None:
            words = [self.value(callee), *functors, *values]
            return f"{located(callee.at)}::qs::invoke({', '.join(words)})"
        markers.refuse_indirect(callee)
        if routine.at.file == STD and routine.name in repeats.NAMES:
            raise Error("it is not plain which code this repeats", callee.at, repeats.REMEDY)
        rounds = routine.at.file == STD and routine.name in ("Ceiling", "Floor")
        if rounds and isinstance(argument, Node) and is_constant(argument):
            values = [f"::qs::snapped({values[0]})"]
        chosen = f"<{', '.join(map(self.type, callee.value))}>" if callee.value else ""
        passed = functors if routine.is_operation else NONE
        name = self.tables.name_of(routine, callee.at)
        if chosen and routine in self.tables.reached:
            space, _, own = name.rpartition("::")
            name, chosen = f"{space}::{GENERIC}{chosen}::{own}", ""
        text = f"{located(callee.at)}{name}{chosen}({', '.join([*passed, *values])})"
        if routine.at.file == STD and routine.name == "Precondition":
            return f"(::qs::runs ? {text} : ::qs::Unit{{}})"  # the analysis is spared the test too
        if self.tables.sites is not None and routine.is_operation and callee.at.file != STD:
            self.tables.sites.append((routine.name, callee.at))
            return f"(::qadf::detail::Site({len(self.tables.sites) - 1}), {text})"
        return text


def _big(number: int) -> str:
    if number < 2**63:
        return f"::qs::big({number})"
    half = number.bit_length() // 2
    high, low = divmod(number, 2**half)
    return f"({_big(high)} * ::qs::power(::qs::big(2), {half}) + {_big(low)})"


def _constant(step: Node) -> int | None:
    if step.kind == "unary" and step.value == "-":
        return (inner := _constant(step.parts[0])) and -inner
    return int(step.value[1]) if step.kind == "literal" else None
