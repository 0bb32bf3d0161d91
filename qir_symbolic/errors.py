"""Source locations, and the errors that users see."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class Location:
    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Error(Exception):
    """Input that cannot be analysed, or a request that cannot be met."""

    def __init__(
        self,
        message: str,
        location: Location | None = None,
        remedy: str = "",
        notes: Sequence[tuple[Location | None, str]] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.location = location
        self.remedy = remedy
        self.notes = tuple(notes)
        self.sources: dict[str, str] = {}

    def __str__(self) -> str:
        lines = self._diagnostic(self.location, "error", self.message)
        for location, text in self.notes:
            lines += self._diagnostic(location, "note", text)
        if self.remedy:
            lines.append(f"help: {self.remedy}")
        return "\n".join(lines)

    def _diagnostic(self, at: Location | None, level: str, text: str) -> list[str]:
        if at is None:
            return [f"{level}: {text}"]
        if not at.line:
            return [f"{at.file}: {level}: {text}"]
        source = self.sources.get(at.file, "").split("\n")
        if at.file not in self.sources or at.line > len(source):
            return [f"{at.file}:{at.line}:{max(at.column, 1)}: {level}: {text}"]
        line = source[at.line - 1]
        # Compilers count columns in bytes; a caret needs characters.
        before = line.encode()[: max(at.column - 1, 0)].decode(errors="ignore")
        if not at.column:
            before = line[: len(line) - len(line.lstrip())]
        cut = max(len(before) - 100, 0)
        indent = "".join(c if c == "\t" else " " for c in before[cut:])
        return [
            f"{at.file}:{at.line}:{len(before) + 1}: {level}: {text}",
            f"{at.line:5} | {line[cut : cut + 200]}",
            f"      | {indent}^",
        ]


class UsageError(Error):
    """An option or argument is wrong, whatever the program."""


class LimitError(Error):
    """A stated limit was reached."""


def internal(fault: Exception) -> Error:
    return Error(
        f"this is a fault in qir-symbolic ({type(fault).__name__}: {fault})",
        remedy="please report it with the input; QIR_SYMBOLIC_TRACEBACK=1 shows where it is",
    )
