"""The ways of fitting. A law names those that suit it, in its ``_methods``.

Two serve any law, and are in `lifelib.fitting.fit`. The others are the papers' own. Each is here
under its author's name, and registers itself for its law, so shared code need not know of it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from lifelib.laws import Law


class Method(NamedTuple):
    # Takes the law, the table, the ages and any options, and gives a Fit.
    fit: Callable[..., Any]
    # How a fit describes itself, and how it labels and draws its plot.
    title: str
    residual: str
    quantity: str = "Deaths per person-year"
    log_scale: bool = True
    complement: bool = False
    # Takes the options and the method's name, and refuses bad ones. None if there are no options.
    check_options: Callable[[dict[str, Any], str], object] | None = None


_REGISTERED: dict[tuple[type, str], Method] = {}


def register(law: type[Law], name: str, method: Method) -> None:
    """Give a method to a law and its subclasses, in place of any general one of that name."""
    _REGISTERED[law, name] = method


def method_named(name: str, law: type[Law]) -> Method:
    if name not in law._methods:
        raise ValueError(f"{law.name} is fitted by {' or '.join(law._methods)}, not {name!r}")
    for kind in law.__mro__:  # the law itself, and then each class that it inherits from
        if (kind, name) in _REGISTERED:
            return _REGISTERED[kind, name]
    raise ValueError(f"{law.name} names the method {name!r}, but there is no such method for it")


def general_methods(law: type[Law]) -> list[str]:
    """Those of its methods that are not the law's own."""
    return [n for n in law._methods if method_named(n, law) is _REGISTERED.get((Law, n))]
