"""A senescent curve that slides along the age axis, on top of a constant background.

m(x, t) = senescent m(x − Δ, T) + c, where the slide Δ since the last year T is the one that gives
that year's index, senescent life expectancy. Chapter 10, "A curve that moves".
"""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

from lifelib.fitting.many import fit_many
from lifelib.fitting.sample import BiasWarning
from lifelib.forecasting.expectancy import one_interval, years_left
from lifelib.forecasting.history import History
from lifelib.laws import Kannisto
from lifelib.tables.checks import Array
from lifelib.tables.last_row import ALWAYS_OPEN_FROM
from lifelib.tables.senescence import ADULT_AGE

# Older ages would bend the fit, and make its constant implausible.
_BACKGROUND_AGES = (ADULT_AGE, 79)
# A judgement: at later ages the background is too small a part of the rate to be found.
_YOUNGEST_NEEDED = 50
# One year's constant is noisy and would pass its noise to the index, so it is averaged over these.
_BACKGROUND_YEARS = 5
# Log rates are used, as Bongaarts does, unless over this share of some year's rates are zero.
_MOST_ZEROS = 0.05
# The slides that are tried, in years. The index is so near linear in them that half years will do.
_SHIFTS = np.arange(-60, 120.1, 0.5)
# The width given to the open group, which nobody outlives.
_FOR_EVER = 1000
# An early open group is spread over the ages up to this. Each rescaling halves its error or more.
_OLDEST, _RESCALINGS = 110, 30


def slid_rates(age: Array, shifts: Array, starts: Array, rate: Array) -> Array:
    """m(x − Δ): the rates at `age` of a curve that has slid, with a row for each shift Δ.

    The curve has a constant `rate` from each of its `starts` to the next. The last age is open.
    Chapter 10, "A curve that moves".

    Examples
    --------
    >>> age, rate = np.array([70, 80, 90]), np.array([0.01, 0.03, 0.1, 0.3])
    >>> slid_rates(age, np.array([10]), np.array([60, 70, 80, 90]), rate)[0, :2].round(2).tolist()
    [0.01, 0.03]
    """
    widths = np.append(np.diff(starts), _FOR_EVER)
    knots = np.append(starts, starts[-1] + widths[-1])
    H = np.append(0, np.cumsum(rate * widths))
    earlier = age - shifts[:, None]
    closed = np.diff(np.interp(earlier, knots, H)) / np.diff(age)
    # The open group's rate is one over the life expectancy of the age that has slid to it.
    lived, through = one_interval(rate, widths)
    ex = np.zeros(len(knots))
    for row in reversed(range(len(starts))):
        ex[row] = lived[row] + through[row] * ex[row + 1]
    return np.column_stack([closed, 1 / np.interp(earlier[:, -1], starts, ex[:-1])])


class SenescentShift:
    index_name = "senescent life expectancy"

    def __init__(self, history: History, from_observed: bool) -> None:
        adult = history.age >= ADULT_AGE
        if history.age[0] > _YOUNGEST_NEEDED or history.age[-1] <= _BACKGROUND_AGES[1]:
            raise ValueError(
                f"senescent-shift needs ages from {_YOUNGEST_NEEDED} or below to 80 or above, "
                "to tell the background from ageing"
            )
        start, _ = history.start
        self._age, self._young = history.age[adult], start[~adult]
        fits = _logistic_fits(history, (self._age[0], _BACKGROUND_AGES[1]))
        nearby = fits["c"].rolling(_BACKGROUND_YEARS, center=True, min_periods=1)
        background = nearby.mean().to_numpy()
        senescent = history.rates[:, adult] - background[:, None]
        self.index = _mean_age(self._age, senescent)
        years = pd.Index(history.years, name="year")
        self.parameters = pd.DataFrame({"background": background}, years)
        self._background = background[-1]

        law = Kannisto(*fits[["a", "b"]].iloc[-1])
        curve = start[adult] - self._background
        if not from_observed:
            whole = _logistic_fits(history, (self._age[0], self._age[-2]), -1).iloc[0]
            law = Kannisto(whole["a"], whole["b"])
            fitted = law.death_rate(self._age[:-1], np.diff(self._age)) + whole["c"]
            # The open group keeps its own rate, since the law was not fitted there.
            curve = np.append(fitted - self._background, curve[-1])
        # Sliding brings younger ages into view, and the law supplies them.
        younger = self._age[0] - np.arange(_SHIFTS[-1], 0, -1)
        extended = law.hazard(self._age[0]) * np.exp(law.b * (younger + 0.5 - self._age[0]))
        oldest, their_rates = _open_group_by_age(self._age[-1], curve[-1], law.b)
        self._starts = np.concatenate([younger, self._age[:-1], oldest])
        self._curve = np.concatenate([extended, curve[:-1], their_rates])
        slid = slid_rates(self._age, _SHIFTS, self._starts, self._curve)
        self._gains = _mean_age(self._age, slid) - self.index[-1]

        notes = [f"The background is held at {self._background:.2g}."]
        if self._young.size:
            notes.append(f"The rates below {ADULT_AGE} are held at those of {history.years[-1]}.")
        if history.counts is None and not history.rates[:, adult].all():
            notes.append("Rates of zero were left out of the background, which biases it up.")
        self.notes = tuple(notes)

    @property
    def index_range(self) -> tuple[float, float]:
        return self.index[-1] + self._gains[0], self.index[-1] + self._gains[-1]

    def rates(self, index: Array) -> Array:
        """Those of the slide that gives each index, or of the furthest one that was tried."""
        gain = index - self.index[-1]
        shifts = np.interp(gain, self._gains, _SHIFTS)
        adults = slid_rates(self._age, shifts, self._starts, self._curve) + self._background
        return np.hstack([np.tile(self._young, (len(gain), 1)), np.maximum(adults, 0)])


def _open_group_by_age(open_age: float, rate: float, slope: float) -> tuple[Array, Array]:
    """Rising rates with the same life expectancy, which a slide back would bring into view."""
    if open_age >= ALWAYS_OPEN_FROM:
        return np.array([open_age]), np.array([rate])
    age = np.arange(open_age, _OLDEST + 1)
    rates = np.exp(slope * (age - open_age)) * rate
    for _ in range(_RESCALINGS):
        rates = rates * years_left(age, rates) * rate
    return age, rates


def _logistic_fits(history: History, ages: tuple[float, float], first: int = 0) -> pd.DataFrame:
    """By likelihood only if some rates are zero, since it finds too high a background."""
    used = (history.age >= ages[0]) & (history.age <= ages[1])
    zeros = (history.rates[:, used] == 0).mean(axis=1).max()
    method = "poisson" if history.counts is not None and zeros > _MOST_ZEROS else "log-rates"
    with warnings.catch_warnings(action="ignore", category=BiasWarning):  # our own notes say so
        fits = fit_many("logistic", history.tables[first:], ages, method=method, progress=False)
    for row in fits[~fits["converged"]].itertuples():
        raise ValueError(f"no background for {row.year}: {row.message}")
    return fits


def _mean_age(age: Array, rates: Array) -> Array:
    """The mean age at death of those who reach the first age, for each row of rates."""
    return age[0] + years_left(age, rates)
