"""The leading term of a result, in big-O notation or with its constant."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal

from qir_symbolic.errors import Error
from qir_symbolic.estimate.record import Record, Result
from qir_symbolic.estimate.values import unknown_name
from qir_symbolic.symbolic.functions import raise_to
from qir_symbolic.symbolic.rewrite import Substitution, substitute
from qir_symbolic.symbolic.terms import fresh, term
from qir_symbolic.symbolic.writing.asymptotics import Growth, NoOrderError
from qir_symbolic.symbolic.writing.dialect import PRODUCT, SUM, Dialect
from qir_symbolic.symbolic.writing.tree import Builder, Node, addition, product


class _BigO(Dialect):
    def __init__(self, growing: str) -> None:
        super().__init__()
        self.growing = growing

    def call_(self, node: Node) -> tuple[str, int]:
        return (
            self.applied("log", self(node.args[0])) if node.data == "log2" else super().call_(node)
        )

    def multiply_(self, node: Node) -> tuple[str, int]:
        ordered = (
            Node(node.op, tuple(sorted(node.args, key=self._place)), node.data)
            if node.op == "multiply"
            else node
        )
        return super().multiply_(ordered)[0].replace("*", " "), PRODUCT

    def _place(self, factor: Node) -> tuple[bool, bool]:
        """Powers before logarithms, and what holds the growing symbol first."""
        mentions = any(n.op == "symbol" and n.data.data.name == self.growing for n in factor.walk())
        return any(n.op == "call" and n.data == "log2" for n in factor.walk()), not mentions


class _WithConstant(_BigO):
    def call_(self, node: Node) -> tuple[str, int]:
        return Dialect(self.names).call_(node)

    def multiply_(self, node: Node) -> tuple[str, int]:
        scale = abs(node.data) if node.op == "multiply" else 1
        if scale.denominator == 1 or 1000 % scale.denominator:
            text = super().multiply_(node)[0]
        else:
            rest = self(product(list(node.args)), PRODUCT)
            rest = rest[1:] if rest.startswith("1/") else f" {rest}"
            text = f"{'-' * node.negative}{Decimal(scale.numerator) / scale.denominator}{rest}"
        return text, SUM if node.negative else PRODUCT


def leading_term(record: Record, result: Result, name: str, constant: bool = False) -> str:
    """With `constant`, it is in big-O notation only where the ratio has no limit that is known."""
    chosen = next((s for s in record.symbols if s.name == name), None)
    if chosen is None:
        raise unknown_name(name, (s.name for s in record.symbols))
    x = fresh(name, integer=chosen.atom.integer, sign=2)
    stand_in = raise_to(x.poly, -1) if chosen.is_epsilon else x.poly
    back = Substitution({x: raise_to(chosen.atom.poly, -1)} if chosen.is_epsilon else {})
    formula = substitute(result.formula, {chosen.atom: stand_in})
    try:
        if not result.closed:
            raise NoOrderError
        order = back(Growth(x).leading(formula))
    except NoOrderError:
        at = result.residuals[0].location if result.residuals else None
        raise Error(
            f"the formula has no leading term in {name} that can be found", at, "try --form bound"
        ) from None
    with suppress(NoOrderError):
        if constant and (found := Growth(x, exact=True).asymptote(formula)) is not None:
            return _WithConstant(name)(Builder().tree(back(found)))
    terms = [Builder().tree(term(monomial)) for monomial in order.terms]
    return f"O({_BigO(name)(addition(terms))})" if terms else "0"
