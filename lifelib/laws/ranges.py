"""The values that a law's parameters may take."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Positive:
    """A parameter above zero. A fit searches for it on a log scale from `low` to `high`.

    A fit that ends on either edge has failed, unless the parameter is `optional`: it
    describes a feature, such as an accident hump, that a population need not have.
    """

    low: float
    high: float
    optional: bool = False


@dataclass(frozen=True)
class NonNegative:
    """A parameter that may be exactly zero, with its `typical` size when it is not."""

    typical: float


@dataclass(frozen=True)
class Real:
    """A parameter of either sign, with its `typical` size."""

    typical: float = 1.0


Range = Positive | NonNegative | Real
