"""A formula's form for readers with no lazy `if`."""

from __future__ import annotations

from collections.abc import Iterator

from qir_symbolic.symbolic.writing.tree import Node, addition, number

_Tests = tuple[Node, ...]
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def _compare(x: Node, relation: str, bound: int = 0) -> Node:
    return Node("compare", (x, number(bound)), relation)


def _joined(op: str, *tests: Node) -> Node:
    return tests[0] if len(tests) == 1 else Node(op, tests)


def _negated(test: Node) -> Node:
    if test.op == "compare":
        return Node("compare", test.args, _OPPOSITE[test.data])
    return Node("or" if test.op == "and" else "and", tuple(map(_negated, test.args)))


def _sign(node: Node) -> int:
    """2 if it is positive on its face, 1 if it is not negative, else 0."""
    match node.op, node.data:
        case "number", x:
            return int(x >= 0) + int(x > 0)
        case "symbol", atom:
            return int(atom.sign)
        case ("constant", "pi") | ("call", "exp"):
            return 2
        case ("power", _) | ("call", "sqrt" | "ceiling"):
            return _sign(node.args[0])
        case "call", "floor":
            return min(_sign(node.args[0]), 1)
        case "call", "log" | "log2":
            return 2 * (node.args[0].op == "number" and node.args[0].data > 1)
        case "call", "max":
            return max(map(_sign, node.args))
        case ("multiply", _) | ("call", "min"):
            return 0 if node.negative else min(map(_sign, node.args))
        case "add", _:
            signs = list(map(_sign, node.args))
            return min(signs) and max(signs)
    return 0


def _domain(node: Node) -> tuple[int, Node, int] | None:
    """If an operation can fail: the operand at fault, the test for a good one, and a good one."""
    if node.op not in ("power", "call"):
        return None
    x, y = node.args[0], node.args[-1]
    positive, whole = _compare(x, ">"), y.op == "number" and y.data.denominator == 1
    match node.data:
        case None if _sign(x) == 2 or (_sign(y) and (whole or _sign(x))):
            return None
        case None if y.op == "number":
            return 0, _compare(x, "!=" if whole else ">" if y.negative else ">="), 1
        case None:
            integer = Node("compare", (y, Node("call", (y,), "floor")), "==")
            nonzero = _joined("and", _compare(x, "!="), integer)
            zero = _joined("and", _compare(x, "=="), _compare(y, ">="))
            return 0, _joined("or", positive, nonzero, zero), 1
        case "mod" if _sign(y) < 2:
            return 1, _compare(y, "!="), 1
        case "log" | "log2" if _sign(x) < 2:
            return 0, positive, 2  # not 1, since its logarithm may be a divisor
        case "sqrt" | "popcount" if not _sign(x):
            return 0, _compare(x, ">="), 1
        case "asin" | "acos" | "atanh":
            return 0, _compare(Node("call", (x,), "abs"), "<" + "=" * (node.data != "atanh"), 1), 0
        case "acosh":
            return 0, _compare(x, ">=", 1), 1
        case "gamma" if _sign(x) < 2:
            fraction = Node("compare", (x, Node("call", (x,), "floor")), "!=")
            return 0, _joined("or", positive, fraction), 1
    return None


def _summands(node: Node, tests: _Tests = ()) -> Iterator[tuple[Node, _Tests]]:
    """Each with the tests under which it counts."""
    if node.op == "cases":
        test, yes, no = node.args
        yield from _summands(yes, (*tests, test))
        yield from _summands(no, (*tests, _negated(test)))
    elif node.op == "add":
        for arg in node.args:
            yield from _summands(arg, tests)
    elif node.op != "number" or node.data:
        yield node, tests


class Eager:
    """Rewrites a formula for a reader that computes every arm and every test, taken or not.

        (n/k if k > 0 else 0)   becomes   (n/(k if k > 0 else 1) if k > 0 else 0)

    The value is the same wherever the formula has one. An operation that fails where its result is
    used still fails, unless it is in one of two tests that both fail and so excuse each other.
    """

    def __init__(self) -> None:
        self._totals: dict[Node, Node] = {}

    def __call__(self, node: Node, taken: _Tests = (), asked: _Tests = ()) -> Node:
        """`taken` holds in the arm that the node is in. Elsewhere its value can be anything.

        `asked` holds where the test that it is in matters. Tests guard each other in any order, so
        elsewhere only an operand that would fail may change.
        """
        if node.op == "cases":
            test, yes, no = node.args
            holds = self._total(test)
            args = [
                self(test, taken, (*asked, *self._matters(yes, no))),
                self(yes, (*taken, holds), asked),
                self(no, (*taken, _negated(holds)), asked),
            ]
        elif node.op in ("and", "or"):
            neutral = [self._total(t if node.op == "and" else _negated(t)) for t in node.args]
            args = [
                self(test, taken, (*asked, *neutral[:k], *neutral[k + 1 :]))
                for k, test in enumerate(node.args)
            ]
        elif node.op == "sum":
            body, first, last = node.args
            entered = Node("compare", (self._total(last), first), ">=")
            last = self(last, taken, asked)
            args = [
                self(body, (*taken, entered), asked),
                first,
                _forward(first, last) if taken or asked else last,
            ]
        elif node.op == "constant" and node.data == "undefined" and (taken or asked):
            zero = Node("cases", (_joined("and", *taken, *asked), number(0), number(1)))
            return Node("power", (zero, number(-1)))
        else:
            args = [self(arg, taken, asked) for arg in node.args]
        if (taken or asked) and (found := _domain(node)):
            at, good, other = found
            kept = [_joined("or", self._total(good), _joined("and", *asked))] if asked else []
            args[at] = Node("cases", (_joined("and", *taken, *kept), args[at], number(other)))
        return Node(node.op, tuple(args), node.data)

    def _total(self, node: Node) -> Node:
        """With some value everywhere, to guard by."""
        if node not in self._totals:
            args = list(map(self._total, node.args))
            if found := _domain(node):
                at, good, other = found
                args[at] = Node("cases", (self._total(good), args[at], number(other)))
            elif node.op == "sum":
                args[2] = _forward(args[1], args[2])
            undefined = node.op == "constant" and node.data == "undefined"
            self._totals[node] = number(1) if undefined else Node(node.op, tuple(args), node.data)
        return self._totals[node]

    def _matters(self, yes: Node, no: Node) -> _Tests:
        """Where the choice between two arms matters: a test's guard can be inside its arms."""
        arms = [list(_summands(arm)) for arm in (yes, no)]
        shared = {part for part, tests in arms[0] if not tests} & {part for part, _ in arms[1]}
        ways = dict.fromkeys(tests for part, tests in arms[0] + arms[1] if part not in shared)
        if not ways or () in ways:
            return ()
        return (self._total(_joined("or", *(_joined("and", *tests) for tests in ways))),)


def _forward(first: Node, last: Node) -> Node:
    """A sum's last index. Over a range that runs backward, sympy visits indices below the first."""
    return Node("call", (last, addition([first, number(-1)])), "max")
