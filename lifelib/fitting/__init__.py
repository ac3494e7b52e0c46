"""Fit a law of mortality to a life table."""

from lifelib.fitting import old_pickles  # noqa: F401
from lifelib.fitting.fit import fit
from lifelib.fitting.methods import lin, tomaschitz, weon  # noqa: F401 (each registers itself)
from lifelib.fitting.result import ConvergenceWarning, Fit

__all__ = ["ConvergenceWarning", "Fit", "fit"]
