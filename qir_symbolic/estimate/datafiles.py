"""Reads data from JSON, tables, text and .npy, as editors and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Error, LimitError, Location, UsageError
from qir_symbolic.frontend.program import Layout
from qir_symbolic.host.text import decode, read_bytes

_FORMATS = "save it as CSV, JSON, text or .npy"
_SIGNATURES = {
    b"PK\3\4": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_FAILED_CELL = re.compile(
    r"#(N/A|[A-Z/0]+[!?]|#+(?=[,;\t]))([,;\t]|$)"
)  # as a spreadsheet saves it


@dataclass
class MisfitError(Exception):
    """Some part of the data is not what its type takes."""

    text: str
    remedy: str = ""
    line: int = 0
    path: str = ""

    def error(self, name: str, source: object) -> Error:
        message = f"{name}{self.path} {self.text}"
        remedy = self.remedy or "make the data match the parameter's type"
        if isinstance(source, os.PathLike):
            return Error(message, Location(os.fspath(source), self.line), remedy)
        return UsageError(message, remedy=remedy)


class Cell(str):
    """Text whose meaning depends on the type that takes it."""

    line = 0
    mark = "."  # its file's decimal mark; none if that is in doubt

    def number(self) -> int | float | None:
        text = self.replace("\N{MINUS SIGN}", "-")
        if _GROUPED.fullmatch(text) and self.mark not in {"." if "." in text else ","}:
            raise MisfitError(
                f"is '{text}', where the mark may set off thousands or decimals",
                "save numbers with a decimal point, and no mark for thousands",
                self.line,
            )
        if not _NUMBER.fullmatch(text := text.replace(",", ".")) or len(text) > 400:
            return None
        exact = Decimal(text)
        whole = exact == exact.to_integral_value() and not (exact.is_zero() and text[0] == "-")
        return int(exact) if whole else float(text)


def _cell(text: str, line: int, mark: str) -> Cell:
    made = Cell(text.strip())
    made.line, made.mark = line, mark
    return made


def read(path: Path, name: str, layout: Layout, remarks: list[str]) -> Any:
    """A file's contents, in the shape of the parameter. `remarks` gets what was left out."""
    at = Location(str(path))
    try:
        content = read_bytes(path, limits.DATA_BYTES)
    except LimitError as error:
        error.remedy = "count one part of the data at a time"
        raise
    if content.startswith(b"\x93NUMPY"):
        return _array(content, at)
    for signature, what in _SIGNATURES.items():
        if content.startswith(signature):
            raise Error(f"this file is {what}", at, _FORMATS)
    try:
        text = decode(content, str(path))
    except Error as error:
        error.remedy = _FORMATS
        raise
    suffix = path.suffix.lower()
    if suffix == ".json" or (not layout.is_text and text.lstrip()[:1] in ("[", "{")):
        return parse_json(text, at)
    if layout.is_text:
        return text.removesuffix("\n")
    assert layout.element is not None
    try:
        rows = _rows(text, suffix == ".csv", layout.element)
    except csv.Error as fault:
        raise Error(f"this is not a table: {fault}", at, "check its quotation marks") from None
    return _table(rows, name, layout.element, remarks)


def parse_json(text: str, at: Location | None) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as fault:
        reason = getattr(fault, "msg", "it is nested too deeply, or a number is too long")
        remedy = 'write lists as [1, 2] and text as "XZ"'
        if at is None:
            raise UsageError(f"'{text[:60]}' is not JSON: {reason}", remedy=remedy) from None
        at = Location(at.file, getattr(fault, "lineno", 0), getattr(fault, "colno", 0))
        raise Error(f"this is not JSON: {reason}", at, remedy) from None


def _array(content: bytes, at: Location) -> Any:
    import numpy as np

    try:
        found = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as fault:  # a damaged header raises errors of many kinds
        remedy = "save an array of numbers or strings, not of Python objects"
        raise Error(f"cannot read this array: {fault}", at, remedy) from None
    if found.size > limits.DATA_ELEMENTS or (not found.size and len(found) > limits.DATA_ELEMENTS):
        raise MisfitError(f"has more than the limit of {limits.DATA_ELEMENTS:,} elements")
    return found.tolist()


def _is_comment(line: str, number: int, element: Layout) -> bool:
    if line[:1] != "#":
        return False
    first = next(_leaves(element))
    while _is_list(first) and first.element is not None:
        first = next(_leaves(first.element))
    if (first.is_text or first.kind == "char") and line[1:2] not in (" ", "\t"):
        raise MisfitError(
            "has a line that starts with '#', which may be a comment or text",
            "put a space after a comment's '#', or give the text as JSON",
            number,
        )
    return not _FAILED_CELL.match(line)


def _rows(text: str, is_csv: bool, element: Layout) -> list[list[Cell]]:
    """A blank line gives a row with no cells."""
    numbered = enumerate(text.split("\n")[:-1], 1)
    lines = [(k, line) for k, line in numbered if not _is_comment(line, k, element)]
    if element.is_text and not is_csv:
        return [[_cell(line, k, ".")] if line.strip() else [] for k, line in lines]
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):
        separator, lines = stated[1], lines[1:]
    else:
        bare = re.sub(r'"[^"\n]*"', "", "\n".join(line for _, line in lines))
        spaced = not is_csv and re.search(r"[^,\s] +[^,\s]", bare)
        separator = next((s for s in (";\t" if spaced else ";\t,") if s in bare), "")
        tabbed = _has_text(element) and all("\t" in line for _, line in lines if line.strip())
        separator = " " if spaced and separator == "\t" and not tabbed else separator
        separator = separator or ("," if is_csv and element.is_text else " ")
    if separator == " ":
        lines = [(k, line.replace("\t", " ").strip()) for k, line in lines]
    words = list(
        csv.reader(
            (line for _, line in lines), delimiter=separator, skipinitialspace=True, strict=True
        )
    )
    if len(words) != len(lines):
        raise csv.Error("a cell runs over the end of its line")
    commas = [w for row in words for w in row if "," in w and _DECIMAL_COMMA.fullmatch(w.strip())]
    sure = separator == ";" or not all(_GROUPED.fullmatch(word.strip()) for word in commas)
    mark = "." if not commas else "," if sure else ""
    rows = [[_cell(w, k, mark) for w in row] for (k, _), row in zip(lines, words, strict=True)]
    for row in rows:  # a spreadsheet pads short rows
        while row and not row[-1]:
            row.pop()
    return rows


def _leaves(layout: Layout) -> Iterator[Layout]:
    """What takes a cell each, in order. A list of any length takes all that are left."""
    if layout.kind == "struct":
        for _, _, member in layout.members:
            yield from _leaves(member)
    elif layout.element is not None and layout.count is not None and not layout.is_text:
        for _ in range(layout.count):
            yield from _leaves(layout.element)
    else:
        yield layout


def _has_text(layout: Layout) -> bool:
    return any(leaf.is_text for leaf in _leaves(layout))


def _is_list(layout: Layout) -> bool:
    return layout.element is not None and not layout.is_text


def _is_heading(row: list[Cell], name: str, element: Layout) -> bool:
    """Whether it has words in all the columns that take numbers, or is the parameter's name."""
    while _is_list(element) and element.element is not None:
        element = element.element
    leaves = list(_leaves(element))
    columns = zip(row, leaves * len(row) if len(leaves) == 1 else leaves, strict=False)
    numeric = [(cell, of) for cell, of in columns if of.element is None and of.kind != "char"]
    values = {"true", "false", "nan", "inf", "infinity", "na", "null", "none"}
    return [cell.lower() for cell in row] == [name.lower()] or (
        bool(numeric)
        and all(
            re.fullmatch(r"[^\W\d][\w .()\[\]/-]*", cell)
            and cell.lower() not in values
            and not of.names
            for cell, of in numeric
        )
    )


def _table(rows: list[list[Cell]], name: str, element: Layout, remarks: list[str]) -> list[Any]:
    is_ragged = _is_list(element) and element.count is None
    if is_ragged and rows == [[]]:
        return []
    if is_ragged and rows and not rows[-1]:
        raise MisfitError(
            "ends in a blank line, which may be an empty row or nothing",
            "take the line out, or give the rows as JSON",
        )
    rows = [row for row in rows if row or is_ragged]
    if not rows:
        return []
    members = [member.lower() for member, _, _ in element.members]
    titles = [cell.lower() for cell in rows[0]]
    by_name = bool(members) and set(members) <= set(titles) and not members[0].isdecimal()
    if by_name and len(list(_leaves(element))) == len(members):
        order = [titles.index(member) for member in members]
        if order != list(range(len(titles))):
            for row in (row for row in rows if not max(order) < len(row) <= len(titles)):
                raise MisfitError(f"has a row of {len(row)} cells", line=row[0].line)
            rows = [[row[k] for k in order] for row in rows]
        rows = rows[1:]
    elif _is_heading(rows[0], name, element):
        if any(title in members and members.index(title) != k for k, title in enumerate(titles)):
            raise MisfitError(
                f"has the columns {', '.join(rows[0])}, in another order than its members",
                f"name the columns {', '.join(members)}",
                rows[0][0].line,
            )
        remarks.append(f"line {rows[0][0].line} is taken as its heading")
        rows = rows[1:]
    if len(rows) == 1 and element.kind != "struct" and not _is_list(element):
        return list(rows[0])
    return [_row(row, element) for row in rows]


def _row(row: list[Cell], element: Layout) -> Any:
    cells = row[::-1]

    def take(layout: Layout) -> Any:
        if layout.kind == "struct":
            return [take(member) for _, _, member in layout.members]
        if layout.element is None or layout.is_text:
            return cells.pop()
        if layout.count is not None:
            return [take(layout.element) for _ in range(layout.count)]
        if _is_list(layout.element) and layout.element.count is None:
            raise MisfitError("is nested more deeply than a table can be", "give it as JSON")
        items = []
        while cells:
            items.append(take(layout.element))
        return items

    try:
        made = take(element)
    except IndexError:
        cells = row
    if cells:
        raise MisfitError(
            f"has a row of {len(row)} cells, but its elements take {len(list(_leaves(element)))}",
            "give one element to a row, with no column of row numbers; "
            "with decimal commas, part the columns by ';'",
            row[0].line,
        )
    return made
