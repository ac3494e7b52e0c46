"""Turn the cells of one table into arrays, and settle what each one is."""

import math
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

import numpy as np

from lifelib.readers.tidy import words
from lifelib.readers.tidy.ages import Stray, ages_of, check_sequence, repeated
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import OLDEST, Age, number_of, quoted
from lifelib.readers.tidy.rows import Column, Piece
from lifelib.tables.checks import Array

COUNTS = ("lx", "Lx", "dx", "Tx", "deaths", "exposure")
# The first of these that a file has is the one that the table is built from.
_SOURCES = ("qx", "px", "deaths", "mx", "lx")


@dataclass(frozen=True)
class Numbers:
    age: Array
    # What the last label says: that its group is open, that it is not, or nothing.
    is_open: bool | None
    values: dict[str, Array]
    columns: dict[str, Column]
    year_end: bool = False
    notes: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return next(name for name in _SOURCES if name in self.values)


_start = attrgetter("start")
Series = dict[float, tuple[Age, float]]


def numbers_of(pieces: list[Piece], options: Options) -> Numbers:
    read, strays = _series(pieces, options)
    notes = [
        f"Row {line}, {quoted(label)}, is left out, as it is no age." for line, label in strays
    ]
    if len(read) > 1 and {column.quantity for column, _ in read} == {"deaths", "exposure"}:
        read, notes = _on_shared_ages(read, options, notes)
    ages = sorted(
        {start: age for _, own in read for start, (age, _) in own.items()}.values(), key=_start
    )
    check_sequence(ages, strays, any_widths=options.is_frame)
    arrays = [
        (column, np.array([own[age.start][1] if age.start in own else np.nan for age in ages]))
        for column, own in read
    ]
    filled = [(column, values) for column, values in arrays if not np.isnan(values).all()]
    found = _by_role(filled, from_birth=bool(ages) and ages[0].start == 0)
    if not set(found) & set(_SOURCES):
        listed = ", ".join(str(column) for column, _ in filled) or "blanks"
        hints = [
            f". Lx is person-years; if it holds survivors, say columns={{'lx': {c.position + 1}}}"
            for c, _ in filled
            if c.quantity == "Lx"
        ]
        raise ValueError(
            "it is not a life table: it needs values of qx, mx or lx, or deaths with exposure for "
            f"the same year, sex and place, and has only {listed}{''.join(hints[:1])}"
        )
    for role in {"deaths", "exposure"} & set(found):
        if words.is_in_thousands(found[role][0].heading) and not {"qx", "px"} & set(found):
            raise ValueError(
                f"{found[role][0]} is in thousands, but a rate needs whole counts; multiply the "
                "column by 1,000 and change its heading"
            )
    said = None if ages[-1].last is None else ages[-1].last == math.inf
    return Numbers(
        np.array([age.start for age in ages], dtype=float),
        said if options.open_ended is None else options.open_ended,
        {role: values for role, (_, values) in found.items()},
        {role: column for role, (column, _) in found.items()},
        options.basis == "year-end" or (not options.basis and pieces[0].tidy.year_end),
        tuple(notes),
    )


def _series(
    pieces: list[Piece], options: Options
) -> tuple[list[tuple[Column, Series]], list[Stray]]:
    """Each quantity by age. A table may go on under one heading, down or across the page."""
    read: dict[tuple[str | None, str, int], tuple[Column, Series]] = {}
    lines: dict[tuple[Column, float], int] = {}
    strays: list[Stray] = []
    for piece in pieces:
        (ages, more), tidy = ages_of(piece, options), piece.tidy
        strays += [stray for stray in more if stray not in strays]
        for column, cells in tidy.cells.items():
            if column.quantity in (words.OTHER, "Tx"):
                continue
            own: Series = {}
            rows = zip(
                ages, cells[piece.rows].tolist(), tidy.line[piece.rows].tolist(), strict=True
            )
            for age, cell, line in rows:
                if age is None:
                    continue
                if (first := lines.setdefault((column, age.start), line)) != line:
                    raise repeated(first, line, age.start)
                try:
                    value = cell if type(cell) is float else number_of(cell, tidy.decimal or ".")
                except ValueError as error:
                    raise ValueError(f"row {line}, under {column}: {error}") from None
                own[age.start] = age._replace(wording=""), value
            key = column.quantity, column.heading, 0
            if key in read and not own.keys().isdisjoint(read[key][1]):
                key = column.quantity, column.heading, len(read)
            read.setdefault(key, (column, {}))[1].update(own)
    return list(read.values()), strays


def _on_shared_ages(
    read: list[tuple[Column, Series]], options: Options, notes: list[str]
) -> tuple[list[tuple[Column, Series]], list[str]]:
    """Deaths and exposures from two files may be grouped differently. The wider groups stand."""
    shared = sorted(set.intersection(*(set(own) for _, own in read)))
    if len(read) != 2 or all(len(own) == len(shared) for _, own in read):
        return read, notes
    for _, own in read:
        check_sequence(sorted((age for age, _ in own.values()), key=_start), [], any_widths=False)
    ends = [own[max(own)][0] for _, own in read]
    lowest = min(ends, key=_start)
    is_open = lowest.last == math.inf if options.open_ended is None else options.open_ended
    if len(shared) < 2 or any(min(own) < shared[0] for _, own in read):
        raise ValueError("the deaths and the exposures do not cover the same ages")
    if ends[0].start != ends[1].start and not is_open and options.open_ended is None:
        raise ValueError(
            f"the deaths end at age {ends[0].start:g} and the exposures at {ends[1].start:g}; say "
            f"whether {lowest.start:g} stands for all later ages, with open_ended=True or False"
        )
    bounds = [*shared, math.inf if is_open else 2 * shared[-1] - shared[-2]]

    def added_up(own: Series) -> Series:
        return {
            start: (Age(start, end), sum(n for age, (_, n) in own.items() if start <= age < end))
            for start, end in pairwise(bounds)
        }

    note = "The deaths and exposures are added up in the age groups that they share."
    return [(column, added_up(own)) for column, own in read], [*notes, note]


def _by_role(
    arrays: list[tuple[Column, Array]], from_birth: bool
) -> dict[str, tuple[Column, Array]]:
    """Case alone cannot be trusted to tell lx from Lx, or ex from Ex."""

    def starts_at_a_radix(values: Array) -> bool:
        return bool(values[0] > 0 and np.log10(values[0]) % 1 == 0)

    has_radix = any(c.quantity in ("lx", "Lx") and starts_at_a_radix(v) for c, v in arrays)
    found: dict[str, tuple[Column, Array]] = {}
    for column, values in arrays:
        role = str(column.quantity)
        if role in ("lx", "Lx") and has_radix and not column.named:
            role = "lx" if starts_at_a_radix(values) else "Lx"
        elif role == "ex" and np.nanmedian(values) > OLDEST and not column.named:
            role = "exposure"
        elif role == "px" and starts_at_a_radix(values) and not column.named:
            # "Survival probability" may be from the first age, and not over one interval.
            dwindles = from_birth or values[-2:][0] < 0.3 * values[0]
            role = "lx" if dwindles and (np.diff(values) <= 0).all() else role
        if role in found and not np.array_equal(found[role][1], values, equal_nan=True):
            # A column that is only a check is not worth a question.
            if role in ("dx", "Lx", "ex"):
                continue
            raise ValueError(
                f"{found[role][0]} and {column} both look like {role}; choose one, as in "
                f"columns={{{role!r}: {column.position + 1}}}"
            )
        found[role] = column, values
    if "exposure" in found and "dx" in found and "deaths" not in found:
        found["deaths"] = found.pop("dx")
    alive = "lx" if "lx" in found else "exposure"
    if {"deaths", alive} <= set(found) and _are_decrements(found["deaths"][1], found[alive][1]):
        found["dx"], found["lx"] = found.pop("deaths"), found.pop(alive)
    if not {"deaths", "exposure"} <= set(found):
        found = {role: pair for role, pair in found.items() if role not in ("deaths", "exposure")}
    return found


def _are_decrements(deaths: Array, lx: Array) -> bool:
    """The table's own deaths must not pass for observed counts."""
    return bool(lx[0] >= 1000 and np.allclose(deaths[:-1], -np.diff(lx), rtol=0, atol=1))
