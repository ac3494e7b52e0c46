"""A senescent curve that slides along the age axis, on top of a constant background."""

import warnings

import numpy as np
import pandas as pd

from lifelib.fitting.many import fit_many
from lifelib.forecasting.history import History
from lifelib.laws import Kannisto
from lifelib.tables._checks import Array
from lifelib.tables.senescence import ADULT_AGE

# Older ages would bend the fit, and make its constant implausible.
_BACKGROUND_AGES = (ADULT_AGE, 79)
_YOUNGEST_NEEDED = 50
_SHIFTS = np.arange(-60, 120.1, 0.5)


class SenescentShift:
    index_name = "senescent life expectancy"

    def __init__(self, history: History, from_observed: bool) -> None:
        adult = history.age >= ADULT_AGE
        if history.age[0] > _YOUNGEST_NEEDED or history.age[-1] <= _BACKGROUND_AGES[1]:
            raise ValueError(
                f"senescent-shift needs ages from {_YOUNGEST_NEEDED} or below to 80 or above, "
                "to tell the background from ageing"
            )
        self._age, self._young = history.age[adult], history.rates[-1, ~adult]
        fits = _logistic_fits(history, (self._age[0], _BACKGROUND_AGES[1]))
        # One year's constant is noisy, and would pass its noise on to the index.
        background = fits["c"].rolling(5, center=True, min_periods=1).mean().to_numpy()
        senescent = history.rates[:, adult] - background[:, None]
        self.index = _mean_age(self._age, senescent)
        self.parameters = pd.DataFrame(
            {"background": background}, pd.Index(history.years, name="year")
        )
        self._background = background[-1]

        law = Kannisto(*fits[["a", "b"]].iloc[-1])
        curve = senescent[-1]
        if not from_observed:
            whole = _logistic_fits(history, (self._age[0], self._age[-2]), -1).iloc[0]
            law, self._background = Kannisto(whole["a"], whole["b"]), whole["c"]
            closed = law.death_rate(self._age[:-1], np.diff(self._age))
            curve = np.append(closed, 1 / law.life_expectancy(self._age[-1]))
        # Sliding brings younger ages into view, and the law supplies them.
        younger = self._age[0] - np.arange(_SHIFTS[-1], 0, -1)
        extended = law.hazard(self._age[0]) * np.exp(law.b * (younger + 0.5 - self._age[0]))
        self._starts, self._curve = np.append(younger, self._age), np.append(extended, curve)
        self._gains = _mean_age(self._age, self._slid(_SHIFTS)) - _mean_age(self._age, curve)
        self.notes = (f"The background is held at {self._background:.2g}.",) + (
            f"The rates below {ADULT_AGE} are held at those of {history.years[-1]}.",
        ) * bool(self._young.size)
        if history.counts is None and not history.rates[:, adult].all():
            self.notes += ("Rates of zero were left out of the background, which biases it up.",)

    def rates(self, index: Array) -> Array:
        gain = index - self.index[-1]
        if gain.max() > self._gains[-1] or gain.min() < self._gains[0]:
            raise ValueError("the curve would slide too far; choose an earlier year or lower level")
        adults = self._slid(np.interp(gain, self._gains, _SHIFTS)) + self._background
        return np.hstack([np.tile(self._young, (len(gain), 1)), np.maximum(adults, 0)])

    def _slid(self, shifts: Array) -> Array:
        """Senescent rates, with a row for each shift. Within a row the hazard is constant."""
        widths = np.append(np.diff(self._starts), 1000)
        knots = np.append(self._starts, self._starts[-1] + widths[-1])
        cumulative = np.append(0, np.cumsum(self._curve * widths))
        ages = self._age - shifts[:, None]
        closed = np.diff(np.interp(ages, knots, cumulative)) / np.diff(self._age)
        # The open group's rate is one over the life expectancy of the age that has slid to it.
        left = np.zeros(len(knots))
        for row in reversed(range(len(widths))):
            lived, through = _one_interval(self._curve[row], widths[row])
            left[row] = lived + through * left[row + 1]
        return np.column_stack([closed, 1 / np.interp(ages[:, -1], self._starts, left[:-1])])


def _logistic_fits(history: History, ages: tuple[float, float], first: int = 0) -> pd.DataFrame:
    """By likelihood only if some rates are zero, since it finds too high a background."""
    used = (history.age >= ages[0]) & (history.age <= ages[1])
    by_counts = (
        history.counts is not None and (history.rates[:, used] == 0).mean(axis=1).max() > 0.05
    )
    method = "poisson" if by_counts else "log-rates"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "many rates are zero")  # the forecast's notes say so
        fits = fit_many("logistic", history.tables[first:], ages, method=method, progress=False)
    for row in fits[~fits["converged"]].itertuples():
        raise ValueError(f"no background for {row.year}: {row.message}")
    return fits


def _one_interval(rate: Array, width: Array) -> tuple[Array, Array]:
    """For each who enters it: the years lived in it, and the chance of leaving it alive."""
    spent = np.where(rate == 0, 1e-12, rate) * width
    return -np.expm1(-spent) / spent * width, np.exp(-spent)


def _mean_age(age: Array, rates: Array) -> Array:
    """The mean age at death of those who reach the first age, for each row of rates."""
    lived, through = _one_interval(rates[..., :-1], np.diff(age))
    alive = np.cumprod(through, axis=-1)
    return age[0] + (alive / through * lived).sum(axis=-1) + alive[..., -1] / rates[..., -1]
