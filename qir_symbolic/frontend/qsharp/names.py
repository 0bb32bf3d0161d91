"""What a name means: an item of the user's, or of our model of the Std library."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from pathlib import Path

from qir_symbolic.errors import Error, Location
from qir_symbolic.frontend.qsharp.parser import Parser
from qir_symbolic.frontend.qsharp.syntax import Node, Routine, Scope, Struct

STD = "<Std>"
_STD_PREFIX = re.compile(r"(Std|Microsoft\.Quantum)(\.|$)")
_STD_ITEM = re.compile(r"^(?:operation|function) (\w+).*\n(?:[ }].*\n)*", re.M)

Item = Routine | Struct


class Names:
    def __init__(self, sources: Mapping[str, str]) -> None:
        self.items: dict[str, Item] = {}
        scopes: list[Scope] = []
        for file, text in sources.items():
            parser = Parser(text, file)
            for item in parser.file():
                full = f"{item.scope.namespace}.{item.name}"
                if (first := self.items.setdefault(full, item)) is not item:
                    raise Error(
                        f"{item.name} is defined twice",
                        item.at,
                        "rename one",
                        [(first.at, "the first is here")],
                    )
            scopes += parser.scopes
        self.namespaces = {scope.namespace for scope in scopes}
        # The model is read an item at a time, when one is needed.
        self._std_text = Path(__file__).with_name("std.qs").read_text(encoding="utf-8")
        self._std_spans = {found[1]: found.span() for found in _STD_ITEM.finditer(self._std_text)}
        self._std: dict[str, Item] = {}
        for scope in scopes:
            wanted = [(path, at) for path, _, at in scope.opens] + list(scope.imports.values())
            for path, at in wanted:
                if not (
                    _STD_PREFIX.match(path)
                    or self._user(path, scope)
                    or self._namespace(path, scope)
                ):
                    raise Error(
                        f"{path} is not in the files that were given",
                        at,
                        "give the file that defines it",
                    )

    def _namespace(self, path: str, scope: Scope) -> str | None:
        ends = (
            name for name in sorted(self.namespaces) if path.endswith(f".{name}")
        )  # a file in a folder
        return next(
            (
                name
                for name in (path, f"{scope.namespace}.{path}", *ends)
                if name in self.namespaces
            ),
            None,
        )

    def _user(self, path: str, scope: Scope) -> Item | None:
        space, _, name = path.rpartition(".")
        return (
            None
            if _STD_PREFIX.match(path)
            else self.items.get(f"{self._namespace(space, scope)}.{name}")
        )

    def standard(self, name: str) -> Item | None:
        if name in self._std_spans and name not in self._std:
            start, end = self._std_spans[name]
            (self._std[name],) = Parser(
                self._std_text[start:end], STD, self._std_text.count("\n", 0, start) + 1
            ).file()
        return self._std.get(name)

    def find(self, path: str, scope: Scope) -> Item | None:
        if scope.namespace == STD:
            return self.standard(path)
        head, dot, rest = path.partition(".")
        if own := self.items.get(f"{scope.namespace}.{path}"):
            return own
        paths = [scope.imports[head][0] + dot + rest] if head in scope.imports else []
        paths += [f"{space}.{rest}" for space, alias, _ in scope.opens if alias == head and dot]
        paths += [path] * bool(dot) + [
            f"{space}.{path}" for space, alias, _ in scope.opens if alias is None
        ]
        if found := next(filter(None, (self._user(full, scope) for full in paths)), None):
            return found
        standard = [full for full in paths if _STD_PREFIX.match(full)] or [path]
        return (
            self.standard(standard[0].rpartition(".")[2])
            if not dot or _STD_PREFIX.match(standard[0])
            else None
        )

    def require(self, path: str, scope: Scope, at: Location, locals_: list[str]) -> Item:
        if (found := self.find(path, scope)) is not None:
            return found
        name = path.rpartition(".")[2]
        own = [item.name for item in self.items.values()]
        near = difflib.get_close_matches(name, [*locals_, *own, *self._std_spans], 1, 0.8)
        remedy = "define it in one of the files; a black box can state its cost with DeclareCost"
        remedy = (
            "import it"
            if name in own
            else f"did you mean {near[0]}? If not, {remedy}"
            if near
            else remedy
        )
        raise Error(f"{path} is not defined here, and is not in our model of Std", at, remedy)

    def entry(self, wanted: str | None, first_file: str) -> Routine:
        routines = {full: item for full, item in self.items.items() if isinstance(item, Routine)}
        if wanted is not None:
            choices = [r for full, r in routines.items() if wanted in (full, r.name)]
        else:
            operations = [
                r for r in routines.values() if r.is_operation and r.bodies["body"] != "intrinsic"
            ]
            called = {
                node.value.rpartition(".")[2]
                for routine in routines.values()
                for body in routine.bodies.values()
                for node in (body.walk() if isinstance(body, Node) else ())
                if node.kind == "name" and node.value != routine.name
            }
            marked = [r for r in routines.values() if r.is_entry] or [
                r for r in operations if r.name == "Main"
            ]
            choices = marked or [r for r in operations if r.name not in called] or operations
        if not choices:
            near = difflib.get_close_matches(wanted or "", [r.name for r in routines.values()], 1)
            message = (
                f"no operation named '{wanted}' is defined"
                if wanted
                else "no entry: no operation is defined"
            )
            raise Error(
                message,
                Location(first_file, 1, 1),
                f"did you mean --entry {near[0]}?"
                if near
                else "define one, and name it with --entry",
            )
        if len(choices) > 1:
            names = [r.name if wanted is None else f"{r.scope.namespace}.{r.name}" for r in choices]
            raise Error(
                f"several operations could be the entry: {', '.join(names)}",
                choices[0].at,
                f"choose one, as in --entry {names[-1]}",
            )
        if choices[0].generics:
            raise Error(
                f"{choices[0].name} cannot be the entry: it is generic",
                choices[0].at,
                "call it from an operation that is not",
            )
        return choices[0]
