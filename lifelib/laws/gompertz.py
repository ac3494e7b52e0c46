"""Hazards that grow exponentially with age."""

from dataclasses import dataclass

import numpy as np

from lifelib.laws.base import Array, Law
from lifelib.laws.guesses import AGEING_RATE, BACKGROUND, LEVEL, Curves, Guess


@dataclass(frozen=True)
class Gompertz(Law):
    """Gompertz (1825): μ(x) = a exp(bx).

    Examples
    --------
    The hazard doubles every ln(2)/b years:

    >>> law = Gompertz(a=2e-5, b=np.log(2) / 7)
    >>> float(round(law.hazard(77) / law.hazard(70), 6))
    2.0
    """

    a: float
    b: float

    name = "gompertz"
    formula = r"\mu(x) = a e^{bx}"
    default_ages = (30, 90)
    ranges = {"a": LEVEL, "b": AGEING_RATE}
    _vectorised = True

    def _hazard(self, x: Array) -> Array:
        return self.a * np.exp(self.b * x)

    def _cumulative_hazard(self, x: Array) -> Array:
        return self.a / self.b * np.expm1(self.b * x)

    @classmethod
    def _guesses(cls, curves: Curves) -> list[Guess]:
        return [curves.line()]


@dataclass(frozen=True)
class Makeham(Law):
    """Makeham (1860): μ(x) = a exp(bx) + c, where the background c is the same at all ages.

    Examples
    --------
    >>> float(round(Makeham(a=2e-5, b=0.1, c=5e-4).hazard(0), 6))
    0.00052
    """

    a: float
    b: float
    c: float

    name = "makeham"
    formula = r"\mu(x) = a e^{bx} + c"
    default_ages = (30, 90)
    ranges = {"a": LEVEL, "b": AGEING_RATE, "c": BACKGROUND}
    _vectorised = True

    def _hazard(self, x: Array) -> Array:
        return self.a * np.exp(self.b * x) + self.c

    def _cumulative_hazard(self, x: Array) -> Array:
        return self.a / self.b * np.expm1(self.b * x) + self.c * x

    @classmethod
    def _guesses(cls, curves: Curves) -> list[Guess]:
        return [(*curves.senescent_line(), curves.lowest / 2)]
