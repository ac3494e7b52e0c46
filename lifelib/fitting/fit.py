"""The one entry point for fitting: check the request and choose the method."""

import warnings
from typing import Any

import numpy as np

from lifelib.fitting.methods import method_named
from lifelib.fitting.result import ConvergenceWarning, Fit
from lifelib.fitting.sample import BIAS_NOTE, Ages, BiasWarning
from lifelib.laws import Law, catalogue
from lifelib.tables import LifeTable

_LAWS = catalogue()


def fit(
    law: str | type[Law],
    table: LifeTable,
    ages: Ages | None = None,
    *,
    method: str | None = None,
    **options: Any,
) -> Fit:
    """Fit a law to a life table, with starting values taken from the data.

    Each observed rate is compared with the law's rate over the same age interval. The open
    group has no end, so it is never used.

    Parameters
    ----------
    law : str or class
        A name from :func:`lifelib.laws.catalogue`, or a subclass of :class:`~lifelib.laws.Law`.
    table : LifeTable
    ages : (float, float), optional
        The first and last age to use, inclusive; an interval counts if it starts between them.
        Each law has a default, which leaves out any of the table's ``doubtful_ages``.
    method : str, optional
        Every law can be fitted by ``"poisson"``, maximum likelihood, where the table has counts.
        That is the default, and otherwise ``"log-rates"`` is: least squares on log rates. But
        two laws default to their papers' methods. Weon's is fitted to its ``"shape"``. The
        broken exponential is fitted to ``"survival"``, by default at the ages that more than
        1 in 10,000 reach. Lin's law also has its paper's regression, ``"observed-survival"``.
    **options
        For the broken exponential only. ``factors`` fixes their number. Otherwise they are added,
        up to ``max_factors`` (9), until no relative residual of S or F is above ``tolerance``
        (0.02), or under ``"poisson"`` while they lower the BIC. ``final_slope`` fixes the slope
        of ln H at high ages. ``power_factors`` (0) adds that many factors of the mixed form.

    Returns
    -------
    Fit
        If it did not converge, a :class:`ConvergenceWarning` is issued as well. A fit to log
        rates also warns if more than a tenth of them are zero, as leaving those out biases it.

    Examples
    --------
    >>> import lifelib as ll
    >>> table = ll.load("denmark").get(year=2010, sex="male")
    >>> result = fit("gompertz", table, ages=(50, 90))
    >>> result.method, round(result.parameters["b"], 2)
    ('poisson', 0.1)
    """
    law, ages = checked_request(law, ages, method, options)
    chosen = method_named(method_for(law, table, method), law)
    result = chosen.fit(law, table, ages, **options)
    if not result.converged:
        message = f"{result.law.name} on {table.label}: {result.message}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    if result._biased:
        message = f"{result.law.name} on {table.label}: many rates are zero. {BIAS_NOTE}"
        warnings.warn(message, BiasWarning, stacklevel=2)
    return result


def fit_quietly(
    law: type[Law], ages: Ages | None, table: LifeTable, method: str | None, options: dict[str, Any]
) -> Fit:
    """As :func:`fit` with no warnings, for a request that has been checked."""
    return method_named(method_for(law, table, method), law).fit(law, table, ages, **options)


def checked_request(
    law: object, ages: Ages | None, method: str | None, options: dict[str, Any]
) -> tuple[type[Law], Ages | None]:
    """Refuse a request that would be wrong for any table."""
    law_class = law_class_of(law)
    chosen = method_named(law_class.fitting_methods[0] if method is None else method, law_class)
    if chosen.check_options:
        chosen.check_options(options, chosen.name)
    elif options:
        raise ValueError(f"{law_class.name} takes no option {next(iter(options))!r}")
    return law_class, None if ages is None else checked_ages(ages)


def require_table(table: object) -> None:
    if not isinstance(table, LifeTable):
        raise ValueError(
            f"fit needs one LifeTable, not a {type(table).__name__}; choose one from a "
            "collection with .get(year=..., sex=...), or build one with LifeTable.from_rates"
        )


def law_class_of(law: object) -> type[Law]:
    if isinstance(law, type) and issubclass(law, Law):
        needed = ("name", "formula", "default_ages", "ranges")
        if missing := [name for name in needed if not hasattr(law, name)]:
            raise ValueError(f"{law.__name__} must set {', '.join(missing)} to be fitted")
        return law
    if isinstance(law, str) and law.casefold() in _LAWS:
        return _LAWS[law.casefold()]
    raise ValueError(f"unknown law {law!r}; give a Law class or one of {', '.join(_LAWS)}")


def method_for(law: type[Law], table: LifeTable, wanted: str | None) -> str:
    """The name of the method `wanted`, or else of the law's first that the table allows."""
    require_table(table)
    names = law.fitting_methods if wanted is None else (wanted,)
    for name in names:
        if name != "poisson" or table.deaths is not None:
            return name
    raise ValueError(f"method {names[0]!r} needs deaths and exposures; {table.label} has none")


def checked_ages(ages: Ages, name: str = "ages") -> Ages:
    try:
        first, last = np.array(ages, dtype=float).tolist()
        in_order = 0 <= first <= last
    except (TypeError, ValueError):
        in_order = False
    if not in_order:
        raise ValueError(f"{name} must be a pair (first, last) such as (30, 90), not {ages!r}")
    return first, last
