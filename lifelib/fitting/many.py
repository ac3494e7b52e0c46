"""Fit one law to many life tables."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sized
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any

import numpy as np
import pandas as pd

from lifelib.fitting.fit import checked_request, fit_quietly, method_for
from lifelib.fitting.rates import BIASED, Sample
from lifelib.fitting.sample import Ages
from lifelib.laws import Law
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.collection import Unbuilt

Row = dict[str, Any]
_KEYS = ["population", "year", "sex", "cohort"]
_DETAILS = ["converged", "message", "method", "sum_of_squares", "log_likelihood", "aic"]


def fit_many(
    law: str | type[Law],
    tables: Iterable[LifeTable] | Mapping[Any, LifeTable],
    ages: Ages | None = None,
    *,
    method: str | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a law to each table, as :func:`fit` would.

    The result has one row a table, in order: ``population, year, sex, cohort``, any other keys,
    the parameters, ``converged, message, method, sum_of_squares, log_likelihood, aic``, any
    ``statistics``, and ``notes`` on the data and the parameters. For a Poisson fit the sum of
    squares is the deviance.
    A table that fails has ``converged`` false, and its ``message`` says why. The others go on.
    :meth:`~lifelib.laws.Law.from_parameters` turns a row back into its law.

    Parameters
    ----------
    tables : iterable or mapping
        A mapping's keys become the index, and a first column ``key``.
    executor : concurrent.futures.Executor, optional
        Shares the work among threads or processes. It is worthwhile for the slow laws.
    progress : bool, optional
        Show a progress bar on standard error. By default, one appears after two seconds.

    Examples
    --------
    >>> import lifelib as ll
    >>> fits = fit_many("gompertz", ll.load("denmark"), ages=(50, 90))
    >>> len(fits), bool(fits["converged"].all())
    (78, True)
    """
    job = _Job(*checked_request(law, ages, method, options), method, options)
    if not isinstance(tables, Iterable) or isinstance(tables, str | bytes | pd.DataFrame):
        raise ValueError(f"fit_many needs a collection of tables, not a {type(tables).__name__}")
    names = list(tables) if isinstance(tables, Mapping) else None
    tables = tables.values() if isinstance(tables, Mapping) else tables
    total = len(tables) if isinstance(tables, Sized) else None
    items = tables._attempts() if isinstance(tables, TableCollection) else iter(tables)
    chunks = iter(lambda: list(islice(items, job.chunk_size)), [])
    rows: list[Row] = []
    batches = map(job, chunks) if executor is None else _shared_out(executor, job, chunks)
    for done in _with_progress(batches, total, job.law.name, progress):
        rows += done
    frame = _frame(rows, job.law)
    if names is not None:
        frame.index = pd.Index(names, tupleize_cols=False)
        frame.insert(0, "key", frame.index)
    if biased := sum(BIASED in row.get("notes", "") for row in rows):
        message = f"many rates are zero in {biased} of the tables. {BIASED}; see the column 'notes'"
        warnings.warn(message, stacklevel=2)
    return frame


def _with_progress(
    batches: Iterable[list[Row]], total: int | None, title: str, progress: bool | None
) -> Iterator[list[Row]]:
    if progress is False or sys.platform == "emscripten":  # Python in a web page has no tqdm
        yield from batches
        return
    from tqdm import tqdm

    delay = 0 if progress else 2
    with tqdm(total=total, desc=title, unit=" tables", delay=delay, mininterval=1) as bar:
        for batch in batches:
            bar.update(len(batch))
            yield batch


def _frame(rows: list[Row], law: type[Law]) -> pd.DataFrame:
    """Until here a key's name starts with # and a statistic's with *, to tell them apart."""
    frame = pd.DataFrame(rows)
    keys, statistics = ([name for name in frame if name[0] == mark] for mark in "#*")
    fitted = [
        name for name in frame if name not in [*_KEYS, *keys, *_DETAILS, *statistics, "notes"]
    ]
    results = [*(fitted or law.ranges), *_DETAILS, *statistics, "notes"]
    frame = frame.reindex(columns=[*_KEYS, *keys, *results])
    clashes = {key: f"{key}_key" for key in keys if key[1:] in results}
    frame = frame.rename(columns=lambda name: str(clashes.get(name, name)).lstrip("#*"))
    return frame.astype({"year": "Int64"})


@dataclass(frozen=True)
class _Job:
    """What to fit. Calling it with some tables gives their rows."""

    law: type[Law]
    ages: Ages | None
    method: str | None
    options: dict[str, Any]

    @property
    def chunk_size(self) -> int:
        """Enough tables to share each step's overhead, and few enough to stay in the cache."""
        return 250 if self.law._vectorised else 4

    def __call__(self, tables: list[Any]) -> list[Row]:
        alike = defaultdict(list)
        for position, table in enumerate(tables if self.law._vectorised else []):
            if isinstance(table, LifeTable) and (
                self.method != "poisson" or table.deaths is not None
            ):
                method = method_for(self.law, table, self.method)
                if method in ("poisson", "log-rates"):
                    first, last = self.ages or self.law._default_ages(table)
                    alike[method, (first, last), table.age.tobytes()].append(position)
        rows: dict[int, Row] = {}
        for (method, ages, _), positions in alike.items():
            rows |= self._together({at: tables[at] for at in positions}, method, ages)
        return [_keys(t) | (rows.get(at) or self._alone(t)) for at, t in enumerate(tables)]

    def _alone(self, table: Any) -> Row:
        if isinstance(table, Unbuilt):
            return _failure(table.problem)
        try:
            fit = fit_quietly(self.law, self.ages, table, self.method, self.options)
        except Exception as error:  # a fault in one table must not lose the others
            return _failure(str(error) if isinstance(error, ValueError) else repr(error))
        details = (fit.converged, fit.message, fit.method, float(fit.residuals @ fit.residuals))
        likelihood = (np.nan, np.nan) if fit.aic is None else (fit.log_likelihood, fit.aic)
        return (
            fit.parameters
            | _settings(fit.law)
            | dict(zip(_DETAILS, details + likelihood, strict=True))
            | {f"*{name}": value for name, value in fit.statistics.items()}
            | {"notes": " ".join(fit.notes)}
        )

    def _together(self, tables: dict[int, LifeTable], method: str, ages: Ages) -> dict[int, Row]:
        """Rows for the tables that the search can take at once, and that converge."""
        size = len(self.law.ranges)
        sample = Sample.of(list(tables.values()), ages, method == "poisson", self.ages is not None)
        # Lin's law starts at the first age used, so that must be the same for all.
        fits = (sample.with_deaths > size) & (
            sample.seen.used[:, :1].all(axis=1) | (not self.law.setting_names())
        )
        if not fits.any():
            return {}
        sample = sample.take(np.flatnonzero(fits))
        _, found, log_rate = sample.optimise(self.law)
        with np.errstate(all="ignore"):
            loss = sample.seen.terms(log_rate)[0]
        likelihood = sample.seen.log_likelihood(loss)
        scores = np.column_stack([loss, likelihood, 2 * size - 2 * likelihood])
        names, values = [*self.law.ranges, *_DETAILS[3:]], found.space.values(found.points)
        same = _settings(found.space.law) | {
            "converged": True,
            "message": "converged",
            "method": method,
        }
        return {
            position: dict(zip(names, numbers, strict=True), **same, notes=" ".join(own + more))
            for position, numbers, failure, own, more in zip(
                compress(tables, fits), np.hstack([values, scores]).tolist(), found.failures,
                sample.notes, found.notes, strict=True,
            )
            if failure is None
        }  # fmt: skip


def _settings(law: Law) -> Row:
    """Such as the age at which Lin's law starts. A row needs it even when it is the usual one."""
    return {name: getattr(law, name) for name in law.setting_names()}


def _shared_out(executor: Executor, job: _Job, chunks: Iterable[list[Any]]) -> Iterator[list[Row]]:
    waiting = [(executor.submit(job, chunk), list(map(_keys, chunk))) for chunk in chunks]
    try:
        for future, keys in waiting:
            if error := future.exception():
                yield [key | _failure(f"the executor failed: {error!r}") for key in keys]
            else:
                yield future.result()
    finally:  # after an interrupt, leave nothing queued
        for future, _ in waiting:
            future.cancel()


def _keys(table: Any) -> Row:
    own = table.keys if isinstance(table, LifeTable | Unbuilt) else {}
    return {key: getattr(table, key, None) for key in _KEYS} | {f"#{k}": v for k, v in own.items()}


def _failure(message: str) -> Row:
    return {"converged": False, "message": message, "notes": ""}
