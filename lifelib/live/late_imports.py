"""A first result should not wait for a package that it does not use.

SciPy is two fifths of the download, and pandas takes seconds to import. So the worker puts an
empty module in the place of each, which imports the real one when something is asked of it.
"""

import importlib
import sys
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any


class NotYetInstalled(BaseException):
    """The cell must wait, and be run again. No ``except Exception`` may swallow this."""


def import_when_used(placeholder: ModuleType) -> None:
    package = placeholder.__name__

    def real() -> ModuleType:
        if sys.modules.get(package) is placeholder:
            importlib.invalidate_caches()
            if not PathFinder.find_spec(package):
                raise NotYetInstalled
            del sys.modules[package]
        return importlib.import_module(package)

    def look_up(name: str) -> Any:
        if name.startswith("__") and name not in ("__path__", "__version__", "__all__"):
            raise AttributeError(name)  # tools that inspect every module ask for such names
        setattr(placeholder, name, getattr(real(), name))
        return getattr(placeholder, name)

    vars(placeholder).update(__getattr__=look_up, __dir__=lambda: dir(real()))
