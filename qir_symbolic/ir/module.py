"""A linked module in SSA form. Functions are read when first asked for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

from qir_symbolic.errors import Error, Location
from qir_symbolic.ir.model import Block, Function, Global, Operand, Type
from qir_symbolic.ir.syntax import NAME, Line, plain

KEEP = "qadf.keep"
_DEFINITION = re.compile(rf"^define [^@\n]*@({NAME})(\(.*)\n((?:[^}}\n].*\n|\n)*)}}", re.M)
_AGGREGATE = re.compile(rf"^  (%{NAME}) = alloca [%\[{{<].*", re.M)
_STORE = re.compile(rf"^  store \w+ (\S+), ptr %({NAME})", re.M)
_SYMBOL = re.compile(rf"@({NAME})")
_FIELD = re.compile(r'(\w+): ("[^"]*"|!?\d+)')
_DEBUG = re.compile(r", !dbg (!\d+)")
_LOOP = re.compile(r"!llvm\.loop (!\d+)")


def _to_ssa(sources: Sequence[str]) -> str:
    import llvmlite.binding as llvm

    # SROA would pack small structs into integers, which cannot hold our unbounded values.
    # Letting their addresses escape keeps it to scalars.
    kept = [
        _AGGREGATE.sub(rf"\g<0>\n  call void @{KEEP}(ptr \1)", text)
        + f"\ndeclare void @{KEEP}(ptr)\n"
        for text in sources
    ]
    context = llvm.create_context()
    module, *others = (llvm.parse_assembly(text, context) for text in kept)
    for other in others:
        try:
            module.link_in(other)
        except RuntimeError as fault:
            found = re.search(r"'([^']+)': symbol multiply defined", str(fault))
            name = _title(sources, found[1]) if found else "a name"
            raise Error(
                f"{name} is defined in more than one of the source files",
                remedy="give each file once, and mark functions in headers `inline`",
            ) from None
    llvm.initialize_native_target()
    machine = llvm.Target.from_default_triple().create_target_machine()
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(0))
    passes = llvm.create_new_module_pass_manager()
    passes.add_lower_invoke_pass()
    passes.add_simplify_cfg_pass()
    passes.add_sroa_pass()
    passes.add_lcssa_pass()
    passes.run(module, builder)
    return re.sub(rf"^.*@{re.escape(KEEP)}\(.*\n", "", str(module), flags=re.M)


def _title(sources: Sequence[str], name: str) -> str:
    for text in sources:
        header = re.search(rf"^define .*@{re.escape(name)}\(.* !dbg (!\d+)", text, re.M)
        if header and (found := re.search(rf'^{header[1]} = .*?name: "([^"]*)"', text, re.M)):
            return f"'{found[1]}'"
    return "a global variable"


class Module:
    def __init__(self, sources: Sequence[str]) -> None:
        self.text = text = _to_ssa(sources)
        self._bodies = {plain(m[1]): (m[2], m[3]) for m in _DEFINITION.finditer(text)}
        self._originals = {plain(m[1]): m[3] for s in sources for m in _DEFINITION.finditer(s)}
        self._globals = {
            plain(n): rest for n, rest in re.findall(rf"^@({NAME}) = (.*)", text, re.M)
        }
        self._type_texts = dict(re.findall(rf"^(%{NAME}) = type (.*)", text, re.M))
        self._metadata = dict(re.findall(r"^(!\d+) = (.*)", text, re.M))
        self.declared = {plain(n) for n in re.findall(rf"^declare [^@\n]*@({NAME})", text, re.M)}
        self._types: dict[str, Type] = {}
        self._functions: dict[str, Function] = {}
        self._locations: dict[str, Location | None] = {}
        self._mentions: dict[str, list[str]] = {}

    @property
    def defined(self) -> Sequence[str]:
        return list(self._bodies)

    def resolve(self, name: str) -> str:
        """The function or variable behind an alias."""
        if name in self._globals and re.match(r'[^"@]*\balias ', self._globals[name]):
            return self.resolve(self.mentions(name)[-1])
        return name

    def is_variable(self, name: str) -> bool:
        return name in self._globals

    def source_of(self, name: str) -> str:
        return self._bodies[name][1] if name in self._bodies else self._globals.get(name, "")

    def mentions(self, name: str) -> list[str]:
        """The functions and globals that a function's body or a global's value names."""
        if name not in self._mentions:
            text = re.sub(r'c"[^"]*"', "", self.source_of(name))
            self._mentions[name] = [plain(found) for found in dict.fromkeys(_SYMBOL.findall(text))]
        return self._mentions[name]

    @cached_property
    def address_taken(self) -> set[str]:
        """The functions that an indirect call could reach."""
        texts = [body for _, body in self._bodies.values()]
        texts += [text for name, text in self._globals.items() if not name.startswith("llvm.")]
        uses = re.compile(rf"@({NAME})(?![-\w.$(])")
        named = {self.resolve(plain(found)) for text in texts for found in uses.findall(text)}
        return {name for name in named if name not in self._globals}

    def _line(self, text: str) -> Line:
        return Line(text, self._named_type)

    def _named_type(self, name: str) -> Type:
        if name not in self._types:
            self._types[name] = self._line(self._type_texts[name]).type()
        return self._types[name]

    def variable(self, name: str) -> Global:
        line = self._line(self._globals[name])
        words = line.words()
        of = line.type()
        external = "external" in words or "extern_weak" in words
        return Global(name, of, "constant" in words, None if external else line.value(of))

    def _fields(self, node: str) -> dict[str, str]:
        return dict(_FIELD.findall(self._metadata.get(node, "")))

    def _location(self, node: str) -> Location | None:
        if node not in self._locations:
            fields = scope = self._fields(node)
            while scope and "file" not in scope:
                scope = self._fields(scope.get("scope", ""))
            line, column = int(fields.get("line", 0)), int(fields.get("column", 0))
            file = plain(self._fields(scope["file"])["filename"]) if scope else ""
            self._locations[node] = Location(file, line, column) if file and line else None
        return self._locations[node]

    def function(self, name: str) -> Function | None:
        """A function's definition, or None if it has none."""
        if name not in self._functions:
            if name not in self._bodies:
                return None
            self._functions[name] = self._read(name, *self._bodies[name])
        return self._functions[name]

    def _read(self, name: str, header: str, body: str) -> Function:
        line = self._line(header)
        line.take()
        parameters: list[Operand] = []
        while not line.accept(")") and not line.accept("..."):
            parameters.append(line.typed())
            line.accept(",")
        unnamed = sum(parameter.value.isdigit() for parameter in parameters)
        blocks: dict[str, Block] = {}
        block = Block(str(unnamed))
        for text in re.sub(r"\n    |\n  (?=\])", " ", body).split("\n"):
            if text.startswith("  "):
                blocks[block.name] = block
                self._add(block, text)
            elif label := re.match(rf"({NAME}):", text):
                block = Block(plain(label[1]))
        debug = re.search(r"!dbg (!\d+)", header)
        title = plain(self._fields(debug[1]).get("name", '""')) if debug else ""
        original = self._originals.get(name, "")
        stores: dict[str, list[str]] = {}
        for value, variable in _STORE.findall(original):
            stores.setdefault(plain(variable), []).append(value)
        variables = {
            plain(values[0][1:]): variable
            for variable, values in stores.items()
            if len(values) == 1 and values[0][0] == "%" and not values[0][1].isdigit()
            if variable.isidentifier() and variable != "retval" and variable[:2] != "__"
        }
        location = self._location(debug[1]) if debug else None
        catches = "@__cxa_begin_catch" in original
        return Function(name, title or name, parameters, blocks, location, variables, catches)

    def _add(self, block: Block, text: str) -> None:
        if text.lstrip().startswith("#dbg"):
            return
        made = self._line(text.partition(", !")[0]).instruction()
        if debug := _DEBUG.search(text):
            made.location = self._location(debug[1])
        if loop := _LOOP.search(text):
            nodes = re.findall(r"!\d+", self._metadata[loop[1]])
            block.loop_location = self._location(nodes[1]) if len(nodes) > 1 else None
        (block.phis if made.op == "phi" else block.body).append(made)
