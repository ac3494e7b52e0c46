"""The top of a table: whether its last row is an open group, and carrying its trend onwards."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from lifelib.tables.checks import Array

RULES = ("gompertz", "kannisto", "constant")
YOUNGEST_OLD_AGE = 60
_ABSURD_MEAN_AGE = 120
_TREND_YEARS = 10
# From this age the rate of one more interval is nearly that of an open group.
ALWAYS_OPEN_FROM = 95


@dataclass(frozen=True)
class Tail:
    """The hazard after a table ends: its log, or its log odds, is a straight line in time."""

    level: float
    slope: float
    odds: bool
    description: str

    @classmethod
    def after(cls, age: Array, width: Array, qx: Array, rule: str = "gompertz") -> Self:
        """A line through the last ten years of some closed intervals, and two at least.

        If it does not rise, the last hazard is held constant.
        """
        end, odds = age[-1] + width[-1], rule == "kannisto"
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-qx) / width
        recent = (age >= min(end - _TREND_YEARS, age[-2:][0])) & (hazard > 0)
        recent &= hazard < (1 if odds else np.inf)
        if recent.sum() >= 2 and rule != "constant":
            time, height = (
                (age + width / 2 - end)[recent],
                (scipy.special.logit if odds else np.log)(hazard[recent]),
            )
            offset = time - time.mean()
            if (slope := offset @ height / (offset @ offset)) > 1e-4:
                trend = f"the {rule.title()} trend of ages {age[recent][0]:g} to {end:g}"
                return cls(
                    height.mean() - slope * time.mean(), slope, odds, f"{trend} carried forward"
                )
        if not 0 < hazard[-1] < np.inf:
            raise ValueError(
                f"cannot close the table at age {end:g}: there are no deaths in its last interval "
                "and no rising trend before it"
            )
        return cls(np.log(hazard[-1]), 0, False, f"the hazard at age {age[-1]:g} held constant")

    def spent(self, years: Array | float) -> Array:
        """The cumulative hazard."""
        if not self.slope:
            return np.exp(self.level) * np.asarray(years)
        if not self.odds:
            return np.exp(self.level) / self.slope * np.expm1(self.slope * np.asarray(years))
        rise = np.logaddexp(0, self.level + self.slope * years) - np.logaddexp(0, self.level)
        return rise / self.slope

    def remaining(self, years: float = 0) -> float:
        """Life expectancy, that long after the end."""
        later = replace(self, level=self.level + self.slope * years)
        if self.odds:
            return scipy.integrate.quad(lambda t: np.exp(-later.spent(t)), 0, np.inf)[0]
        if not self.slope:
            return float(np.exp(-self.level))
        # hyperu(1, 1, z) = exp(z) E1(z), the Gompertz life expectancy in units of 1/slope.
        return float(scipy.special.hyperu(1, 1, np.exp(later.level) / self.slope) / self.slope)

    def giving(self, years: float) -> Self:
        """A Gompertz tail with the same slope, moved up or down to give this life expectancy."""
        level = scipy.optimize.brentq(
            lambda level: replace(self, level=level).remaining() - years,
            -np.log(years) - 1 - min(self.slope * years, 600),
            -np.log(years) + 1,
        )
        return replace(self, level=level)


def refuse_if_absurd(age: float, years_left: float, advice: str = "") -> None:
    if age < YOUNGEST_OLD_AGE and age + years_left > _ABSURD_MEAN_AGE:
        raise ValueError(
            f"cannot close the table at age {age:g}, which is too young: it would have "
            f"the survivors live {years_left:.0f} more years; add the older ages{advice}"
        )


def stops_short(age: Array, mx: Array, deaths: Array | None = None) -> bool:
    """Whether the last rate is that of one more interval, and too low for all the later ages."""
    width = np.diff(age)
    if len(age) < 4 or age[-1] >= ALWAYS_OPEN_FROM or not mx[-2] > 0:
        return False
    tail = Tail.after(age[:-1], width, -np.expm1(-width * np.minimum(mx[:-1], 3)))
    if not 0.03 < tail.slope < 0.25:  # not a human trend, so no guide
        return False
    as_closed, as_open = tail.level + tail.slope * width[-1] / 2, -np.log(tail.remaining())
    with np.errstate(divide="ignore"):
        too_low, noise = as_open - np.log(mx[-1]), 0.0
        if deaths is not None:
            # Carried ten years beyond its middle, the trend is about 15 times as variable.
            behind = deaths[:-1][age[:-1] >= min(age[-1] - _TREND_YEARS, age[-3])].sum()
            noise = np.sqrt(1 / deaths[-1] + 15 / behind)
        # A real open group is often a little younger than its life table's, and so a little low.
        return bool(too_low > max(0.7 * (as_open - as_closed), 0.2, 2.5 * noise))
