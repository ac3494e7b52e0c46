"""Fit the broken exponential by Poisson likelihood."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from lifelib.fitting import rates as _rates
from lifelib.fitting.methods.tomaschitz.corners import Attempt, Corners, attempts
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.polygon import Polygon
from lifelib.fitting.optimum import judged
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages
from lifelib.fitting.search import Problem
from lifelib.laws import BrokenExponential
from lifelib.laws.base import Law
from lifelib.laws.space import LogRates
from lifelib.tables import LifeTable

# A hump takes two corners, so one that does not help is no reason to stop.
_PATIENCE = 2


def fit_corners(law: type[Law], table: LifeTable, ages: Ages | None, **given: Any) -> Fit:
    options = Options.checked(given, "poisson")
    sample = _rates.sample_for(law, table, ages, counts=True)
    most = options.most_factors(int(sample.with_deaths[0]), "age intervals with deaths")

    def problem(space: Corners) -> Problem:
        model = LogRates(space, sample.age, sample.width)
        return Problem(model, space.low, space.high, sample.seen)

    with np.errstate(all="ignore"):
        tried = attempts(_rough_polygon(sample, table, options), problem, options, most)
        best = next(tried)
        for attempt in tried:
            if options.factors or _is_worthwhile(attempt, best, int(sample.seen.used.sum())):
                best = attempt
            elif attempt.space.count - best.space.count == _PATIENCE:
                break
        best = best.polished()
        factors = len(best.law.factors)
        found = judged(best.space, best.problem, best.found)
    fit = _rates.result(table, sample, cast(LogRates, best.problem.model), found)
    loose = [v for name, v in (fit.standard_errors or {}).items() if "beta" in name and v != v]
    if fit._likelihood and (loose or not options.factors):
        fit._likelihood.rivals = _bent_beyond(best.law, fit.age[-1] + fit.width[-1])
    return replace(fit, statistics={"factors": factors})


def _bent_beyond(law: BrokenExponential, end: float) -> list[Law]:
    """With a corner to spare, the hazard can fall or rise by a third just after the data end."""
    turn = law._growth(end + np.geomspace(1, 1e4, 200)).min() / 3
    return [
        replace(law, power_factors=[*law.power_factors, (end + 1, turn, sign * turn / 1000)])
        for sign in (-1, 1)
    ]


def _is_worthwhile(more: Attempt, fewer: Attempt, ages: int) -> bool:
    """Schwarz's criterion, in units of any extra scatter. Akaike's adds corners to chase noise."""
    size = len(more.space.names)
    scatter = max(more.loss / (ages - size), 1)
    return fewer.loss - more.loss > np.log(ages) * (size - len(fewer.space.names)) * scatter


def _rough_polygon(sample: _rates.Sample, table: LifeTable, options: Options) -> Polygon:
    """A cumulative hazard that is good enough to start from, even where deaths are few."""
    seen: Any = sample.seen
    used = seen.used[0]
    rate = (seen.deaths[0, used] + 0.2) / (seen.exposure[0, used] + 0.2)
    rate = np.interp(sample.age, sample.age[used], rate)
    younger = table.age[:-1] < sample.age[0]
    before = table.mx[:-1][younger] @ np.diff(table.age)[younger]
    # A table that starts late does not say what came before. Gompertz's law does.
    before += 10 * rate[0] * np.exp((table.age[0] - sample.age[0]) / 10) * (table.age[0] > 0)
    H = before + np.cumsum(rate * sample.width)
    return Polygon(sample.age + sample.width, H, options.final_slope)
