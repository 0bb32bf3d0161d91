"""The JSON format of a solution, both ways."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from qir_symbolic.estimate.record import ERROR
from qir_symbolic.estimate.spans import span_of
from qir_symbolic.evaluate.caveats import Caveat
from qir_symbolic.evaluate.points import Quantity
from qir_symbolic.export import header
from qir_symbolic.export.layout import Layout
from qir_symbolic.export.solution import gain
from qir_symbolic.export.tables import Failure
from qir_symbolic.host import digits
from qir_symbolic.optimize.choice import Choice, End, Standing
from qir_symbolic.optimize.goal import Goal
from qir_symbolic.saved import document, order
from qir_symbolic.saved.document import plain

_LATER_KEYS = ("exact_chosen", "integers", "formulas")  # early files have none of them


def failed_summary(failure: Failure) -> dict[str, Any]:
    return {"parameters": plain(failure.given), **plain(failure.budget), "failed": failure.reason}


def summary(choice: Choice) -> dict[str, Any]:
    goal, results = choice.goal, choice.record.results
    return {
        "parameters": plain(choice.parameters),
        "objective": goal.objective,
        "objective_value": choice.reached,
        "budget": None
        if goal.budget is None
        else {
            "metric": goal.limited,
            "value": float(min(goal.budget, 10**308)),
            "exactly": digits.written(goal.budget),
        },
        "limits": [
            {"limit": text, "subject": subject, "value": value, "binds": binds}
            for text, subject, value, binds in choice.standings
        ],
        "range_ends": [{"name": name, "upper": upper} for name, upper in choice.ends],
        "chosen": plain(choice.chosen),
        "integers": choice.integers,
        "formulas": choice.formulas,
        "values": choice.epsilons,
        "error_shares": choice.shares,
        "other_error_share": choice.other_share,
        "results": {
            m: {"value": value, **document.labels(results[m])}
            for m, value in choice.results.items()
        },
        "method": goal.method,
        "evaluations": choice.evaluations,
        "lower_bound": choice.lower_bound,
        "equal_shares": choice.equal_shares,
        "gain": gain(choice),
        "caveats": document.caveats(choice.caveats),
    }


def to_document(choice: Choice) -> dict[str, Any]:
    goal, estimate = choice.goal, document.to_document(choice.record)
    made = document.envelope("solution", choice.record, Layout(choice.record)) | {
        "cpp_settings": header.settings_text(choice.settings()),
        **summary(choice),
        "metric": goal.metric,
        "seed": goal.seed,
        "ranges": goal.ranges,
        "pinned": choice.pinned,
        "exact_parameters": {
            name: digits.written(value) for name, value in choice.parameters.items()
        },
        "exact_chosen": {name: digits.written(value) for name, value in choice.chosen.items()},
        "goal": {
            "minimize": goal.minimize,
            "limits": goal.limits,
            "choose": {name: str(span) for name, span in goal.choose.items()},
            "second": goal.second,
        },
        "estimate": estimate,
    }
    return order.of(made, "exact_parameters", "values", "error_shares", "ranges", *_LATER_KEYS)


def _quantity(value: object) -> Quantity:
    if not isinstance(value, int | float | Decimal):
        raise TypeError(f"{value!r} is not a number")
    return value


def from_document(saved: Mapping[str, Any]) -> Choice:
    record = document.from_document(saved["estimate"], str(saved["metric"]))

    saved = {**{key: {} for key in ("goal", *_LATER_KEYS)}, **saved}
    asked, budget, symbols = saved["goal"], saved["budget"], {s.name: s for s in record.symbols}

    def entries(key: str, *leading: str) -> Iterable[tuple[str, Any]]:
        return order.restored(saved, key, [*leading, *symbols]).items()

    chosen = {str(name): document.exactly(value) for name, value in entries("exact_chosen")}
    goal = Goal(
        metric=str(saved["metric"]),
        limited=ERROR if budget is None else str(budget["metric"]),
        budget=None if budget is None else document.exactly(budget["exactly"]),
        method=str(saved["method"]),
        seed=int(saved["seed"]),
        ranges={str(name): (float(low), float(high)) for name, (low, high) in entries("ranges")},
        minimize=asked.get("minimize") and str(asked["minimize"]),
        limits=tuple(map(str, asked.get("limits", ()))),
        choose={name: span_of(symbols[name], str(asked["choose"][name])) for name in chosen},
        second=asked.get("second") and str(asked["second"]),
    )
    epsilons = {str(name): float(value) for name, value in entries("values")}
    formulas = {str(text): _quantity(value) for text, value in entries("formulas")}
    known = {name: s.most for name, s in symbols.items() if s.is_epsilon}
    if (
        not {goal.metric, goal.limited} <= record.results.keys()
        or goal.objective not in record.results.keys() | formulas.keys()
        or not all(0 < value <= known.get(name, 0) for name, value in epsilons.items())
        or any(
            name in known or (symbols[name].atom.integer and x % 1) for name, x in chosen.items()
        )
    ):
        raise ValueError("its values do not fit its estimate")
    return Choice(
        record=record,
        goal=goal,
        parameters={
            str(name): document.exactly(value)
            for name, value in entries("exact_parameters", *record.values)
        },
        epsilons=epsilons,
        pinned=tuple(map(str, saved["pinned"])),
        shares={str(name): float(value) for name, value in entries("error_shares")},
        results={metric: _quantity(saved["results"][metric]["value"]) for metric in record.results},
        lower_bound=saved["lower_bound"] and _quantity(saved["lower_bound"]),
        equal_shares=saved["equal_shares"] and _quantity(saved["equal_shares"]),
        evaluations=int(saved["evaluations"]),
        caveats=tuple(Caveat(str(c["at"]), str(c["text"])) for c in saved.get("caveats", ())),
        chosen=chosen,
        formulas=formulas,
        integers={str(name): int(value) for name, value in entries("integers")},
        standings=tuple(
            Standing(str(x["limit"]), str(x["subject"]), _quantity(x["value"]), bool(x["binds"]))
            for x in saved.get("limits", ())
        ),
        ends=tuple(End(str(x["name"]), bool(x["upper"])) for x in saved.get("range_ends", ())),
    )
