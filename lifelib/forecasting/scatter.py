"""How real rates stray from the model. Arrays have a row a year and a column an age."""

import numpy as np
import pandas as pd

from lifelib.fitting.sample import Flags
from lifelib.tables.checks import Array

# A change is measured against the mean of this many years around it, since one may have no deaths.
_YEARS_AROUND = 9
# However unlucky the draw, a rate keeps this share of the model's.
_LEAST_SHARE = 0.05


class Scatter:
    """The ratio of the observed rates to the model's, in each past year."""

    def __init__(self, observed: Array, modelled: Array, is_pooled: Flags) -> None:
        self._is_pooled = is_pooled
        self._ratio = np.divide(observed, modelled, out=np.ones_like(observed), where=modelled > 0)
        nearby = pd.DataFrame(self._ratio).rolling(_YEARS_AROUND, center=True, min_periods=1)
        self._usual = np.maximum(nearby.mean().to_numpy(), 1e-12)

    def changes(self, h: int) -> Array:
        """Each past change in the ratio over h years, as a share of it. The ages move together.

        They are scaled so that their squares add up to a variance. Beyond half the series there
        would be too few, so the scatter grows no further.
        """
        lag = min(h, len(self._ratio) // 2)
        change = (self._ratio[lag:] - self._ratio[:-lag]) / np.sqrt(len(self._ratio) - lag)
        return change / ((self._usual[lag:] + self._usual[:-lag]) / 2)

    def start_error(self) -> Array:
        """The same for the gap between the last year and the forecast's starting rates."""
        gap = (self._ratio[-1] - 1) / np.maximum(self._usual[-1], 1)
        return np.where(self._is_pooled, 0, gap)  # there it is the last year that is in error

    def misses(self, h: int) -> Array:
        """The ways in which the rates h years on may miss the model's, one to a row."""
        return np.vstack([self.start_error(), self.changes(h)])

    def random_future(self, h: Array, rng: np.random.Generator) -> Array:
        """One way that the rates could stray: a factor for each age, in each of the years ahead."""
        count = len(self._ratio)
        weights = rng.normal(size=count) * np.sqrt((count - 2) / rng.chisquare(count - 2))
        shares = [weights[: len(rows)] @ rows for rows in map(self.misses, h)]
        return as_factor(np.array(shares))


def as_factor(share: Array) -> Array:
    return np.maximum(1 + share, _LEAST_SHARE)
