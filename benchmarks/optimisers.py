"""Compares the search, annealing and equal shares, and the granularities, as Markdown tables."""

import statistics
from pathlib import Path

import qir_symbolic

EXAMPLES = Path(__file__).parents[1] / "cpp_examples"
SIZES = {"qft": 64, "aqft": 1024, "qpe_simplified": 16, "qpe_qft": 16, "qpe_aqft": 16, "shor": 4096}
BUDGET = 5e-3


def methods() -> None:
    print("| Program | n | Search, T | Proven floor | Annealing | Equal shares |")
    print("|---|---|---|---|---|---|")
    for name, n in SIZES.items():
        estimate = qir_symbolic.extract(EXAMPLES / f"{name}.cpp")
        best = estimate.optimize(n=n, max_error=BUDGET)
        least = best.results["T"]
        runs = (estimate.optimize(n=n, max_error=BUDGET, method="anneal", seed=s) for s in range(5))
        ratios = [run.results["T"] / least for run in runs]
        print(
            f"| {name} | {n} | {least:.6g} | {best.lower_bound / least:.4f} "
            f"| {statistics.median(ratios):.3f}, {max(ratios):.3f} | {best.gain:.3f} |"
        )


def granularities() -> None:
    print("| Granularity | T at n = 16 |\n|---|---|")
    for granularity in ("shared", "type", "context"):
        estimate = qir_symbolic.extract(EXAMPLES / "two_callers.cpp", granularity=granularity)
        print(f"| `{granularity}` | {estimate.optimize(n=16, max_error=BUDGET).results['T']:.3g} |")


if __name__ == "__main__":
    methods()
    print()
    granularities()
