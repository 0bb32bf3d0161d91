"""Times whole processes, and prints tables. Needs Linux or macOS."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "cpp_examples"


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float  # user and system, of the process and its children
    megabytes: float  # the peak of the largest of them
    output: str


def measure(command: Sequence[str | Path], **variables: str) -> Usage:
    environment = {**os.environ, "QDK_PYTHON_TELEMETRY": "none", **variables}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=output, stderr=messages
        )
        _, status, used = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{messages.read()}")
        peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Usage(wall, used.ru_utime + used.ru_stime, peak / 1e6, output.read())


def ours(*words: str | Path) -> list[str | Path]:
    return [sys.executable, "-m", "qir_symbolic", *words]


def settings(values: Mapping[str, object]) -> list[str]:
    return [f"--set={name}={value}" for name, value in values.items()]


def best(runs: Sequence[Usage]) -> Usage:
    """The least times, since noise only adds to them, and the most memory."""
    return Usage(
        min(run.wall for run in runs),
        min(run.cpu for run in runs),
        max(run.megabytes for run in runs),
        runs[-1].output,
    )


def interleaved(jobs: Mapping[str, Callable[[], Usage]], repeats: int) -> dict[str, Usage]:
    """Runs the jobs in turn, so that a busy spell slows them all alike."""
    rounds = [{name: job() for name, job in jobs.items()} for _ in range(repeats)]
    return {name: best([done[name] for done in rounds]) for name in jobs}


def machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text() if details.exists() else "")
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, "
        f"load average {os.getloadavg()[0]:.1f}"
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)
