"""Hardware, by name or from a TOML file."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from qir_symbolic.errors import Error, Location, UsageError
from qir_symbolic.estimate.settings import PathLike
from qir_symbolic.host.text import decode, read_bytes

GATES, MAJORANA, ATOMS = "gate-based", "majorana", "neutral-atom"
FACTORIES = ("round-based", "litinski")
LARGEST_DISTANCE = 99  # qdk's search for factories takes time in its cube
_THRESHOLD = 0.01  # of qdk's surface codes
_MAJORANA_RATES = (1e-4, 1e-5, 1e-6)  # for these alone qdk knows the T gate's rate
_UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_NUMBER = r"(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?"
_FILE_BYTES = 100_000


@dataclass(frozen=True)
class Hardware:
    """Times are in nanoseconds."""

    name: str
    model: str
    error_rate: float
    gate_time: int | None
    two_qubit_gate_time: int | None
    measurement_time: int
    factory: str = FACTORIES[0]
    slow_down: tuple[float, ...] = (1.0,)
    max_distance: int = 51

    @property
    def code(self) -> str:
        return "three-auxiliary surface code" if self.model == MAJORANA else "surface code"

    def __str__(self) -> str:
        times = {"gates": self.gate_time, "measurements": self.measurement_time}
        if self.two_qubit_gate_time != self.gate_time:
            times["two-qubit gates"] = self.two_qubit_gate_time
        parts = [f"error rate {self.error_rate:g}"]
        parts += [f"{_shown(time)} {what}" for what, time in times.items() if time]
        parts += [self.code, f"{self.factory} factories"]
        return f"{self.name}: {', '.join(parts)}"


# The first two have the figures of Beverland et al. (arXiv:2211.07629), and the others qdk's own.
FAMILIES = {
    each.name: each
    for each in (
        Hardware("superconducting", GATES, 1e-3, 50, 50, 100),
        Hardware("trapped-ion", GATES, 1e-3, 100_000, 100_000, 100_000),
        Hardware("majorana", MAJORANA, 1e-5, None, None, 1_000),
        Hardware("neutral-atom", ATOMS, 1e-3, 1_000, 500, 10_000),
    )
}
DEFAULT = FAMILIES["superconducting"]
_NAMES = f"{', '.join(FAMILIES)}, each with an optional rate as in superconducting-1e-4"


def _shown(nanoseconds: int) -> str:
    return next(f"{nanoseconds // n} {unit}" for unit, n in _UNITS.items() if nanoseconds % n == 0)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _time(key: str, value: object) -> int:
    text = str(value).replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    found = re.fullmatch(rf"\s*({_NUMBER})\s*([mun]?s)\s*", text)
    if found is None:
        raise UsageError(
            f"{key} is {value!r}, which is no time",
            remedy=f'give a unit of ns, us, ms or s, as in {key} = "50 ns"',
        )
    time = Fraction(found[1]) * _UNITS[found[2]]
    if time.denominator != 1 or not 1 <= time <= _UNITS["s"]:
        raise UsageError(f"{key} is {value}", remedy="give whole nanoseconds, from 1 ns to 1 s")
    return int(time)


def _rate(key: str, value: Any) -> float:
    if not _is_number(value) or not value >= 1e-12:
        raise UsageError(
            f"{key} is {value!r}", remedy="give a probability from 1e-12 up, such as 1e-3, unquoted"
        )
    if value >= _THRESHOLD:
        raise UsageError(
            f"an error rate of {value} is not below the surface code's threshold of {_THRESHOLD}",
            remedy="no code distance helps there; give a lower rate, such as 1e-3",
        )
    return float(value)


def _factory(key: str, value: object) -> str:
    if value not in FACTORIES:
        raise UsageError(f"there is no {key} {value!r}", remedy=f"use {' or '.join(FACTORIES)}")
    return str(value)


def _slow_down(key: str, value: Any) -> tuple[float, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    if not 1 <= len(listed) <= 16 or not all(_is_number(x) and 1 <= x <= 1000 for x in listed):
        raise UsageError(
            f"{key} is {value!r}", remedy="list up to 16 factors from 1 to 1000, as in [1, 2, 4]"
        )
    return tuple(sorted(set(map(float, listed))))


def _distance(key: str, value: object) -> int:
    if type(value) is not int or not 3 <= value <= LARGEST_DISTANCE:
        raise UsageError(
            f"{key} is {value!r}", remedy=f"give a whole number from 3 to {LARGEST_DISTANCE}"
        )
    return value


_KEYS: dict[str, Callable[[str, Any], Any]] = {
    "error_rate": _rate,
    "gate_time": _time,
    "two_qubit_gate_time": _time,
    "measurement_time": _time,
    "factory": _factory,
    "slow_down": _slow_down,
    "max_distance": _distance,
}


def _near(word: str, words: list[str], otherwise: str) -> str:
    near = difflib.get_close_matches(word, words, 1)
    return f"did you mean '{near[0]}'? Use {otherwise}" if near else f"use {otherwise}"


def _changed(base: Hardware, key: str, value: object) -> Hardware:
    if key not in _KEYS:
        keys = ["base", *_KEYS]
        raise UsageError(
            f"hardware has no key '{key}'", remedy=_near(str(key), keys, ", ".join(keys))
        )
    if getattr(base, key) is None:
        raise UsageError(f"Majorana qubits have no {key}", remedy="give measurement_time alone")
    made = replace(base, **{key: _KEYS[key](key, value)})
    if key == "gate_time" and made.model == GATES:
        made = replace(made, two_qubit_gate_time=made.gate_time)
    if made.model == MAJORANA and made.error_rate not in _MAJORANA_RATES:
        raise UsageError(
            f"qdk has no model of Majorana qubits at a rate of {made.error_rate:g}",
            remedy="use 1e-4, 1e-5 or 1e-6",
        )
    if made.factory == "litinski" and (made.model == MAJORANA or made.error_rate > 1e-3):
        raise UsageError(
            "Litinski's factories need gates with an error rate of at most 1e-3",
            remedy='use factory = "round-based"',
        )
    return made


def _named(name: str, files: str = "") -> Hardware:
    found = re.fullmatch(rf"([a-z-]+?)(?:-({_NUMBER}))?", name)
    if found is None or found[1] not in FAMILIES:
        raise UsageError(
            f"there is no hardware named '{name}'",
            remedy=_near(name, list(FAMILIES), _NAMES + files),
        )
    base = replace(FAMILIES[found[1]], name=name)
    return _changed(base, "error_rate", float(found[2])) if found[2] else base


def _from_table(name: str, table: Mapping[str, Any], place: Callable[[str], Any]) -> Hardware:
    made, first = DEFAULT, ["base", *_KEYS]
    for key in sorted(table, key=lambda key: first.index(key) if key in first else -1):
        try:
            made = _named(str(table[key])) if key == "base" else _changed(made, key, table[key])
        except UsageError as fault:
            fault.location = place(key)
            raise
    return replace(made, name=name)


def _from_file(path: Path) -> Hardware:
    text = decode(read_bytes(path, _FILE_BYTES), str(path))

    def place(key: str) -> Location:
        found = re.search(rf"""(?m)^[ \t\["']*{re.escape(key)}\b""", text)
        return Location(str(path), text.count("\n", 0, found.start()) + 1 if found else 0)

    try:
        return _from_table(path.stem, tomllib.loads(text), place)
    except (tomllib.TOMLDecodeError, RecursionError) as fault:
        raise Error(
            f"this is not TOML: {fault}",
            Location(str(path)),
            'write lines such as error_rate = 1e-3 and gate_time = "50 ns"',
        ) from None
    except UsageError as fault:
        wrong = Error(fault.message, fault.location, fault.remedy)
        wrong.sources = {str(path): text}
        raise wrong from None


def file_of(given: object) -> Path | None:
    """The file that this names, if it is no built-in name."""
    if isinstance(given, str):
        is_name = re.fullmatch(rf"({'|'.join(FAMILIES)})(-{_NUMBER})?", given)
        is_file = given.endswith(".toml") or "/" in given or Path(given[:200]).is_file()
        return Path(given) if is_file and not is_name else None
    return Path(given) if hasattr(given, "__fspath__") else None


def hardware_for(given: Hardware | PathLike | Mapping[str, Any] | None) -> Hardware:
    if given is None or isinstance(given, Hardware):
        return given or DEFAULT
    if isinstance(given, Mapping):
        return _from_table("custom", given, lambda _: None)
    path = file_of(given)
    return _named(str(given), ", or a TOML file") if path is None else _from_file(path)
