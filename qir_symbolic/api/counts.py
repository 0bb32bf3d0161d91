"""The costs of one run of a program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from qir_symbolic import limits
from qir_symbolic.estimate import choices
from qir_symbolic.estimate.record import ERROR
from qir_symbolic.estimate.settings import PathLike, request_for, settings_for
from qir_symbolic.estimate.synthesis import Synthesis
from qir_symbolic.evaluate.points import Quantity, quantity, shown
from qir_symbolic.saved import document, encoding
from qir_symbolic.symbolic.terms import tidy

if TYPE_CHECKING:
    from qir_symbolic.run.counting import Run


@dataclass(frozen=True, repr=False)
class Count:
    """What one run cost. Made by `count`."""

    entry: str
    results: dict[str, Quantity]  # each metric, and the error
    values: dict[str, int | float]  # what it ran with
    measurements: int
    outcomes: str | None  # what they read, if there were any
    seconds: float  # inside the entry
    notes: tuple[str, ...]  # the data, and the inputs that were made up
    sources: tuple[str, ...]  # the user's files that were read
    _synthesis: Synthesis

    def export(self, format: str = "text") -> str:
        """As "text" or "json"."""
        if choices.one_of("format", format, choices.COUNT_FORMATS) == "json":
            return self._as_json()
        width = max(map(len, self.results))
        how = "Counted in one run"
        if self.measurements:
            how += f", with outcomes {self.outcomes} for its {self.measurements:,} measurements."
            how += "\nOther outcomes may cost more or less"
        lines = [
            self.entry,
            "",
            *(f"{m:{width}} = {shown(value)}" for m, value in self.results.items()),
            "",
            f"{how}.",
            f"Synthesis: {self._synthesis}",
            *(f"Note:      {note}" for note in self.notes),
        ]
        return "\n".join(lines) + "\n"

    def _as_json(self) -> str:
        return encoding.dumps(
            {
                "format_version": document.FORMAT_VERSION,
                "kind": "count",
                "entry": self.entry,
                "values": self.values,
                "results": {m: {"value": v, "exact": True} for m, v in self.results.items()},
                "measurements": self.measurements,
                "outcomes": self.outcomes,
                "worst_case": False,
                "seconds": self.seconds,
                "synthesis": document.model(self._synthesis),
                "notes": list(self.notes),
            }
        )

    def __repr__(self) -> str:
        return self.export()


def _notes(done: Run) -> tuple[str, ...]:
    arrays = done.report.arrays
    return (
        *done.given.notes,
        *(f"{name} was not given, and was run as 1" for name in done.made_up),
        *(f"{array.name} held the qubit numbers from {array.first} up" for array in arrays),
        *(f"{name} held zeros" for name in done.blank),
    )


def count(
    *paths: PathLike,
    source: str | None = None,
    language: str = "c++",
    entry: str | None = None,
    include: PathLike | Iterable[PathLike] = (),
    define: str | Iterable[str] = (),
    std: str | None = None,
    compile_commands: PathLike | None = None,
    metrics: str | Iterable[str] = "T",
    granularity: str = "type",
    synthesis: str = "paper",
    exact_angles: bool = False,
    assume: str | Iterable[str] = (),
    values: Mapping[str, object] | None = None,
    outcomes: str = "zeros",
    seed: int = 0,
    time_limit: float = limits.SECONDS,
) -> Count:
    """Build the program, run it at `values`, and add up its costs.

    The keywords are the options of the `count` command.
    """
    from qir_symbolic.run import counting

    request = request_for(
        paths,
        source,
        language,
        entry,
        include,
        define,
        std,
        compile_commands,
        granularity,
        exact_angles,
    )
    settings = settings_for(
        metrics,
        "exact",
        granularity,
        synthesis,
        assume,
        values or {},
        False,
        time_limit,
        exact_angles,
    )
    rule = counting.Outcomes(outcomes, seed)
    done = counting.count(request, settings, rule)
    report = done.report
    return Count(
        entry=done.program.entry,
        results={
            m: quantity(tidy(report.totals.get(m, Fraction(0)))) for m in (*settings.metrics, ERROR)
        },
        values={name: v if isinstance(v, int) else float(v) for name, v in done.values.items()},
        measurements=report.measured,
        outcomes=str(rule) if report.measured else None,
        seconds=report.seconds,
        notes=_notes(done),
        sources=tuple(done.program.sources),
        _synthesis=settings.synthesis,
    )
