"""Measure the speed and reliability of fitting and reading, on the tables in an HMD folder.

    python scripts/benchmark.py --hmd DIR [laws] [scaling] [broken] [reading] [forecasts]

docs/performance.md explains each measurement, and has the current figures.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import cache, partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy starts its own threads

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import lifelib as ll
from lifelib.fitting.fit import problem_for, set_up
from lifelib.fitting.likelihood import deviance_residuals
from lifelib.fitting.methods.tomaschitz import scores
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.polygon import Polygon
from lifelib.fitting.methods.tomaschitz.survival import best_law, observed_survival
from lifelib.fitting.sample import sample_for
from lifelib.laws.base import Array
from lifelib.laws.quadrature import RATE_NODES

# Chapter 7's start: a0 and α0, and then b, s and w for each of four corners.
BY_EYE = [0.0052, 0.11, 16, 0.07, 1, 24, -0.03, 3, 52, 0.07, 9, 99, -0.04, 4]
# One optimum is worse than another if its loss is higher by this share.
WORSE = 1e-4


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def spread(tables: list[ll.LifeTable], count: int) -> list[ll.LifeTable]:
    return [tables[k] for k in np.linspace(0, len(tables) - 1, count).astype(int)]


def race(pairs: list[tuple[Any, Any]], repeats: int) -> tuple[Any, Any, float, float]:
    """Results and total times of pairs of jobs. They take turns, so a busy spell hits both."""
    runs = [[[timed(job) for job in pair] for _ in range(repeats)] for pair in pairs]
    seconds = np.array([[[run[1] for run in turn] for turn in turns] for turns in runs])
    theirs, ours = ([turns[0][side][0] for turns in runs] for side in (0, 1))
    their_time, our_time = seconds.min(axis=1).sum(axis=0)
    return theirs, ours, their_time, our_time


def scipy_on_counts(law: type[ll.laws.Law], table: ll.LifeTable) -> float:
    """The deviance that SciPy reaches, given our ages, rates, bounds and first guesses."""
    sample = sample_for(law, table, None, counts=True)
    space, problem, starts = set_up(law, sample)
    seen: Any = sample.seen
    used, count = seen.used[0], len(sample.age)
    deaths, exposure = seen.deaths[0, used], seen.exposure[0, used]

    def residuals(point: Array) -> Array:
        values = problem.model(point[None])[0]
        expected = exposure * np.exp(values[:count][used])
        return np.append(deviance_residuals(deaths, expected), values[count:])

    ends = []
    for start in np.clip(starts[0], problem.low, problem.high):
        if np.isfinite(residuals(start)).all():
            ends.append(least_squares(residuals, start, bounds=(problem.low, problem.high)))
    best = min(ends, key=lambda end: end.cost)
    exact = problem_for(space, sample, RATE_NODES).model(best.x[None])[:, :count]
    return float(seen.loss(exact)[0][0])


def scipy_on_survival(table: ll.LifeTable) -> float:
    """The χ² that SciPy reaches by Chapter 7's two stages."""
    x, S = observed_survival(table)
    H, weight = -np.log(S), scores.weight_of_S_and_F(S, 1 - S)

    def curve(p: Array) -> Array:
        bends = sum(s * w * np.logaddexp(0, (x - b) / w) for b, s, w in p[2:].reshape(-1, 3))
        return p[0] * x ** p[1] * np.exp(bends)

    solve = partial(least_squares, x_scale=np.abs(BY_EYE))
    try:
        rough = solve(lambda p: scores.errors_of_H(curve(p), H), BY_EYE).x
        return (
            2 * solve(lambda p: scores.errors_of_S_and_F(np.exp(-curve(p)), S, weight), rough).cost
        )
    except ValueError:
        return np.inf


def laws(tables: list[ll.LifeTable]) -> None:
    tables = [table for table in tables if table.deaths is not None]
    print("| Law | `fit`, ms | SciPy, ms | Times faster | `fit_many`, ms a table | Times faster "
          "| Ours is worse | SciPy's is worse |")  # fmt: skip
    print("|---" * 8 + "|")
    for name, law in ll.laws.catalogue().items():
        options: dict[str, Any] = {"method": "poisson"}
        plain, repeats, in_bulk = partial(scipy_on_counts, law), 2, spread(tables, 1000)
        if name == "broken-exponential":
            options, plain = {"factors": 4}, partial(scipy_on_survival)
            repeats, in_bulk = 1, spread(tables, 40)
        pairs = [
            (partial(plain, t), partial(ll.fit, law, t, **options)) for t in spread(tables, 40)
        ]
        theirs, fits, slow, fast = race(pairs, repeats)
        theirs = np.nan_to_num(theirs, nan=np.inf)
        ours = np.array([f.residuals @ f.residuals if f.converged else np.inf for f in fits])
        many = timed(partial(ll.fit_many, law, in_bulk, progress=False, **options))[1]
        slow, fast, many = (
            1e3 * slow / len(pairs),
            1e3 * fast / len(pairs),
            1e3 * many / len(in_bulk),
        )
        print(
            f"| {name} | {fast:.1f} | {slow:.1f} | {slow / fast:.1f} | {many:.2f} "
            f"| {slow / many:.1f} | {np.sum(ours > theirs * (1 + WORSE))} "
            f"| {np.sum(theirs > ours * (1 + WORSE))} |",
            flush=True,
        )


def scaling(tables: list[ll.LifeTable]) -> None:
    for count in (1000, 10_000):
        sample = list(islice(cycle(spread(tables, 1000)), count))
        work = partial(ll.fit_many, "makeham", sample, progress=False)
        seconds = timed(work, repeats=3)[1]
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        print(f"{count} tables: {seconds:.2f} s, peak {peak / 1e6:.1f} MB")
        tracemalloc.stop()


def needed_reweighting(fit: ll.Fit) -> bool:
    """Repeats the search, so as to learn whether least squares alone met the tolerance."""
    polygon, options = Polygon(fit.age, -np.log(fit.observed), None), Options()
    return best_law(polygon, options, options.most_factors(len(fit.age), "ages"))[1]


def broken(tables: list[ll.LifeTable]) -> None:
    runs = [timed(partial(ll.fit, "broken-exponential", t)) for t in spread(tables, 500)]
    fits, seconds = zip(*runs, strict=True)
    within = [max(f.statistics["worst_S"], f.statistics["worst_F"]) <= 0.02 for f in fits]
    # A fit that was reweighted has a note, so the others need not be repeated.
    evened = sum(needed_reweighting(fit) for fit in fits if fit.converged and fit.notes)
    print(
        f"broken-exponential: {sum(within)} of {len(fits)} within 2% ({np.mean(within):.1%}), "
        f"{evened} of them after reweighting; {sum(not f.converged for f in fits)} say "
        "they missed; "
        f"median {np.median(seconds):.3f} s, slowest {max(seconds):.2f} s"
    )
    for table in tables:
        if (table.population, table.year) == ("FRATNP", 2021):
            work = partial(
                ll.fit, "broken-exponential", table, (1, 109), factors=5, final_slope=0.062
            )
            print(f"{table.label}, five factors: {timed(work)[1]:.2f} s")


def forecasts(tables: list[ll.LifeTable]) -> None:
    years = [t for t in tables if (t.population, t.sex) == ("SWE", "female")][-50:]

    def work(method: str) -> None:
        ll.forecast(method, years, to=2075, ages=(0, 100)).life_expectancy(65)

    for method in ("lee-carter", "senescent-shift"):
        seconds = timed(partial(work, method), repeats=3)[1]
        print(f"{method}, 101 ages by {len(years)} years, with intervals: {seconds:.2f} s")


def tidy_file(path: Path, rows: int) -> None:
    """Simulated deaths by area, year, sex and age."""
    rng, row = np.random.default_rng(0), np.arange(rows)
    age, people = row % 100, rng.uniform(1e3, 9e4, rows).round(1)
    pd.DataFrame({
        "area": [f"Area {k}" for k in row // 4000], "year": 2000 + row // 200 % 20,
        "sex": np.where(row // 100 % 2, "male", "female"), "age": age,
        "deaths": rng.poisson(people * (3e-4 + 3e-5 * np.exp(0.1 * age))), "exposure": people,
    }).to_csv(path, index=False)  # fmt: skip


def reading(hmd: Path) -> None:
    def report(what: str, theirs: Callable[[], Any], ours: Callable[[], Any], repeats: int) -> None:
        *_, plain, seconds = race([(theirs, ours)], repeats)
        print(f"{what}: {seconds:.2f} s, {seconds / plain:.1f} times pandas.read_csv", flush=True)

    def one_table(path: Path) -> ll.LifeTable:
        return ll.read(path).get(population="Area 7", year=2010, sex="male")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tidy.csv"
        for rows in (300_000, 2_700_000):
            tidy_file(path, rows)
            what = f"One table from {rows:,} rows ({path.stat().st_size / 1e6:.0f} MB)"
            report(what, partial(pd.read_csv, path), partial(one_table, path), repeats=2)
        # In a new process, whose peak is its own. This needs Linux.
        code = "import lifelib, sys; lifelib.read(sys.argv[1]); "
        code += "print(open('/proc/self/status').read())"
        status = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
        peak = status.stdout.partition("VmHWM:")[2].split()[:1]
        print(f"Peak memory for that: {int(peak[0]) / 1000:.0f} MB" if peak else "No peak memory")
    files = sorted(hmd.rglob("*.txt"))
    report(
        f"Every table of {len(files)} HMD files",
        lambda: [pd.read_csv(file, sep=r"\s+", skiprows=2, na_values=".") for file in files],
        lambda: list(ll.read(hmd)),
        repeats=1,
    )


def main() -> None:
    parts = {part.__name__: part for part in (laws, scaling, broken, forecasts)}
    names = [*parts, "reading"]
    parser = argparse.ArgumentParser(description="Benchmark lifelib.")
    parser.add_argument(
        "--hmd", type=Path, required=True, help="HMD life tables, deaths and exposures"
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(names)} (default: all)")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(names):
        parser.error(f"unknown part {min(unknown)!r}")

    @cache
    def tables() -> list[ll.LifeTable]:
        return [t for t in ll.read(arguments.hmd).select(cohort=False) if t.sex != "total"]

    # Searches wander through impossible parameters, and each part counts its own failures.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for name in arguments.parts or names:
            if name == "reading":
                reading(arguments.hmd)
            else:
                parts[name](tables())


if __name__ == "__main__":
    main()
