"""Lee and Carter's model. Arrays of rates and counts have a row a year and a column an age."""

import numpy as np
import pandas as pd

from lifelib.forecasting.history import History
from lifelib.tables.checks import Array, name_ages

# Filled-in logs have settled once none moves by 0.01% of its rate. They are only stand-ins, so
# after this many rounds the latest will do.
_SETTLED, _MOST_ROUNDS = 1e-4, 200
# The likelihood's steps have ended once no rate moves by this share, far below the noise in any
# count. A fit that is still moving after this many has no trend to find. Both are judgements.
_CONVERGED, _MOST_STEPS = 1e-7, 5000
# With almost no deaths at an age, its best b can be infinite. This pull holds it, and is as
# strong as a hundredth of one death.
_PULL = 0.01
# Newton's method can overshoot from a poor start, so no step in k is longer than this.
_LONGEST_STEP = 0.5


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


def by_svd(rates: Array) -> tuple[Array, Array, Array]:
    """a, b and k. The logs of any zero rates are filled in from the fit, until it settles."""
    seen = rates > 0
    log_m = np.log(np.where(seen, rates, rates.mean(axis=0)))
    for _ in range(_MOST_ROUNDS):
        a, b, k = first_term(log_m)
        filled = np.where(seen, log_m, log_rates(a, b, k))
        if np.abs(filled - log_m).max() <= _SETTLED:
            break
        log_m = filled
    return a, b, k


def by_likelihood(D: Array, E: Array) -> tuple[Array, Array, Array]:
    """a, b and k for Poisson deaths with the means λ = E m, by a step for each in turn.

    Newton's steps are Σ k (D − λ) / Σ k² λ over the years for b, and Σ b (D − λ) / Σ b² λ over
    the ages for k. Then a makes each age's Σ λ equal its Σ D. Here b is scaled to a mean of 1.
    The likelihood is Chapter 2's, and the model that of Chapter 10, "One number a year".
    """
    if not D.any(axis=1).all():
        raise ValueError("Lee-Carter needs some deaths in every year")
    a = np.log(D.sum(axis=0) / E.sum(axis=0))
    b, k = np.ones_like(a), np.log(D.sum(axis=1) / (E @ np.exp(a)))
    expected = E * np.exp(log_rates(a, b, k))
    for _ in range(_MOST_STEPS):
        before = log_rates(a, b, k)

        pull = _PULL * k.var() + 1e-12  # never zero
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
    raise ValueError(
        "Lee-Carter did not converge, as these deaths show no common trend; "
        "use more years, or wider age groups"
    )


class LeeCarter:
    """The model fitted to a history, and scaled by custom so that Σb = 1 and Σk = 0."""

    index_name = "k"

    def __init__(self, history: History, from_observed: bool) -> None:
        some = (history.counts[0] if history.counts else history.rates).any(axis=0)
        if some.sum() < 2:
            raise ValueError("Lee-Carter needs deaths at two or more ages")
        a, b = np.full(len(history.age), -np.inf), np.zeros(len(history.age))
        if history.counts:
            deaths, exposure = history.counts
            a[some], b[some], k = by_likelihood(deaths[:, some], exposure[:, some])
            notes = ["Fitted by Poisson likelihood."]
        else:
            a[some], b[some], k = by_svd(history.rates[:, some])
            notes = ["Fitted to log rates, by the singular value decomposition."]
            if not history.rates.all():
                notes.append("Zero rates were left out, which biases the fit upwards.")
        self.index, self.b = k * b.sum(), b / b.sum()
        self.parameters = pd.DataFrame({"a": a, "b": self.b}, pd.Index(history.age, name="age"))

        # A rate of zero would stay zero for ever.
        kept = from_observed & (history.rates[-1] > 0)
        self._start = np.where(kept, history.rates[-1], np.exp(log_rates(a, b, k)[-1]))
        if not self._start[-1]:
            raise ValueError(f"nobody dies at {history.age[-1]:g}+; choose a lower last age")
        if from_observed and not kept.all():
            notes.append("Where the last year had no deaths, it starts from the fitted rate.")
        if not some.all():
            notes.append(f"There were never any deaths at {name_ages(history.age[~some])}.")
        if (rising := self.b * (self.index[-1] - self.index[0]) > 0).any():
            notes.append(f"The forecast rates rise at {name_ages(history.age[rising])}.")
        self.notes = tuple(notes)

    def rates(self, index: Array) -> Array:
        """m(x, T) exp(b(x) (k − k(T))), from the last year T. Chapter 10, "A random walk"."""
        return self._start * np.exp(np.outer(index - self.index[-1], self.b))
