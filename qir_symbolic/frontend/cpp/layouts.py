"""How the types of the entry's parameters lie in memory, so that data can be given for them."""

from __future__ import annotations

from dataclasses import replace

from clang.cindex import CursorKind, Type, TypeKind

from qir_symbolic.frontend.cpp.discover import RECORDS, has_mark, qualified
from qir_symbolic.frontend.cpp.parse import Unit, file_of
from qir_symbolic.frontend.program import Layout

UNSIGNED = {TypeKind.UCHAR, TypeKind.CHAR_U, TypeKind.USHORT, TypeKind.UINT, TypeKind.ULONG}
UNSIGNED |= {TypeKind.ULONGLONG, TypeKind.UINT128}
INTEGERS = UNSIGNED | {TypeKind.CHAR_S, TypeKind.SCHAR, TypeKind.SHORT, TypeKind.INT}
INTEGERS |= {TypeKind.LONG, TypeKind.LONGLONG, TypeKind.INT128}
REALS = {TypeKind.FLOAT, TypeKind.DOUBLE, TypeKind.LONGDOUBLE}
DEEPEST_MEMBER = 8
_CHARS = (TypeKind.CHAR_S, TypeKind.CHAR_U)
_HOLDERS = {
    "std::vector": "vector",
    "std::basic_string": "string",
    "std::span": "view",
    "std::basic_string_view": "view",
    "std::array": "array",
}


def template_of(of: Type) -> str:
    if of.kind != TypeKind.RECORD:
        return ""
    return qualified(of.get_declaration()).replace("__1::", "")


def is_plain_struct(of: Type, unit: Unit) -> bool:
    declaration = of.get_declaration()
    if of.kind != TypeKind.RECORD or declaration.kind not in RECORDS - {CursorKind.UNION_DECL}:
        return False
    if template_of(of) != "std::pair" and not unit.is_users(file_of(declaration)):
        return False
    virtual = any(method.is_virtual_method() for method in of.get_methods())
    bases = [(base.is_virtual_base(), base.type.get_canonical()) for base in of.get_bases()]
    return (
        of.get_size() > 0
        and not virtual
        and all(not v and is_plain_struct(b, unit) for v, b in bases)
    )


def pointer_to(element: Type, unit: Unit) -> Layout | None:
    inner = layout_of(element, unit)
    return inner and Layout("pointer", 8, inner)


def layout_of(of: Type, unit: Unit, depth: int = 0) -> Layout | None:
    """None for a type that plain data cannot fill."""
    of = of.get_canonical()
    size = of.get_size()
    if size <= 0 or of.get_align() > 8 or depth > DEEPEST_MEMBER:
        return None
    if of.kind == TypeKind.BOOL:
        return Layout("bool", size)
    if of.kind in INTEGERS:
        sign = "unsigned" if of.kind in UNSIGNED else "signed"
        return Layout("char" if of.kind in _CHARS else sign, size)
    if of.kind in REALS:
        return Layout("real", size)
    if of.kind == TypeKind.ENUM:
        declaration = of.get_declaration()
        own = (c for c in declaration.get_children() if c.kind == CursorKind.ENUM_CONSTANT_DECL)
        unsigned = declaration.enum_type.get_canonical().kind in UNSIGNED | {TypeKind.BOOL}
        names = tuple((constant.spelling, constant.enum_value) for constant in own)
        return Layout("unsigned" if unsigned else "signed", size, names=names)
    if of.kind == TypeKind.POINTER:  # only text says where it ends
        return pointer_to(of.get_pointee(), unit) if of.get_pointee().kind in _CHARS else None
    if of.kind == TypeKind.CONSTANTARRAY or template_of(of) in _HOLDERS:
        return _holder(of, unit, depth)
    fields = _fields(of, unit)
    members = [(name, at, layout_of(inner, unit, depth + 1)) for name, at, inner in fields or ()]
    known = tuple((name, at, layout) for name, at, layout in members if layout is not None)
    return Layout("struct", size, members=known) if 0 < len(known) == len(members) else None


def _holder(of: Type, unit: Unit, depth: int) -> Layout | None:
    template, size = template_of(of), of.get_size()
    kind = _HOLDERS.get(template, "array")
    element = layout_of(
        of.get_template_argument_type(0) if template else of.element_type, unit, depth + 1
    )
    if element is None or ("string" in template and element.kind != "char"):
        return None
    made = Layout(kind, size, element)
    if kind == "array":
        return replace(made, count=size // element.size) if size >= element.size else None
    if kind == "view" and size == 8:
        extent = of.spelling.rpartition(",")[2].strip(" >UL")
        return replace(made, count=int(extent)) if extent.isdecimal() else None
    last = of.get_template_argument_type(of.get_num_template_arguments() - 1)
    return made if kind == "view" or template_of(last.get_canonical()) == "std::allocator" else None


def _fields(of: Type, unit: Unit) -> list[tuple[str, int, Type]] | None:
    template = template_of(of)
    if template == "std::complex":
        part = of.get_template_argument_type(0)
        return [("real", 0, part), ("imag", part.get_size(), part)]
    if template == "std::tuple":  # each item is the one member of a base of its one member
        leaves = [found for inner in of.get_fields() for found in _own(inner.type.get_canonical())]
        return [(str(k), at, inner) for k, (_, at, inner) in enumerate(leaves)]
    if not is_plain_struct(of, unit) or has_mark(of.get_declaration(), "qadf.epsilon"):
        return None
    found = _own(of)
    return found if all(name for name, _, _ in found) else None


def _own(of: Type) -> list[tuple[str, int, Type]]:
    """Its bases' members and then its own. One that cannot be set has no name."""
    found = [
        (name, base.get_base_offsetof(of.get_declaration()) // 8 + at, inner)
        for base in of.get_bases()
        for name, at, inner in _own(base.type.get_canonical())
    ]
    return found + [
        ("" if m.is_bitfield() else m.spelling, m.get_field_offsetof() // 8, m.type)
        for m in of.get_fields()
    ]
