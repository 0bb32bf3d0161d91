"""A choice as text, a C++ header and a row of a table."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from qir_symbolic.estimate.record import ERROR
from qir_symbolic.estimate.values import listed, show
from qir_symbolic.evaluate.points import Quantity
from qir_symbolic.export import header
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.tables import Column, Row, caveat_cells, input_cells, result_cells, rounded
from qir_symbolic.export.text import caveat_lines, status_lines, wrapped
from qir_symbolic.optimize.choice import Choice, End

_MOST_LISTED = 40  # characters of a list of options


def _ratio(a: Quantity | None, b: Quantity | None) -> float | None:
    return None if a is None or not b or min(a, b) < 0 else float(Decimal(a) / Decimal(b))


def gain(choice: Choice) -> float | None:
    return _ratio(choice.equal_shares, choice.reached)


def _verdict(choice: Choice) -> str:
    goal, floor, reached = choice.goal, choice.lower_bound, choice.reached
    if floor is None:
        return "none proven, so this is only the best that was found"
    exact = choice.is_exact(goal.objective, *(standing.text for standing in choice.standings))
    of = " in these ranges" * bool(choice.ends) + " for these upper bounds" * (not exact)
    claim = f"{goal.objective} >= {rounded(floor, ROUND_FLOOR)}"
    if floor == reached:
        return f"{claim}, so this is optimal{of}"
    ratio = _ratio(reached, floor) if reached > 0 else _ratio(-floor, -reached)
    if ratio is None or ratio > 1.5:
        return f"{claim}{of}, which is too weak to call this optimal"
    # Rounded up, so that it never claims more than was proven.
    return (
        f"{claim}, so this is within {max(-((1 - ratio) * 1e4 // 1), 1) / 100:.2f}% of optimal{of}"
    )


def task(choice: Choice) -> str:
    goal = choice.goal
    at = listed(choice.parameters)
    held = " and ".join(filter(None, (goal.budget_text, *goal.limits)))
    return f"least {goal.objective}" + f" with {held}" * bool(held) + f", at {at}" * bool(at)


def headline(choice: Choice) -> str:
    return f"{choice.record.entry}: {task(choice)}"


def result_texts(choice: Choice) -> dict[str, str]:
    """Each with its sign. A bound is rounded up, so that it stays one."""
    texts = {
        text: f"= {rounded(value)}" + ("" if choice.is_exact(text) else ", from upper bounds")
        for text, value in choice.formulas.items()
    }
    for metric, value in choice.results.items():
        sign, way = ("=", ROUND_HALF_EVEN) if choice.is_exact(metric) else ("<=", ROUND_CEILING)
        texts[metric] = f"{sign} {rounded(value, way)}"
    return texts


def _result_lines(choice: Choice) -> list[str]:
    texts = result_texts(choice)
    width = max(map(len, texts))
    return [f"{name:{width}} {text}" for name, text in texts.items()]


def _held_back(choice: Choice, end: End) -> str:
    where = f"{end.name} is at the {'top' if end.is_upper else 'bottom'} of its range, which binds"
    if end.name in choice.chosen:
        return f"{where}; a wider --choose may do better"
    liftable = (
        end.is_upper and choice.epsilons[end.name] < 1 and not end.name.startswith("epsilon_R")
    )
    if liftable and end.name not in choice.goal.ranges:
        return f"{where}; if it has units, --range {end.name}=:10 lets it pass 1"
    return f"{where}; a wider --range may do better"


def comparison_lines(choice: Choice) -> Iterator[str]:
    for limit in choice.standings:
        verdict = "binds" if limit.binds else "does not bind"
        value = "" if limit.subject in choice.results else f", at {rounded(limit.value)}"
        yield f"Limit:        {limit.text} {verdict}{value}"
    yield from (f"Range:        {_held_back(choice, end)}" for end in choice.ends)
    if (factor := gain(choice)) is not None and choice.equal_shares is not None:
        equal = f"{choice.goal.objective} = {rounded(choice.equal_shares)}"
        yield f"Equal shares: {equal}, {factor:.3f} times this"
    yield f"Lower bound:  {_verdict(choice)}"
    yield f"Method:       {choice.goal.method}, {choice.evaluations:,} evaluations"


def _setting_lines(choice: Choice) -> Iterator[str]:
    width = max(map(len, (*choice.chosen, *choice.epsilons)), default=0)
    for name, value in choice.chosen.items():
        span = choice.goal.choose[name]
        among = str(span) if span.options else f"{show(span.low)}:{show(span.high)}"
        if len(among) > _MOST_LISTED or "/" in among:
            among = f"{len(span.options or ())} values, {show(span.low)} to {show(span.high)}"
        yield f"{name:{width}} = {show(value):14}   chosen from {among}"
    costs = [result.formula for metric, result in choice.record.results.items() if metric != ERROR]
    for symbol, epsilon in choice.settings().items():
        note = f"{choice.shares.get(symbol.name, 0):7.2%} of the error"
        note += "" if any(symbol.atom in cost.free for cost in costs) else ", and costs nothing"
        note = "  as given" if symbol.name in choice.pinned else note
        yield f"{symbol.name:{width}} = {epsilon!r:14} {note}"
    if choice.shares and abs(choice.other_share) >= 5e-5:
        yield f"{'':{width + 17}} {choice.other_share:7.2%} of the error is from no chosen epsilon"


def integer_lines(choice: Choice) -> list[str]:
    words = ", ".join(
        f"{name} = {show(value)}".replace(" ", "\0") for name, value in choice.integers.items()
    )
    return [wrapped("so ", words).replace("\0", " ")] if words else []


def as_text(choice: Choice) -> str:
    settings = list(_setting_lines(choice)) or ["There is no epsilon to choose."]
    blocks = [
        [headline(choice)],
        settings + integer_lines(choice),
        _result_lines(choice),
        list(comparison_lines(choice)),
        status_lines(Layout(choice.record)) + caveat_lines(choice.caveats),
    ]
    return "\n\n".join(map("\n".join, blocks)) + "\n"


def as_header(choice: Choice) -> str:
    lines = [headline(choice), *(f"{name} = {value!r}" for name, value in choice.epsilons.items())]
    lines += [*integer_lines(choice), *_result_lines(choice), *caveat_lines(choice.caveats)]
    lines += choice.record.notes
    chosen = {s: choice.chosen[s.name] for s in choice.record.symbols if s.name in choice.chosen}
    return header.render(choice.settings(), lines, chosen)


def row(choice: Choice) -> Row:
    goal = choice.goal
    budget = Column("max_error" if goal.limited == ERROR else "max_cost")
    return {
        **input_cells(choice.record, choice.parameters),
        **({} if goal.budget is None else {budget: goal.budget}),
        **input_cells(choice.record, choice.chosen | choice.epsilons),
        **result_cells(choice.record, choice.results),
        **{Column(text, "metric"): value for text, value in choice.formulas.items()},
        Column("lower_bound"): choice.lower_bound,
        Column("gain"): gain(choice),
        **caveat_cells(choice.caveats),
    }


def brief_row(choice: Choice) -> Row:
    """The same, rounded for people. The values that go into a circuit keep their digits."""
    cells = dict(row(choice))
    for column, value in cells.items():
        if isinstance(value, int | float | Decimal) and column.role == "metric":
            cells[column] = rounded(
                value, ROUND_HALF_EVEN if choice.is_exact(column.name) else ROUND_CEILING
            )
    floor, factor = choice.lower_bound, gain(choice)
    cells[Column("lower_bound")] = floor and rounded(floor, ROUND_FLOOR)
    cells[Column("gain")] = factor and f"{factor:.3f}"
    return cells
