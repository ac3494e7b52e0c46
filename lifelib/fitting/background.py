"""A released path, which must keep working. The code is in `lifelib.fitting.methods.bongaarts`."""

from lifelib.fitting.methods.bongaarts import (
    background_from_fit,
    fit_with_free_constant,
    implausibility,
)

__all__ = ["background_from_fit", "fit_with_free_constant", "implausibility"]
