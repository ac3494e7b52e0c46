"""The ways of fitting. A law names those that suit it, in its ``fitting_methods``.

Two serve any law. The others are the papers' own, each in a file under its author's name, and
this list is the only place where the rest of the fitting code meets them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from lifelib.fitting.methods.lin import fit_on_observed_survival
from lifelib.fitting.methods.tomaschitz.counts import fit_counts
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.survival import fit_survival
from lifelib.fitting.methods.weon import fit_shape
from lifelib.fitting.rates import fit_rates
from lifelib.fitting.result import Fit
from lifelib.laws import BrokenExponential, Law, Lin, Weon


class Method(NamedTuple):
    name: str
    # The law that it is for, with its subclasses.
    law: type[Law]
    # Takes the law, the table, the ages and any options.
    fit: Callable[..., Fit]
    # Takes the options and the method's name, and refuses bad ones. None if there are no options.
    check_options: Callable[[dict[str, Any], str], object] | None = None


# A law's own come first, so they replace a general one of the same name.
_METHODS = [
    Method("observed-survival", Lin, fit_on_observed_survival),
    Method("shape", Weon, fit_shape),
    Method("survival", BrokenExponential, fit_survival, Options.checked),
    Method("poisson", BrokenExponential, fit_counts, Options.checked),
    Method("poisson", Law, partial(fit_rates, counts=True)),
    Method("log-rates", Law, partial(fit_rates, counts=False)),
]


def method_named(name: str, law: type[Law]) -> Method:
    if name not in law.fitting_methods:
        raise ValueError(
            f"{law.name} is fitted by {' or '.join(law.fitting_methods)}, not {name!r}"
        )
    for method in _METHODS:
        if method.name == name and issubclass(law, method.law):
            return method
    raise ValueError(f"{law.name} names the method {name!r}, but there is no such method for it")
