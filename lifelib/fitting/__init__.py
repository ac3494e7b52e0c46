"""Fit a law of mortality to a life table."""

from lifelib.fitting.fit import fit
from lifelib.fitting.result import ConvergenceWarning, Fit

__all__ = ["ConvergenceWarning", "Fit", "fit"]
