"""Laws of mortality. Each is a small immutable object with the methods of :class:`Law`."""

from lifelib.laws.base import Law
from lifelib.laws.broken_exponential import BrokenExponential
from lifelib.laws.gompertz import Gompertz, Makeham
from lifelib.laws.heligman_pollard import HeligmanPollard
from lifelib.laws.lin import Lin
from lifelib.laws.log_quadratic import LogQuadratic
from lifelib.laws.logistic import GammaGompertz, GammaGompertzMakeham, Kannisto, Logistic
from lifelib.laws.ranges import NonNegative, Positive, Real
from lifelib.laws.siler import Siler
from lifelib.laws.weibull import Weibull
from lifelib.laws.weon import Weon

__all__ = [
    "BrokenExponential",
    "GammaGompertz",
    "GammaGompertzMakeham",
    "Gompertz",
    "HeligmanPollard",
    "Kannisto",
    "Law",
    "Lin",
    "LogQuadratic",
    "Logistic",
    "Makeham",
    "NonNegative",
    "Positive",
    "Real",
    "Siler",
    "Weibull",
    "Weon",
    "catalogue",
]


def catalogue() -> dict[str, type[Law]]:
    """The library's laws by name, shortest formula first.

    Examples
    --------
    >>> catalogue()["gompertz"] is Gompertz
    True
    """
    found = [law for law in Law.__subclasses__() if law.__module__.startswith(f"{__name__}.")]
    return {law.name: law for law in sorted(found, key=lambda law: len(law.formula))}
