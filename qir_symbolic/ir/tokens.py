"""The one reader of IR text: it cuts a module into statements, and a statement into tokens.

LLVM escapes quotes and line breaks inside names and strings, so a name or a string is always one
token, whatever it holds. Nothing else may search IR text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

_TOKEN = re.compile(r'[%@!#]?"[^"]*"|c"[^"]*"|[%@!#][-\w.$]+|[-+\w.$]+|;.*|\S')
_INTRICATE = re.compile(r"[^-+\w.$%@!#,():\[\]= ]|=\S")
_POSITION = re.compile(r"!\d+ = !DILocation\(line: (\d+), column: (\d+), scope: (!\d+)\)")
_ESCAPE = re.compile(rb"\\([0-9A-Fa-f]{2}|\\)")
# The lines on which LLVM goes on with an instruction.
_CONTINUATIONS = {"to", "cleanup", "catch", "filter"}


def tokenize(line: str, holding: str = "") -> list[str]:
    """No tokens if none of them is `holding`, which is quick to rule out."""
    if holding not in line:
        return []
    if _INTRICATE.search(line):
        found = _TOKEN.findall(line)
        found = found[:-1] if found and found[-1][0] == ";" else found
    else:  # the same tokens, several times sooner
        spaced = line.replace(",", " , ").replace("(", " ( ").replace(")", " ) ")
        found = spaced.replace(":", " : ").replace("[", " [ ").replace("]", " ] ").split()
    return found if not holding or holding in found else []


def unescape(text: str) -> bytes:
    return _ESCAPE.sub(lambda m: b"\\" if m[1] == b"\\" else bytes([int(m[1], 16)]), text.encode())


def plain(name: str) -> str:
    """A name without its quotes and escapes."""
    return unescape(name[1:-1]).decode(errors="surrogateescape") if name[0] == '"' else name


class Statement:
    """A top-level line, with the lines of its body if it defines a function."""

    __slots__ = ("_rows", "_tokens", "body", "head", "line")

    def __init__(self, head: str, line: str, body: Sequence[str] = ()) -> None:
        self.head, self.line, self.body = head, line, body  # the head is the first token
        self._tokens: list[str] | None = None
        self._rows: list[list[str]] | None = None

    @property
    def tokens(self) -> list[str]:
        if self._tokens is None:
            self._tokens = tokenize(self.line)
        return self._tokens

    @property
    def name(self) -> str:
        """The function or variable that it defines or declares."""
        return next(plain(token[1:]) for token in self.tokens if token[0] == "@")

    @property
    def rows(self) -> list[list[str]]:
        """The tokens of each label and instruction of the body."""
        if self._rows is None:
            self._rows = self._read_rows()
        return self._rows

    def _read_rows(self) -> list[list[str]]:
        rows: list[list[str]] = []
        in_switch = False
        for tokens in filter(None, map(tokenize, self.body)):
            if in_switch or (tokens[0] in _CONTINUATIONS and not is_label(tokens)):
                rows[-1] += tokens
                in_switch = in_switch and tokens[0] != "]"
            else:
                rows.append(tokens)
                in_switch = tokens[-1] == "["
        return rows

    @property
    def position(self) -> tuple[int, int, str] | None:
        """The line, the column and the scope, if it is the commonest kind of location."""
        found = _POSITION.fullmatch(self.line)
        return None if found is None else (int(found[1]), int(found[2]), found[3])

    def calling(self, changed: Mapping[str, str | None]) -> Statement:
        """With other callees, or without those calls. Itself, if it makes none of them."""
        body, whole = list[str](), "".join(self.body)
        wanted = [token for token in changed if token in whole]
        for line in self.body if wanted else ():
            old = next((token for token in wanted if tokenize(line, token)), None)
            if old is None:
                body.append(line)
            elif (new := changed[old]) is not None:
                body.append(line.replace(old, new, 1))
        return Statement(self.head, self.line, body) if wanted and body != self.body else self

    def holding(self, token: str) -> list[list[str]]:
        """The tokens of those lines of the body that hold a token."""
        return [found for line in self.body if (found := tokenize(line, token))]

    @property
    def text(self) -> str:
        return "\n".join([self.line, *self.body, "}"]) if self.head == "define" else self.line


def is_label(row: list[str]) -> bool:
    return row[1:] == [":"]


def statements(text: str) -> Iterator[Statement]:
    lines = iter(text.split("\n"))
    for line in lines:
        if line[:1] == "!":
            yield Statement(line.partition(" ")[0], line)
        elif first := _TOKEN.search(line):
            found = Statement(first[0], line)
            if found.head == "define":
                found.body = list(iter(lines.__next__, "}"))
            yield found
