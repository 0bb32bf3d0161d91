"""Lowers everything that the entry can reach, and builds the entry's arguments."""

from __future__ import annotations

from dataclasses import replace

from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.clang.literals import quoted
from qir_symbolic.frontend.program import ENTRY, Parameter, Program, symbol_name
from qir_symbolic.frontend.qsharp.checker import Checker
from qir_symbolic.frontend.qsharp.generics import check_operators
from qir_symbolic.frontend.qsharp.layouts import layout_of
from qir_symbolic.frontend.qsharp.lower import FUNCTOR_PARAMETERS, NONE, Functors, Lowering
from qir_symbolic.frontend.qsharp.names import Names
from qir_symbolic.frontend.qsharp.parsing.syntax import Node, Routine
from qir_symbolic.frontend.qsharp.spelling import GENERIC, located
from qir_symbolic.frontend.qsharp.tables import Tables
from qir_symbolic.frontend.qsharp.types import Type, fields


def _specialisations(routine: Routine) -> list[tuple[str, str, Functors]]:
    """For each case that is not simply the body with the functors passed on: a test, which block
    it runs, and the functors that are still to be applied to that block."""
    bodies = routine.bodies

    def explicit(which: str) -> bool:
        return isinstance(bodies.get(which), Node)

    inverse = ("adjoint" if explicit("adjoint") else "body", Functors(adjoint="false"))
    has_inverse = explicit("adjoint") or bodies.get("adjoint") == "self"
    both = bodies.get("controlled adjoint", "auto")
    if both == "auto":
        both = (
            "self"
            if bodies.get("adjoint") == "self"
            else "distribute"
            if explicit("adjoint")
            else "invert"
        )
    cases = []
    if isinstance(both, Node):
        cases.append(("qs_controlled && qs_adjoint", "controlled adjoint", NONE))
    elif both != "distribute":
        adjoint = "false" if both == "self" else "true"
        block = (
            ("controlled", NONE._replace(adjoint=adjoint))
            if explicit("controlled")
            else ("body", Functors(adjoint=adjoint))
        )
        cases += (
            [("qs_controlled && qs_adjoint", *block)]
            if explicit("controlled") or has_inverse or both == "self"
            else []
        )
    cases += [("qs_adjoint", *inverse)] if has_inverse else []
    cases += (
        [("qs_controlled && !qs_adjoint", "controlled", NONE)] if explicit("controlled") else []
    )
    return cases


class Unit:
    def __init__(self, names: Names, mark_calls: bool, wired: bool = False) -> None:
        self.names, self.tables = names, Tables(mark_calls, wired)
        self.spelling = self.tables.spelling

    def _routine(self, routine: Routine) -> tuple[str, str]:
        """Its declaration and its definition."""
        checker, lowering, spell = (
            Checker(routine, self.names),
            Lowering(self.tables),
            self.spelling.type,
        )
        checker.check()
        pattern = routine.parameters
        parameters, body = [FUNCTOR_PARAMETERS], ""
        for part in pattern.parts if pattern.kind == "tuple" else [pattern]:
            name = lowering.declare(part.target) if part.target else lowering.temporary()
            by_value = part.type.now.kind in (
                "Int",
                "BigInt",
                "Double",
                "Bool",
                "Result",
                "Pauli",
                "Qubit",
            )
            parameters.append(f"const {spell(part.type)}{'' if by_value else '&'} {name}")
            body += lowering.bind(part, name) if part.kind == "tuple" else ""
        for test, which, functors in [*_specialisations(routine), ("true", "body", Functors())]:
            block, lowering.functors = routine.bodies[which], functors
            assert isinstance(block, Node)
            controls = (
                lowering.bind(routine.controls[which], "::qs::Wires{qs_controls}")
                if which in routine.controls
                else ""
            )
            guard = "" if test == "true" else f"if ({test})"
            body += f"{guard} {{{controls}{lowering.value_of_block(block)}}}"
        _, space, name = self.tables.reached[routine].split("::")
        generics = ", ".join(f"class {spell(generic)}" for generic in checker.generics.values())
        returns, rest = (
            spell(checker.returns),
            f"{located(routine.at)}{name}({', '.join(parameters)})",
        )
        if not generics:
            head = f"namespace {space} {{ static {returns}{rest}"
            return f"{head}; }}\n", f"{head} {{{body}}} }}\n"
        # As a function template, it would have C++'s types in its title.
        template = f"namespace {space} {{ namespace {{ template <{generics}>"
        owner = f"{GENERIC}<{', '.join(map(spell, checker.generics.values()))}>"
        return (
            f"{template} struct {GENERIC} {{ static {returns}{rest}; }}; }} }}\n",
            f"{template} {returns} {owner}::{rest} {{{body}}} }} }}\n",
        )

    def source(self, entry: Routine, sources: dict[str, str]) -> tuple[str, Program]:
        call, done = self.tables.name_of(entry, entry.at), list[tuple[str, str]]()
        while len(done) < len(self.tables.reached):
            done.append(self._routine(list(self.tables.reached)[len(done)]))
        self.tables.comparisons += check_operators(self.tables.reached)
        program = Program(
            entry.name,
            entry.at,
            [],
            [],
            self.tables.epsilons,
            sources,
            sites=self.tables.sites or [],
        )
        program.limited = self.tables.limited
        own = [at for at in self.tables.comparisons if at.file in sources]
        if self.tables.comparisons and self.tables.measures:
            program.steered_at = own[0] if own else entry.at
        setup: list[str] = []
        pattern = entry.parameters
        arguments = [
            self._argument(part, program, setup)
            for part in (pattern.parts if pattern.kind == "tuple" else [pattern])
        ]
        body = f"{' '.join(setup)} (void){call}({', '.join([*NONE, *arguments])});"
        harness = f'\n#line 1 "<entry>"\nextern "C" void {ENTRY}() {{ {body} }}\n'
        declarations, definitions = ("".join(texts) for texts in zip(*done, strict=True))
        preamble = "#define QS_WIRED\n" * self.tables.wired
        preamble += f"#include <qadf/detail/qsharp.hpp>\n{self.spelling.preamble()}"
        return preamble + declarations + definitions + harness, program

    def _argument(self, pattern: Node, program: Program, setup: list[str]) -> str:
        if pattern.kind == "tuple":
            items = (self._argument(part, program, setup) for part in pattern.parts)
            return f"{self.spelling.type(pattern.type)}{{{', '.join(items)}}}"
        return self._input(pattern.value or "argument", pattern.type, pattern.at, program, setup)

    def _input(self, name: str, of: Type, at: Location, program: Program, setup: list[str]) -> str:
        def given(name: str, kind: str, least: int | None = None, most: int | None = None) -> str:
            name = symbol_name(name, {*program.epsilons, *(p.name for p in program.parameters)})
            program.parameters.append(Parameter(name, kind, at, False, least, most))
            return f"qadf_{'real' if kind == 'real' else 'integer'}({quoted(name)})"

        def held(size: str | None) -> str:
            register = f"qs_held{len(setup)}"
            setup.append(f"const ::qadf::Register {register}({size or 1});")
            return Lowering(self.tables).qubits(register, size)

        def members(inner: Type, path: tuple[int, ...]) -> str:
            named = next((label for label, (where, _) in fields(of).items() if where == path), None)
            if named is None and inner.now.kind == "tuple":
                items = (members(item, (*path, k)) for k, item in enumerate(inner.now.args))
                return f"{self.spelling.type(inner)}{{{', '.join(items)}}}"
            return self._input(
                "_".join([name, named] if named else [name, *map(str, path)]),
                inner,
                at,
                program,
                setup,
            )

        of = of.now
        spelled = self.spelling.type(of)
        match of.kind:
            case "BigInt":
                text = given(name, "integer").replace("qadf_", "::qs::qadf_big_", 1)
                program.parameters[-1] = replace(program.parameters[-1], is_endless=True)
                return text
            case "Int" | "Double":
                return given(name, "real" if of.kind == "Double" else "integer")
            case "Bool" | "Result" | "Pauli":
                return f"{spelled}({given(name, 'bool', 0, 3 if of.kind == 'Pauli' else 1)})"
            case "tuple" | "struct":
                return members(of.args[0] if of.struct else of, ())
            case "Qubit":
                return held(None)
            case "String":
                return f"{spelled}{{}}"
            case "array" if not any(part.kind == "arrow" for part in of.walk()):
                size = given(f"{name}_size", "integer", 0)
                if of.args[0].now.kind == "Qubit":
                    return held(size)
                program.data.append(name)
                if layout := layout_of(of):
                    program.layouts[name] = replace(layout, length=program.parameters[-1].name)
                program.unsized += [name] * any(part.kind == "Qubit" for part in of.walk())
                return f"::qs::given<{self.spelling.type(of.args[0])}>({quoted(name)}, {size})"
        raise Error(
            f"a parameter of type {of} cannot be a symbol",
            at,
            "write an entry that makes this value and passes it on",
        )
