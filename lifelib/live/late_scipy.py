"""SciPy is two fifths of the download, and a first result seldom needs it, so it comes last.

Until then, the worker has put an empty module in its place, for ``import scipy`` to find.
"""

import importlib
import sys
from importlib.machinery import PathFinder
from typing import Any


class SciPyWanted(BaseException):
    """The cell must wait, and be run again. No ``except Exception`` may swallow this."""


def watch_the_placeholder() -> None:
    placeholder = sys.modules["scipy"]

    def look_up(name: str) -> Any:
        if sys.modules.get("scipy") is not placeholder:
            setattr(placeholder, name, getattr(importlib.import_module("scipy"), name))
            return getattr(placeholder, name)
        if name.startswith("__") and name not in ("__path__", "__version__"):
            raise AttributeError(name)  # tools that inspect every module ask for such names
        raise SciPyWanted

    vars(placeholder)["__getattr__"] = look_up


def give_way_if_installed() -> None:
    importlib.invalidate_caches()
    is_placeholder = "scipy" in sys.modules and sys.modules["scipy"].__spec__ is None
    if is_placeholder and PathFinder.find_spec("scipy"):
        del sys.modules["scipy"]
