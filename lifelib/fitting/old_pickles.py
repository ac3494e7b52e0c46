"""Open a fit that an earlier release pickled. It names classes by the modules that held them."""

import sys
from collections import namedtuple
from typing import Any

from lifelib.fitting.covariance import Peak
from lifelib.fitting.methods.tomaschitz.corners import Corners as Corners
from lifelib.fitting.sample import Observed as Observed
from lifelib.fitting.search import Problem as Problem
from lifelib.laws import space
from lifelib.laws.quadrature import RATE_NODES


class Space(space.Space):
    def __setstate__(self, old: dict[str, Any]) -> None:
        super().__init__(old["law"])


class LogRates(space.LogRates):
    def __setstate__(self, old: dict[str, Any]) -> None:
        has_midpoints = old["_first_node"] > len(old["age"]) + 1
        nodes = None if has_midpoints else RATE_NODES
        super().__init__(old["space"], old["age"], old["width"], nodes)


class Likelihood(Peak):
    def __setstate__(self, old: dict[str, Any]) -> None:
        super().__init__(old["space"], old["problem"], old["point"], old["fitted"])
        self.rivals = old["rivals"]


Covariance = namedtuple("Covariance", "names matrix loose")  # a Peak works this out again


for _name in ("_corners", "_likelihood", "_observed", "_search", "_space"):
    sys.modules[f"lifelib.fitting.{_name}"] = sys.modules[__name__]
