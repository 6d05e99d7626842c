"""Races `phistep.OdeSolver` against SciPy's stiff solvers, and prints the tables of docs/performance.md."""

import math
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import phistep
import scipy
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import reverse_cuthill_mckee
from stiff_problems import ALL, Problem, Vector, cahn_hilliard

# Both the tolerance and the error at which the solvers are compared.
TARGET = 1e-6
REFERENCE_TOLERANCE = 1e-10
# A peer is stopped at this multiple of the best peer's time.
CUT_OFF = 1.5
# A solve is repeated until it has taken so many seconds, and the median counts.
SECONDS = 3.0
MEAN_GOAL, LEAST_GOAL = 5, 1


class TooSlowError(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    error: float


def final_state(
    problem: Problem, tolerance: float, options: dict[str, Any], limit: float = math.inf
) -> Vector:
    deadline = time.perf_counter() + limit

    def fun(t: float, y: Vector) -> Vector:
        if time.perf_counter() > deadline:
            raise TooSlowError
        return problem.fun(t, y)

    tolerances: dict[str, Any] = {"rtol": tolerance, "atol": min(tolerance, problem.most_atol)}
    result = solve_ivp(fun, (0, problem.end), problem.y0, t_eval=[problem.end], **tolerances, **options)
    if not result.success:
        raise RuntimeError(f"{problem.name}: {result.message}")
    return np.asarray(result.y[:, -1], float)


def banded(problem: Problem, reference: Vector) -> tuple[Problem, Vector]:
    """Renumbered, if that narrows the band."""
    order = reverse_cuthill_mckee(problem.sparsity, symmetric_mode=True)
    inverse = np.argsort(order)
    renumbered = replace(
        problem,
        fun=lambda t, y: problem.fun(t, y[inverse])[order],
        y0=problem.y0[order],
        sparsity=problem.sparsity[order][:, order],
    )
    return (renumbered, reference[order]) if renumbered.band < problem.band else (problem, reference)


def runner(name: str, problem: Problem, reference: Vector, limit: float) -> Callable[[float], Run]:
    """Times a solver at any tolerance."""
    options: dict[str, Any] = {"method": name, "jac_sparsity": problem.sparsity}
    if name == "phistep":
        options = {"method": phistep.OdeSolver}
    elif name == "LSODA":
        problem, reference = banded(problem, reference)
        options = {"method": name, "lband": problem.band, "uband": problem.band}

    def run(tolerance: float) -> Run:
        times: list[float] = []
        while sum(times) < SECONDS:
            start = time.perf_counter()
            state = final_state(problem, tolerance, options, limit)
            times.append(time.perf_counter() - start)
        found = Run(
            statistics.median(times), float(np.linalg.norm(state - reference) / np.linalg.norm(reference))
        )
        print(f"{problem.name}, {name} at {tolerance:.0e}: {found}", file=sys.stderr)
        return found

    return run


def time_to_target(run: Callable[[float], Run], last: Run) -> float:
    """Interpolated between two tolerances, a factor of ten apart, whose errors enclose the target."""
    factor = 0.1 if last.error > TARGET else 10
    for power in range(1, 5):
        new = run(TARGET * factor**power)
        if (new.error > TARGET) != (last.error > TARGET):
            share = math.log(TARGET / last.error) / math.log(new.error / last.error)
            return float(last.seconds * (new.seconds / last.seconds) ** share)
        last = new
    raise RuntimeError("no tolerance gives the target error")


def race(problem: Problem) -> tuple[float, float]:
    """Prints a row, and returns our speed at the same tolerance and at the same error."""
    reference = final_state(problem, REFERENCE_TOLERANCE, {"method": phistep.OdeSolver})
    if abs(np.sqrt(np.mean(reference**2)) - problem.rms) > TARGET / 100:
        raise RuntimeError(f"the reference of {problem.name} misses the known root mean square")
    at_tolerance: dict[str, Run] = {}
    to_error: dict[str, float] = {}
    for name in ["LSODA", "BDF", "Radau"] if problem.band < 10 else ["BDF", "LSODA", "Radau"]:
        best = min((run.seconds for run in at_tolerance.values()), default=math.inf)
        run = runner(name, problem, reference, CUT_OFF * max(best, min(to_error.values(), default=math.inf)))
        try:
            at_tolerance[name] = run(TARGET)
        except TooSlowError:
            print(f"{problem.name}, {name}: stopped", file=sys.stderr)
        try:
            # A solver that was stopped may still be accurate enough at a looser tolerance.
            first, start = (at_tolerance[name], 1) if name in at_tolerance else (run(100 * TARGET), 100)
            to_error[name] = time_to_target(lambda tolerance: run(start * tolerance), first)  # noqa: B023
        except TooSlowError:
            print(f"{problem.name}, {name}: stopped before the target error", file=sys.stderr)
    run = runner("phistep", problem, reference, math.inf)
    ours = run(TARGET)
    peer, closest = (
        min(at_tolerance, key=lambda name: at_tolerance[name].seconds),
        min(to_error, key=to_error.__getitem__),
    )
    theirs = at_tolerance[peer]
    speeds = theirs.seconds / ours.seconds, to_error[closest] / time_to_target(run, ours)
    cells = [
        f"`{problem.name}`",
        f"{peer}: {theirs.seconds:.3g} s, {theirs.error:.0e}",
        f"{ours.seconds:.3g} s, {ours.error:.0e}",
        f"{speeds[0]:.3g}",
        f"{closest}: {to_error[closest]:.3g} s",
        f"{speeds[1]:.3g}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return speeds


def gain_of_two_threads() -> float:
    problem = cahn_hilliard()

    def seconds(threads: int) -> float:
        start = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: final_state(problem, TARGET, {"method": phistep.OdeSolver}), range(2)))
        return time.perf_counter() - start

    return statistics.median(seconds(1) / seconds(2) for _ in range(3))


def main() -> None:
    print("| Problem | Fastest peer at tolerance 1e-6, and its error | phistep | Speed ", end="")
    print("| Fastest peer to error 1e-6 | Speed |\n" + "| --- " * 6 + "|")
    columns = list(zip(*(race(make()) for make in ALL), strict=True))
    summaries = [
        ("Geometric mean", MEAN_GOAL, [statistics.geometric_mean(column) for column in columns]),
        ("Least", LEAST_GOAL, [min(column) for column in columns]),
    ]
    for label, goal, values in summaries:
        cells = [f"{value:.3g}, {'met' if value >= goal else '**missed**'}" for value in values]
        print(f"| {label}; target {goal} | | | {cells[0]} | | {cells[1]} |")
    print(f"\nSciPy {scipy.__version__}, NumPy {np.__version__}.", end=" ")
    print(
        f"Two solves of `cahn-hilliard` on two Python threads gain a factor of {gain_of_two_threads():.2f}."
    )


if __name__ == "__main__":
    main()
