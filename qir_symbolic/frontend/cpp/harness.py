"""The function that builds the entry's arguments from named inputs and calls it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from clang.cindex import CursorKind, Type, TypeKind

from qir_symbolic.errors import Location
from qir_symbolic.frontend.clang.literals import quoted
from qir_symbolic.frontend.cpp.discover import Definition, has_mark
from qir_symbolic.frontend.cpp.layouts import (
    DEEPEST_MEMBER,
    INTEGERS,
    REALS,
    UNSIGNED,
    is_plain_struct,
    layout_of,
    pointer_to,
    template_of,
)
from qir_symbolic.frontend.cpp.parse import location_of
from qir_symbolic.frontend.program import ENTRY, Layout, Parameter, symbol_name

_REFERENCES = {TypeKind.LVALUEREFERENCE, TypeKind.RVALUEREFERENCE}
_ARRAYS = {TypeKind.CONSTANTARRAY, TypeKind.INCOMPLETEARRAY, TypeKind.VARIABLEARRAY}


def _spelled(of: Type) -> str:
    text = str(of.spelling).replace("(anonymous namespace)::", "")
    return f"std::remove_cv_t<{text}>"


@dataclass
class Harness:
    entry: Definition
    taken: set[str]
    to_run: bool
    lines: list[str] = field(default_factory=list)
    parameters: list[Parameter] = field(default_factory=list)
    data: list[str] = field(default_factory=list)
    layouts: dict[str, Layout | None] = field(default_factory=dict)
    unsized: list[str] = field(default_factory=list)
    opaque: list[str] = field(default_factory=list)
    at: Location | None = None
    dont_care: bool = False
    used: bool = True

    def source(self) -> str:
        function = self.entry.cursor
        arguments = []
        inside = function.walk_preorder() if self.to_run else ()
        mentioned = {
            c.spelling
            for c in inside
            if c.kind in (CursorKind.DECL_REF_EXPR, CursorKind.VARIABLE_REF)
        }
        for position, argument in enumerate(function.get_arguments()):
            self.at, self.dont_care = location_of(argument), has_mark(argument, "qadf.dont_care")
            name = argument.spelling or f"argument{position + 1}"
            self.used = name in mentioned or not self.to_run
            arguments.append(self._argument(argument.type.get_canonical(), name))
        target = f"::{self.entry.name}"
        if function.kind == CursorKind.CXX_METHOD and not function.is_static_method():
            self.at, self.dont_care, self.used = location_of(function), False, True
            owner = self._object(function.semantic_parent.type.get_canonical(), "", 0)
            target = f"{owner}.{target}"
        body = "".join(f"  {line}\n" for line in self.lines)
        return (
            "#include <qadf/detail/entry.hpp>\n"
            f'extern "C" void {ENTRY}() {{\n{body}  (void){target}({", ".join(arguments)});\n}}\n'
        )

    def _argument(self, of: Type, name: str) -> str:
        if of.kind in _REFERENCES and of.get_pointee().kind != TypeKind.FUNCTIONPROTO:
            held = self._object(of.get_pointee(), name, 0)
            return f"static_cast<{of.spelling.replace('(anonymous namespace)::', '')}>({held})"
        if of.kind in _ARRAYS:
            return self._array(of.element_type, name)
        if of.kind in _REFERENCES or of.kind == TypeKind.FUNCTIONPROTO:
            self.opaque.append(name)
            bare = of.get_pointee() if of.kind in _REFERENCES else of
            return f"*qadf::entry::blank<std::add_pointer_t<{bare.spelling}>>({quoted(name)})"
        return f"std::move({self._object(of, name, 0)})"

    def _array(self, element: Type, name: str) -> str:
        self._note_elements(element, name)
        self._offer(name, pointer_to(element, self.entry.unit))
        return f"qadf::entry::elements<{_spelled(element)}>(-1, {quoted(name)})"

    def _object(self, of: Type, name: str, depth: int) -> str:
        variable = f"qadf_{len(self.lines)}"
        self.lines.append(
            f"auto& {variable} = qadf::entry::blank<{_spelled(of)}>({quoted(name or 'this')});"
        )
        self._fill(f"std::addressof({variable})", of, name, depth)
        return variable

    def _input(
        self,
        name: str,
        kind: str,
        least: int | None = None,
        most: int | None = None,
        bits: int = 64,
    ) -> str:
        name = symbol_name(name, self.taken)
        self.taken.add(name)
        self.parameters.append(
            Parameter(name, kind, self.at, self.dont_care, least, most, bits, self.used)
        )
        return quoted(name)

    def _offer(self, name: str, layout: Layout | None) -> None:
        """Data may be given under this name, unless two things have it."""
        self.layouts[name] = None if name in self.layouts else layout

    def _note_elements(self, element: Type, name: str) -> None:
        element = element.get_canonical()
        self.data.append(name)
        is_table = self.dont_care and element.kind in INTEGERS - {TypeKind.INT}
        layout = layout_of(element, self.entry.unit)
        holds_wires = layout is None or layout.has_integers
        if holds_wires and not is_table and element.kind in {*INTEGERS, *_ARRAYS, TypeKind.RECORD}:
            self.unsized.append(name)
        if element.kind not in INTEGERS | REALS | {TypeKind.BOOL, TypeKind.ENUM}:
            self.opaque.append(name)

    def _fill(self, place: str, of: Type, name: str, depth: int) -> None:
        """Emit the statements that give an object its value."""
        kind, label = of.kind, quoted(name)

        def emit(helper: str, *arguments: str, as_type: Type = of) -> None:
            self.lines.append(
                f"qadf::entry::{helper}<{_spelled(as_type)}>({', '.join([place, *arguments])});"
            )

        if kind == TypeKind.BOOL:
            emit("integer", self._input(name, "bool", 0, 1))
        elif kind == TypeKind.ENUM:
            values = [
                c.enum_value
                for c in of.get_declaration().get_children()
                if c.kind == CursorKind.ENUM_CONSTANT_DECL
            ]
            emit("integer", self._input(name, "enum", min([0, *values])))
        elif kind in INTEGERS:
            bits, unsigned = 8 * of.get_size(), kind in UNSIGNED
            most = None if bits > 16 else 2 ** (bits - (not unsigned)) - 1
            least = 0 if unsigned else None if most is None else -most - 1
            emit("integer", self._input(name, "integer", least, most, min(bits + unsigned, 64)))
        elif kind in REALS:
            emit("real", self._input(name, "real"))
        elif kind == TypeKind.POINTER or kind in _REFERENCES:
            self._pointer(place, of, name, depth)
        elif (template := template_of(of)) == "qadf::Register":
            emit("construct", f"qadf_integer({self._input(f'{name}_size', 'integer', 0)})")
        elif template in (
            "std::vector",
            "std::basic_string",
            "std::span",
            "std::basic_string_view",
            "qadf::Qubits",
        ):
            fixed = template == "std::span" and of.get_size() == 8
            size = (
                f"{_spelled(of)}::extent"
                if fixed
                else f"qadf_integer({self._input(f'{name}_size', 'integer', 0)})"
            )
            emit(
                "container" if template in ("std::vector", "std::basic_string") else "view",
                label,
                size,
            )
            if layout := layout_of(of, self.entry.unit):
                self._offer(name, replace(layout, length="" if fixed else self.parameters[-1].name))
            if template == "qadf::Qubits":
                self.unsized.append(name)
            elif "string" not in template:
                self._note_elements(of.get_template_argument_type(0), name)
        elif kind in _ARRAYS or template == "std::array":
            element = of.element_type if kind in _ARRAYS else of.get_template_argument_type(0)
            self._note_elements(element, name)
            if element.get_canonical().kind == TypeKind.INT:
                count = of.get_size() // 4
                self.lines.append(
                    f"QADF_RUNNING(std::copy_n(qadf::entry::elements<int>({count}, {label}), "
                    f"{count}, (int*){place});)"
                )
            self._offer(name, layout_of(of, self.entry.unit))
            self.lines.append(f"qadf_given({label}, (void*){place});")
        elif kind == TypeKind.RECORD and has_mark(of.get_declaration(), "qadf.epsilon"):
            emit("construct")
        elif is_plain_struct(of, self.entry.unit) and depth < DEEPEST_MEMBER:
            self._members(place, of, name, depth)
        else:
            self.opaque.append(name)
            emit("opaque", label)

    def _pointer(self, place: str, of: Type, name: str, depth: int) -> None:
        target = of.get_pointee()
        if target.kind == TypeKind.FUNCTIONPROTO:
            self.opaque.append(name)
            return
        single = of.kind in _REFERENCES or (
            target.kind == TypeKind.RECORD and target.get_size() > 0
        )
        if single and depth < 2:
            known = len(self.parameters)
            value = f"std::addressof({self._object(target, name, depth + 1)})"
            if (
                of.kind == TypeKind.POINTER and name not in self.layouts
            ):  # it may be the first of many
                layout = pointer_to(target, self.entry.unit)
                covers = tuple(parameter.name for parameter in self.parameters[known:])
                self._offer(name, layout and replace(layout, covers=covers))
                value = f"qadf::entry::given_or((void*){value}, {quoted(name)})"
        else:
            value = self._array(target, name)
        self.lines.append(f"qadf::entry::construct<void*>({place}, (void*){value});")

    def _members(self, place: str, of: Type, name: str, depth: int) -> None:
        for base in of.get_bases():
            offset = base.get_base_offsetof(of.get_declaration()) // 8
            self._members(
                f"qadf::entry::at({place}, {offset})", base.type.get_canonical(), name, depth
            )
        for member in of.get_fields():
            kind = member.type.get_canonical()
            if (
                not member.is_bitfield()
                and "(unnamed" not in kind.spelling
                and not member.is_anonymous()
            ):
                inner = f"{name}_{member.spelling}" if name else member.spelling
                spot = f"qadf::entry::at({place}, {member.get_field_offsetof() // 8})"
                self._fill(spot, kind, inner, depth + 1)
