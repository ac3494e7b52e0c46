"""Lee and Carter's model: ln m(x, t) = a(x) + b(x) k(t), with Σb = 1 and Σk = 0."""

import numpy as np
import pandas as pd

from lifelib.forecasting.history import History
from lifelib.tables._checks import Array, name_ages

_MOST_STEPS = 5000
# With almost no deaths at an age, its best b can be infinite. This pull holds it, and is as
# strong as a hundredth of one death.
_PULL = 0.01


class LeeCarter:
    index_name = "k"

    def __init__(self, history: History, from_observed: bool) -> None:
        some = (history.counts[0] if history.counts else history.rates).any(axis=0)
        if some.sum() < 2:
            raise ValueError("Lee-Carter needs deaths at two or more ages")
        a, b = np.full(len(history.age), -np.inf), np.zeros(len(history.age))
        if history.counts:
            a[some], b[some], k = by_likelihood(*(each[:, some] for each in history.counts))
        else:
            a[some], b[some], k = by_svd(history.rates[:, some])
        self.index, self.b = k * b.sum(), b / b.sum()
        self.parameters = pd.DataFrame({"a": a, "b": self.b}, pd.Index(history.age, name="age"))

        # A rate of zero would stay zero for ever.
        kept = from_observed & (history.rates[-1] > 0)
        self._start = np.where(kept, history.rates[-1], np.exp(a + b * k[-1]))
        if not self._start[-1]:
            raise ValueError(f"nobody dies at {history.age[-1]:g}+; choose a lower last age")
        rising = self.b * (self.index[-1] - self.index[0]) > 0
        notes = {
            "Fitted by Poisson likelihood.": bool(history.counts),
            "Fitted to log rates, by the singular value decomposition.": not history.counts,
            "Zero rates were left out, which biases the fit upwards.": not history.counts
            and not history.rates.all(),
            "Where the last year had no deaths, it starts from the fitted rate.": from_observed
            and not kept.all(),
            f"There were never any deaths at {name_ages(history.age[~some])}.": not some.all(),
            f"The forecast rates rise at {name_ages(history.age[rising])}.": rising.any(),
        }
        self.notes = tuple(note for note, applies in notes.items() if applies)

    def rates(self, index: Array) -> Array:
        return self._start * np.exp(np.outer(index - self.index[-1], self.b))


def by_svd(rates: Array) -> tuple[Array, Array, Array]:
    """a, b and k. The logs of any zero rates are filled in from the fit, until it settles."""
    seen = rates > 0
    logs = np.log(np.where(seen, rates, rates.mean(axis=0)))
    for _ in range(200):
        a = logs.mean(axis=0)
        left, size, right = np.linalg.svd(logs - a, full_matrices=False)
        b, k = right[0], size[0] * left[:, 0]
        filled = np.where(seen, logs, a + np.outer(k, b))
        if np.allclose(filled, logs, rtol=0, atol=1e-4):
            break
        logs = filled
    return a, b, k


def by_likelihood(deaths: Array, exposure: Array) -> tuple[Array, Array, Array]:
    """a, b and k, by Newton steps for each in turn. Here b is scaled to a mean of 1."""
    a = np.log(deaths.sum(axis=0) / exposure.sum(axis=0))
    if not deaths.any(axis=1).all():
        raise ValueError("Lee-Carter needs some deaths in every year")
    b, k = np.ones_like(a), np.log(deaths.sum(axis=1) / (exposure @ np.exp(a)))
    expected = exposure * np.exp(a + np.outer(k, b))
    for _ in range(_MOST_STEPS):
        before = np.outer(k, b) + a
        pull = _PULL * k.var() + 1e-12
        step = (k @ (deaths - expected) + pull * (1 - b)) / (k**2 @ expected + pull)
        b = b + step / np.maximum(1, np.abs(step) * np.abs(k).max())
        expected = exposure * np.exp(a + np.outer(k, b))
        k = k + np.clip((deaths - expected) @ b / (expected @ b**2), -0.5, 0.5)
        b, k = b / b.mean(), (k - k.mean()) * b.mean()
        unscaled = exposure * np.exp(np.outer(k, b))
        a = np.log(deaths.sum(axis=0) / unscaled.sum(axis=0))
        expected = unscaled * np.exp(a)
        if np.abs(np.outer(k, b) + a - before).max() < 1e-7:
            return a, b, k
    raise ValueError(
        "Lee-Carter did not converge, as these deaths show no common trend; "
        "use more years, or wider age groups"
    )
