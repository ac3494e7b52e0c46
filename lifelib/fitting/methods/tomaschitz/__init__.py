"""Tomaschitz's method for the broken exponential, with a computer in place of his eye.

`scores` has the equations, and `survival` the method. `polygon` adds and refines the corners,
and `screening` tries others. `corners` puts the same curve in the general search, for the mixed
form and for `counts`.
"""

from lifelib.fitting.fit import POISSON
from lifelib.fitting.methods import Method, register
from lifelib.fitting.methods.tomaschitz.counts import fit_counts
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.survival import fit_survival
from lifelib.laws import BrokenExponential

_ON_SURVIVAL = Method(
    fit_survival,
    title="least squares on S and F",
    residual="Relative\nresidual",
    quantity="Survival S, and F = 1 − S",
    complement=True,
    check_options=Options.checked,
)
_ON_COUNTS = POISSON._replace(fit=fit_counts, check_options=Options.checked)
register(BrokenExponential, "survival", _ON_SURVIVAL)
register(BrokenExponential, "poisson", _ON_COUNTS)
