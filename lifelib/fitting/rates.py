"""Fit a law to death rates: by Poisson likelihood, or by least squares on their logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lifelib.fitting.covariance import Likelihood
from lifelib.fitting.optimum import Optima, best_of, judged, starts_for
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import (
    Ages,
    Observed,
    deviance_residuals,
    intervals_within,
    left_out,
    note_of_doubt,
    note_of_smoothing,
    require_points,
)
from lifelib.fitting.search import Problem
from lifelib.laws.base import Array, Law
from lifelib.laws.space import LogRates
from lifelib.tables import LifeTable

BIASED = "Without those ages the fit is biased upwards where deaths are few"
_MOST_ZEROS = 0.1


@dataclass(frozen=True)
class Sample:
    """The intervals that a fit uses, from one or more tables with the same ages."""

    age: Array
    width: Array
    seen: Observed
    notes: list[tuple[str, ...]]

    @classmethod
    def of(cls, tables: Sequence[LifeTable], ages: Ages, counts: bool, chosen: bool) -> Self:
        """Doubtful ages are left out, unless the caller has `chosen` the ages."""
        columns = intervals_within(tables[0], ages)
        age, width = tables[0].age[columns], tables[0].age[columns + 1] - tables[0].age[columns]
        asked = np.ones((len(tables), len(age)), bool)
        notes: list[tuple[str, ...]] = [()] * len(tables)
        for row, table in enumerate(tables):
            if table.doubtful_ages and (doubtful := _holding(age, width, table)).any():
                asked[row] = chosen | ~doubtful
                notes[row] = note_of_doubt(age[doubtful], chosen)
        seen = Observed.of(tables, columns, asked, counts)
        why = "exposure is zero" if counts else "a rate of zero has no logarithm"
        dropped: Any = asked & ~seen.used
        for row in dropped.any(axis=1).nonzero()[0]:
            notes[row] += left_out(age[dropped[row]], why)
            if not counts and dropped[row].mean() > _MOST_ZEROS:
                notes[row] += (f"{BIASED}; fit the counts by Poisson likelihood, or group ages.",)
        if not counts:
            for row, table in enumerate(tables):
                if table.smoothed_from is not None:
                    notes[row] += note_of_smoothing(table, age[seen.used[row]])
        return cls(age, width, seen, notes)

    def take(self, rows: NDArray[np.intp]) -> Self:
        return replace(self, seen=self.seen.take(rows), notes=[self.notes[row] for row in rows])

    @property
    def with_deaths(self) -> Array:
        return (self.seen.rate > 0).sum(axis=1)

    def optimise(self, law: type[Law]) -> tuple[LogRates, Optima, Array]:
        """The model, the optimum for each table, and its log rates with no short cut."""
        with np.errstate(all="ignore"):
            space, starts = starts_for(law, self.age, self.width, self.seen)
            model = LogRates(space, self.age, self.width)
            problem = Problem(model, space.low, space.high, self.seen)
            best = best_of(space, problem, starts)
            few_will_do = len(starts) > 1 and not model.hard.size
            exact = LogRates(space, self.age, self.width, nodes=4 if few_will_do else 12)
            log_rate = exact(best.point)[:, : len(self.age)]
            # Where the short cut has made a difference, as for very high rates, finish without it.
            gap = np.abs(self.seen.terms(log_rate)[0] - best.loss)
            if (rows := (gap > 3e-4 * best.loss).nonzero()[0]).size:
                model = LogRates(space, self.age, self.width, nodes=12)
                problem = replace(problem, model=model)
                better = problem.take(rows).solve(best.point[rows])
                log_rate[rows] = model(better.point)[:, : len(self.age)]
                best.put(rows, better)
            return model, judged(space, problem, best), log_rate


def _holding(age: Array, width: Array, table: LifeTable) -> Any:
    doubtful = np.array(table.doubtful_ages)[:, None]
    return ((age <= doubtful) & (doubtful < age + width)).any(axis=0)


def sample_for(law: type[Law], table: LifeTable, ages: Ages | None, counts: bool) -> Sample:
    wanted = ages or law._default_ages(table)
    sample = Sample.of([table], wanted, counts, chosen=ages is not None)
    require_points(law, table, wanted, int(sample.with_deaths[0]), "age intervals with deaths")
    return sample


def fit_rates(law: type[Law], table: LifeTable, ages: Ages | None, counts: bool) -> Fit:
    sample = sample_for(law, table, ages, counts)
    return result(table, sample, *sample.optimise(law))


def result(
    table: LifeTable, sample: Sample, model: LogRates, found: Optima, log_rate: Array | None = None
) -> Fit:
    law, failure, seen = found.law(), found.failures[0], sample.seen
    used = seen.used[0]
    age, width, observed = sample.age[used], sample.width[used], seen.rate[0, used]
    with np.errstate(all="ignore"):
        fitted = (
            np.exp(log_rate[0, used])
            if log_rate is not None and law._searches_exactly()
            else law.death_rate(age, width)
        )
    if failure is None and not 0 < fitted.min() <= fitted.max() < np.inf:
        failure = "the fit did not converge: its best formula is not a survival curve at these ages"
    notes = sample.notes[0] + found.notes[0]
    if (negative := law._negative_at).size:
        notes += (
            f"The formula is negative at some ages from {negative[0]:.3g} to {negative[-1]:.3g}, "
            "where the hazard is taken as zero.",
        )
    extras: dict[str, Any] = {}
    if seen.deaths is None or seen.exposure is None:
        with np.errstate(all="ignore"):
            residuals = np.log(observed / fitted)
    else:
        residuals = deviance_residuals(seen.deaths[0, used], seen.exposure[0, used] * fitted)
        if failure is None:
            likelihood = Likelihood(model, seen, found.points[0], fitted)
            names, covariance, _ = likelihood.covariance
            notes += likelihood.notes
            extras = {
                "_likelihood": likelihood,
                "log_likelihood": float(seen.log_likelihood(residuals @ residuals)[0]),
                "standard_errors": dict(
                    zip(names, np.sqrt(covariance.diagonal()).tolist(), strict=True)
                ),
            }
    return Fit(
        law=law,
        table=table,
        method="log-rates" if seen.deaths is None else "poisson",
        age=age,
        width=width,
        observed=observed,
        fitted=fitted,
        residuals=residuals,
        converged=failure is None,
        message=failure or "converged",
        notes=notes,
        **extras,
    )
