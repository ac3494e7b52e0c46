"""The scoreboard's rules. Each function compares, and sets the verdict from what it finds."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

Verdict = Literal[
    "reproduced", "close", "differs", "consistent", "redrawn", "stand-in", "unavailable"
]
Basis = Literal["data", "own", "other"]
# A main claim is as strong as the weakest entry that decides it.
_WEAKEST_FIRST = ["differs", "unavailable", "stand-in", "consistent", "close", "reproduced"]


class Rule(NamedTuple):
    """How large a gap is still "close", for one kind of quantity."""

    kind: str
    text: str
    gap: float
    relative: bool = False
    only_above: bool = False

    def allows(self, published: Any, computed: Any) -> Any:
        gap = computed - published if self.only_above else abs(computed - published)
        return gap <= self.gap * self.unit(published)

    def unit(self, published: Any) -> Any:
        return abs(published) if self.relative else 1


# These are judgements. The Scoreboard page states them, and they are the same for every paper.
YEARS = Rule("A life expectancy, a typical age at death, or a spread", "a quarter of a year", 0.25)
AGE = Rule("An age found on a curve, such as a peak or a limit", "2 years", 2)
COEFFICIENT = Rule("A coefficient or a rate", "10%", 0.1, relative=True)
SHARE = Rule("A correlation, or R²", "0.02", 0.02)
MISFIT = Rule("A measure of misfit", "twice as large", 1, relative=True, only_above=True)
RULES = {"years": YEARS, "age": AGE, "coefficient": COEFFICIENT, "share": SHARE, "misfit": MISFIT}
# The share of a list of winners, signs or ranges that must agree for it to be close.
MOST = 0.75


class Source(NamedTuple):
    """What was computed from: the paper's population, its own numbers, or something else.

    `if_missing` is the reason to give, for a source that the reader may not have.
    """

    text: str
    basis: Basis = "data"
    if_missing: str = ""


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One figure, table or number of a paper, and what became of it.

    `figure` labels the place in the book that shows it. `hmd_points` marks a figure whose
    observed points appear only with HMD files.
    """

    item: str
    published: str = ""
    computed: str = ""
    tolerance: str = ""
    data: str
    verdict: Verdict
    reason: str
    figure: str = ""
    hmd_points: bool = False

    def because(self, why: str) -> "Claim":
        """Explain a difference, if there is one. `why` starts "Tested:" or "Our guess:"."""
        return replace(self, reason=f"{self.reason} {why}") if self.verdict == "differs" else self


@dataclass(frozen=True)
class Finding:
    """One of a paper's main claims, the entries that decide it, and the others beneath it."""

    title: str
    sentence: str
    deciding: list[Claim]
    others: list[Claim] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        return min((claim.verdict for claim in self.deciding), key=_WEAKEST_FIRST.index)


def number(
    item: str, printed: str, computed: float, data: Source, rule: Rule | None, note: str = ""
) -> Claim:
    """A number as the paper prints it. With exactly its inputs there is no `rule` for close."""
    decimals = len(printed.partition(".")[2])
    rounding, gap = 0.5 * 10.0**-decimals, abs(computed - float(printed))
    return Claim(
        item=item,
        published=printed,
        computed=f"{computed:.{decimals + 1}f}",
        tolerance=_tolerance(f"{rounding:.{decimals + 1}f}", rule),
        data=data.text,
        verdict=_verdict(data, gap <= rounding, rule and rule.allows(float(printed), computed)),
        reason=f"The gap is {gap:.{decimals + 1}f}. {note}".strip(),
    )


def column(
    item: str,
    published: pd.Series,
    computed: pd.Series,
    rounding: float | pd.Series,
    spec: str,
    data: Source,
    rule: Rule | None,
    note: str = "",
) -> Claim:
    """Several numbers that share one cause of error. The one that agrees least is shown.

    All must agree to be reproduced, and more than half must meet the rule to be close.
    """
    gap = (computed - published).abs().fillna(np.inf)
    exact = gap <= rounding
    near = exact | rule.allows(published, computed) if rule else exact
    worst = (gap / (rule.unit(published) if rule else rounding)).idxmax()
    agree = "are close" if rule and not exact.all() else "agree"
    return Claim(
        item=item,
        published=format(published[worst], spec),
        computed=format(computed[worst], spec),
        tolerance=_tolerance("the printed digits", rule),
        data=data.text,
        verdict=_verdict(data, exact.all(), rule and near.mean() > 0.5),
        reason=f"{near.sum()} of {len(gap)} {agree}. Shown is the worst: {worst}. {note}".strip(),
    )


def between(
    item: str, low: int, high: int, computed: pd.Series, data: Source, note: str = ""
) -> Claim:
    """A range of ages in whole years, which the computed ones should round into."""
    outside = computed[~computed.between(low - 0.5, high + 0.5)]
    near = AGE.allows(computed.clip(low, high), computed).mean() >= MOST
    reason = f"{len(computed) - len(outside)} of {len(computed)} are in the range."
    if not outside.empty:
        reason += f" Outside: {', '.join(map(str, outside.index))}."
    lowest, highest = f"{computed.min():.1f}", f"{computed.max():.1f}"
    return Claim(
        item=item,
        published=f"{low} to {high}",
        computed=lowest if lowest == highest else f"{lowest} to {highest}",
        tolerance=_tolerance("0.5", AGE),
        data=data.text,
        verdict=_verdict(data, outside.empty, near),
        reason=f"{reason} {note}".strip(),
    )


def tally(item: str, published: str, agrees: Any, data: Source, note: str) -> Claim:
    """A list of winners or signs, with whether each agrees with the paper's."""
    agrees = np.ravel(agrees)
    return Claim(
        item=item,
        published=published,
        computed=f"{agrees.sum()} of {agrees.size} agree",
        tolerance=f"all; close, {MOST:.0%}",
        data=data.text,
        verdict=_verdict(data, agrees.all(), agrees.mean() >= MOST),
        reason=note,
    )


def statement(
    item: str, published: str, computed: str, holds: bool, data: Source, test: str
) -> Claim:
    """A claim in words. `test` says what has to be true for it to stand."""
    return Claim(
        item=item,
        published=published,
        computed=computed,
        data=data.text,
        verdict=_verdict(data, holds, False),
        reason=test,
    )


def figure(item: str, label: str, data: Source, subject: str, *, points: bool = False) -> Claim:
    """A figure with no number to compare. `points` says that the paper's shows HMD data."""
    if points:
        subject += " Without HMD files it has the curves and not the points."
    return Claim(
        item=item,
        data=data.text,
        verdict="stand-in" if data.basis == "other" else "redrawn",
        reason=subject,
        figure=label,
        hmd_points=points,
    )


def unavailable(item: str, published: str, reason: str) -> Claim:
    return Claim(item=item, published=published, data="none", verdict="unavailable", reason=reason)


def _tolerance(rounding: str, rule: Rule | None) -> str:
    return f"{rounding}; close, {rule.text}" if rule else rounding


def _verdict(data: Source, exact: bool, near: Any) -> Verdict:
    if data.basis == "other":
        return "stand-in"
    if not (exact or near):
        return "differs"
    if data.basis == "own":
        return "consistent"
    return "reproduced" if exact else "close"
