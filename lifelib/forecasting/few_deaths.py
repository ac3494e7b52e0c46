"""What a forecast does where deaths are few. Arrays have a row a year and a column an age."""

import numpy as np
import pandas as pd

from lifelib.fitting.sample import Flags
from lifelib.forecasting.expectancy import one_interval, years_left
from lifelib.tables.checks import Array

# With fewer deaths a year, one year's rate is often half or twice the truth.
_FEWEST_A_YEAR = 5
# A pooled rate rests on this many deaths, which leaves an error of a fifth.
_ENOUGH_POOLED = 25
# Over more years than these, one age's own trend would show in its pooled rate.
_RECENT_YEARS = 10
# A war or an epidemic moves this many neighbouring rows alike.
_NEIGHBOURS = 9
# Stands for a population so large that chance plays no part.
_MOST_DEATHS = 1e6
# Publishers smooth their rates from this age on. The twenty years below show a population's size.
_SMOOTHED_FROM, _SIZE_FROM = 80, 60
# In a whole country, a yearly step in life expectancy has a deviation of about this many years.
_REAL_STEP = 0.25
# Life expectancy rises by about 0.2 a year. Chance may put an error of half that in the drift.
_LARGEST_DRIFT_ERROR = 0.1


def implied_exposure(age: Array, rates: Array) -> Array:
    """For rates that came with no counts: the exposure that would make them as noisy as they are.

    A rate from D deaths has a relative variance of 1/D, and its yearly step has twice that.
    """
    mean = rates.mean(axis=0)
    seen = mean > 0
    steps = np.diff(rates[:, seen] / mean[seen], axis=0)
    # What an age shares with all the others, or with its neighbours, is no noise.
    shared = np.median(steps, axis=1, keepdims=True)
    nearby = pd.DataFrame(steps.T).rolling(_NEIGHBOURS, center=True, min_periods=1).median()
    noise = np.minimum((steps - shared).var(axis=0), (steps - nearby.to_numpy().T).var(axis=0))
    deaths = 2 / np.maximum(noise, 2 / _MOST_DEATHS)
    columns = np.arange(len(mean))
    # An age at which nobody died is taken to have as many people as its neighbours.
    people = np.interp(columns, columns[seen], deaths / mean[seen])
    return np.broadcast_to(_thinning_out(age, mean, people), rates.shape)


def _thinning_out(age: Array, rate: Array, people: Array) -> Array:
    """Smoothing hides the noise at the oldest ages, but only the survivors can be living there."""
    is_old = age >= _SMOOTHED_FROM
    shows_size = (age >= _SIZE_FROM) & ~is_old
    if not shows_size.any():
        return people
    lived, through = one_interval(rate[:-1], np.diff(age))
    Lx = np.cumprod(np.append(1, through)) * np.append(lived, 1 / rate[-1])
    born = np.median(people[shows_size] / Lx[shows_size])
    return np.where(is_old, np.minimum(people, born * Lx), people)


def steadied(age: Array, rates: Array, exposure: Array) -> tuple[Array, Flags]:
    """The last year's rates, and which were replaced by a pool of recent years and nearby ages."""
    rates, exposure = rates[-_RECENT_YEARS:], exposure[-_RECENT_YEARS:]
    deaths = rates * exposure
    total = deaths.sum(axis=0)
    # In a deadlier year, a person-year counts for more of the last year's.
    level = deaths.sum(axis=1) / (exposure @ rates.mean(axis=0))
    at_risk = level / level[-1] @ exposure

    start = rates[-1].copy()
    is_thin = (total < _FEWEST_A_YEAR * len(rates)) | (start == 0)
    columns = np.arange(len(age))
    has_no_like = (age == 0) | (age == age[-1])  # infants, and the open group
    for column in columns[is_thin]:
        near = columns == column
        for reach in range(1, len(age)):
            if has_no_like[column] or total[near].sum() >= _ENOUGH_POOLED:
                break
            near = (np.abs(columns - column) <= reach) & ~has_no_like
        if at_risk[near].any():  # a smoothed table has rates even where nobody was alive
            start[column] = total[near].sum() / at_risk[near].sum()
    return start, is_thin


def chance_in_a_step(age: Array, rates: Array, exposure: Array) -> float:
    """The deviation that chance in the deaths gives to a yearly step in life expectancy."""
    rate, people = rates.mean(axis=0), exposure.mean(axis=0)
    nudge = 1e-4  # of one standard error, in each age's rate in turn
    variance = np.divide(rate, people, out=np.zeros_like(rate), where=people > 0)
    nudged = rate + nudge * np.diag(np.sqrt(variance))
    effects = (years_left(age, nudged) - years_left(age, rate)) / nudge
    return float(np.sqrt(2) * np.linalg.norm(effects))


def passing_share(chance: float) -> float:
    """How much of the variance of the index's steps is chance that the next year undoes.

    It is taken as nothing in a country, where chance is no larger than the real steps.
    """
    return 1 - (_REAL_STEP / max(chance, _REAL_STEP)) ** 2


def refuse_if_chance_hides_the_trend(chance: float, years: Array) -> None:
    needed = int(np.ceil(chance / _LARGEST_DRIFT_ERROR)) + 1
    if np.ptp(years) + 1 < needed:
        raise ValueError(
            f"the population is too small: chance alone moves its life expectancy by {chance:.1f} "
            f"from year to year, which hides the trend. Give {needed} years or more; or add it to "
            "others, year by year, with ll.pool; or forecast the country that it lies in"
        )
