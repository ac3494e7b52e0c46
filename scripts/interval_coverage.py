"""Measure how often 95% intervals hold the truth, in simulated populations.

    python scripts/interval_coverage.py [--runs N] [LAW ...]

docs/uncertainty.md explains the design, and has the current figures.
"""

import argparse
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy starts its own threads

import numpy as np

import lifelib as ll
from lifelib import laws
from lifelib.laws.base import Array
from lifelib.tables.regrouping import highest_open_age

AGE = np.arange(100)


class Case(NamedTuple):
    truth: laws.Law
    ages: tuple[int, int]
    hazard_at: int = 85
    expectancy_at: int = 65


_WHOLE_LIFE = laws.HeligmanPollard(A=5e-4, B=0.02, C=0.1, D=6e-4, E=10, F=21, G=3e-5, H=1.1)
_CORNERS = [(17, 0.06, 0.15), (48, 0.04, 0.2)]
CASES = {
    "gompertz": Case(laws.Gompertz(2e-5, 0.1), (30, 90)),
    "makeham": Case(laws.Makeham(1.5e-5, 0.103, 4e-4), (30, 90)),
    "weibull": Case(laws.Weibull(86, 8), (30, 90)),
    "kannisto": Case(laws.Kannisto(3e-6, 0.122), (80, 98), 90, 80),
    "logistic": Case(laws.Logistic(8e-6, 0.111, 4e-4), (25, 98)),
    "gamma-gompertz": Case(laws.GammaGompertz(6e-6, 0.115, 0.1), (60, 98)),
    "gamma-gompertz-makeham": Case(laws.GammaGompertzMakeham(6e-6, 0.115, 0.1, 4e-4), (30, 98)),
    "log-quadratic": Case(laws.LogQuadratic(2e-8, 0.247, -8e-4), (80, 98), 90, 80),
    "siler": Case(laws.Siler(0.015, 4, 2e-4, 2e-5, 0.1), (0, 90)),
    "heligman-pollard": Case(_WHOLE_LIFE, (0, 90)),
    "lin": Case(laws.Lin(0.1, 6e-4, 1.1, 1.02), (30, 98)),
    "weon": Case(laws.Weon(86, 1.3, 0.11, -2e-4), (50, 98)),
    "broken-exponential": Case(laws.BrokenExponential(0.004, 0.1, _CORNERS), (1, 98)),
    "table": Case(_WHOLE_LIFE, (0, 99)),
}

Draw = Callable[[np.random.Generator, Array], Array]
# People, and the mean of each age's Poisson deaths given the number that the law expects.
SETTINGS: dict[str, tuple[float, Draw]] = {
    "Country": (5e6, lambda rng, expected: expected),
    "Town": (2e4, lambda rng, expected: expected),
    "Rates wobble": (5e6, lambda rng, expected: expected * rng.gamma(400, 1 / 400, len(AGE))),
    "Triple variance": (5e6, lambda rng, expected: rng.gamma(expected / 2, 2)),
}


@cache
def age_structure() -> Array:
    people = sum(table.exposure for table in ll.load("denmark").select(year=2010))  # type: ignore[misc]
    return people / np.sum(people)


def simulated(truth: laws.Law, setting: str, seed: int) -> ll.LifeTable:
    size, draw = SETTINGS[setting]
    rng, exposure = np.random.default_rng(seed), size * age_structure()
    own = truth.life_table(AGE[truth._span()[0] <= AGE])
    exposure = exposure[-len(own.age) :]
    expected = np.pad(exposure * own.mx, (len(AGE) - len(own.age), 0))
    counts: Any = own.age, rng.poisson(draw(rng, expected))[-len(own.age) :] * 1.0, exposure
    return ll.LifeTable.from_counts(*counts, sex="total", open_age=highest_open_age(*counts))


def one_run(name: str, setting: str, seed: int) -> list[float]:
    """For each of two quantities: 1 if its interval holds the truth, 0 if not, NaN if none."""
    truth, ages, hazard_at, expectancy_at = CASES[name]
    table = simulated(truth, setting, seed)
    if name == "table":
        pairs = [(table.life_expectancy_interval(x), truth.life_expectancy(x)) for x in (0, 65)]
    else:
        with warnings.catch_warnings(action="ignore", category=ll.ConvergenceWarning):
            fit = ll.fit(name, table, ages, method="poisson")
        if not fit.converged:
            return [np.nan, np.nan]
        quantities: list[Callable[[Any], float]] = [
            lambda law: law.hazard(hazard_at),
            lambda law: law.life_expectancy(expectancy_at),
        ]
        pairs = [(fit.interval(quantity), quantity(truth)) for quantity in quantities]
    return [ends[0] <= value <= ends[1] if ends.determined else np.nan for ends, value in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of lifelib's intervals.")
    parser.add_argument("names", nargs="*", metavar="LAW", help="laws, or 'table' (default: all)")
    parser.add_argument("--runs", type=int, default=400, help="for each cell (default: 400)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CASES):
        parser.error(f"unknown law {min(unknown)!r}")
    print(f"| Law | Runs | {' | '.join(SETTINGS)} | No interval |\n{'|---' * 7}|")
    with ProcessPoolExecutor() as pool:
        for name in arguments.names or CASES:
            # Every cell has its own seeds, so that one lucky sample does not colour them all.
            seeds = np.arange(arguments.runs) + 10**6 * list(CASES).index(name)
            held = np.array([
                list(pool.map(partial(one_run, name, setting), seeds + 10**5 * k, chunksize=5))
                for k, setting in enumerate(SETTINGS)
            ], dtype=float)  # fmt: skip
            cells = [" / ".join(f"{100 * s:.1f}" for s in row) for row in np.nanmean(held, axis=1)]
            missing = np.isnan(held).mean()
            print(
                f"| {name} | {arguments.runs} | {' | '.join(cells)} | {missing:.1%} |", flush=True
            )


if __name__ == "__main__":
    main()
