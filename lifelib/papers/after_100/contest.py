"""The main contest: every law by Poisson likelihood, on the same ages."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lifelib.fitting.many import fit_many
from lifelib.laws import Kannisto, Law, catalogue
from lifelib.laws.base import Array
from lifelib.laws.guesses import Curves, Guess
from lifelib.papers.after_100.populations import Population
from lifelib.papers.after_100.study import score
from lifelib.tables import LifeTable

# The first and last ages fitted. Every later age up to 109 is hidden.
DESIGNS = [(60, 100), (70, 100), (75, 100), (80, 100), (85, 100), (70, 90), (80, 90)]


@dataclass(frozen=True)
class OldAgeOdds(Law):
    """The last term of Heligman and Pollard's law alone: the odds of dying are a exp(bx)."""

    a: float
    b: float

    name = "heligman-pollard"
    formula = r"\mu(x + \tfrac12) = \ln\left(1 + a e^{bx}\right)"
    default_ages = Kannisto.default_ages
    ranges = Kannisto.ranges
    _vectorised = True

    def _hazard(self, x: Array) -> Array:
        return np.logaddexp(0, np.log(self.a) + self.b * (x - 0.5))

    @classmethod
    def _guesses(cls, curves: Curves) -> list[Guess]:
        return [curves.line()]


# Old ages say nothing of childhood or the hump. Without those terms Siler's law is Makeham's.
ENTRANTS: dict[str, type[Law]] = {
    name: OldAgeOdds if name == "heligman-pollard" else law
    for name, law in catalogue().items()
    if name != "siler"
}
# One corner can only bend the line upwards in the end, so slowing down may take two.
_OPTIONS: dict[str, dict[str, Any]] = {"broken-exponential": {"max_factors": 2}}


def fit_each(
    name: str, tables: Mapping[Population, LifeTable], ages: tuple[int, int]
) -> Iterator[tuple[Population, Law | None]]:
    """The law fitted to each table, or None where the fit failed."""
    law, options = ENTRANTS[name], _OPTIONS.get(name, {})
    rows = fit_many(law, tables.values(), ages, method="poisson", progress=False, **options)
    for whose, (_, row) in zip(tables, rows.iterrows(), strict=True):
        yield whose, law.from_parameters(row) if row["converged"] else None


def run(tables: Mapping[Population, LifeTable]) -> pd.DataFrame:
    rows = []
    for (first, last), name in product(DESIGNS, ENTRANTS):
        for whose, law in fit_each(name, tables, (first, last)):
            scores = score(law, tables[whose], last) if law else {}
            rows.append(whose._asdict() | {"first": first, "last": last, "law": name} | scores)
    return pd.DataFrame(rows).round({"per_age": 3, "actual_over_expected": 4})
