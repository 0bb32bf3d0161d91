"""From options to an estimate: values, sweeps, sources and saved files."""

from __future__ import annotations

import math
import re
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qir_symbolic import api, limits
from qir_symbolic.api.goals import Ranges, Wish
from qir_symbolic.errors import UsageError
from qir_symbolic.estimate import spans, values
from qir_symbolic.estimate.datafiles import parse_json
from qir_symbolic.estimate.record import Record
from qir_symbolic.estimate.synthesis import synthesis_model
from qir_symbolic.evaluate.grid import Grid, extremes
from qir_symbolic.frontend.program import FOR_MACHINES, METRICS, symbol_name
from qir_symbolic.saved import order
from qir_symbolic.symbolic.terms import Number

_ONE_NUMBER = re.compile(
    r"""[-+]?\d{1,3}(,\d{3})+(\.\d*)?([eE][-+]?\d+)?  # 16,384
    | [-+]?\d{1,3}(\.\d{3})+,\d+  # 1.024,5
    | ([-+]?\d+,\d+([eE][-+]?\d+|\*10\^.*?)(,|$))+  # 1,5e-3
    | .*\d,0\d.*  # 0,05
    """,
    re.VERBOSE,
)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")  # a doubt only where fractions make sense


def _warn_of_commas(name: str, text: str) -> None:
    words = text.split(",")
    print(
        f"warning: the value of {name}, '{text}', is swept as {len(words)} values: "
        f"{' and '.join(words)}\n"
        "help: write one number without commas, as in 16384 or 1.5e-3; "
        "a space after each comma marks a list",
        file=sys.stderr,
    )


def numbers(name: str, text: str, fractional: bool = False) -> Sequence[Number]:
    """One value, a list, or a range with an optional step or factor."""
    if not spans.is_stepped(text):
        if re.fullmatch(r"\d{1,3}(,\d{3})+", text) and ",0" in text:
            raise UsageError(
                f"the value of {name}, '{text}', could be one number or a list",
                remedy="write large numbers without commas",
            )
        listed = [values.number(name, word.strip()) for word in spans.words(text)]
        if _ONE_NUMBER.fullmatch(text) or (fractional and _DECIMAL_COMMA.fullmatch(text)):
            _warn_of_commas(name, text)
        return listed
    return spans.steps(name, text)


def _meant(name: str, text: str) -> Sequence[Any]:
    """The values of one --set. Whether a word is a number or a string, its parameter will say."""
    if text[0] == "@":
        return [Path(text[1:]).expanduser()]
    if text[0] in '["':
        return [parse_json(text, None)]
    return numbers(name, text) if "," in text or spans.is_stepped(text) else [text]


def pairs(words: list[str], option: str, shape: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise UsageError(f"cannot read {option} '{word}'", remedy=f"write {option} {shape}")
        if found.setdefault(name, value) != value:
            raise UsageError(f"{name} is given two values", remedy=f"keep one {option} for it")
    return found


class Inputs:
    def __init__(self, options: Namespace, sweeps: bool = False) -> None:
        self.options = options
        self._texts = pairs(options.set, "--set", "NAME=VALUE")
        with self._in_time():
            given = {name: _meant(name, text) for name, text in self._texts.items()}
        self.axes = {name: found for name, found in given.items() if len(found) > 1}
        self.values: dict[str, Any] = {
            name: found[0] for name, found in given.items() if len(found) == 1
        }
        if self.axes and not sweeps:
            raise UsageError(
                f"{options.command} takes one value for {next(iter(self.axes))}",
                remedy="sweep with `evaluate` or `optimize`; an array is written [1, 2, 3]",
            )
        if math.prod(map(len, self.axes.values())) > limits.SWEEP_POINTS:
            raise UsageError(
                f"the sweep has more than {limits.SWEEP_POINTS:,} points",
                remedy="use a larger step",
            )
        self.grid = Grid(self.axes)
        self.sources = [
            path
            for path in options.files
            if path.suffix.lower() != ".json" or path.name == "qsharp.json"
        ]
        saved = [path for path in options.files if path not in self.sources]
        if len(saved) > 1:
            raise UsageError("only one saved file can be given")
        self.saved = api.load(saved[0]) if saved else None
        self.solution = self.saved if isinstance(self.saved, api.Solution) else None
        if self.sources and isinstance(self.saved, api.Estimate):
            raise UsageError(
                "a saved estimate stands in place of its sources", remedy="give one or the other"
            )
        if self.solution is not None and self.sources:
            record = self.solution._choice.record
            model = record.synthesis
            options.entry = options.entry or record.entry
            options.granularity = options.granularity or record.granularity
            options.assume += [
                f"{kind} <= {s.most}" for s in record.symbols if s.most > 1 for kind in s.types
            ]
            options.exact_angles |= model.exact_angles
            options.synthesis = options.synthesis or (
                model.formula if model.name == "custom" else model.name
            )

    def _in_time(self) -> AbstractContextManager[None]:
        """A value may be a formula, with a long sum in it."""
        if not self.options.time_limit > 0:
            raise UsageError("the time limit must be a positive number of seconds")
        return limits.time_limit(self.options.time_limit)

    def take_solution(self, epsilons: bool = True, chosen: bool = True) -> None:
        """A saved solution's values fill in for those that --set and --choose do not name."""
        if self.solution is not None:
            choice = self.solution._choice
            own = {
                name: value
                for name, value in choice.epsilons.items()
                if epsilons or name in choice.pinned
            }
            saved = {**choice.parameters, **own, **(choice.chosen if chosen else {})}
            left = {*self.axes, *map(symbol_name, self._choices())}
            self.values = {n: v for n, v in saved.items() if n not in left} | self.values

    def _choices(self) -> dict[str, str]:
        return pairs(getattr(self.options, "choose", []), "--choose", "NAME=1..64")

    def _named(self) -> list[str]:
        """The names in the goal's formulas."""
        o = vars(self.options)
        return Wish(limit=o.get("limit"), minimize=o.get("minimize"), pareto=o.get("pareto")).names

    def has_goal(self) -> bool:
        o = self.options
        return bool(o.choose or o.limit or o.minimize or getattr(o, "pareto", None))

    def keywords(self) -> dict[str, Any]:
        """The options that say how to read the sources, as the API takes them."""
        o = self.options
        # A sweep that goes below 1 says so, as --set does for one value.
        lowest = {name: extremes(axis)[0] for name, axis in self.axes.items()}
        wider = [
            f"{name} >= {values.show(low)}"
            for name, low in lowest.items()
            if low < 1 and isinstance(low, int)
        ]
        # Asking for these now saves analysing the program twice.
        taken = {*self.values, *self.axes, *self._choices()}
        named = [name for name in self._named() if name in METRICS and name not in taken]
        if o.command == "physical":
            stated = ["qubits"] * (o.logical_qubits is not None)
            named = [name for name in (*named, *FOR_MACHINES) if name not in stated]
        given = {
            "entry": o.entry,
            "include": o.include,
            "define": o.define,
            "std": o.std,
            "compile_commands": o.compile_commands,
            "metrics": [*(o.metric or ["T"]), *named] if named else o.metric,
            "form": getattr(o, "form", None),
            "granularity": o.granularity,
            "synthesis": o.synthesis or None,
            "exact_angles": o.exact_angles,
            "assume": o.assume + wider,
            "time_limit": o.time_limit,
        }
        return {name: value for name, value in given.items() if value is not None}

    def estimate(self, given: Mapping[str, object], breakdown: bool = False) -> api.Estimate:
        """The formulas, with the given values in them."""
        found = self._estimate(given, breakdown)
        self._check_decimal_commas(found._record)
        if getattr(self.options, "format", None) == "csv":  # a table has no place for them
            sys.stderr.writelines(f"note: {note}\n" for note in found._record.notes)
        return found

    def _check_decimal_commas(self, record: Record) -> None:
        """`2,5` is plainly a list for an integer, so this waits until the types are known."""
        reals = {name for s in record.symbols if not s.atom.integer for name in (s.name, *s.types)}
        for name, text in self._texts.items():
            doubtful = _DECIMAL_COMMA.fullmatch(text) and not _ONE_NUMBER.fullmatch(text)
            if doubtful and not reals.isdisjoint((name, symbol_name(name))):
                _warn_of_commas(name, text)

    def _estimate(self, given: Mapping[str, object], breakdown: bool) -> api.Estimate:
        if self.saved is None or self.sources:
            return api.extract(*self.sources, values=given, breakdown=breakdown, **self.keywords())
        o = self.options
        whole = self.saved.estimate if isinstance(self.saved, api.Solution) else self.saved
        record = whole._record
        conflicts = {
            "--form": o.form not in (None, record.form),
            "--granularity": o.granularity not in (None, record.granularity),
            "--synthesis": o.synthesis is not None
            and synthesis_model(o.synthesis) != replace(record.synthesis, exact_angles=False),
            "--exact-angles": o.exact_angles and not record.synthesis.exact_angles,
            "--entry": o.entry not in (None, record.entry),
            "--assume": o.assume,
            "-I, -D or --std": o.include or o.define or o.std,
            "--emit": getattr(o, "emit", None),
        }
        for option in (option for option, clash in conflicts.items() if clash):
            raise UsageError(
                f"{option} cannot change a saved estimate", remedy="give the source in its place"
            )
        if o.metric:
            named = self._named()
            if o.command == "physical":
                named += FOR_MACHINES
            whole = whole._only([*o.metric, *(name for name in named if name in record.results)])
        unnamed = (not word.rpartition("=")[0] for word in getattr(o, "fail_above", ()))
        if o.command == "report" or any(unnamed):
            order.first_metric(whole._record)
        with limits.time_limit(o.time_limit):
            return whole._at(given)

    def budgets(self) -> list[dict[str, Number]]:
        o = self.options
        name = "max_error" if o.max_error is not None else "max_cost"
        text = getattr(o, name)
        with self._in_time():
            found = [] if text is None else numbers("the budget", text, name == "max_error")
        return [{name: value} for value in found]

    def one_budget(self) -> dict[str, Number] | None:
        if len(found := self.budgets()) > 1:
            raise UsageError(
                f"{self.options.command} takes one budget", remedy="sweep with `optimize`"
            )
        return found[0] if found else None

    def ranges(self) -> Ranges:
        ranges = {}
        for name, text in pairs(self.options.range, "--range", "NAME=LOW:HIGH").items():
            low, colon, high = text.partition(":")
            if not colon:
                raise UsageError(
                    f"cannot read --range '{name}={text}'",
                    remedy="write --range NAME=LOW:HIGH; either end may be left out",
                )
            ends = [
                float(min(values.number(name, end), 10**300)) if end else None
                for end in (low, high)
            ]
            ranges[name] = ends[0], ends[1]
        return ranges

    def search(self, budget: Mapping[str, Any] | None) -> dict[str, Any]:
        """A goal and how to meet it, as the API takes them."""
        o = self.options
        goal = {"choose": self._choices(), "limit": o.limit, "minimize": o.minimize}
        return {
            **(budget or {}),
            **goal,
            "method": o.method,
            "seed": o.seed,
            "ranges": self.ranges(),
        }
