"""A released path, which must keep working. The code is in `lifelib.fitting.fit`."""

from lifelib.fitting.fit import *  # noqa: F403
