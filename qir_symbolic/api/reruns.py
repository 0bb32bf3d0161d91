"""Follows a program again, for values that its formulas cannot take."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from qir_symbolic import limits
from qir_symbolic.errors import Error, UsageError
from qir_symbolic.estimate.record import Record
from qir_symbolic.estimate.settings import Settings
from qir_symbolic.evaluate.points import point_of

if TYPE_CHECKING:
    from qir_symbolic.passes.pipeline import Compiled


class Reruns:
    def __init__(
        self, record: Record, compiled: Compiled | None, settings: Settings | None
    ) -> None:
        self._record, self._compiled, self._settings = record, compiled, settings

    def data_among(self, names: Iterable[str]) -> list[str]:
        source = self._compiled or self._record.rerun
        return [name for name in names if source and name in source.program.layouts]

    def at(self, values: Mapping[str, object]) -> tuple[Record, Compiled, Settings]:
        """As if the values had been given from the start."""
        from qir_symbolic.passes.pipeline import Compiled

        record, rerun, data = self._record, self._record.rerun, self.data_among(values)
        point_of(record, {name: value for name, value in values.items() if name not in data})
        if self._compiled is None or self._settings is None:
            assert rerun is not None
            self._compiled = Compiled(rerun.program)
            self._settings = Settings(
                record.synthesis,
                tuple(record.results),
                record.form,
                record.granularity,
                rerun.assume,
                record.values | rerun.data,
                record.shares is not None,
            )
        for name in (name for name in data if name in self._settings.values):
            raise UsageError(
                f"these formulas were made for the {name} that was given then",
                remedy=f"extract them again without setting {name}",
            )
        settings = dataclasses.replace(
            self._settings,
            values={**self._settings.values, **values},
            seconds=limits.seconds_allowed(self._settings.seconds),
        )
        return self._compiled.analyse(settings), self._compiled, settings


def require_formulas_to_search(record: Record) -> None:
    if record.is_put_off:
        names = ", ".join(s.name for s in record.needed)
        notes = [note for result in record.results.values() for note in result.residuals]
        raise Error(
            f"there is no formula to search: classical code must be run for each value of {names}",
            notes[0].location if notes else None,
            "give or sweep those values with --set, or state this code's cost with Q_COST",
        )


def require_same_labels(record: Record, found: Record) -> None:
    """Plain numbers carry no label, so one that was promised as exact must be."""
    for metric, result in found.results.items():
        if record.results[metric].exact and not result.exact:
            raise Error(
                f"at these values {metric} is only an upper bound: {result.bounds[0].text}",
                result.bounds[0].location,
                "give the values to `extract`, whose answer is labelled",
            )


class Labels:
    """A record with labels that are true of each of the records that were made from it."""

    def __init__(self, record: Record) -> None:
        self._original = self.record = record

    def add(self, found: Record) -> None:
        if found is self._original or not self._original.is_put_off:
            return
        seen = [found] if self.record is self._original else [found, self.record]
        results: dict[str, Any] = {}
        for metric, result in self._original.results.items():
            each = [other.results[metric] for other in seen]
            results[metric] = dataclasses.replace(
                result,
                bounds=tuple(sorted({note for one in each for note in one.bounds})),
                expected=any(one.expected for one in each),
            )
        self.record = dataclasses.replace(self._original, results=results)
