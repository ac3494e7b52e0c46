"""Measure the speed and reliability of fitting and reading, on the tables in an HMD folder.

    python scripts/benchmark.py --hmd DIR [released] [scaling] [starts] [broken] [reading]
        [forecasts]

docs/performance.md explains each measurement, and has the current figures.
"""

import argparse
import importlib
import io
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import lifelib as ll
from lifelib.fitting.optimum import best_of
from lifelib.fitting.rates import sample_for
from lifelib.fitting.search import Problem
from lifelib.laws.space import LogRates, Space

RELEASE = "04b9eca"
# Random starts are drawn log-uniformly from these ranges, which span human populations.
PLAUSIBLE = {
    "siler": {
        "a1": (1e-3, 1), "b1": (0.2, 8), "c": (1e-5, 1e-2), "a2": (1e-6, 1e-3), "b2": (0.06, 0.14),
    },
    "heligman-pollard": {
        "A": (1e-4, 0.2), "B": (1e-3, 1), "C": (0.05, 0.5), "D": (1e-4, 2e-2), "E": (1, 40),
        "F": (15, 45), "G": (1e-6, 1e-3), "H": (1.06, 1.15),
    },
}  # fmt: skip


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def spread(tables: list[ll.LifeTable], count: int) -> list[ll.LifeTable]:
    return [tables[k] for k in np.linspace(0, len(tables) - 1, count).astype(int)]


def released_library() -> Any:
    """The library as it was released, imported beside today's from the repository's history."""
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", RELEASE, "lifelib", "data"]
    archive = subprocess.run(command, capture_output=True, check=True).stdout
    ours = {name: module for name, module in sys.modules.items() if name.startswith("lifelib")}
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder)
        with mock.patch.object(sys, "path", [folder, *sys.path]):
            for name in ours:
                del sys.modules[name]
            library = importlib.import_module("lifelib")
    sys.modules.update(ours)
    return library


def race(pairs: list[tuple[Any, Any]], repeats: int) -> tuple[Any, Any, float, float]:
    """Results and total times of (old, new) jobs. They take turns, so a busy spell hits both."""
    runs = [[[timed(job) for job in pair] for _ in range(repeats)] for pair in pairs]
    seconds = np.array([[[run[1] for run in turn] for turn in turns] for turns in runs])
    old, new = ([turns[0][side][0] for turns in runs] for side in (0, 1))
    slow, fast = seconds.min(axis=1).sum(axis=0)
    return old, new, slow, fast


def released(tables: list[ll.LifeTable]) -> None:
    old = released_library()
    names = [field.name for field in fields(old.LifeTable)]

    def both(count: int) -> list[list[Any]]:
        sample = spread(tables, count)
        return [[old.LifeTable(**{n: getattr(t, n) for n in names}) for t in sample], sample]

    print(f"| Law | `fit`, ms | Times faster than {RELEASE} | Worse optima | Better "
          "| `fit_many`, ms a table | Times faster |\n" + "|---" * 7 + "|")  # fmt: skip
    for name, law in old.laws.catalogue().items():
        singles = [
            (partial(old.fit, name, theirs), partial(ll.fit, name, ours))
            for theirs, ours in zip(*both(40), strict=True)
        ]
        before, after, slow, fast = race(singles, repeats=2)
        loss = np.array([[f.residuals @ f.residuals for f in fits] for fits in (before, after)])
        lost = np.array(
            [a.converged and not b.converged for a, b in zip(before, after, strict=True)]
        )
        worse, better = (loss[1] > loss[0] * (1 + 1e-7)) | lost, loss[1] < loss[0] * (1 - 1e-7)
        count = 1000 if law._vectorised or name == "weon" else 50
        theirs, ours = both(count)
        many = partial(old.fit_many, name, theirs), partial(ll.fit_many, name, ours)
        *_, slow_many, fast_many = race(
            [(partial(many[0], progress=False), partial(many[1], progress=False))],
            repeats=5 if count > 50 else 1,
        )
        print(
            f"| {name} | {1e3 * fast / len(singles):.1f} | {slow / fast:.1f} | {worse.sum()} "
            f"| {better.sum()} | {1e3 * fast_many / count:.2f} | {slow_many / fast_many:.1f} |",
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


def starts(tables: list[ll.LifeTable]) -> None:
    rng, sample = np.random.default_rng(0), spread(tables, 100)
    for name, ranges in PLAUSIBLE.items():
        law = ll.laws.catalogue()[name]
        fits, seconds = timed(partial(ll.fit_many, name, sample, progress=False))
        best = []
        for table in sample:
            low, high = np.log(list(ranges.values())).T
            draws = np.exp(rng.uniform(low, high, (20, len(ranges))))
            space, data = Space(law(*draws[0])), sample_for(law, table, None, counts=True)
            model = LogRates(space, data.age, data.width, nodes=12)
            problem = Problem(model, space.low, space.high, data.seen)
            best.append(best_of(space, problem, space.points(draws)[None]).loss[0])
        reached = (fits["sum_of_squares"] <= np.array(best) * (1 + 1e-4)) & fits["converged"]
        print(f"{name}: best of 20 random starts reached in {reached.sum()} of {len(sample)}; "
              f"{seconds / len(sample):.3f} s a table")  # fmt: skip


def broken(tables: list[ll.LifeTable]) -> None:
    runs = [timed(partial(ll.fit, "broken-exponential", t)) for t in spread(tables, 500)]
    fits, seconds = zip(*runs, strict=True)
    within = [max(f.statistics["worst_S"], f.statistics["worst_F"]) <= 0.02 for f in fits]
    evened = sum(f.converged and any("more weight" in note for note in f.notes) for f in fits)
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
    parts = {part.__name__: part for part in (released, scaling, starts, broken, forecasts)}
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

    # Random starts wander through impossible parameters, and each part counts its own failures.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for name in arguments.parts or names:
            if name == "reading":
                reading(arguments.hmd)
            else:
                parts[name](tables())


if __name__ == "__main__":
    main()
