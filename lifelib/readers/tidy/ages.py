"""The ages of one table, from labels that may need their neighbours to be understood."""

import math
import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from lifelib.readers.tidy import cells, words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import Age, age_of, quoted
from lifelib.readers.tidy.rows import Coded, Piece

# A row's number in its source, and its label.
Stray = tuple[int, str]


def ages_of(piece: Piece, options: Options) -> tuple[list[Age | None], list[Stray]]:
    """The age of each row, and the rows that have none."""
    labels, lines = piece.tidy.label.at(piece.rows), piece.tidy.line[piece.rows].tolist()
    ages = [age_of(label) for label in labels]
    known = sorted(filter(None, ages), key=lambda age: age.start)
    strays = []
    for row, (label, age) in enumerate(zip(labels, ages, strict=True)):
        if age is None and known and not words.is_not_an_age_group(str(label)):
            ages[row] = _by_its_place(str(label), known)
            strays += [] if ages[row] else [(lines[row], "" if label is None else str(label))]
        elif age and age.wording and len(known) > 2:
            ages[row] = _by_its_wording(age, known)
    starts = [age.start for age in ages if age]
    if len(set(starts)) < len(starts):
        twice = next(start for start, count in Counter(starts).items() if count > 1)
        first, second, *_ = (
            n for n, age in zip(lines, ages, strict=True) if age and age.start == twice
        )
        raise repeated(first, second, twice, _advice_on_repeats(piece, ages, options))
    return ages, strays


def repeated(first: int, second: int, age: float, advice: str = "") -> ValueError:
    advice = advice or "keep one of them, or add a column that tells them apart"
    return ValueError(f"rows {first} and {second} are both for age {age:g}; {advice}")


def _by_its_place(label: str, known: list[Age]) -> Age | None:
    """In any language, "over 80" comes after 79, and "under 1" before 1."""
    numbers = [int(digits) for digits in re.findall(r"\d+", label)]
    if len(numbers) != 1 or len(known) < 2 or len(label) > 40 or cells.is_date(label):
        return None
    first, before, last = known[0], *known[-2:]
    following = 2 * last.start - before.start
    if last.last != math.inf and numbers[0] in (following, following - 1):
        return Age(following, math.inf)
    return Age(0, first.start) if numbers[0] == first.start and first.start in (1, 5) else None


def _by_its_wording(age: Age, known: list[Age]) -> Age:
    """The same, when the number comes first and the words that follow it are not known."""
    if age is known[-1] and age.last is None:
        before = known[-2]
        if before.last is not None or len(age.wording) > len(before.wording) + 2:
            return Age(age.start, math.inf)
    is_repeated = known[0].start == known[1].start == age.start == 1
    if is_repeated and len(age.wording) > min(len(each.wording) for each in known[:2]):
        return Age(0, 1)
    return age


def _advice_on_repeats(piece: Piece, ages: list[Age | None], options: Options) -> str:
    """Find the fewest unused columns that leave one row an age. A key has few values."""
    rows = piece.rows[[age is not None for age in ages]]
    starts = [age.start for age in ages if age]
    most = max(Counter(starts).values())
    columns = {name: Coded.of(np.asarray(own)[rows]) for name, own in piece.tidy.unused.items()}
    columns = {name: own for name, own in columns.items() if 1 < len(own.values) <= 2 * most}
    chosen: list[Any] = []

    def distinct(*more: Any) -> int:
        own = [Coded.of(starts), *(columns[name] for name in (*chosen, *more))]
        return len(Coded.together(own, len(rows)).values)

    while columns and distinct() < len(rows):
        best = max(columns, key=lambda name: (distinct(name), -len(columns[name].values)))
        if distinct(best) == distinct():
            break
        chosen.append(best)
    if distinct() < len(rows):
        return ""
    return f"tell the tables apart with by={[*options.keys, *chosen]!r}"


def check_sequence(ages: list[Age], strays: list[Stray], any_widths: bool) -> None:
    """Refuse gaps and overlaps. A stray row beside them is the likely cause."""
    line, label = next((stray for stray in strays if cells.is_date(stray[1])), (0, ""))
    if label:
        raise ValueError(
            f"row {line}: the age {quoted(label)} is a date. A spreadsheet has probably "
            "converted a group such as 1-4; format the column as text and type the ages again"
        )
    gap = _first_gap(ages, any_widths)
    if strays and (gap or len(ages) < 2 or (ages[0].start > 0 and len(strays[0][1]) < 13)):
        line, label = strays[0]
        raise ValueError(f"row {line}: {quoted(label)} is not an age such as 7, 5-9 or 85+")
    if gap:
        raise ValueError(
            f"age {gap[1]:g} does not follow from age {gap[0]:g}: a row is missing, or groups "
            "overlap. If the groups are really uneven, write them as ranges such as 15-44"
        )


def _first_gap(ages: list[Age], any_widths: bool) -> tuple[float, float] | None:
    widths = [round(following.start - age.start, 9) for age, following in pairwise(ages)]
    for row, (age, width) in enumerate(zip(ages, widths, strict=False)):
        following, before = ages[row + 1].start, widths[row - 1] if row else 0
        if age.last is not None:  # both 1-4 and 1-5 are written for four years from age 1
            if following not in (age.last, age.last + 1):
                return age.start, following
        elif not (any_widths or width in (1, 5, 10) or (age.start, width) == (1, 4)):
            return age.start, following
        elif width < before and ages[row - 1].last is None:
            # Groups do not get narrower again, so the wide one stands for rows that are missing.
            is_lone = row > 1 and widths[row - 2] == width
            if is_lone or not any_widths:
                return ages[row - 1].start, age.start
    return None
