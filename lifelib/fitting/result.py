"""The result of a fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lifelib.fitting import graduation, intervals, likelihood
from lifelib.fitting.covariance import Peak
from lifelib.fitting.methods import method_named
from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable
from lifelib.tables.intervals import Interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ConvergenceWarning(UserWarning):
    """A fit did not reach a best value of its parameters."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """A fitted law and how well it fits. :func:`lifelib.fit` makes one.

    Attributes
    ----------
    law : Law
        The law with its fitted parameters.
    table : LifeTable
    method : str
    converged : bool
        True if the search ended at an optimum: no small change of the parameters fits better.
        If false, `message` says why, and the parameters are only the last ones tried. The
        ``"survival"`` method differs, as it stops once it meets its tolerance.
    age, width, observed, fitted : numpy.ndarray
        The intervals used, with the data and the law's values for them. These are death
        rates, except under the methods ``"shape"`` and ``"survival"``, which use exact ages
        (width 0).
    residuals : numpy.ndarray
        What the method squared and summed; positive where the data lie above the law.
    standard_errors : dict or None
        From the Fisher information, assuming that the law is true and the deaths are Poisson.
        NaN where ± 1.96 standard errors would mislead: for a parameter that is at the edge of its
        range, or that the data barely determine. :meth:`interval` needs no such assumptions.
    log_likelihood : float or None
        This, `standard_errors`, `covariance` and `aic` exist for converged Poisson fits only.
    statistics : dict
        For the broken exponential: ``factors``, ``chi2_S``, ``chi2_F``, ``standard_error``,
        ``one_minus_r_squared``, and the largest relative residuals ``worst_S`` and ``worst_F``.
    notes : tuple of str
        Ages left out, parameters that need care, and any widening of intervals.
    """

    law: Law
    table: LifeTable
    method: str
    age: Array
    width: Array
    observed: Array
    fitted: Array
    residuals: Array
    converged: bool = True
    message: str = "converged"
    standard_errors: dict[str, float] | None = None
    log_likelihood: float | None = None
    statistics: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    # True if many rates were zero, and had to be left out.
    _biased: bool = False
    _peak: Peak | None = None

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted parameters, in the formula's symbols and at real ages."""
        return self.law.parameters

    @property
    def aic(self) -> float | None:
        """2k − 2 ln L for k parameters. Compare it only between fits to the same counts."""
        if self.log_likelihood is None:
            return None
        return likelihood.aic(self.log_likelihood, self._free_parameters)

    @property
    def deviance(self) -> float | None:
        """The sum of squared deviance residuals, for a Poisson fit."""
        return float(self.residuals @ self.residuals) if self.method == "poisson" else None

    @property
    def dispersion(self) -> float | None:
        """Pearson's Σ (D − λ)²/λ for each degree of freedom, for a Poisson fit.

        It is near 1 if the law is true and the deaths D are Poisson with the means λ.
        """
        if self._peak is None:
            return None
        deaths, expected = self._peak.deaths, self._peak.expected
        return likelihood.chi_square(deaths, expected) / (len(deaths) - self._free_parameters)

    @property
    def covariance(self) -> pd.DataFrame | None:
        """Of the parameters. Its diagonal holds the squares of `standard_errors`.

        Like them it is not widened; multiply by `dispersion` to allow for extra scatter.
        """
        if self._peak is None:
            return None
        return pd.DataFrame(self._peak.covariance, self._peak.names, self._peak.names, copy=True)

    def interval(self, quantity: Callable[[Any], float], level: float = 0.95) -> Interval:
        """A confidence interval for any number that can be worked out from the law.

        It holds the values that the number takes among all laws that fit nearly as well as the
        best, which is the profile likelihood. It is widened if the deaths scatter more than
        Poisson counts. It does not allow for the law being the wrong one.

        Examples
        --------
        >>> import lifelib as ll
        >>> table = ll.load("denmark").get(year=2010, sex="female")
        >>> result = ll.fit("gamma-gompertz", table, ages=(80, 97))
        >>> low, high = result.interval(lambda law: law.hazard(100))
        >>> round(low, 2), round(high, 2)
        (0.38, 0.46)
        >>> result.interval(lambda law: law.plateau_hazard()).determined
        False
        """
        if self._peak is None:
            if self.method == "poisson":
                raise ValueError(f"there is no interval, as {self.message}")
            if self.table.deaths is None:
                raise ValueError(
                    f"an interval needs deaths and exposures; {self.table.label} has none"
                )
            raise ValueError("an interval needs a likelihood; fit again with method='poisson'")
        return intervals.interval(self._peak, quantity, level)

    def tests(self) -> pd.DataFrame:
        """The three tests of a graduation: a row each for ``chi-square``, ``signs`` and ``runs``.

        The columns are ``statistic``, ``expected`` (its mean if the law is true) and ``p_value``.
        A small p-value says, in turn, that the misses are too large, that too many lie on one
        side, or that neighbours miss on the same side. Ages that expect under five deaths are
        pooled with their neighbours. The chi-square test needs a converged Poisson fit, and is
        otherwise NaN.
        """
        if self._peak is None:
            return graduation.tests_of_signs(self.residuals)
        counts = self._peak.deaths, self._peak.expected
        return graduation.tests_of_counts(*counts, self._free_parameters)

    @property
    def _free_parameters(self) -> int:
        return len(self.parameters if self._peak is None else self._peak.point)

    def to_frame(self) -> pd.DataFrame:
        """One row for each age used: ``age, width, observed, fitted, residual``."""
        columns = {name: getattr(self, name) for name in ("age", "width", "observed", "fitted")}
        return pd.DataFrame(columns | {"residual": self.residuals})

    def plot(self) -> Figure:
        """Draw the data and the law above the residuals, with a 95% band for a Poisson fit."""
        from lifelib.display.fit_plot import plot_fit  # so that importing needs no matplotlib

        method = method_named(self.method, type(self.law))
        return plot_fit(
            self.to_frame(),
            name=self.law.name,
            title=self.table.label + ("" if self.converged else " (NOT CONVERGED)"),
            labels=(method.quantity, method.residual),
            log=method.log_scale,
            complement=method.complement,
            band=self._peak.band(0.95) if self._peak else None,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_peak": state.pop("_likelihood", None)} | state)  # see `old_pickles`

    def _summary(self) -> str:
        status = "" if self.converged else f". NOT CONVERGED: {self.message}"
        return (
            f"{self.law.name} fitted to {self.table.label}, ages {self.age[0]:g}–{self.age[-1]:g}, "
            f"by {method_named(self.method, type(self.law)).title}{status}"
        )

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        return f"<{'. '.join([self._summary(), values, *(note[:-1] for note in self.notes)])}>"

    def _repr_html_(self) -> str:
        rows = pd.DataFrame({"Estimate": self.parameters}).map("{:.6g}".format)
        remarks = []
        if self.statistics:
            remarks.append(", ".join(f"{k} = {v:.3g}" for k, v in self.statistics.items()) + ".")
        if self.standard_errors is not None:
            errors = pd.Series(self.standard_errors).reindex(rows.index)
            rows["Standard error"] = np.where(errors.isna(), "–", errors.map("{:.2g}".format))
            scores = f"AIC {self.aic:.1f}, deviance {self.deviance:.1f}"
            remarks.append(f"Log-likelihood {self.log_likelihood:.1f}, {scores}.")
        symbols = [escape(self.law._tex_symbol(name)) for name in rows.index]
        rows.index = [rf'<span class="math">\({symbol}\)</span>' for symbol in symbols]
        summary = self._summary()
        return (
            f"<p>{escape(summary[0].upper() + summary[1:])}.</p>"
            rf'<div class="math">\[{escape(self.law.formula)}\]</div>'
            + rows.to_html(escape=False, border=0)
            + "".join(f"<p>{escape(remark)}</p>" for remark in (*remarks, *self.notes))
        )
