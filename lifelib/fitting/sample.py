"""The data that a fit sees, and how far some log rates are from them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable
from lifelib.tables._checks import name_ages

Ages = tuple[float, float]


class Observed(NamedTuple):
    """A row for each table and a column for each age. A fit to log rates has no counts."""

    used: NDArray[np.bool_]
    rate: Array
    # Zero where the rate is zero.
    log_rate: Array
    deaths: Array | None = None
    exposure: Array | None = None

    @classmethod
    def of(
        cls,
        tables: Sequence[Any],
        columns: NDArray[np.intp],
        asked: NDArray[np.bool_],
        counts: bool,
    ) -> Self:
        """Those of the ages `asked` for that the method can use."""

        def stacked(name: str) -> Array:
            return (
                np.array([getattr(table, name) for table in tables]).take(columns, axis=1) * asked
            )

        if not counts:
            rate = stacked("mx")
            return cls(rate > 0, rate, np.log(rate + (rate == 0)))
        exposure = stacked("exposure")
        used = exposure > 0
        deaths = stacked("deaths") * used
        rate = deaths / (exposure + ~used)
        return cls(used, rate, np.log(rate + (rate == 0)), deaths, exposure)

    @property
    def negligible(self) -> float:
        """A change of loss that is no more than rounding."""
        return 1e-20 if self.deaths is None else 1e-9

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Some tables. A single table serves for any number of starts."""
        if len(self.used) == 1:
            return self
        return type(self)(*(None if part is None else part[rows] for part in self))  # type: ignore[arg-type]

    def terms(self, log_rate: Array) -> tuple[Array, Array, Array]:
        """The deviance or sum of squares, and half its derivatives in each log rate."""
        log_rate = np.where(self.used, log_rate, 0)
        gap = log_rate - self.log_rate
        if self.deaths is None or self.exposure is None:
            return np.vecdot(gap, gap), gap, self.used.astype(float)
        expected = self.exposure * np.exp(log_rate)
        excess = expected - self.deaths
        return 2 * np.add.reduce(excess - self.deaths * gap, axis=1), excess, expected

    def log_likelihood(self, deviance: Array | float) -> Array:
        """That of a perfect fit, less half the deviance. NaN without counts."""
        if (deaths := self.deaths) is None:
            return np.full(len(self.used), np.nan)
        return (
            scipy.special.xlogy(deaths, deaths) - deaths - scipy.special.gammaln(deaths + 1)
        ).sum(axis=1) - deviance / 2


def deviance_residuals(deaths: Array, expected: Array) -> Array:
    """Signed roots of 2 (D ln(D/expected) − D + expected)."""
    return np.sign(deaths - expected) * np.sqrt(
        2 * np.maximum(scipy.special.kl_div(deaths, expected), 0)
    )


def intervals_within(table: LifeTable, ages: Ages) -> NDArray[np.intp]:
    """The closed intervals that start within `ages`."""
    starts = table.age[:-1]
    return np.arange(starts.searchsorted(ages[0]), starts.searchsorted(ages[1], "right"))


def left_out(ages: Array, why: str) -> tuple[str, ...]:
    return (f"Left out, as {why}: {name_ages(ages)}.",) if ages.size else ()


def require_points(law: type[Law], table: LifeTable, ages: Ages, found: int, kind: str) -> None:
    """A law can pass through as many points as it has parameters; a fit needs one more."""
    if found <= len(law.ranges):
        raise ValueError(
            f"too few points: {law.name} needs at least {len(law.ranges) + 1} {kind}, but ages "
            f"{ages[0]:.4g} to {ages[1]:.4g} give {found} (the table has ages "
            f"{table.age[0]:g} to {table.age[-1]:g}+)"
        )


def note_of_doubt(ages: Array, kept: bool) -> tuple[str, ...]:
    why = "the source's figures are faulty there"
    return (f"This includes {name_ages(ages)}, although {why}.",) if kept else left_out(ages, why)


def note_of_smoothing(table: LifeTable, age: Array) -> tuple[str, ...]:
    if table.smoothed_from is None or age.max(initial=0) < table.smoothed_from:
        return ()
    return (f"The rates from age {table.smoothed_from:g} are themselves a Kannisto curve.",)


def trusted_survival(table: LifeTable, age: Array, chosen: bool) -> tuple[Any, tuple[str, ...]]:
    """Which exact ages to use, and notes. A faulty rate spoils survival to every later age."""
    spoilt = age > min(table.doubtful_ages, default=np.inf)
    if not spoilt.any():
        return slice(None), note_of_smoothing(table, age)
    notes = note_of_doubt(np.array(table.doubtful_ages), chosen)
    return chosen | ~spoilt, notes + note_of_smoothing(table, age)
