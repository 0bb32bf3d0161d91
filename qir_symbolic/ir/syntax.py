"""Types, operands and instructions, from the text that LLVM prints.

llvmlite's object view has no predicates, flags or locations, and costs a foreign call for each
operand, so we read its canonical printing instead.
"""

from __future__ import annotations

import functools
import math
import struct
import sys
from collections.abc import Callable
from fractions import Fraction

from qir_symbolic.ir.model import UNREAD, Instruction, Operand, Type
from qir_symbolic.ir.tokens import plain, unescape

VOID, POINTER = Type("void"), Type("pointer", 8, 8, 64)
_SCALARS = {"void": VOID, "ptr": POINTER, "label": VOID, "metadata": VOID, "token": VOID}
_SCALARS |= {
    name: Type("real", size, size, 8 * size)
    for name, size in [("float", 4), ("double", 8), ("x86_fp80", 16)]
}
# How these round is not modelled, so their values are unknown.
_SCALARS |= {
    name: Type("blob", size, size) for name, size in [("half", 2), ("bfloat", 2), ("fp128", 16)]
}
BINARY = {"add", "sub", "mul", "sdiv", "udiv", "srem", "urem", "shl", "lshr", "ashr", "and", "or"}
BINARY |= {"xor", "fadd", "fsub", "fmul", "fdiv", "frem"}
_CASTS = {"trunc", "zext", "sext", "fptosi", "fptoui", "sitofp", "uitofp", "fpext", "fptrunc"}
_CASTS |= {"ptrtoint", "ptrtoaddr", "inttoptr", "bitcast"}
_WORDS = {"null": 0, "true": 1, "false": 0}
_CONSTANT_STARTS = {
    "undef",
    "poison",
    "zeroinitializer",
    "getelementptr",
    "splat",
    "asm",
    "blockaddress",
}
_CONSTANT_STARTS |= _WORDS.keys() | _CASTS | BINARY
_CONSTANT_STARTS |= {"addrspacecast", "dso_local_equivalent", "no_cfi", "none"}
# Instructions whose operands are a plain list.
_LISTED = {"ret", "store", "select", "fneg", "freeze", "extractvalue", "insertvalue", "atomicrmw"}
_LISTED |= {"cmpxchg", "extractelement", "insertelement", "shufflevector"}
_WITH_ATTRIBUTES = {"call", "load", "store", "alloca", "atomicrmw", "cmpxchg"}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}


class UnreadError(Exception):
    """IR that this reader does not understand."""


@functools.cache
def integer_type(bits: int) -> Type:
    size = -(-bits // 8)
    return Type("int", size, min(1 << (size - 1).bit_length(), 16), bits)


BOOL = integer_type(1)


def _struct(members: list[Type], packed: bool) -> Type:
    placed, size, align = [], 0, 1
    for member in members:
        step = 1 if packed else member.align
        size += -size % step
        placed.append((size, member))
        size, align = size + member.size + -member.size % member.align, max(align, step)
    return Type("struct", size + -size % align, align, members=tuple(placed))


def _long_double(digits: str) -> float | Fraction | None:
    """None for a finite one that is outside the range of a double."""
    head, mantissa = int(digits[:4], 16), int(digits[4:], 16)
    sign, exponent = -1 if head >> 15 else 1, head & 0x7FFF
    if exponent == 0x7FFF:
        return sign * math.inf if mantissa == 1 << 63 else math.nan
    if not mantissa:
        return sign * 0.0
    x = sign * mantissa * Fraction(2) ** (exponent - 16383 - 63)
    return x if math.ulp(0) <= abs(x) <= sys.float_info.max else None


def _number(token: str, of: Type) -> Operand:
    x: float | Fraction | None
    if of.kind != "real":
        return Operand("opaque", [], of) if of.kind == "blob" else Operand("int", int(token), of)
    if token.startswith("0xK"):
        x = _long_double(token[3:])
    elif token.startswith("0x"):
        x = struct.unpack(">d", int(token, 16).to_bytes(8))[0]
    else:
        x = float(token)
    return Operand("opaque", [], of) if x is None else Operand("real", x, of)


class Line:
    """A cursor over the tokens of one line."""

    def __init__(self, tokens: list[str], named_type: Callable[[str], Type]) -> None:
        self.tokens = [*tokens, ""]
        self.at = 0
        self.copied: Type | None = None  # what the last `byval` argument points to
        self.named_type = named_type

    def peek(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        if not (token := self.tokens[self.at]):
            raise UnreadError
        self.at += 1
        return token

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        self.at += found
        return found

    def skip(self) -> str:
        """One token, or one bracketed group."""
        token = self.take()
        if token in _CLOSERS:
            while not self.accept(_CLOSERS[token]):
                self.skip()
        return token

    def at_type(self) -> bool:
        token = self.peek()
        return (
            token in _SCALARS
            or token[:1] in ("%", "[", "{", "<")
            or (token[:1] == "i" and token[1:].isdigit())
        )

    def words(self) -> frozenset[str]:
        """The flags and attributes before a type."""
        found = []
        while not self.at_type():
            found.append(self.skip())
        return frozenset(found)

    def listed(self, item: Callable[[], object], closer: str) -> list:  # type: ignore[type-arg]
        items = []
        while not self.accept(closer):
            items.append(item())
            self.accept(",")
        return items

    def type(self) -> Type:
        token = self.take()
        if token in _SCALARS:
            return _SCALARS[token]
        if token[0] == "i" and token[1:].isdigit():
            return integer_type(int(token[1:]))
        if token[0] == "%":
            return self.named_type(token)
        if token == "opaque":
            return _struct([], False)
        if token == "{" or self.accept("{"):
            members = self.listed(self.type, "}")
            return _struct(members, token == "<" and self.accept(">"))
        if token not in ("[", "<") or not self.peek().isdigit():
            raise UnreadError
        count, _, element, _ = int(self.take()), self.take(), self.type(), self.take()
        size = count * element.size
        if token == "<":
            return Type("blob", size, max(size, 1), element=element)
        return Type("array", size, element.align, element=element, count=count)

    def typed(self) -> Operand:
        return self.value(self.type())

    def value(self, of: Type) -> Operand:
        while not self._at_value():
            word = self.skip()
            if word == "align":
                self.take()
            elif word == "byval":
                _, self.copied, _ = self.take(), self.type(), self.take()
        token = self.take()
        if token[0] in "%@":
            name = plain(token[1:])
            return (
                Operand("local", name, of) if token[0] == "%" else Operand("global", (name, 0), of)
            )
        if token in _WORDS:
            return Operand("int", _WORDS[token], of)
        if token[0] in "-+0123456789":
            return _number(token, of)
        if token == "zeroinitializer":
            return Operand("zero", None, of)
        if token.startswith('c"'):
            return Operand("bytes", unescape(token[2:-1]), of)
        if token == "[" and (numbers := self._numbers(of)) is not None:
            return Operand("aggregate", numbers, of)
        if token in "[{<":
            packed = token == "<" and self.accept("{")
            members = self.listed(self.typed, "}" if packed else _CLOSERS[token])
            self.at += packed
            return Operand("opaque" if of.kind == "blob" else "aggregate", members, of)
        if token in ("undef", "poison") or token[0] == "!":
            return Operand("undefined", None, of)
        return self._expression(token, of)

    def _numbers(self, of: Type) -> list[Operand] | None:
        """A table of plain numbers, each of which is read once."""
        end = self.at + 3 * of.count
        if of.element is None or of.element.kind not in ("int", "real") or end >= len(self.tokens):
            return None
        tokens = self.tokens[self.at + 1 : end : 3]
        if self.tokens[end - 1] != "]" or any(t[0] not in "-0123456789" for t in set(tokens)):
            return None
        known = {token: _number(token, of.element) for token in set(tokens)}
        self.at = end
        return [known[token] for token in tokens]

    def _at_value(self) -> bool:
        token = self.peek()
        return (
            token[:1] in "%@!-+0123456789[{<" or token in _CONSTANT_STARTS or token.startswith('c"')
        )

    def _expression(self, op: str, of: Type) -> Operand:
        """A constant expression. Those understood add a number to an address or a number."""
        while (token := self.take()) != "(":
            if token == "inrange":
                self.skip()
        if op == "getelementptr":
            (base, *indices), (offset, _) = self._address()
            if indices:
                raise UnreadError
        elif op in ("ptrtoint", "inttoptr"):
            base, offset, _, _ = self.typed(), 0, self.take(), self.type()
            if base.type.bits != of.bits:
                raise UnreadError
        elif op in ("add", "sub"):
            base, _, step = self.typed(), self.take(), self.typed()
            if step.kind != "int":
                raise UnreadError
            offset = step.value if op == "add" else -step.value
        elif op == "splat":
            return Operand("opaque", self.listed(self.typed, ")"), of)
        else:
            raise UnreadError
        if not self.accept(")") or base.kind not in ("global", "int"):
            raise UnreadError
        if base.kind == "int":
            return Operand("int", base.value + offset, of)
        return Operand("global", (base.value[0], base.value[1] + offset), of)

    def _address(self) -> tuple[list[Operand], tuple[int, list[int]]]:
        """A base and its variable indices, with the constant offset and their strides."""
        inside, _, operands = self.type(), self.take(), [self.typed()]
        offset, strides, first = 0, [], True
        while self.accept(","):
            position = self.typed()
            if position.type.kind != "int":
                raise UnreadError
            if not first and inside.kind == "struct":
                more, inside = inside.member(position.value)
                offset += more
                continue
            inside, first = inside if first else inside.element or inside, False
            if position.kind == "int":
                offset += position.value * inside.size
            else:
                operands.append(position)
                strides.append(inside.size)
        return operands, (offset, strides)

    def _label(self) -> str:
        while self.take() != "label":
            pass
        return plain(self.take()[1:])

    def instruction(self) -> Instruction:
        """One that is not understood becomes a call to UNREAD, so that no pass can skip it."""
        name = ""
        if self.tokens[1] == "=":
            name, _ = plain(self.take()[1:]), self.take()
        op = self.take()
        if op in ("tail", "musttail", "notail"):
            op = self.take()
        made = Instruction(op, name, VOID, [])
        if op in ("unreachable", "fence", "resume", "indirectbr", "callbr"):
            made.op = "unreachable" if op == "resume" else op
            return made
        try:
            if op in ("icmp", "fcmp"):
                while not self.at_type():
                    made.detail = self.take()
            made.flags = self.words()
            self._operands(made)
            if self.peek() not in ("", ",") and op not in _WITH_ATTRIBUTES:
                raise UnreadError
        except UnreadError:
            if op in ("br", "switch", "ret"):
                return Instruction(UNREAD, name, VOID, [])
            return Instruction("call", name, POINTER, [Operand("global", (UNREAD, 0), POINTER)], {})
        return made

    def _operands(self, made: Instruction) -> None:
        op = made.op
        if op in BINARY or op in ("icmp", "fcmp"):
            left, _ = self.typed(), self.take()
            made.operands, made.type = (
                [left, self.value(left.type)],
                left.type if op in BINARY else BOOL,
            )
        elif op in _CASTS:
            made.operands, _, made.type = [self.typed()], self.take(), self.type()
        elif op == "getelementptr":
            made.type, (made.operands, made.detail) = POINTER, self._address()
        elif op == "load":
            made.type, _, made.operands = self.type(), self.take(), [self.typed()]
        elif op == "alloca":
            made.type, made.detail = POINTER, self.type()
            if self.accept(",") and self.at_type():
                made.operands = [self.typed()]  # how many
        elif op == "call":
            made.type = self.type()
            if self.peek() == "(":
                self.skip()
            if self.accept("asm"):
                made.op = "asm"
                return
            target, _ = self.value(POINTER), self.take()
            made.operands, made.detail = [target], {}
            while not self.accept(")"):
                self.copied = None
                made.operands.append(self.typed())
                if self.copied is not None:
                    made.detail[len(made.operands) - 2] = self.copied.size
                self.accept(",")
        elif op == "phi":
            made.type, made.detail = self.type(), []
            while self.accept("["):
                made.operands.append(self.value(made.type))
                _, block, _, _ = self.take(), self.take(), self.take(), self.accept(",")
                made.detail.append(plain(block[1:]))
        elif op == "br":
            made.operands = [] if self.peek() == "label" else [self.typed()]
            made.detail = [self._label() for _ in range(1 + len(made.operands))]
        elif op == "switch":
            made.operands, made.detail, _ = [self.typed()], [self._label()], self.take()
            while not self.accept("]"):
                made.operands.append(self.typed())
                made.detail.append(self._label())
        elif op not in _LISTED:
            raise UnreadError
        elif not self.accept("void"):
            made.operands, made.detail = [self.typed()], []
            while self.accept(",") and (self.at_type() or self.peek().isdigit()):
                if self.at_type():
                    made.operands.append(self.typed())
                else:
                    made.detail.append(int(self.take()))
            made.type = made.operands[-1 if op in ("select", "atomicrmw") else 0].type
            if op == "extractelement":
                made.type = made.type.element or made.type
            for position in made.detail if op == "extractvalue" else ():
                made.type = made.type.member(position)[1]
