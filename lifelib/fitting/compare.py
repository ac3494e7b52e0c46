"""Put laws side by side, on the same ages and the same likelihood."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lifelib.fitting.fit import checked_ages, fit_quietly, law_class_of, require_table
from lifelib.fitting.likelihood import deviance_terms
from lifelib.fitting.sample import Ages, Sample
from lifelib.laws import Law
from lifelib.tables import LifeTable

_SCORES = ["deviance", "aic", "test_deviance", "actual_over_expected"]


def compare(
    laws: Iterable[str | type[Law]], table: LifeTable, ages: Ages, test_ages: Ages | None = None
) -> pd.DataFrame:
    """Fit each law by Poisson likelihood at `ages`, and score its predictions at `test_ages`.

    Returns
    -------
    pandas.DataFrame
        A row for each law, by name and in the order given. ``deviance`` and ``aic`` are for the
        ages fitted. ``test_deviance`` and ``actual_over_expected`` deaths are for the hidden ages,
        and are NaN without any. A death at an age that a law rules out makes its test deviance
        infinite. ``parameters`` is their number. A law that fails has ``converged`` false, a
        ``message`` and no scores, and the others go on. Last come the fit's ``notes``.

    Examples
    --------
    >>> import lifelib as ll
    >>> table = ll.load("denmark").get(year=2010, sex="male")
    >>> rows = compare(["gompertz", "makeham"], table, ages=(50, 90), test_ages=(91, 97))
    >>> rows["aic"].idxmin(), rows["test_deviance"].idxmin()
    ('makeham', 'gompertz')
    """
    if isinstance(laws, str) or not isinstance(laws, Iterable):
        raise ValueError(f"compare needs a list of laws, such as ['gompertz', 'lin'], not {laws!r}")
    classes = [law_class_of(law) for law in laws]
    names = pd.Index([law.name for law in classes], name="law")
    if names.has_duplicates:
        raise ValueError(f"two of the laws are called {names[names.duplicated()][0]!r}")
    require_table(table)
    if table.deaths is None:
        raise ValueError(f"compare needs deaths and exposures; {table.label} has none")
    ages = checked_ages(ages)
    shown, hidden = _sample(table, ages, "ages"), None
    if test_ages is not None:
        hidden = _sample(table, checked_ages(test_ages, "test_ages"), "test_ages")
        if np.isin(hidden.age, shown.age).any():
            raise ValueError(f"test_ages {test_ages} must be hidden from the fit, but overlap ages")
    columns = [*_SCORES, "parameters", "converged", "message", "notes"]
    frame = pd.DataFrame([_row(law, table, ages, hidden) for law in classes], names, columns)
    return frame.astype(dict.fromkeys(_SCORES, float) | {"parameters": "Int64", "converged": bool})


def _sample(table: LifeTable, ages: Ages, name: str) -> Sample:
    sample = Sample.of([table], ages, counts=True, chosen=True)
    if not sample.seen.used.any():
        raise ValueError(
            f"{name} {ages[0]:g} to {ages[1]:g} hold no closed interval with exposure "
            f"(the table has ages {table.age[0]:g} to {table.age[-1]:g}+)"
        )
    return sample


def _row(law: type[Law], table: LifeTable, ages: Ages, hidden: Sample | None) -> dict[str, Any]:
    try:
        fit = fit_quietly(law, ages, table, "poisson", {})
        row = {"converged": fit.converged, "message": fit.message}
        notes = fit.notes
        if fit.converged:
            row |= {"deviance": fit.deviance, "aic": fit.aic, "parameters": fit._free_parameters}
        if fit.converged and hidden is not None:
            scores, remarks = _predict(fit.law, hidden)
            row, notes = row | scores, notes + remarks
    except Exception as error:  # a fault in one law must not lose the others
        message = str(error) if isinstance(error, ValueError) else repr(error)
        row, notes = {"converged": False, "message": message}, ()
    return row | {"notes": " ".join(notes)}


def _predict(law: Law, hidden: Sample) -> tuple[dict[str, float], tuple[str, ...]]:
    seen: Any = hidden.seen
    used, (first, last) = seen.used[0], law._span()
    age, width, deaths = hidden.age[used], hidden.width[used], seen.deaths[0, used]
    notes = tuple(f"In the test: {note[0].lower()}{note[1:]}" for note in hidden.notes[0])
    if age[0] < first:
        return {}, (*notes, f"The law begins at age {first:.4g}, so it cannot be tested earlier.")
    if age[-1] + width[-1] > last:
        notes += (f"The law ends at age {last:.4g}, before the test does.",)
    expected = seen.exposure[0, used] * np.where(age < last, law.death_rate(age, width), 0)
    with np.errstate(all="ignore"):
        ratio = deaths.sum() / expected.sum()
    deviance = deviance_terms(deaths, expected).sum()
    return {"test_deviance": deviance, "actual_over_expected": ratio}, notes
