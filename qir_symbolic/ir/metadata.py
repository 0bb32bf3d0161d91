"""Lines and titles, from a module's debug information."""

from __future__ import annotations

from collections.abc import Iterable

from qir_symbolic.errors import Location
from qir_symbolic.ir.tokens import Statement, plain


def attachments(tokens: list[str]) -> dict[str, str]:
    """The nodes that end an instruction, as in `, !dbg !7`, or a function's header, by kind."""
    found, end = {}, len(tokens) - (tokens[-1] == "{")
    while end > 2 and tokens[end - 1][0] == tokens[end - 2][0] == "!":
        found[tokens[end - 2][1:]] = tokens[end - 1]
        end -= 2 + (tokens[end - 3] == ",")
    return found


class Metadata:
    def __init__(self, statements: Iterable[Statement]) -> None:
        self._nodes = {s.head: s for s in statements if s.head[0] == "!"}
        self._known: dict[str | None, dict[str, str]] = {}
        self._locations: dict[str | None, Location | None] = {}
        self._files: dict[str, str] = {}

    def _fields(self, node: str | None) -> dict[str, str]:
        if node not in self._known:
            tokens = self._nodes[node].tokens if node in self._nodes else []
            colons = (at for at, token in enumerate(tokens) if token == ":")
            self._known[node] = {tokens[at - 1]: tokens[at + 1] for at in colons}
        return self._known[node]

    def title(self, node: str | None) -> str:
        return plain(self._fields(node).get("name", '""'))

    def location(self, node: str | None) -> Location | None:
        if node not in self._locations:
            if (position := self._nodes[node].position if node in self._nodes else None) is None:
                fields = self._fields(node)
                position = int(fields.get("line", 0)), int(fields.get("column", 0)), node or ""
            line, column, scope = position
            file = self._file(scope)
            self._locations[node] = Location(file, line, column) if file and line else None
        return self._locations[node]

    def _file(self, node: str) -> str:
        if node not in self._files:
            scope = self._fields(node)
            while scope and "file" not in scope:
                scope = self._fields(scope.get("scope"))
            self._files[node] = plain(self._fields(scope["file"])["filename"]) if scope else ""
        return self._files[node]

    def loop_start(self, node: str) -> Location | None:
        """A loop's node lists itself, and then where its statement starts."""
        listed = [token for token in self._nodes[node].tokens[1:] if token in self._nodes]
        return self.location(listed[1]) if len(listed) > 1 else None
