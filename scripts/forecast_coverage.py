"""How often forecast intervals held, on real series up to 2019. docs/uncertainty.md has the table.

python scripts/forecast_coverage.py --hmd DIR [--age 65] [--every 3] [--start fitted]
"""

import argparse
import os
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy starts its own threads

import pandas as pd

import lifelib as ll

FIRST_YEAR, LAST_YEAR = 1950, 2019
METHODS, WINDOWS = ("lee-carter", "senescent-shift"), (10, 20, 30, 40)
HORIZONS, LEVELS = (1, 5, 10, 20), (0.8, 0.95)


def trials(
    series: ll.TableCollection, origins: range, age: int, start: str = "observed"
) -> Iterator[dict[str, Any]]:
    """A row for each forecast from one population and sex, at each horizon and level."""
    tables = {table.year: table for table in series.select(year=range(FIRST_YEAR, LAST_YEAR + 1))}
    for origin, window, method in product(origins, WINDOWS, METHODS):
        if not {origin - window + 1, origin + 1} <= tables.keys():
            continue
        past = [tables[year] for year in range(origin - window + 1, origin + 1)]
        ahead = [h for h in HORIZONS if origin + h in tables]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            future = ll.forecast(method, past, origin + max(ahead), start=start)
        whose = {"method": method, "window": window, "origin": origin, "warned": bool(caught)}
        for level in LEVELS:
            rows = future.life_expectancy(age, level)
            for h in ahead:
                _, low, high = rows.loc[origin + h]
                held = low <= tables[origin + h].life_expectancy(age) <= high
                yield whose | {"h": h, "level": level, "held": held, "width": high - low}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hmd", type=Path, required=True)
    parser.add_argument("--age", type=int, default=0)
    parser.add_argument("--every", type=int, default=3, help="years between starting points")
    parser.add_argument("--start", default="observed")
    options = parser.parse_args()
    hmd = ll.read(options.hmd).select(cohort=False)
    origins = range(LAST_YEAR - 1, FIRST_YEAR, -options.every)
    rows = pd.DataFrame(
        row | {"population": code, "sex": sex}
        for code, sex in product(hmd.populations, ("female", "male"))
        for row in trials(hmd.select(population=code, sex=sex), origins, options.age, options.start)
    )
    print("| Method | Years ahead | Forecasts | 80% held | Width | 95% held | Width |")
    print("|---" * 7 + "|")
    for (method, h), own in rows.groupby(["method", "h"]):
        cells = [
            f"{each['held'].mean():.1%} | {each['width'].median():.2f}"
            for _, each in own.groupby("level")
        ]
        print(f"| {method} | {h} | {len(own) // len(LEVELS):,} | {' | '.join(cells)} |")
    next_year = rows.query("h == 1 and level == 0.95")
    for key in ("window", "sex", "population"):
        held = next_year.groupby(["method", key])["held"].mean()
        print(f"One year ahead at 95%, by {key}: {held.min():.1%} to {held.max():.1%}")
    print(f"A shock was named in {next_year['warned'].mean():.1%} of the forecasts.")


if __name__ == "__main__":
    main()
