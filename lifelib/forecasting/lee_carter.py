"""Lee and Carter's model. Arrays of rates and counts have a row a year and a column an age."""

import warnings

import numpy as np
import pandas as pd

from lifelib.forecasting.history import History
from lifelib.tables.checks import Array, name_ages

# The likelihood's steps have ended once no rate moves by this share, far below the noise in any
# count. A fit that is still moving after this many has no trend to find. Both are judgements.
_CONVERGED, _MOST_STEPS = 1e-7, 5000
# In real populations, the yearly fall in the log rate differs between ages by about this much.
_SPREAD_OF_PACES = 0.012
# Every age is pulled by at least this many deaths, which only keeps the steps finite.
_LEAST_PULL = 0.01
# The SVD weighs all ages alike, so it would follow noise if more of them had too few deaths.
_MOST_NOISY_AGES = 0.2
# Newton's method can overshoot from a poor start, so no step in k is longer than this.
_LONGEST_STEP = 0.5
_NO_TREND = "The fit found no common trend, so all ages get one pace; more years would show theirs."


def log_rates(a: Array, b: Array, k: Array) -> Array:
    """ln m(x, t) = a(x) + b(x) k(t). Chapter 10, "One number a year"."""
    return a + np.outer(k, b)


def first_term(log_m: Array) -> tuple[Array, Array, Array]:
    """a is the mean of ln m at each age. b and k are the first term in the SVD of ln m − a.

    Chapter 10, "One number a year".

    Examples
    --------
    >>> log_m = np.array([[-5, -2], [-6, -2.5], [-7, -3]])
    >>> a, b, k = first_term(log_m)
    >>> a.tolist(), (b / b.sum()).round(2).tolist()
    ([-6.0, -2.5], [0.67, 0.33])
    """
    a = log_m.mean(axis=0)
    columns, sizes, rows = np.linalg.svd(log_m - a, full_matrices=False)
    return a, rows[0], sizes[0] * columns[:, 0]


def by_likelihood(D: Array, E: Array, borrowed: Array) -> tuple[Array, Array, Array] | None:
    """a, b and k for Poisson deaths with the means λ = E m, by a step for each in turn.

    Newton's steps are Σ k (D − λ) / Σ k² λ over the years for b, and Σ b (D − λ) / Σ b² λ over
    the ages for k. Then a makes each age's Σ λ equal its Σ D. Here b is scaled to a mean of 1,
    and each age's is pulled towards 1 as if by its `borrowed` deaths. None if it never settles.
    The likelihood is Chapter 2's, and the model that of Chapter 10, "One number a year".
    """
    a, b, k = at_one_pace(D, E)
    expected = E * np.exp(log_rates(a, b, k))
    for _ in range(_MOST_STEPS):
        before = log_rates(a, b, k)

        pull = borrowed * k.var() + 1e-12  # never zero
        step = (k @ (D - expected) + pull * (1 - b)) / (k**2 @ expected + pull)
        b = b + step / np.maximum(1, np.abs(step) * np.abs(k).max())  # no log rate moves over 1
        expected = E * np.exp(log_rates(a, b, k))

        step = (D - expected) @ b / (expected @ b**2)
        k = k + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        b, k = b / b.mean(), (k - k.mean()) * b.mean()

        without_a = E * np.exp(np.outer(k, b))
        a = np.log(D.sum(axis=0) / without_a.sum(axis=0))
        expected = without_a * np.exp(a)

        if np.abs(log_rates(a, b, k) - before).max() < _CONVERGED:
            return a, b, k
    return None


def at_one_pace(D: Array, E: Array) -> tuple[Array, Array, Array]:
    """a, b and k if every age has the same b: then k is the log of actual over usual deaths."""
    a = np.log(D.sum(axis=0) / E.sum(axis=0))
    k = np.log(D.sum(axis=1) / (E @ np.exp(a)))
    return a + k.mean(), np.ones_like(a), k - k.mean()


def deaths_lacking(D: Array, years: Array) -> Array:
    """How many more each age would need, to show its own pace better than the common one does."""
    needed = 1 / (_SPREAD_OF_PACES * years.std()) ** 2
    return np.maximum(needed - D.sum(axis=0), 0)


class LeeCarter:
    """The model fitted to a history, and scaled by custom so that Σb = 1 and Σk = 0."""

    index_name = "k"
    index_range = (-np.inf, np.inf)

    def __init__(self, history: History, from_observed: bool) -> None:
        age, rates = history.age, history.rates
        D, E = history.counts or (rates * history.exposure, history.exposure)
        if not D.any(axis=1).all():
            raise ValueError("Lee-Carter needs some deaths in every year; pool this population")
        some, lacking = D.any(axis=0), deaths_lacking(D, history.years)
        # An age at which nobody died has no level of its own, and takes the common pace.
        a, b = np.full(len(age), -np.inf), np.ones(len(age))
        if history.counts or np.mean(lacking > 0) > _MOST_NOISY_AGES or not rates.all():
            D, E = D[:, some], E[:, some]
            found = by_likelihood(D, E, lacking[some] + _LEAST_PULL)
            a[some], b[some], k = found or at_one_pace(D, E)
            notes = ["Fitted by Poisson likelihood."]
            if lacking.any():
                thin = name_ages(age[lacking > 0])
                notes.append(
                    f"Deaths are too few at {thin} to show a pace, so it is partly shared."
                )
            if not found:
                notes.append(_NO_TREND)
                warnings.warn(_NO_TREND, stacklevel=3)
            if not history.counts:
                notes.append("The rates have zeros or much noise, from which counts were inferred.")
        else:
            a, b, k = first_term(np.log(rates))
            notes = ["Fitted to log rates, by the singular value decomposition."]
        self.index, self.b = k * b.sum(), b / b.sum()
        self.parameters = pd.DataFrame({"a": a, "b": self.b}, pd.Index(age, name="age"))

        start, is_thin = history.start
        fitted = np.exp(log_rates(a, b, k)[-1])
        self._start = start if from_observed else np.where(is_thin, start, fitted)
        if (rising := self.b * (self.index[-1] - self.index[0]) > 0).any():
            notes.append(f"The forecast rates rise at {name_ages(age[rising])}.")
        self.notes = tuple(notes)

    def rates(self, index: Array) -> Array:
        """m(x, T) exp(b(x) (k − k(T))), from the last year T. Chapter 10, "A random walk"."""
        change = np.outer(index - self.index[-1], self.b)
        return self._start * np.exp(np.clip(change, -100, 100))  # well short of an overflow
