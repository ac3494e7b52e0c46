"""Read a paper's claims from data/published/claims, whose README describes the format."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from lifelib._paths import DATA
from lifelib.papers import claims
from lifelib.papers.claims import RULES, Basis, Claim, Finding, Source

FOLDER = DATA / "published" / "claims"

# What a paper's code computes for one main claim, by the names that its file uses.
Values = dict[str, Any]


class Beside(NamedTuple):
    """Published numbers and ours, with the same labels. The file may give the `rounding`."""

    published: pd.Series
    computed: pd.Series
    rounding: float | pd.Series | None = None

    @classmethod
    def of(cls, cells: Mapping[str, tuple[float, ...]]) -> "Beside":
        """From each label's published number, our number and perhaps its rounding."""
        return cls(*(row for _, row in pd.DataFrame(cells, dtype=float).iterrows()))


class _Kind(NamedTuple):
    needs: str
    may_have: str
    test: Any = None  # the type of the value that it tests


_KINDS = {
    "figure": _Kind("data note", "points"),
    "unavailable": _Kind("published note", "decides"),
    "statement": _Kind("data test published computed note", "decides if_differs", bool | np.bool_),
    "tally": _Kind("data test published note", "decides if_differs", list | pd.Series | np.ndarray),
    "number": _Kind("data test published", "decides if_differs note rule", float),
    "column": _Kind("data test format", "decides if_differs note rule rounding", Beside),
    "between": _Kind("data test low high", "decides if_differs note", pd.Series),
}
# Every other key holds text.
_TYPES = {
    "sources": dict, "printed": dict, "phrases": dict, "claim": list, "entry": list,
    "decides": bool, "points": bool, "low": int, "high": int, "rounding": float,
}  # fmt: skip


def printed(paper: str) -> dict[str, Any]:
    """The numbers that a paper prints outside its long tables."""
    return _read(paper)["printed"]


def findings(paper: str, **values: Values) -> list[Finding]:
    """Judge each main claim in a paper's file, by the `values` that have its name."""
    file = _read(paper)
    found = []
    for claim in file["claim"]:
        try:
            _check_keys(claim, "name title summary entry")
            own = _look_up(claim["name"], values, "claim")
            found.append(_finding(claim, file["phrases"] | file["printed"] | own, file["sources"]))
        except ValueError as error:
            raise ValueError(f"{paper}.toml, claim {claim.get('title')!r}: {error}") from None
    return found


def _read(paper: str) -> dict[str, Any]:
    try:
        file = tomllib.loads((FOLDER / f"{paper}.toml").read_text("utf-8-sig"))
        _check_keys(file, "sources claim", "printed phrases")
        sources = {name: _source(keys) for name, keys in file["sources"].items()}
    except (OSError, ValueError) as error:
        raise ValueError(f"{paper}.toml: {error}") from None
    return {"printed": {}, "phrases": {}} | file | {"sources": sources}


def _source(keys: Any) -> Source:
    _check_keys(keys, "text", "basis if_missing")
    source = Source(**{key: _filled(text, {}) for key, text in keys.items()})
    _look_up(source.basis, dict.fromkeys(get_args(Basis)), "basis")
    return source


def _finding(claim: dict[str, Any], values: Values, sources: dict[str, Source]) -> Finding:
    deciding: list[Claim] = []
    others: list[Claim] = []
    for entry in claim["entry"]:
        try:
            judged = _entry(entry, values, sources)
        except ValueError as error:
            raise ValueError(f"entry {entry.get('item')!r}: {error}") from None
        (deciding if entry.get("decides") else others).append(judged)
    if not deciding:
        raise ValueError("one of its entries must have 'decides = true'")
    title, summary = _filled(claim["title"], values), _filled(claim["summary"], values)
    return Finding(title, summary, deciding, others)


def _entry(keys: dict[str, Any], values: Values, sources: dict[str, Source]) -> Claim:
    kind = _look_up(keys.get("kind"), _KINDS, "kind")
    _check_keys(keys, f"item kind figure {kind.needs}", kind.may_have)
    entry = {key: x if key in _TYPES else _filled(x, values) for key, x in keys.items()}
    item, label = entry["item"], entry["figure"]
    if entry["kind"] == "unavailable":
        return replace(claims.unavailable(item, entry["published"], entry["note"]), figure=label)
    data = _look_up(entry["data"], sources, "source")
    if entry["kind"] == "figure":
        return claims.figure(item, label, data, entry["note"], points=entry.get("points", False))

    value = _look_up(entry["test"], values, "value")
    is_missing = value is None or (isinstance(value, float) and np.isnan(value))
    if is_missing and data.if_missing:
        judged = claims.unavailable(item, entry.get("published", ""), data.if_missing)
    elif isinstance(value, kind.test):
        judged = _compared(entry, value, data)
    else:
        raise ValueError(f"a {entry['kind']} cannot test {entry['test']}, a {type(value).__name__}")
    if "if_differs" in entry:
        judged = judged.because(entry["if_differs"])
    return replace(judged, figure=label)


def _compared(entry: dict[str, Any], value: Any, data: Source) -> Claim:
    item, published, note = entry["item"], entry.get("published", ""), entry.get("note", "")
    rule = _look_up(entry["rule"], RULES, "rule") if "rule" in entry else None
    match entry["kind"]:
        case "statement":
            return claims.statement(item, published, entry["computed"], value, data, note)
        case "tally":
            return claims.tally(item, published, value, data, note)
        case "between":
            return claims.between(item, entry["low"], entry["high"], value, data, note)
        case "number":
            if not published.removeprefix("-").replace(".", "", 1).isdecimal():
                raise ValueError(f"write the number in digits, as in '-0.25', not {published!r}")
            return claims.number(item, published, value, data, rule, note)
    rounding = entry.get("rounding", value.rounding)
    if rounding is None:
        raise ValueError("'rounding' is missing")
    theirs, ours = value.published, value.computed
    return claims.column(item, theirs, ours, rounding, entry["format"], data, rule, note)


def _check_keys(table: Any, needs: str, may_have: str = "") -> None:
    if not isinstance(table, dict):
        raise ValueError(f"{table!r} should be a table with the keys: {needs}")
    for key, value in table.items():
        _look_up(key, dict.fromkeys(f"{needs} {may_have}".split()), "key")
        wanted = _TYPES.get(key, str)
        if not isinstance(value, wanted):
            raise ValueError(f"{key!r} must be of type {wanted.__name__}, not {value!r}")
    for key in needs.split():
        if key not in table:
            raise ValueError(f"{key!r} is missing")


def _look_up(name: Any, known: dict[str, Any], what: str) -> Any:
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"there is no {what} {name!r}; use one of {', '.join(known)}")
    return known[name]


def _filled(text: str, values: Values) -> str:
    """The text on one line, with a value in place of each name in braces."""
    try:
        return " ".join(text.format_map(values).split())
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"cannot fill in {text!r}: {error!r}") from None
