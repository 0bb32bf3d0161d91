"""A linked module in SSA form. Functions are read when first asked for."""

from __future__ import annotations

import copy
import weakref
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from itertools import chain, pairwise

from qir_symbolic.errors import Error
from qir_symbolic.ir import ssa
from qir_symbolic.ir.metadata import Metadata, attachments
from qir_symbolic.ir.model import Block, Function, Global, Instruction, Operand, Type, callee
from qir_symbolic.ir.names import title_of
from qir_symbolic.ir.syntax import Line, UnreadError
from qir_symbolic.ir.tokens import Statement, is_label, plain, statements

_MOST_WORDS = 16  # before a global's type
_REPEATED = {"load", "store", "getelementptr", "call", "add", "sub", "mul", "sitofp", "sext"}


def _duplicate(sources: Sequence[str], name: str) -> Error:
    title = title_of(name)
    for text in sources:
        found = list(statements(text))
        for statement in found:
            if statement.head == "define" and statement.name == name:
                title = Metadata(found).title(attachments(statement.tokens).get("dbg")) or title
    return Error(
        f"'{title}' is defined in more than one of the source files",
        remedy="give each file once, and mark functions in headers `inline`",
    )


class Module:
    def __init__(
        self,
        sources: Sequence[str],
        files: Container[str] = (),
        undefined: Callable[[str], str | None] = lambda _: None,
    ) -> None:
        """`files` are the user's, and `undefined` knows the user's functions that have no body."""
        try:
            linked = list(statements(ssa.link(sources)))
        except ssa.DuplicateError as fault:
            raise _duplicate(sources, fault.name) from None
        found, self.view = ssa.to_ssa(linked)
        # Left to the collector, the view could go after its context, which crashes.
        weakref.finalize(self, self.view.close)
        self._statements = found
        self._files, self._undefined = files, undefined
        self._originals = {s.name: s for s in linked if s.head == "define"}
        self._bodies = {s.name: s for s in found if s.head == "define"}
        self._globals = {plain(s.head[1:]): s for s in found if s.head[0] == "@"}
        self._type_definitions = {s.head: s for s in found if s.head[0] == "%"}
        self._metadata = Metadata(found)
        self.declared = {s.name for s in found if s.head == "declare"}
        self._types: dict[str, Type] = {}
        self._functions: dict[str, Function] = {}
        self._variables: dict[str, Global] = {}
        self._forms: dict[tuple[str, ...], Instruction] = {}
        self._indirect: dict[str, bool] = {}
        self._mentions: dict[str, list[str]] = {}
        self.changed: Mapping[str, str | None] = {}
        self._whole: Module | None = None  # what it was changed from

    def with_calls(self, changed: Mapping[str, str | None]) -> Module:
        """With the calls to some declared functions sent elsewhere, or left out.

        Functions that make no such call are shared, and so are read only once.
        """
        made = copy.copy(self)
        made.changed, made._whole = changed, self
        tokens = {f"@{old}": new and f"@{new}" for old, new in changed.items()}
        own = {
            name: new
            for name, old in self._bodies.items()
            if (new := old.calling(tokens)) is not old
        }
        made._bodies, made._functions, made._mentions = self._bodies | own, {}, {}
        made._statements = [
            made._bodies[s.name] if s.head == "define" else s for s in self._statements
        ]
        made.declared = self.declared | {
            new for old, new in changed.items() if new and old in self.declared
        }
        return made

    def _shares(self, name: str) -> bool:
        return self._whole is not None and self._bodies.get(name) is self._whole._bodies.get(name)

    @cached_property
    def text(self) -> str:
        return "".join(f"{statement.text}\n" for statement in self._statements)

    @property
    def text_without_exported_aliases(self) -> str:
        """For LLVM's passes, since llvmlite cannot set an alias's linkage."""
        renamed = (new for new in self.changed.values() if new)
        lacking = [n for n in renamed if self._whole and n in self.declared - self._whole.declared]
        return "".join(f"declare void @{name}(...)\n" for name in lacking) + "\n".join(
            " ".join([s.head, "= internal", *s.tokens[s.tokens.index("alias") :]])
            if s.head[0] == "@" and self._is_alias(s.name)
            else s.text
            for s in self._statements
        )

    @property
    def defined(self) -> Sequence[str]:
        return list(self._bodies)

    def _is_alias(self, name: str) -> bool:
        found = self._globals.get(name)
        return found is not None and "alias" in found.tokens[:_MOST_WORDS]

    def resolve(self, name: str) -> str:
        """The function or variable behind an alias."""
        return self.resolve(self.mentions(name)[-1]) if self._is_alias(name) else name

    def is_variable(self, name: str) -> bool:
        return name in self._globals and not self._is_alias(name)

    def is_external(self, variable: str) -> bool:
        return self._globals[variable].tokens[2] in ("external", "extern_weak")

    def is_users(self, name: str) -> bool:
        """Whether the user wrote a function, or declared it and gave it no body."""
        name = self.resolve(name)
        if name not in self._bodies:
            return name in self.declared and self._undefined(name) is not None
        at = self._metadata.location(self._debug(name))
        return at is not None and at.file in self._files

    def _debug(self, name: str) -> str | None:
        return attachments(self._bodies[name].tokens).get("dbg")

    def _rows(self, name: str) -> list[list[str]]:
        if name in self._bodies:
            return self._bodies[name].rows
        return [self._globals[name].tokens[1:]] if name in self._globals else []

    def mentions(self, name: str) -> list[str]:
        """The functions and globals that a function's body or a global's value names."""
        if name not in self._mentions and self._whole and self._shares(name):
            self._mentions[name] = self._whole.mentions(name)
        if name not in self._mentions:
            tokens = dict.fromkeys(chain.from_iterable(self._rows(name)))
            self._mentions[name] = [plain(token[1:]) for token in tokens if token[0] == "@"]
        return self._mentions[name]

    def closure(self, names: Iterable[str], without: Set[str] = frozenset()) -> set[str]:
        """These names, and all that they lead to."""
        found = set(names)
        pending = list(found)
        while pending:
            new = set(self.mentions(pending.pop())) - found - without
            found |= new
            pending += new
        return found

    def _uses(self, name: str) -> Iterator[tuple[str, bool]]:
        """Each name in a body or a value, and whether it is called there."""
        for row in self._rows(name):
            for token, after in zip(row, [*row[1:], ""], strict=True):
                if token[0] in "@%":
                    yield token, after == "("

    def has_indirect_call(self, name: str) -> bool:
        if name not in self._indirect:
            calls = (pairwise(row) for row in self._rows(name) if "(" in row)
            pairs = chain.from_iterable(calls)
            self._indirect[name] = any(after == "(" and token[0] == "%" for token, after in pairs)
        return self._indirect[name]

    @cached_property
    def address_taken(self) -> set[str]:
        """The functions that an indirect call could reach."""
        tables = (n for n in self._globals if self.is_variable(n) and not n.startswith("llvm."))
        named = {
            self.resolve(plain(token[1:]))
            for name in (*self._bodies, *tables)
            for token, called in self._uses(name)
            if token[0] == "@" and not called
        }
        return named - self._globals.keys()

    def _line(self, tokens: list[str]) -> Line:
        return Line(tokens, self._named_type)

    def _named_type(self, name: str) -> Type:
        if name not in self._types:
            if name not in self._type_definitions:
                raise UnreadError
            self._types[name] = self._line(self._type_definitions[name].tokens[3:]).type()
        return self._types[name]

    def variable(self, name: str) -> Global:
        if name not in self._variables:
            line = self._line(self._globals[name].tokens[2:])
            words = line.words()
            of = line.type()
            try:
                initial = None if self.is_external(name) else line.value(of)
            except UnreadError:
                initial = Operand("opaque", None, of)
            self._variables[name] = Global(name, of, "constant" in words, initial)
        return self._variables[name]

    def string(self, pointer: Operand) -> bytes | None:
        """The text of a string literal."""
        if pointer.kind != "global" or not self.is_variable(pointer.value[0]):
            return None
        found = self.variable(pointer.value[0])
        if not found.constant or found.initial is None or found.initial.kind != "bytes":
            return None
        return bytes(found.initial.value[pointer.value[1] :].partition(b"\0")[0])

    def labels(self, called: str) -> Iterator[str]:
        """The literal that each call to a function starts with; empty where it is no literal."""
        callers = (name for name in self.defined if called in self.mentions(name))
        for function in filter(None, map(self.function, callers)):
            for made in function.instructions:
                if made.op == "call" and callee(made) == called:
                    yield (self.string(made.operands[1]) or b"").decode()

    def function(self, name: str) -> Function | None:
        """A function's definition, or None if it has none."""
        if name not in self._functions:
            if name not in self._bodies:
                return None
            shared = self._whole.function(name) if self._whole and self._shares(name) else None
            self._functions[name] = shared or self._read(name, self._bodies[name])
        return self._functions[name]

    def _read(self, name: str, definition: Statement) -> Function:
        start = next(at for at, token in enumerate(definition.tokens) if token[0] == "@")
        line = self._line(definition.tokens[start + 2 :])
        parameters: list[Operand] = []
        while not line.accept(")") and not line.accept("..."):
            parameters.append(line.typed())
            line.accept(",")
        unnamed = sum(parameter.value.isdigit() for parameter in parameters)
        blocks: dict[str, Block] = {}
        block = Block(str(unnamed))
        for row in definition.rows:
            if is_label(row):
                block = Block(plain(row[0]))
            elif row[0][0] != "#":  # not a record for debuggers
                blocks[block.name] = block
                self._add(block, row)
        debug, original = self._debug(name), self._originals[name]
        return Function(
            name,
            self._metadata.title(debug) or name,
            parameters,
            blocks,
            self._metadata.location(debug),
            _variables(original, returns=definition.tokens[start - 1] != "void"),
            catches=bool(original.holding("@__cxa_begin_catch")),
        )

    def _instruction(self, row: list[str]) -> Instruction:
        """Lines that differ only in their registers are read once."""
        if row[2 if row[1:2] == ["="] else 0] not in _REPEATED:
            return self._line(row).instruction()
        registers: list[str] = []
        for k, token in enumerate(row):
            if token[0] == "%" and token not in self._type_definitions:
                row[k] = f'%" {len(registers)}"'
                registers.append(plain(token[1:]))
        if (form := self._forms.get(key := tuple(row))) is None:
            form = self._forms[key] = self._line(row).instruction()
        operands = [
            Operand("local", registers[int(o.value)], o.type) if o.kind == "local" else o
            for o in form.operands
        ]
        name = form.name and registers[0]
        return Instruction(form.op, name, form.type, operands, form.detail, form.flags)

    def _add(self, block: Block, row: list[str]) -> None:
        attached = attachments(row)
        made = self._instruction(row[: len(row) - 3 * len(attached)])
        made.location = self._metadata.location(attached.get("dbg"))
        if "llvm.loop" in attached:
            block.loop_location = self._metadata.loop_start(attached["llvm.loop"])
        (block.phis if made.op == "phi" else block.body).append(made)


def _variables(original: Statement, returns: bool) -> dict[str, str]:
    """The source variables that are stored to once, by the values stored. These only give names."""
    stores: dict[str, list[str]] = {}
    for row in original.holding("store"):
        if row[3:5] == [",", "ptr"] and row[5][0] == "%":
            stores.setdefault(plain(row[5][1:]), []).append(row[2])
    if returns:
        stores.pop("retval", None)  # Clang's own; a user's is numbered
    return {
        plain(values[0][1:]): variable
        for variable, values in stores.items()
        if len(values) == 1 and values[0][0] == "%" and not values[0][1].isdigit()
        if variable.isidentifier() and variable[:2] != "__"
    }
