"""A released path, which must keep working. The code is in `lifelib.fitting.fit`."""

from lifelib.fitting.fit import (
    checked_ages,
    checked_request,
    fit,
    fit_quietly,
    law_class_of,
    method_for,
    require_table,
)

__all__ = [
    "checked_ages",
    "checked_request",
    "fit",
    "fit_quietly",
    "law_class_of",
    "method_for",
    "require_table",
]
