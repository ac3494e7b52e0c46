"""Fit any law to death rates: by Poisson likelihood, or by least squares on their logs."""

import numpy as np

from lifelib.fitting.covariance import Peak
from lifelib.fitting.likelihood import deviance_residuals
from lifelib.fitting.optimum import Optima, judged, retry_edges
from lifelib.fitting.result import RATES, Fit, Wording
from lifelib.fitting.sample import Ages, Sample, sample_for
from lifelib.fitting.search import Found, Problem, best_of
from lifelib.laws.base import Array, Law
from lifelib.laws.quadrature import RATE_NODES
from lifelib.laws.space import LogRates, Space, first_guesses, needs_gauss, note_of_negative_hazard
from lifelib.tables import LifeTable

_POISSON = Wording("Poisson likelihood", RATES, "Deviance\nresidual")
_LOG_RATES = Wording("least squares on log rates", RATES, "Log of\ndata / law")
# A judgement: the short cut in `LogRates` stands if it moves the loss by less than this share,
# which is 0.03 in a deviance of 100.
_SHORT_CUT_ERROR = 3e-4
# Within a single year survival is so smooth that these nodes will do, which saves time in bulk.
_FEW_NODES = 4


def fit_rates(law: type[Law], table: LifeTable, ages: Ages | None, counts: bool) -> Fit:
    """Make the deviance least or, without `counts`, the sum of squares of the log rates.

    Chapter 2, "Fitting a law".
    """
    sample = sample_for(law, table, ages, counts)
    with np.errstate(all="ignore"):  # a search tries laws that overflow, and backs away
        space, problem, starts = set_up(law, sample)
        best = best_of(problem, starts)
        problem, optimum, log_rate = finish(space, sample, problem, starts, best)
    return result(table, sample, problem, optimum, log_rate if space.is_exact else None)


def set_up(law: type[Law], sample: Sample) -> tuple[Space, Problem, Array]:
    """The law's coordinates, what to make small, and the first guesses for each table."""
    first_age = sample.age[sample.seen.used[0].argmax()]
    space, starts = first_guesses(law, sample.seen.curves(sample.age, sample.width), first_age)
    return space, problem_for(space, sample), starts


def problem_for(space: Space, sample: Sample, nodes: int | None = None) -> Problem:
    model = LogRates(space, sample.age, sample.width, nodes)
    return Problem(model, space.low, space.high, sample.seen)


def finish(
    space: Space, sample: Sample, problem: Problem, starts: Array, best: Found
) -> tuple[Problem, Optima, Array]:
    """Check a search. Gives the problem last solved, the optima, and their exact log rates."""
    best, count = retry_edges(space, problem, starts, best), len(sample.age)
    few_will_do = len(starts) > 1 and not needs_gauss(sample.age, sample.width, space.origin).any()
    exact = LogRates(space, sample.age, sample.width, _FEW_NODES if few_will_do else RATE_NODES)
    log_rate = exact(best.point)[:, :count]
    # Where the short cut has made a difference, as for very high rates, go on without it.
    error = np.abs(sample.seen.loss(log_rate)[0] - best.loss)
    if (rows := (error > _SHORT_CUT_ERROR * best.loss).nonzero()[0]).size:
        problem = problem_for(space, sample, RATE_NODES)
        better = problem.take(rows).solve(best.point[rows])
        log_rate[rows] = problem.model(better.point)[:, :count]
        best.put(rows, better)
    return problem, judged(space, problem, best), log_rate


def result(
    table: LifeTable, sample: Sample, problem: Problem, found: Optima, log_rate: Array | None = None
) -> Fit:
    """The fit to one table. Without `log_rate`, the law is asked for its rates."""
    law, failure, seen = found.law(), found.failures[0], sample.seen
    used = seen.used[0]
    age, width, observed = sample.age[used], sample.width[used], seen.rate[0, used]
    with np.errstate(all="ignore"):
        fitted = law.death_rate(age, width) if log_rate is None else np.exp(log_rate[0, used])
        if seen.deaths is None or seen.exposure is None:
            residuals = np.log(observed / fitted)
        else:
            residuals = deviance_residuals(seen.deaths[0, used], seen.exposure[0, used] * fitted)
    if failure is None and not 0 < fitted.min() <= fitted.max() < np.inf:
        failure = "the fit did not converge: its best formula is not a survival curve at these ages"
    notes = sample.notes[0] + found.notes[0] + note_of_negative_hazard(law)
    peak = log_likelihood = None
    if seen.deaths is not None and failure is None:
        peak = Peak(found.space, problem, found.points[0], fitted)
        log_likelihood = float(seen.log_likelihood(residuals @ residuals)[0])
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
        standard_errors=peak.standard_errors if peak else None,
        log_likelihood=log_likelihood,
        notes=notes + peak.notes if peak else notes,
        _wording=_LOG_RATES if seen.deaths is None else _POISSON,
        _biased=bool(sample.biased[0]),
        _peak=peak,
    )
