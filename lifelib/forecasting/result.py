"""The result of a forecast."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np
import pandas as pd

from lifelib.forecasting import random_walk
from lifelib.forecasting.history import History
from lifelib.tables import LifeTable
from lifelib.tables.checks import Array, one_number
from lifelib.tables.inheritance import shared_labels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Model(Protocol):
    """A method: an index for each past year, and the rates that go with any value of it."""

    index_name: str
    index: Array
    parameters: pd.DataFrame
    notes: tuple[str, ...]

    def __init__(self, history: History, from_observed: bool) -> None: ...

    def rates(self, index: Array) -> Array: ...


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Future life tables. :func:`lifelib.forecast` makes one.

    The method's index is taken to be a random walk with drift. The intervals allow for its future
    steps, and for the error in the drift. They assume that the method is right, and that the
    past trend will last.

    Attributes
    ----------
    method : str
    to : int
    """

    method: str
    to: int
    _history: History
    _model: Model
    # In a scenario: the seed of its future steps.
    _seed: tuple[int, int] | None = None

    @property
    def index(self) -> pd.Series:
        """The index in each past year."""
        years = pd.Index(self._history.years, name="year")
        return pd.Series(self._model.index, years, name=self._model.index_name, copy=True)

    @property
    def drift(self) -> float:
        """The mean yearly step of the index."""
        return random_walk.drift(self._model.index)

    @property
    def parameters(self) -> pd.DataFrame:
        """Lee-Carter's ``a`` and ``b`` by age, or the shift's ``background`` by year."""
        return self._model.parameters.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """How it was fitted, and anything that needs care."""
        return self._model.notes + self._history.notes

    def table(self, year: int) -> LifeTable:
        """The period table of a year up to `to`. For a past year it has the observed rates."""
        if not self._history.years[0] <= whole_number("year", year) <= self.to:
            raise ValueError(f"year must be from {self._history.years[0]} to {self.to}, not {year}")
        return self._table(self._rates(np.array([int(year)]))[0], int(year))

    def cohort(self, born: int) -> LifeTable:
        """The table of those born in a year, who meet the rate for age x in the year born + x.

        It starts at the first age for which there are data, and runs past `to` if it must.
        """
        age, first = self._history.age, self._history.years[0]
        middles = np.floor(age + np.append(np.diff(age), 0) / 2).astype(int)
        years = whole_number("born", born) + middles
        known = np.flatnonzero(years >= first)
        if len(known) < 2 or born > self.to:
            raise ValueError(f"born must be from {first - middles[-2]} to {self.to}, not {born}")
        table = self._table(self._rates(years[known])[range(len(known)), known], int(born))
        notes = table.notes
        if years[-1] > self.to:
            notes += (f"The forecast is carried on to {years[-1]} to finish this cohort.",)
        return replace(table, cohort=True, notes=notes)

    def life_expectancy(self, age: float | None = None, level: float = 0.95) -> pd.DataFrame:
        """A row for each future year: the period ``estimate``, and a ``low`` and ``high``.

        The two ends are a prediction interval. `age` is by default the first.
        """
        if not 0 < one_number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, such as 0.8, not {level!r}")
        years = np.arange(self._history.years[-1] + 1, self.to + 1)
        ahead = years - years[0] + 1
        paths = [self._future_index(ahead)]
        if self._seed is None:  # a scenario has no uncertainty left
            reach = random_walk.reach(self._model.index, ahead, level)
            paths += [paths[0] - reach, paths[0] + reach]
        values = [self._expectancies(self._model.rates(path), age) for path in paths]
        columns = {"estimate": values[0], "low": np.min(values, 0), "high": np.max(values, 0)}
        return pd.DataFrame(columns, pd.Index(years, name="year"))

    def scenarios(self, count: int, seed: int = 0) -> list[Forecast]:
        """Random futures, each a forecast with no uncertainty left. A seed repeats them.

        The spread of any quantity over them, such as a cohort's annuity, is its uncertainty.
        """
        if whole_number("count", count) < 1 or whole_number("seed", seed) < 0:
            raise ValueError("count must be 1 or more, and seed must not be negative")
        return [replace(self, _seed=(int(seed), k)) for k in range(int(count))]

    def plot(self, age: float | None = None) -> Figure:
        """A fan chart of period life expectancy, with bands of 50%, 80% and 95%."""
        from lifelib.display.fan import plot_fan  # so that importing needs no matplotlib

        history = self._history
        past = pd.Series(self._expectancies(history.rates, age), history.years)
        bands = {level: self.life_expectancy(age, level) for level in (0.95, 0.8, 0.5)}
        at = history.age[0] if age is None else age
        return plot_fan(past, bands, at, repr(self)[1:-1], history.tables[0].sex)

    def _future_index(self, ahead: Array) -> Array:
        if self._seed is None:
            return random_walk.best_guess(self._model.index, ahead)
        return random_walk.random_future(
            self._model.index, ahead, np.random.default_rng(self._seed)
        )

    def _rates(self, years: Array) -> Array:
        history = self._history
        ahead = np.maximum(years - history.years[-1], 0)
        past = history.rates[np.minimum(years, history.years[-1]) - history.years[0]]
        return np.where(ahead[:, None] > 0, self._model.rates(self._future_index(ahead)), past)

    def _table(self, rates: Array, year: int | None = None) -> LifeTable:
        """`rates` are for the oldest ages, if they are fewer than all."""
        like = self._history.tables[-1]
        age = self._history.age[-len(rates) :]
        table = LifeTable.from_rates(age, rates, sex=like.sex or "total", open_ended=True)
        if year is None:
            return table
        note = f"The rates after {like.year} are a forecast, by {self.method}."
        labels = shared_labels([like])
        labels.update(period=(year, year), source=None)
        return replace(table, **labels, notes=(*table.notes, note))

    def _expectancies(self, rates: Array, age: float | None) -> list[float]:
        return [self._table(row).life_expectancy(age) for row in rates]

    def __repr__(self) -> str:
        years = self._history.years
        whose = replace(self._history.tables[0], period=(int(years[0]), int(years[-1]))).label
        return f"<{whose}: {self.method} to {self.to}>"


def whole_number(name: str, value: object) -> int:
    if not float(one_number(name, value)).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(one_number(name, value))
