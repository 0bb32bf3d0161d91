"""LaTeX, with amsmath alone. A long sum is broken into lines, and a long factor gets a name."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal

from qir_symbolic.estimate.record import Record
from qir_symbolic.evaluate.points import Quantity
from qir_symbolic.export.layout import Layout, epsilon_range, require_formulas
from qir_symbolic.export.text import caveat_lines, status_lines
from qir_symbolic.host import digits
from qir_symbolic.optimize.choice import Choice
from qir_symbolic.symbolic.terms import Atom, fresh
from qir_symbolic.symbolic.writing.dialect import ATOM, COMPARE, LOGIC, POWER, PRODUCT, SUM, Dialect
from qir_symbolic.symbolic.writing.tree import Node

_WIDTH = 62  # roughly in characters
_GREEK = """alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi rho sigma
tau phi chi psi
    omega pi upsilon Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega""".split()  # noqa: SIM905
_LETTERS = {name: f"\\{name}" for name in _GREEK} | {
    "epsilon": r"\varepsilon",
    "eps": r"\varepsilon",
}
_LETTERS |= {f"var{name}": rf"\var{name}" for name in ("epsilon", "phi", "theta", "rho", "sigma")}
_INDEXED = re.compile(rf"([A-Za-z](?=\d+$)|{'|'.join(_LETTERS)})(\d+|[A-Z]\w*)")  # x1, deltaT
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}
_SPECIAL = {c: f"\\{c}" for c in "&%$#_{}"} | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}"}
_SPECIAL |= {
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "[": "{[}",
    "*": "$*$",
}
_SIGNS = {">=": r"\ge", "<=": r"\le", "==": "=", "!=": r"\ne"}
_FENCES = {"floor": (r"\lfloor", r"\rfloor"), "ceiling": (r"\lceil", r"\rceil"), "abs": ("|", "|")}


def _greek(character: str) -> str | None:
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = found[2].lower().replace("lamda", "lambda") if found else ""
    return _LETTERS.get(name if found and found[1] == "SMALL" else name.title())


def escaped(text: str) -> str:
    """Any text as LaTeX text, in ASCII."""

    def character(c: str) -> str:
        if c.isascii():
            return _SPECIAL.get(c, c if c.isprintable() else " ")
        base, *marks = list(unicodedata.normalize("NFD", c))
        if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        return f"${letter}$" if (letter := _greek(c)) else f"U+{ord(c):04X}"

    return "".join(map(character, text))


def _word(word: str, font: str) -> str:
    if letter := _LETTERS.get(word) or (len(word) == 1 and _greek(word)):
        return letter
    if not word.isascii():
        return rf"\text{{{escaped(word)}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\{font}{{{word}}}"


def _metric(name: str) -> str:
    return _word(name, "mathrm") if "_" not in name else rf"\text{{{escaped(name)}}}"


class Latex(Dialect):
    def __init__(self, layout: Layout) -> None:
        """Names that would look alike, as `eps` and `epsilon` do, are told apart."""
        super().__init__()
        self._taken: set[str] = set()
        record = layout.record
        self.metrics = {m: self._claim(_metric(m), m, "metric") for m in record.results}
        names = dict.fromkeys([*layout.names.values(), *record.values])
        self.inputs = {name: self._claim(self.spell(name), name, "symbol") for name in names}
        self.names = {atom: self.inputs[name] for atom, name in layout.names.items()}

    def _claim(self, spelled: str, name: str, role: str) -> str:
        if spelled in self._taken:
            spelled = rf"\text{{{escaped(name)} ({role})}}"
        self._taken.add(spelled)
        return spelled

    def spell(self, name: str) -> str:
        bare = name.removesuffix("_") or name  # as a keyword such as lambda was written
        words = bare.split("_")
        if not all(words):
            return rf"\text{{{escaped(name)}}}"
        if found := _INDEXED.fullmatch(words[0]):
            words[:1] = found.groups()
        below = ",".join(_word(word, "mathrm") for word in words[1:])
        return _word(words[0], "mathit") + (f"_{{{below}}}" if below else "")

    def local(self, atom: Atom) -> str:
        if atom not in self.names:
            options = (self.spell(f"{atom.data.name}{k or ''}") for k in itertools.count())
            self.names[atom] = next(name for name in options if name not in self._taken)
            self._taken.add(self.names[atom])
        return self.names[atom]

    def grouped(self, text: str) -> str:
        return rf"\left({text}\right)"

    def number_(self, node: Node) -> tuple[str, int]:
        x = abs(node.data)
        top, bottom = self.numeral(x.numerator), self.numeral(x.denominator)
        text = top if x.denominator == 1 else rf"\tfrac{{{top}}}{{{bottom}}}"
        return (
            (f"-{text}", SUM) if node.negative else (text, ATOM if x.denominator == 1 else PRODUCT)
        )

    def constant_(self, node: Node) -> tuple[str, int]:
        return r"\pi" if node.data == "pi" else r"\text{undefined}", ATOM

    def _factors(self, factors: list[Node]) -> str:
        text = self(factors[0], PRODUCT)
        for factor in factors[1:]:
            more = self(factor, PRODUCT)
            text += (
                r" \cdot "
                if more.lstrip("{")[0].isdigit()
                else r"\,"
                if not more.startswith(r"\left")
                else ""
            ) + more
        return text

    def multiply_(self, node: Node) -> tuple[str, int]:
        above, below = self.fraction(node)
        if not below:
            text = self._factors(above)
        elif (
            len(below) == 1 and below[0].op == "number" and sum(factor.size for factor in above) > 3
        ):
            top = above.pop(0).data if above[0].op == "number" else 1
            text = rf"\tfrac{{{top}}}{{{below[0].data}}}\,{self._factors(above)}"
        else:
            top, bottom = (
                self(side[0]) if len(side) == 1 else self._factors(side) for side in (above, below)
            )
            text = rf"\frac{{{top}}}{{{bottom}}}"
        return (f"-{text}", SUM) if node.negative else (text, PRODUCT)

    def power_(self, node: Node) -> tuple[str, int]:
        base, exponent = node.args
        if exponent.op == "number" and exponent.negative:
            return self.multiply_(node)
        shown = self.numeral(exponent.data) if exponent.op == "number" else self(exponent)
        return f"{{{self(base, ATOM)}}}^{{{shown}}}", POWER

    def call_(self, node: Node) -> tuple[str, int]:
        name, args = node.data, [self(arg) for arg in node.args]
        if name in _FENCES:
            return rf"\left{_FENCES[name][0]} {args[0]} \right{_FENCES[name][1]}", ATOM
        if name == "sqrt":
            return rf"\sqrt{{{args[0]}}}", POWER
        if name == "mod":
            return rf"{self(node.args[0], PRODUCT)} \bmod {self(node.args[1], ATOM)}", COMPARE
        head = {"log2": r"\log_2", "log": r"\ln", "min": r"\min", "max": r"\max"}.get(
            name, rf"\operatorname{{{name}}}"
        )
        return head + self.grouped(", ".join(args)), POWER

    def cases_(self, node: Node) -> tuple[str, int]:
        test, yes, no = map(self, node.args)
        return (
            rf"\left\{{\begin{{array}}{{ll}} {yes} & \text{{if }} {test} "
            rf"\\ {no} & \text{{otherwise}} \end{{array}}\right\}}",
            ATOM,
        )

    def compare_(self, node: Node) -> tuple[str, int]:
        return (
            f"{self(node.args[0], COMPARE)} {_SIGNS.get(node.data, node.data)} "
            f"{self(node.args[1], COMPARE)}",
            COMPARE,
        )

    def and_(self, node: Node) -> tuple[str, int]:
        return (r" \wedge " if node.op == "and" else r" \vee ").join(
            self(arg, COMPARE) for arg in node.args
        ), LOGIC

    def sum_(self, node: Node) -> tuple[str, int]:
        i = self.local(node.data)
        return (
            rf"\sum_{{{i}={self(node.args[1])}}}^{{{self(node.args[2])}}} "
            f"{self(node.args[0], PRODUCT)}",
            COMPARE,
        )


def _width(node: Node) -> float:
    inner = [_width(arg) for arg in node.args]
    if node.op in ("symbol", "number"):
        return (
            len(digits.written(node.data))
            if node.op == "number"
            else 1 + 0.75 * len(node.data.data.name.replace("epsilon_", "e"))
        )
    if node.op == "cases":
        return max(inner[1:]) + max(inner[0] + 3, 9) + 6
    if node.op == "multiply":
        return sum(
            w + 2 * (arg.op == "add") for w, arg in zip(inner, node.args, strict=True)
        ) + len(digits.written(node.data.numerator))
    return sum(inner) + {"add": 2.5 * (len(inner) - 1), "call": 5, "power": 0}.get(
        node.op, 3 * len(inner)
    )


def _equations(layout: Layout, show: Latex, width: float) -> Iterator[tuple[str, str, list[str]]]:
    """A left side, a relation, and the lines of the right side."""
    pending = [
        (show.metrics[m], "=" if r.exact else r"\le", layout.formulas[m])
        for m, r in layout.record.results.items()
    ]
    pending += [(show.names[own], "=", node) for own, node in layout.definitions.items()]

    def fitted(node: Node) -> Node:
        while _width(node) > width and node.args:
            widest = max(node.args, key=_width)
            if widest.op == "symbol" or _width(widest) < 12:
                break
            if widest.op in ("and", "or", "compare") or (
                widest.op == "power" and widest.args[1].negative
            ):
                break
            own = fresh("A")
            pending.append((show.local(own), "=", widest))
            node = Node(
                node.op,
                tuple(Node("symbol", data=own) if arg is widest else arg for arg in node.args),
                node.data,
            )
        return node

    for left, relation, node in pending:
        lines, used = [""], 0.0
        for term in node.args if node.op == "add" else [node]:
            term = fitted(term)
            if used and used + _width(term) > width:
                lines, used = [*lines, ""], 0.0
            first = len(lines) == 1 and not used
            lines[-1] += (
                show(term, SUM if node.op == "add" else LOGIC)
                if first
                else f" - {show(-term, PRODUCT)}"
                if term.negative
                else f" + {show(term, SUM)}"
            )
            used += _width(term) + 2.5
        yield left, relation, lines


def rows(layout: Layout, width: float = _WIDTH) -> list[tuple[str, str]]:
    """The two columns of an aligned block."""
    require_formulas(layout.record.results, layout.record, "LaTeX")
    show = Latex(layout)
    made = []
    for number, (left, relation, lines) in enumerate(_equations(layout, show, width)):
        where = r"\text{where}\quad " if number == len(layout.formulas) else ""
        made += [
            (where + left, f"{relation} {lines[0]}"),
            *(("", rf"\qquad {{}}{line}") for line in lines[1:]),
        ]
    return made


def _block(made: list[tuple[str, str]]) -> str:
    return " \\\\\n".join(f"  {left} &{right}" for left, right in made)


def render(record: Record) -> str:
    layout = Layout(record)
    block, show = _block(rows(layout)), Latex(layout)
    conditions = [
        *layout.conditions(show),
        *(epsilon_range(s, show.names[s.atom], r"\le") for s in record.needed if s.is_epsilon),
    ]
    values = [
        f"{show.inputs[name]} = {_number(value if isinstance(value, int) else float(value))}"
        for name, value in record.values.items()
    ]
    assuming = (
        ", ".join([*(f"${c}$" for c in values + conditions), *map(escaped, layout.sentences())])
        or "nothing"
    )
    notes = [escaped(line.strip()) for line in status_lines(layout, assumptions=False)]
    return (
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n\\begin{document}\n"
        f"\\noindent Cost and error of \\texttt{{{escaped(record.entry)}}}:\n"
        f"\\begin{{align*}}\n{block}\n\\end{{align*}}\n"
        f"\\begin{{flushleft}}\nAssuming {assuming}.\n\n"
        + "\n\n".join(notes)
        + "\n\\end{flushleft}\n\\end{document}\n"
    )


def _number(value: Quantity) -> str:
    if isinstance(value, int) and abs(value) < 10**21:
        return str(value)
    digits, _, exponent = f"{Decimal(value) if isinstance(value, int) else value:.10g}".partition(
        "e"
    )
    return digits + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")


def _display(made: list[tuple[str, str]], notes: list[str]) -> str:
    # MathJax takes \text literally, so what could end the formula is dropped, not escaped.
    plain = [
        ("", r"\text{" + re.sub(r"[\\{}$%#&]", " ", " ".join(note.split())) + "}") for note in notes
    ]
    return "$$\\begin{aligned}\n" + _block(made + plain) + "\n\\end{aligned}$$"


def for_notebook(record: Record) -> str:
    layout = Layout(record)
    return _display(rows(layout, 90), status_lines(layout))


def solution_for_notebook(choice: Choice) -> str:
    layout, results = Layout(choice.record), choice.record.results
    show = Latex(layout)
    chosen = {name: x if isinstance(x, int) else float(x) for name, x in choice.chosen.items()}
    values: Mapping[str, Quantity] = {**chosen, **choice.epsilons}
    made = [(show.inputs[name], f"= {_number(value)}") for name, value in values.items()]
    made += [
        (show.metrics[m], ("= " if results[m].exact else r"\le ") + _number(v))
        for m, v in choice.results.items()
    ]
    return _display(made, status_lines(layout) + caveat_lines(choice.caveats))
