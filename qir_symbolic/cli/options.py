"""The command line's grammar and help."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from qir_symbolic import __version__, limits
from qir_symbolic.estimate import choices

_EXAMPLES = {
    "extract": [
        "aqft.cpp",
        "aqft.cpp --metric T,CNOT --form bound -o aqft.wl",
        "shor.cpp --breakdown --leading n",
    ],
    "evaluate": [
        "aqft.cpp --set n=1024 --set epsilon_R=1e-9 --set epsilon_QFT=1e-3",
        "qft.cpp --set 'n=8..1024*2' --set epsilon_R=1e-9 -o sweep.csv",
    ],
    "count": ["aqft.cpp --set n=64 --set epsilon_R=1e-9 --set epsilon_QFT=1e-3"],
    "optimize": [
        "qpe_aqft.cpp --set n=100 --max-error 1e-2",
        "aqft.cpp --set n=64 --max-cost 1e5 -o epsilons.hpp",
        "shor.cpp --set 'n=8..4096*2' --max-error 1e-2,1e-3 --jobs 4 -o sweep.csv",
        "rsa.cpp --set n=2048 --choose c_exp=1..9 --choose c_mul=1..9 --max-error 0.1",
    ],
    "physical": [
        "qpe_aqft.cpp --set n=100 --max-error 1e-2",
        "rsa.cpp --set n=2048 --choose c_exp=3..7 --choose c_mul=3..7 --max-error 0.3",
        "qpe_aqft.cpp --set n=10 --max-error 0.1 --hardware trapped-ion --minimize seconds",
    ],
    "circuit": ["aqft.cpp --set n=8 --max-error 1e-3 --gates clifford+t -o aqft.qasm"],
    "report": ["shor.cpp --set n=2048 --max-error 5e-3 -o shor.html"],
}
_JOBS = {
    "extract": "derive formulas for the cost and the error; runs none of the program",
    "evaluate": "give the formulas' values",
    "count": "give the same values by running the program",
    "optimize": "choose the epsilons and parameters that meet the limits best",
    "physical": "give the physical qubits and the time, under one error budget",
    "circuit": "write the circuit as OpenQASM 3 or QIR",
    "report": "write one HTML page with formulas, plots and the source",
}
FORMATS = {
    "extract": choices.ESTIMATE_FORMATS,
    "evaluate": ("text", "json", "csv"),
    "count": choices.COUNT_FORMATS,
    "optimize": choices.SOLUTION_FORMATS,
    "physical": choices.SOLUTION_FORMATS,
    "circuit": choices.CIRCUIT_FORMATS,
    "report": choices.REPORT_FORMATS,
}


class _Folder(argparse.Action):
    """Prints one of our folders: inside the package once installed, beside it in a checkout."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> NoReturn:
        package = Path(__file__).resolve().parents[1]
        inside = package / self.const
        print(inside if inside.is_dir() else package.parent / self.const)
        parser.exit()


class _Database(argparse.Action):
    """For our CMake functions: writes the compilation database of a target."""

    def __call__(self, parser: argparse.ArgumentParser, _: Any, path: Any, *__: Any) -> NoReturn:
        from qir_symbolic.frontend.flags.cmake_target import write_database

        write_database(path)
        parser.exit()


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least 1")
    return int(text)


def _examples(commands: Sequence[str], most: int) -> str:
    lines = (f"  qir-symbolic {c} {words}" for c in commands for words in _EXAMPLES[c][:most])
    return "examples:\n" + "\n".join(lines)


def _common(parser: argparse.ArgumentParser, command: str) -> None:
    saved = (
        "; or a saved JSON estimate or solution"
        if command not in ("count", "circuit")
        else ", and a saved solution if any"
    )
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help=f"C++ or Q# sources{saved}"
    )
    add = parser.add_argument_group("source").add_argument
    add(
        "--entry",
        metavar="NAME",
        help="the function to analyse (default: the Q_FUNC that no other calls)",
    )
    add(
        "-I",
        dest="include",
        action="append",
        default=[],
        metavar="DIR",
        help="look for headers here too",
    )
    add(
        "-D",
        dest="define",
        action="append",
        default=[],
        metavar="NAME[=VALUE]",
        help="define a macro",
    )
    add(
        "-U",
        dest="define",
        action="append",
        type="-U{}".format,
        metavar="NAME",
        help="undefine a macro",
    )
    add("--std", metavar="STANDARD", help="c++17, c++20 (default) or c++23")
    add(
        "-p",
        "--compile-commands",
        type=Path,
        metavar="PATH",
        help="take flags from this compile_commands.json, or its folder",
    )
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--metric",
        action="append",
        metavar="T,CNOT",
        help="T (default), CNOT, rotations, Toffoli, measurements, qubits, depth, T_depth, "
        "Toffoli_depth, rotation_depth, T_alone, or your own",
    )
    sweeps = (
        "; 8,16,32 or 8..64, 8..64+8, 8..64*2 is a sweep"
        if command in ("evaluate", "optimize", "physical")
        else ""
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"give a parameter or an epsilon a value{sweeps}",
    )
    add(
        "--assume",
        action="append",
        default=[],
        metavar="CONDITION",
        help="such as 'k >= 0'; integers are otherwise at least 1",
    )
    add(
        "--granularity",
        choices=choices.GRANULARITIES,
        help="one epsilon for all, for each type (default), or for each call path",
    )
    add(
        "--synthesis",
        metavar="MODEL",
        help="paper (default), ross-selinger, repeat-until-success, mixed-fallback, "
        "or a formula in epsilon_R",
    )
    add(
        "--exact-angles",
        action="store_true",
        help="charge a rotation by a known multiple of pi/4 what it really costs",
    )
    if command != "count":
        add(
            "--form",
            choices=choices.FORMS,
            help="exact (default), or the paper's shorter upper bound",
        )
    add(
        "--time-limit",
        type=float,
        default=limits.SECONDS,
        metavar="SECONDS",
        help="for each stage (default: %(default)g)",
    )
    add = parser.add_argument_group("output").add_argument
    add(
        "--format",
        choices=FORMATS[command],
        help="default: by the extension of -o, else " + FORMATS[command][0],
    )
    add("-o", "--output", type=Path, metavar="FILE", help="write here, and not to stdout")
    add(
        "--depfile",
        type=Path,
        metavar="FILE",
        help="list the files that were read, for Make or Ninja",
    )


def _own(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group(command).add_argument
    if command in ("extract", "optimize", "physical"):
        add(
            "--emit",
            type=Path,
            metavar="DIR",
            help="keep the rewritten sources, and the IR before and after the passes",
        )
    if command in ("extract", "evaluate"):
        add("--explain", action="store_true", help="say what became of each loop and branch")
    if command in ("extract", "evaluate", "optimize", "physical"):
        add("--breakdown", action="store_true", help="split the results by function and call path")
        add(
            "--fail-above",
            action="append",
            default=[],
            metavar="[METRIC=]LIMIT",
            help="exit 1 if a result is above this",
        )
    if command in ("optimize", "physical"):
        add(
            "-j",
            "--jobs",
            type=_positive,
            default=1,
            metavar="N",
            help="share the points of a sweep among N processes, at most one for each core",
        )
    if command == "extract":
        add("--leading", metavar="NAME", help="also give the leading term as this parameter grows")
    if command in ("optimize", "physical", "circuit", "report"):
        budget = parser.add_argument_group("budget").add_mutually_exclusive_group()
        budget.add_argument(
            "--max-error",
            metavar="X",
            help="the most error of the algorithm and the hardware together"
            if command == "physical"
            else "the least cost with at most this error",
        )
        budget.add_argument(
            "--max-cost",
            metavar="X",
            help=argparse.SUPPRESS
            if command == "physical"
            else "the least error with at most this much of the first metric",
        )
        add(
            "--method",
            choices=choices.METHODS,
            default="search",
            help="search (default), or the paper's annealing",
        )
        add(
            "--range",
            action="append",
            default=[],
            metavar="NAME=LOW:HIGH",
            help="keep an epsilon within these limits; the upper one may be past 1",
        )
        add(
            "--choose",
            action="append",
            default=[],
            metavar="NAME=VALUES",
            help="pick this parameter too: 1..64, 8..64*2, 3,5,7, or 1e-6:10 for a real",
        )
        add(
            "--limit",
            action="append",
            default=[],
            metavar="CONDITION",
            help="such as 'qubits<=3000', over the metrics, the parameters and "
            + ("physical_qubits and seconds" if command == "physical" else "the error"),
        )
        add(
            "--minimize",
            metavar="FORMULA",
            help="such as 'physical_qubits*seconds', to pick one machine"
            if command == "physical"
            else "such as 'T*qubits' (default: the first metric)",
        )
    if command in ("physical", "report"):
        add(
            "--hardware",
            metavar="NAME_OR_FILE",
            help="superconducting (default), trapped-ion, majorana or neutral-atom, with an "
            "optional error rate as in superconducting-1e-4; or a TOML file",
        )
        add(
            "--logical-qubits",
            metavar="FORMULA",
            help="such as n, for a program that is handed its qubits",
        )
    if command in ("optimize", "physical", "report"):
        add("--pareto", metavar="FORMULA", help="the trade-off between the objective and this")
    if command in ("count", "circuit"):
        default = (
            " (default: zeros)"
            if command == "count"
            else "; needed if the program branches on them"
        )
        add(
            "--outcomes",
            metavar="RULE",
            help=f"what measurements read: zeros, ones, random, or bits that repeat{default}",
        )
    if command != "extract" and command != "evaluate":
        add(
            "--seed", type=int, default=0, help="for annealing and for random outcomes (default: 0)"
        )
    if command == "circuit":
        add(
            "--gates",
            choices=choices.GATE_SETS,
            default="native",
            help="the gate set (default: native)",
        )
        add(
            "--max-gates",
            type=float,
            default=limits.CIRCUIT_GATES,
            metavar="N",
            help="refuse a longer circuit (default: %(default)g)",
        )
    if command == "report":
        add(
            "--plot",
            choices=choices.PLOTS,
            default="budget",
            help="which plot an SVG or PNG holds",
        )


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = argparse.ArgumentParser(
        "qir-symbolic",
        description="Formulas for the cost and error of a quantum program, "
        "and its cheapest epsilons.",
        epilog=_examples(list(_JOBS), 1)
        + "\n\nexit status: 0 an answer; 1 no answer for this input or budget; "
        "2 a wrong command line",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"qir-symbolic {__version__}")
    for name, job in (("cmake", "CMake's QirSymbolic_DIR"), ("include", "the headers' folder")):
        parser.add_argument(
            f"--{name}-dir", action=_Folder, nargs=0, const=name, help=f"print {job}"
        )
    parser.add_argument("--cmake-target", action=_Database, type=Path, help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command, job in _JOBS.items():
        own = commands.add_parser(
            command,
            help=job,
            description=f"{job[0].upper()}{job[1:]}.",
            usage="%(prog)s FILE... [options]",
            epilog=_examples([command], 9),
            **style,
        )
        _own(own, command)
        _common(own, command)
        own.set_defaults(parser=own)
    options, rest = parser.parse_known_args(words)
    # Files may also follow options.
    if wrong := [word for word in rest if word.startswith("-")]:
        options.parser.error(f"unrecognized arguments: {' '.join(wrong)}")
    options.files += map(Path, rest)
    options.format = choices.format_for(options.output, options.format, FORMATS[options.command])
    return options
