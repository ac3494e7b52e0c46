"""A released path, which must keep working. The code is in `lifelib.fitting.compare`."""

from lifelib.fitting.compare import compare

__all__ = ["compare"]
