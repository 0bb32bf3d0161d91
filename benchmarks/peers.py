"""Runs qir-symbolic beside other estimators on the same circuits, and compares counts and times.

The first run installs each peer in an environment of its own, since their pins conflict.
"""

from __future__ import annotations

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from peer_scripts.job import Job
from timing import EXAMPLES, Usage, best, machine, measure, ours, print_table, settings

HERE = Path(__file__).resolve().parent
VERSIONS = {"Bartiq": "0.17.0", "QDK": "1.33.1", "PennyLane": "0.45.1", "Qualtran": "0.7.0"}
BLOCK = "library block"  # adds into a phase gradient: another circuit, with other counts
WAYS = {
    "Bartiq": ["formula by hand"],
    "QDK": ["loops", "RepeatEstimates"],
    "PennyLane": ["loops", "counts by hand", BLOCK],
    "Qualtran": ["loops", "counts by hand", BLOCK],
}
CASES = [("aqft", 4096), ("qpe_aqft", 16), ("qpe_aqft", 1024)]
TOO_SLOW = {("qpe_aqft", 1024, "PennyLane", "loops")}  # 64 times the gates of n = 16
US, CACHED = ("qir-symbolic", "loops"), ("qir-symbolic", "source unchanged")
_SLOW = 3.0  # seconds of CPU time; a run that takes more is not repeated


def interpreter(peer: str) -> Path:
    folder = HERE / ".environments" / f"{peer.lower()}-{VERSIONS[peer]}"
    python = folder / "bin" / "python"
    if not (folder / "installed").exists():
        print(f"installing {peer}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        requirement = f"{peer.lower()}=={VERSIONS[peer]}"
        subprocess.run([python, "-m", "pip", "install", "-q", requirement], check=True)
        (folder / "installed").touch()
    return python


def problem(program: str, n: int) -> tuple[dict[str, float], Job]:
    """Our inputs, and the loop bounds that the examples derive from them."""
    values = {"n": n, "epsilon_R": 1e-9, "epsilon_QFT": 1e-3}
    bits, steps = n, 0
    if program == "qpe_aqft":
        values |= {"epsilon_QPE": 0.1, "epsilon_TE": 0.07}
        bits = math.ceil(math.log2(2 * math.pi / values["epsilon_QPE"])) + 2
        steps = math.ceil(1 / math.sqrt(values["epsilon_TE"]))
    reach = math.ceil(math.log2(bits / values["epsilon_QFT"])) + 3
    return values, Job(program, "", n, reach, bits, steps)


def timed(
    program: str, n: int, peers: Sequence[str], repeats: int, scratch: Path
) -> dict[tuple[str, str], Usage]:
    values, job = problem(program, n)
    options = ["--metric=rotations,CNOT", "--format=json", *settings(values)]
    edited = Path(shutil.copytree(EXAMPLES, scratch, dirs_exist_ok=True), f"{program}.cpp")
    commands = {US: ours("evaluate", edited, *options)}
    commands[CACHED] = ours("evaluate", EXAMPLES / edited.name, *options)
    for peer in peers:
        for way in WAYS[peer]:
            if (program, n, peer, way) not in TOO_SLOW and (way != BLOCK or program == "aqft"):
                script = HERE / "peer_scripts" / f"with_{peer.lower()}.py"
                asked = json.dumps(job._replace(way=way)._asdict())
                commands[peer, way] = [interpreter(peer), script, asked]
    measure(commands[CACHED])  # warms the caches
    runs: dict[tuple[str, str], list[Usage]] = {key: [] for key in commands}
    for _ in range(repeats):
        edited.write_text(f"{edited.read_text()}// {time.time_ns()}\n")
        for key, done in runs.items():
            if not done or done[0].cpu < _SLOW:
                done.append(measure(commands[key]))
    return {key: best(done) for key, done in runs.items()}


def verdict(way: str, found: dict[str, int], expected: dict[str, int]) -> str:
    if way == BLOCK:
        return "another circuit"
    return "agree" if "rotations" in found and found.items() <= expected.items() else "DIFFER"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="+", choices=VERSIONS, default=list(VERSIONS))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    rows, differences = [], []
    for program, n in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            usages = timed(program, n, options.peers, options.repeats, Path(scratch))
        us = usages[US]
        results = json.loads(us.output)["results"]
        expected = {metric: results[metric]["value"] for metric in ("rotations", "CNOT")}
        for (tool, way), usage in usages.items():
            counts = f"{expected['rotations']:,} rotations"
            if (tool, way) == CACHED:
                counts = "agree" if json.loads(usage.output)["results"] == results else "DIFFER"
            elif usage is not us:
                counts = verdict(way, json.loads(usage.output), expected)
            if counts == "DIFFER":
                differences.append(f"{program}, {tool}, {way}: {usage.output.strip()}, {expected}")
            case = f"{program}, n = {n}" if usage is us else ""
            times = [f"{usage.cpu:.2f}", f"{usage.cpu / us.cpu:.1f}", f"{usage.wall / us.wall:.1f}"]
            rows.append([case, f"{tool}, {way}", *times, counts])
    print_table(["Circuit", "Tool", "CPU s", "CPU ratio", "Wall ratio", "Counts"], rows)
    print(machine())
    sys.exit("\n".join(differences) or None)


if __name__ == "__main__":
    main()
