"""How often a fit finds the optimum of a slow, wide search. docs/performance.md has the table.

python -m scripts.search_quality --hmd DIR [LAW ...]
"""

import argparse
import os
import warnings
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy starts its own threads

import numpy as np

import lifelib as ll
from lifelib.fitting.fit import finish, set_up
from lifelib.fitting.methods.tomaschitz import polygon as shapes
from lifelib.fitting.methods.tomaschitz.survival import observed_survival
from lifelib.fitting.sample import sample_for
from lifelib.fitting.search import best_of
from lifelib.laws.base import Array

# A fit matches if its loss is within this share. Corners have many optima that are nearly equal.
CLOSE, CLOSE_FOR_CORNERS = 1e-4, 0.1
# Where a range has no end, starts are drawn this far on each side of the fit's first guess.
UNBOUNDED = 10


def widest_deviance(law: type[ll.laws.Law], table: ll.LifeTable, count: int = 100) -> float:
    """The least from `count` starts, drawn over the whole of each parameter's declared range.

    Few such laws are anything like human. So each parameter keeps its first guess half the time.
    """
    rng, sample = np.random.default_rng(0), sample_for(law, table, None, counts=True)
    with np.errstate(all="ignore"):
        space, problem, guesses = set_up(law, sample)
        guess = guesses[0, 0]
        low = np.where(np.isfinite(space.low), space.low, guess - UNBOUNDED)
        high = np.where(np.isfinite(space.high), space.high, guess + UNBOUNDED)
        drawn = rng.uniform(low, high, (count, len(guess)))
        starts = np.where(rng.random(drawn.shape) < 0.5, guess, drawn)[None]
        *_, log_rate = finish(space, sample, problem, starts, best_of(problem, starts))
        return float(sample.seen.loss(log_rate)[0][0])


def widest_chi_square(
    table: ll.LifeTable, factors: int, final_slope: float | None = None, count: int = 100
) -> float:
    """The same for the broken exponential, from corners of any age, width and direction."""
    age, S = observed_survival(table)
    rng, polygon = np.random.default_rng(0), shapes.Polygon(age, -np.log(S), final_slope)

    def from_a_random_start() -> Array:
        point = polygon.power_law
        for _ in range(factors):
            width = np.exp(rng.uniform(*np.log(shapes.WIDTHS)))
            point = shapes.with_corner(point, 0.0, rng.uniform(1, shapes.OLDEST), width)
        rough = polygon.refine(point, polygon.misfit_of_H, 60)
        return polygon.refine(rough, polygon.misfit_of_S_and_F, *shapes.POLISH)

    with np.errstate(all="ignore"):
        ends = [from_a_random_start() for _ in range(count)]
        ends.sort(key=lambda point: np.nan_to_num(polygon.cost(point), nan=np.inf))
        law = next(filter(None, map(polygon.law, ends)))
    gap = law.survival(age) - S
    return float(np.sum((gap / S) ** 2 + (gap / (1 - S)) ** 2))


def ratios(name: str, tables: list[ll.LifeTable], factors: int | None = None) -> Array:
    """For each table, the fit's loss over the wide search's."""
    if factors:
        fits = ll.fit_many(name, tables, factors=factors, progress=False)
        widest = [widest_chi_square(table, factors) for table in tables]
    else:
        fits = ll.fit_many(name, tables, method="poisson", progress=False)
        widest = [widest_deviance(ll.laws.catalogue()[name], table) for table in tables]
    return fits["sum_of_squares"].to_numpy() / widest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hmd", type=Path, required=True)
    parser.add_argument("--tables", type=int, default=40, help="from the HMD, and from Denmark")
    parser.add_argument("laws", nargs="*")
    options = parser.parse_args()
    hmd = ll.read(options.hmd).select(cohort=False)
    counted = [t for t in hmd if t.sex != "total" and t.deaths is not None]
    sources = counted, list(ll.load("denmark"))
    rng = np.random.default_rng(1)
    tables = [own[k] for own in sources for k in rng.permutation(len(own))[: options.tables]]
    print(
        "| Law | Tables | Matched | Worst ratio of losses | Ours is better |\n" + "|---" * 5 + "|"
    )
    for name in options.laws or ll.laws.catalogue():
        for factors in (4, 5) if name == "broken-exponential" else (None,):
            with warnings.catch_warnings(action="ignore"):
                found = ratios(name, tables[::2] if factors else tables, factors)
            close = 1 + (CLOSE_FOR_CORNERS if factors else CLOSE)
            print(
                f"| {name}{f', {factors} factors' if factors else ''} | {len(found)} "
                f"| {np.mean(found <= close):.0%} | {found.max():.3f} "
                f"| {np.sum(found < 1 / close)} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
