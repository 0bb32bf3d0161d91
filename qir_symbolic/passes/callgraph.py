"""What a function may reach, judged from the names that it mentions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from qir_symbolic.frontend.program import ENTRY
from qir_symbolic.ir.model import Function
from qir_symbolic.ir.module import Module
from qir_symbolic.ir.syntax import NAME, plain

_COUNTING = {"qadf_add", "qadf_measure", "qadf_refuse", "qadf_peak"}
_PLAIN_LOAD = re.compile(rf"= load \w+, ptr (getelementptr [^@\n]*)?@{NAME}")
_INDIRECT = re.compile(rf"call [^@\n]*%{NAME}\(")


class CallGraph:
    def __init__(self, module: Module, undefined: Callable[[str], str | None]) -> None:
        self.module, self.undefined = module, undefined

    def closure(self, names: Iterable[str]) -> set[str]:
        found = set(names)
        pending = list(found)
        while pending:
            new = set(self.module.mentions(pending.pop())) - found
            found |= new
            pending += new
        return found

    @cached_property
    def constructors(self) -> list[str]:
        """The functions that initialise globals, in the order in which they run."""
        return self.module.mentions("llvm.global_ctors")

    @cached_property
    def _reached(self) -> set[str]:
        return self.closure([ENTRY, *self.constructors])

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for name in sorted(self.closure(self.module.defined)):
            for used in self.module.mentions(name):
                users.setdefault(used, []).append(name)
        return users

    @cached_property
    def _gated(self) -> set[str]:
        declared = self.module.declared
        return self._leading_to(
            n for n in declared if n in _COUNTING or self.undefined(n) is not None
        )

    def _leading_to(self, names: Iterable[str]) -> set[str]:
        found = set(names)
        pending = list(found)
        while pending:
            new = set(self._users.get(pending.pop(), ())) - found
            found |= new
            pending += new
        return found

    def holds_gates(self, name: str) -> bool:
        """Whether a function, or a table of functions, can lead to a counter or a missing body."""
        return name in self._gated

    @cached_property
    def gates_behind_pointers(self) -> bool:
        return not self._gated.isdisjoint(self.module.address_taken)

    @cached_property
    def _indirect(self) -> set[str]:
        return self._leading_to(
            n for n in self.module.defined if _INDIRECT.search(self.module.source_of(n))
        )

    def calls_indirectly(self, name: str) -> bool:
        return name in self._indirect

    def outside_writer(self, variable: str) -> Function | None:
        """A function that may set a global before the entry is called, such as `main`."""
        if variable.startswith(("_ZN4qadf6detail", "_ZGV", "_ZZ")):
            return None
        users = self._users.get(variable, [])
        for name in users:
            outside = name in self._before or (
                self.module.is_variable(name) and not name.startswith("llvm.")
            )
            text = _PLAIN_LOAD.sub("", self.module.source_of(name)) if outside else ""
            if variable in map(plain, re.findall(rf"@({NAME})", text)):
                return self.module.function(name) or self.module.function(ENTRY)
        return None

    @cached_property
    def _before(self) -> set[str]:
        """What the rest of the program can run without going through the entry."""
        entry = {name for name in self.module.mentions(ENTRY) if not name.startswith("_ZN4qadf")}
        found = set(self.module.defined) - self._reached
        pending = list(found)
        while pending:
            new = set(self.module.mentions(pending.pop())) - found - entry
            found |= new
            pending += new
        return found
