"""What a caller can choose about a fit of the broken exponential."""

from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Self

import numpy as np

from lifelib.tables.checks import one_number


@dataclass(frozen=True)
class Options:
    """See :func:`lifelib.fit`. The tolerance is the accuracy that the paper claims."""

    factors: int | None = None
    tolerance: float = 0.02
    max_factors: int = 9
    final_slope: float | None = None
    power_factors: int = 0

    @classmethod
    def checked(cls, given: dict[str, Any], method: str | None = None) -> Self:
        known = [field.name for field in fields(cls)]
        for name, value in given.items():
            if name not in known:
                raise ValueError(f"unknown option {name!r}; the options are {', '.join(known)}")
            if value is None and name in ("factors", "final_slope"):
                continue
            none_is_fine = name == "power_factors" and one_number(name, value) == 0
            if not (none_is_fine or 0 < one_number(name, value) < np.inf):
                raise ValueError(f"{name} must be positive, not {value!r}")
            if "factors" in name and not isinstance(value, Integral):
                raise ValueError(f"{name} must be a whole number, not {value!r}")
            if "factors" not in name and value >= 1:
                raise ValueError(f"{name} is a fraction, such as 0.02 or 0.06, not {value!r}")
        if method == "poisson" and "tolerance" in given:
            raise ValueError("a Poisson fit has no tolerance; give factors or max_factors")
        return cls(**given)

    def most_factors(self, points: int, kind: str) -> int:
        """How many ordinary factors to go up to, with this many data. Each takes three."""
        room = points // 3 - 1 - self.power_factors
        if room < (wanted := self.factors or 1):
            count = wanted + self.power_factors
            raise ValueError(
                f"too few points: {count} factor(s) need at least {3 * count + 3} {kind}, "
                f"but there are {points}"
            )
        return self.factors or min(self.max_factors, room)
