"""Gives every node of a routine its type, and every name its meaning."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from qir_symbolic import limits
from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.qsharp import repeats
from qir_symbolic.frontend.qsharp.library import STD
from qir_symbolic.frontend.qsharp.names import Names
from qir_symbolic.frontend.qsharp.parsing.syntax import Local, Node, Routine, Scope, Struct
from qir_symbolic.frontend.qsharp.types import (
    BOOL,
    INT,
    QUBIT,
    UNIT,
    Type,
    array,
    fields,
    parts_of,
    unify,
    written,
)

_NUMBERS, _INTEGERS = ("Int", "BigInt", "Double"), ("Int", "BigInt")
_OPERANDS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ["-", "*", "/", "%", "^", "<", "<=", ">", ">="], _NUMBERS
)
_OPERANDS |= dict.fromkeys(["&&&", "|||", "^^^", "<<<", ">>>", "~~~"], _INTEGERS)
_OPERANDS |= {
    "+": (*_NUMBERS, "String", "array"),
    "and": ("Bool",),
    "or": ("Bool",),
    "not": ("Bool",),
}
_TESTS = ("==", "!=", "<", "<=", ">", ">=")


def _error(message: str, at: Location) -> Error:
    return Error(message, at, "fix this type error")


def _refuse_jumps(node: Node, where: str) -> None:
    for jump in repeats.escapes(node, ("break", "continue")):
        raise Error(f"`{jump.kind}` cannot be used {where}", jump.at, "move it into a loop's body")


def _is_complex(of: Type) -> bool:
    struct = of.now.struct
    return struct is not None and (struct.name, struct.at.file) == ("Complex", STD)


def applies(op: str, of: Type) -> bool:
    """Any operator may apply to a generic type, until it is known what that stands for."""
    if _is_complex(of) and op in ("+", "-", "*", "/", "^"):
        return True
    return op not in _OPERANDS or of.kind in _OPERANDS[op] or of.kind[0] == "'"


def signature(routine: Routine, names: Names, generics: Mapping[str, Type]) -> Type:
    def of(pattern: Node) -> Type:
        if pattern.kind == "tuple":
            return Type("tuple", tuple(map(of, pattern.parts)))
        if not pattern.parts:
            raise _error("this parameter has no type", pattern.at)
        return written(pattern.parts[0], routine.scope, names, generics)

    return Type(
        "arrow", (of(routine.parameters), written(routine.returns, routine.scope, names, generics))
    )


class Checker:
    def __init__(self, routine: Routine, names: Names) -> None:
        self.routine, self.names = routine, names
        self.generics = {name: Type(name) for name in routine.generics}
        self.locals: ChainMap[str, Local] = ChainMap()
        self.here = routine.scope
        self.typed: list[Node] = []
        # Rules that wait for a type, as an index waits to learn whether it is an Int or a Range.
        self.waiting: list[tuple[Type, Location, Callable[[Type], None]]] = []
        self.given, self.returns = signature(routine, names, self.generics).args

    def check(self) -> None:
        self.bind(self.routine.parameters, self.given)
        for which, body in self.routine.bodies.items():
            if isinstance(body, Node):
                with self.scope():
                    if which in self.routine.controls:
                        self.bind(self.routine.controls[which], array(QUBIT))
                    self.require(self.returns, body)
                _refuse_jumps(body, "outside a loop")
        while self.waiting:
            limits.check_time()
            ready = [rule for rule in self.waiting if rule[0].now.kind != "?"]
            if not ready:
                raise Error(
                    "the type of this cannot be inferred",
                    self.waiting[0][1],
                    "write its type where it is bound",
                )
            self.waiting = [rule for rule in self.waiting if rule not in ready]
            for subject, _, rule in ready:
                rule(subject.now)
        for node in self.typed:
            parts_of(node.type, node.at)
        for body in (body for body in self.routine.bodies.values() if isinstance(body, Node)):
            repeats.gather(body)

    @contextmanager
    def scope(self) -> Iterator[None]:
        self.locals = self.locals.new_child()
        yield
        self.locals = self.locals.parents

    def once(self, subject: Type, at: Location, rule: Callable[[Type], None]) -> None:
        if subject.now.kind == "?":
            self.waiting.append((subject, at, rule))
        else:
            rule(subject.now)

    def bind(self, pattern: Node, of: Type, mutable: bool = False) -> None:
        pattern.type = of
        if pattern.kind == "tuple":
            parts = tuple(Type("?") for _ in pattern.parts)
            unify(Type("tuple", parts), of, pattern.at)
            for part, inner in zip(pattern.parts, parts, strict=True):
                self.bind(part, inner, mutable)
            return
        if pattern.parts:
            unify(self.written(pattern.parts[0]), of, pattern.at)
        if pattern.value:
            pattern.target = self.locals[pattern.value] = Local(
                pattern.value, of, mutable, self.here
            )

    def written(self, node: Node) -> Type:
        return written(node, self.here, self.names, self.generics)

    def require(self, wanted: Type, node: Node) -> None:
        unify(wanted, self.of(node), node.at)

    def of(self, node: Node) -> Type:
        found: Type = getattr(self, f"_{node.kind.lower()}")(node, *node.parts)
        node.type = found
        self.typed.append(node)
        return found

    def _literal(self, node: Node) -> Type:
        return Type(node.value[0])

    def _imaginary(self, node: Node, size: Node) -> Type:
        self.of(size)
        return written(Node("name", node.at, value="Complex"), Scope(STD), self.names, {})

    def _break(self, node: Node) -> Type:
        return Type("?")

    _continue = _break

    def _parallel(self, node: Node, body: Node, *limit: Node) -> Type:
        for most in limit:
            self.require(INT, most)
        return self.of(body)

    def _string(self, node: Node, *holes: Node) -> Type:
        for hole in holes:
            self.of(hole)
        return Type("String")

    def _hole(self, node: Node) -> Type:
        raise _error("_ can stand only for an argument", node.at)

    def _open(self, node: Node) -> Type:
        return INT

    def _default(self, node: Node) -> Type:
        return self.written(node.value)

    def _name(self, node: Node) -> Type:
        head, dot, _ = node.value.partition(".")
        if head in self.locals and dot:
            whole, _, node.value = node.value.rpartition(".")
            node.kind, node.parts = "member", [Node("name", node.at, value=whole)]
            return self.of(node)
        if head in self.locals and not self.names.hides(
            head, self.here, self.locals[head].scope, node.at
        ):
            node.target = self.locals[head]
            return node.target.type  # type: ignore[no-any-return]
        item = node.target = self.names.require(node.value, self.here, node.at, list(self.locals))
        if isinstance(item, Struct):
            made = self.written(node)
            return Type("arrow", (made.args[0], made))
        chosen = {name: Type("?") for name in item.generics}
        node.value = list(chosen.values())
        return signature(item, self.names, chosen)

    def _tuple(self, node: Node, *items: Node) -> Type:
        return Type("tuple", tuple(map(self.of, items)))

    def _array(self, node: Node, *items: Node) -> Type:
        element = Type("?")
        for item in items:
            self.require(element, item)
        return array(element)

    def _repeated(self, node: Node, item: Node, size: Node) -> Type:
        self.require(INT, size)
        return array(self.of(item))

    def _range(self, node: Node, *ends: Node) -> Type:
        for end in ends:
            self.require(INT, end)
        return Type("Range")

    def _element(self, whole: Type, where: Node) -> Type:
        element, result = Type("?"), Type("?")
        unify(array(element), whole, where.at)

        def rule(of: Type) -> None:
            unify(INT, INT if of.kind == "Range" else of, where.at)
            unify(result, whole if of.kind == "Range" else element, where.at)

        self.once(self.of(where), where.at, rule)
        return result

    def _index(self, node: Node, whole: Node, where: Node) -> Type:
        return self._element(self.of(whole), where)

    def _field(self, whole: Type, name: str, at: Location) -> Type:
        result = Type("?")

        def rule(of: Type) -> None:
            if name not in fields(of):
                raise _error(f"{of} has no item named {name}", at)
            unify(result, fields(of)[name][1], at)

        self.once(whole, at, rule)
        return result

    def _member(self, node: Node, whole: Node) -> Type:
        return self._field(self.of(whole), node.value, node.at)

    def _unwrap(self, node: Node, whole: Node) -> Type:
        result = Type("?")

        def rule(of: Type) -> None:
            if of.struct is None:
                raise _error(f"{of} cannot be unwrapped", node.at)
            unify(result, of.args[0], node.at)

        self.once(self.of(whole), node.at, rule)
        return result

    def _update(self, node: Node, whole: Node, where: Node, value: Node) -> Type:
        of = self.of(whole)
        named = where.kind == "name" and (
            of.now.struct is not None or where.value.partition(".")[0] not in self.locals
        )
        if named:
            where.kind = "item"
        self.require(
            self._field(of, where.value, where.at) if named else self._element(of, where), value
        )
        return of

    def _new(self, node: Node, *given: Node) -> Type:
        made = self.written(node.value)
        for item in given:
            self.require(
                made if item.value == "..." else self._field(made, item.value, item.at),
                item.parts[0],
            )
        named = {item.value for item in given}
        if made.struct is None or ("..." not in named and named != fields(made).keys()):
            raise _error(f"this does not give every item of a struct {made}", node.at)
        return made

    def _operand(self, node: Node, of: Type) -> None:
        is_sign = node.kind == "unary" and node.value == "+"

        def rule(known: Type) -> None:
            if not applies("-" if is_sign else node.value, known):
                raise _error(f"'{node.value}' does not apply to {known}", node.at)

        self.once(of, node.at, rule)

    def _unary(self, node: Node, operand: Node) -> Type:
        self._operand(node, of := self.of(operand))
        return of

    def _binary(self, node: Node, left: Node, right: Node) -> Type:
        self._operand(node, of := self.of(left))
        if node.value == "^":
            exponent = self.of(right)
            self.once(
                of,
                node.at,
                lambda base: unify(INT if base.kind == "BigInt" else base, exponent, right.at),
            )
        elif node.value in ("+", "-"):
            other = self.of(right)
            for real, whole in ((of, other), (other, of)):
                if real.now.kind == "Double" and _is_complex(whole):
                    return whole
            unify(of, other, right.at)
        else:
            self.require(INT if node.value in ("<<<", ">>>") else of, right)
        return BOOL if node.value in _TESTS else of

    def _call(self, node: Node, callee: Node, argument: Node) -> Type:
        given, result = Type("?"), Type("?")
        if (of := self.of(callee)).now.kind not in ("?", "arrow"):
            raise _error(f"{of} cannot be called", callee.at)
        unify(of, Type("arrow", (given, result)), callee.at)
        self.require(given, argument)
        return result

    def _adjoint(self, node: Node, operation: Node) -> Type:
        given = Type("?")
        self.require(Type("arrow", (given, UNIT)), operation)
        while operation.kind in ("Adjoint", "Controlled"):
            operation = operation.parts[0]
        needed = "Adj" if node.kind == "Adjoint" else "Ctl"
        if isinstance(operation.target, Routine) and needed not in operation.target.functors:
            raise Error(
                f"{operation.target.name} does not support {node.kind}",
                node.at,
                f"declare it with `is {needed}`",
            )
        return Type(
            "arrow", (given if needed == "Adj" else Type("tuple", (array(QUBIT), given)), UNIT)
        )

    _controlled = _adjoint

    def _lambda(self, node: Node, parameters: Node, body: Node) -> Type:
        given, outer, self.returns = Type("?"), self.returns, Type("?")
        with self.scope():
            self.bind(parameters, given)
            self.require(self.returns, body)
        _refuse_jumps(body, "to leave a lambda")
        result, self.returns = self.returns, outer
        return Type("arrow", (given, result))

    def _statements(self, block: Node) -> Type:
        outer, self.here = self.here, block.scope or self.here
        found = [self.of(statement) for statement in block.parts]
        self.here = outer
        if block.value and found:
            return found[-1]
        return Type("?") if any(map(diverges, block.parts)) else UNIT

    def _block(self, node: Node, *_: Node) -> Type:
        with self.scope():
            return self._statements(node)

    def _let(self, node: Node, pattern: Node, value: Node) -> Type:
        self.bind(pattern, self.of(value), node.value)
        if pattern.target is not None and not node.value:
            pattern.target.constant = is_constant(value)
        return UNIT

    def _use(self, node: Node, pattern: Node, qubits: Node) -> Type:
        self.bind(pattern, self.of(qubits))
        return UNIT

    def _qubit(self, node: Node) -> Type:
        return QUBIT

    def _qubits(self, node: Node, size: Node) -> Type:
        self.require(INT, size)
        return array(QUBIT)

    def _assigned(self, target: Node) -> Type:
        if target.kind in ("tuple", "hole"):
            return (
                Type("tuple", tuple(map(self._assigned, target.parts)))
                if target.kind == "tuple"
                else Type("?")
            )
        of = self.of(target)
        if not (isinstance(target.target, Local) and target.target.mutable):
            raise Error("this cannot be assigned to", target.at, "declare it with `mutable`")
        return of

    def _assign(self, node: Node, target: Node, value: Node) -> Type:
        self.require(self._assigned(target), value)
        return UNIT

    def _return(self, node: Node, value: Node) -> Type:
        self.require(self.returns if node.kind == "return" else Type("String"), value)
        return Type("?")

    _fail = _return

    def _if(self, node: Node, test: Node, yes: Node, no: Node | None = None) -> Type:
        self.require(BOOL, test)
        result = UNIT if no is None else self.of(no)
        self.require(result, yes)
        return result

    def _for(self, node: Node, pattern: Node, over: Node, body: Node) -> Type:
        element = Type("?")
        self.once(
            self.of(over),
            over.at,
            lambda of: unify(array(element), array(INT) if of.kind == "Range" else of, over.at),
        )
        with self.scope():
            self.bind(pattern, element)
            self.require(UNIT, body)
        return UNIT

    def _while(self, node: Node, test: Node, body: Node) -> Type:
        _refuse_jumps(test, "in a loop's condition")
        self.require(BOOL, test)
        self.require(UNIT, body)
        return UNIT

    def _repeat(self, node: Node, body: Node, done: Node, fixup: Node) -> Type:
        _refuse_jumps(done, "in a loop's condition")
        _refuse_jumps(fixup, "in a fixup block")
        with self.scope():
            unify(UNIT, self._statements(body), body.at)
            self.require(BOOL, done)
            self.require(UNIT, fixup)
        return UNIT

    def _within(self, node: Node, outer: Node, inner: Node) -> Type:
        _refuse_jumps(node, "to leave a within or an apply block")
        self.require(UNIT, outer)
        return self.of(inner)


def is_constant(node: Node) -> bool:
    """Whether it is arithmetic on literals, which the compiler may do in doubles."""
    if node.kind != "name":
        kinds = ("literal", "unary", "binary", "tuple", "call")
        return node.kind in kinds and all(map(is_constant, node.parts))
    if isinstance(found := node.target, Routine):
        return found.at.file == STD and not found.is_operation and found.name != "EpsilonValue"
    return isinstance(found, Local) and found.constant


def diverges(node: Node) -> bool:
    """Whether a statement always leaves its callable."""
    if node.kind == "if":
        return len(node.parts) == 3 and all(map(diverges, node.parts[1:]))
    return node.kind in ("return", "fail", "break", "continue") or (
        node.kind in ("block", "within") and any(map(diverges, node.parts))
    )
