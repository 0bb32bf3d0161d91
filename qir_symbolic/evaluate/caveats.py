"""Caveats: the lines at which, for given values, a run would count something else."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from qir_symbolic import limits
from qir_symbolic.errors import Location, UsageError
from qir_symbolic.estimate.record import Record, Symbol
from qir_symbolic.evaluate.grid import Grid, extremes
from qir_symbolic.evaluate.points import point_of, quantity
from qir_symbolic.host.stack import with_room
from qir_symbolic.symbolic import hazards
from qir_symbolic.symbolic.doubles import is_finite
from qir_symbolic.symbolic.hazards import Site
from qir_symbolic.symbolic.numeric.witness import Firing, Search
from qir_symbolic.symbolic.terms import Number

Point = Mapping[Symbol, Number]
_MOST_LINES = 3  # one overflow brings on others


@dataclass(frozen=True)
class Caveat:
    at: str  # the file and the line
    text: str

    def __str__(self) -> str:
        return f"{self.at}: {self.text}"


def _brief(value: Any, digits: int) -> str:
    if value != value or not is_finite(value) or abs(value) == float("inf"):
        return "not a number" if value != value else "infinite"
    x = quantity(value) if not isinstance(value, float) else value
    if abs(x) < 10**digits:
        return str(x) if type(x) is int else f"{x:.{digits}g}"
    return f"{Decimal(x):.{1 if digits < 12 else digits}e}".replace("e+", "e")


def _text(site: Site, firing: Firing) -> str:
    if firing.value is None:
        risk = "round another way" if site.kind == hazards.ROUNDING else "overflow"
        return f"a run may {risk} here; there are too many cases to check"
    if firing.machine is None:
        below = site.low is not None and firing.value < site.low
        text = site.text.replace("more than", "less than") if below else site.text
        return text.replace("{}", _brief(firing.value, 6))
    shown = [_brief(value, 17 if site.kind == hazards.ROUNDING else 6) for value in firing]
    shown = [_brief(value, 24) for value in firing] if shown[0] == shown[1] else shown
    return site.text.replace("{}", shown[0], 1).replace("{}", shown[1], 1)


def _caveats(found: Mapping[Site, Firing]) -> tuple[Caveat, ...]:
    # A value that was too large to begin with explains all else, and a sure fault any doubt.
    given = {site: firing for site, firing in found.items() if site.kind == hazards.PARAMETER}
    sure = {site: firing for site, firing in found.items() if firing.value is not None}
    lines: dict[str, str] = {}
    chosen = given or sure or found
    for site in sorted(chosen, key=lambda site: (site.kind == hazards.ROUNDING, site.number)):
        firing = chosen[site]
        lines.setdefault(str(site.at or Location("the entry")), _text(site, firing))
    return tuple(Caveat(*line) for line in list(lines.items())[:_MOST_LINES])


def caveats_at(record: Record, point: Point) -> tuple[Caveat, ...]:
    """A hazard that depends on a symbol with no value gives none."""
    if not record.hazards.terms:
        return ()
    closed = all(result.closed for result in record.results.values())
    steps = limits.CAVEAT_STEPS * (1 if closed else 10)
    search = Search({s.atom: value for s, value in point.items()}, steps=steps)
    return with_room(lambda: _caveats(search.run(record.hazards)))


def _is_allowed(record: Record, given: Mapping[str, Number]) -> bool:
    try:
        point_of(record, given)
    except UsageError:
        return False
    return True


def _suspects(record: Record, axes: Mapping[str, Sequence[Number]]) -> Collection[Site]:
    """The hazards that may fire for some of these values. One that is not allowed has no answer."""
    ends = {}
    for name, values in axes.items():
        ends[name] = extremes(values)
        if not all(_is_allowed(record, {name: end}) for end in ends[name]):
            if not (allowed := [x for x in values if _is_allowed(record, {name: x})]):
                return ()
            ends[name] = extremes(allowed)
    low, high = (point_of(record, {name: pair[k] for name, pair in ends.items()}) for k in (0, 1))
    search = Search({}, spread={s.atom: (low[s], high[s]) for s in low})
    return with_room(lambda: search.suspects(record.hazards))


def caveats_over(record: Record, grid: Grid) -> list[tuple[range, tuple[Caveat, ...]]]:
    """For runs of points, which cover the grid in order. Most are cleared many at a time."""
    if not record.hazards.terms:
        return [(range(len(grid)), ())]
    found: list[tuple[range, tuple[Caveat, ...]]] = []
    pending, left = [range(len(grid))], limits.CAVEAT_POINTS
    while pending:
        span, left = pending.pop(), 0 if limits.is_late() else left - 1
        if len(span) == 1 and left > 0:
            allowed = _is_allowed(record, point := grid[span[0]])
            found.append((span, caveats_at(record, point_of(record, point)) if allowed else ()))
        elif not (suspects := _suspects(record, grid.within(span))):
            found.append((span, ()))
        elif left > 0:
            pending += [span[len(span) // 2 :], span[: len(span) // 2]]
        else:
            at = min(suspects, key=lambda site: site.number).at
            doubt = Caveat(str(at), "a run may differ here; the sweep has too many points to check")
            found.append((span, (doubt,)))
    return found
