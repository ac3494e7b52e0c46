"""From the rows above some numbers to what each column holds, and for whom."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TypeVar

from lifelib.readers.spreadsheet.sheets import Row, cell
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import plain
from lifelib.readers.tidy.rows import Column

T = TypeVar("T")
# A header may be a spanner, a name and a unit. What stands higher is a title.
HEADER_DEPTH = 3
_PARTNERS = {"deaths": "exposure", "exposure": "deaths"}
_OF_TWO_LIVES = re.compile(r"([qpldemLDET])[ _(]?([xy])\)?", re.IGNORECASE)


def texts_above(rows: list[Row], position: int) -> list[str]:
    """Nearest first."""
    return [text for row in reversed(rows) if (text := cell(row, position))]


def is_named(wanted: str | int | None, rows: list[Row], position: int) -> bool:
    """A heading in the case given is meant if there is one, since lx is not Lx."""
    if not isinstance(wanted, str):
        return wanted == position + 1
    exact = any(plain(text) == plain(wanted) for row in rows for text in row)
    fold = plain if exact else lambda text: plain(text).lower()
    return fold(wanted) in map(fold, texts_above(rows, position))


def from_titles(rows: list[Row], read: Callable[[str], T | None]) -> T | None:
    """What the nearest row with a single answer says."""
    for row in reversed(rows):
        if len(found := {read(text) for text in row if text} - {None}) == 1:
            return found.pop()
    return None


def blanked(row: Row, is_unwanted: Callable[[str], bool]) -> Row:
    return ["" if is_unwanted(text) else text for text in row]


def describe(rows: list[Row], positions: list[int], options: Options) -> list[Column]:
    """The columns of numbers at `positions`, under these title and header rows."""
    columns = _with_quantities(rows, positions, options)
    columns = _with_scales(rows, columns)
    if options.expected and not any(column.quantity for column in columns):
        columns = [
            replace(c, quantity=options.expected) if _names_nothing(c.heading, positions) else c
            for c in columns
        ]
    columns = _with_owners(rows, columns)
    return columns if _chosen(options) else _with_two_lives(columns)


def _with_quantities(rows: list[Row], positions: list[int], options: Options) -> list[Column]:
    """As the caller has named them, or else as their headings do."""
    title, spanning = _title(rows, positions), _spanning(rows, positions)
    commutation = _commutation_letters(rows)
    columns = []
    for position in positions:
        own = texts_above(rows, position)
        nearest, heading = own[0] if own else "", _heading(own, spanning.get(position, title))
        given = next(
            (q for q, at in options.quantities.items() if is_named(at, rows, position)), None
        )
        if given is None and _names_nothing(nearest, positions):
            given = options.values
        quantity = given or _guess(heading, commutation, _chosen(options))
        columns.append(Column(position, heading, quantity, named=given is not None))
    return columns


def _chosen(options: Options) -> set[str | None]:
    """The quantities that the caller has named, and that a table could be built from."""
    return {*options.quantities, options.values} - {"ax", None}


def _guess(heading: str, commutation: set[str], chosen: set[str | None]) -> str | None:
    """Once the caller has chosen, only the other half of a pair of counts is looked for."""
    guess = words.OTHER if words.symbol_of(heading) in commutation else words.quantity_of(heading)
    is_other_half = guess not in chosen and _PARTNERS.get(str(guess)) in chosen
    return guess if is_other_half or not chosen else None


def _names_nothing(heading: str, positions: list[int]) -> bool:
    """Such a column can hold whatever the file as a whole is said to."""
    return len(positions) == 1 or words.is_only_a_label(heading)


def _commutation_letters(rows: list[Row]) -> set[str]:
    """Beside Nx, the capitals Dx, Mx and Sx are an actuary's commutation columns."""
    symbols = {words.symbol_of(text) for row in rows for text in row if text}
    return {"D", "M", "S"} if {"D", "N"} <= symbols else set()


def _title(rows: list[Row], positions: list[int]) -> str:
    """Text outside the columns that names one quantity for them all."""
    numeric = set(positions)
    titles = [text for row in rows for k, text in enumerate(row) if text and k not in numeric]
    # "Total population" in a title is whom the table is for.
    naming = [text for text in titles if words.quantity_of(text) not in (None, "exposure")]
    return naming[0] if len(set(map(words.quantity_of, naming))) == 1 else ""


def _with_scales(rows: list[Row], columns: list[Column]) -> list[Column]:
    """Per how many each is, by the texts above it and by the titles."""

    @cache
    def about(quantity: str | None) -> tuple[list[Row], float | None]:
        """The rows without what they say of other quantities, and the scale that they give."""
        kept = [
            blanked(row, lambda t: words.quantity_of(t) not in (None, quantity)) for row in rows
        ]
        return kept, from_titles(kept, words.scale_of)

    scaled = []
    for column in columns:
        kept, title_scale = about(column.quantity)
        nearest = next(iter(texts_above(rows, column.position)), "")
        unit = nearest if words.is_only_a_unit(nearest) else ""
        texts = [column.heading, unit, *texts_above(kept, column.position)[:2]]
        scale = next(filter(None, map(words.scale_of, texts)), None)
        # From here on, a column goes by its own heading unless another one named its quantity.
        is_own = column.named or not words.quantity_of(column.heading)
        heading = nearest if is_own else column.heading
        scaled.append(replace(column, heading=heading, scale=scale, title_scale=title_scale))
    return scaled


def _with_owners(rows: list[Row], columns: list[Column]) -> list[Column]:
    sexes, periods = _spread(rows, columns, words.sex_of), _spread(rows, columns, words.period_of)
    # A lone M that the caller has named is a quantity, and not a sex.
    if len(set(sexes.values())) == 1 and any(c.named and len(c.heading) == 1 for c in columns):
        sexes = {}
    return [replace(c, sex=sexes.get(c.position), period=periods.get(c.position)) for c in columns]


def _with_two_lives(columns: list[Column]) -> list[Column]:
    """In an actuary's table of two lives, x is the man's age and y the woman's."""
    matches = [_OF_TWO_LIVES.fullmatch(column.heading) for column in columns]
    if {match[2].lower() for match in matches if match} != {"x", "y"}:
        return columns

    def for_one_life(column: Column, match: re.Match[str]) -> Column:
        sex = "male" if match[2] in "xX" else "female"
        return replace(column, quantity=words.quantity_of(f"{match[1]}x"), sex=column.sex or sex)

    return [for_one_life(c, m) if m else c for c, m in zip(columns, matches, strict=True)]


def _heading(own: list[str], shared: str) -> str:
    """The text that names a column's quantity: its own, or else a spanner or title."""
    has_unit = len(own) > 1 and words.is_only_a_unit(own[0]) and words.symbol_of(own[1])
    for text in own[1 if has_unit else 0 : HEADER_DEPTH]:
        if words.quantity_of(text):
            return text
    return shared if own and words.is_only_a_label(own[0]) else ""


def _spanning(rows: list[Row], positions: list[int]) -> dict[int, str]:
    """A quantity spans the blank cells to its right. The nearest row counts."""
    spans = {}
    for row in rows:
        left = ""
        for position in positions:
            if text := cell(row, position):
                left = text
            elif words.quantity_of(left):
                spans[position] = left
    return spans


def _spread(
    rows: list[Row], columns: list[Column], read: Callable[[str], T | None]
) -> dict[int, T]:
    """Give each column the sex or year that stands over it, the nearest row first."""
    known = [column for column in columns if column.quantity not in (None, words.OTHER)]
    groups = _repeating_groups(known)
    given: dict[int, T] = {}
    for row in rows:
        given |= _spread_one_row(row, columns, groups, read)
    # In "male qx, lx" there is one table, and not a second with no sex.
    said = {given[column.position] for column in known if column.position in given}
    if len(said) == 1 and len({column.quantity for column in known}) == len(known):
        return dict.fromkeys((column.position for column in known), said.pop())
    return given


def _repeating_groups(columns: list[Column]) -> list[list[Column]]:
    """Runs of equal length, each begun by a heading that comes again: qx, lx, qx, lx."""
    groups: list[list[Column]] = [[]]
    for column in columns:
        if any(column.heading == earlier.heading for earlier in groups[-1]):
            groups.append([])
        groups[-1].append(column)
    return groups if len({len(group) for group in groups}) == 1 else []


def _spread_one_row(
    row: Row, columns: list[Column], groups: list[list[Column]], read: Callable[[str], T | None]
) -> dict[int, T]:
    first, last = columns[0].position, columns[-1].position
    near = range(max(first - 1, 0), last + 1)
    labels = {k: label for k in near if (text := cell(row, k)) and (label := read(text))}
    if len(labels) == len(groups) > 1:  # perhaps each is centred over its group
        pairs = zip(groups, labels.values(), strict=True)
        return {column.position: label for group, label in pairs for column in group}
    if len(set(labels.values())) > 1:  # each spans the blank cells to its right
        for k in near:
            if not cell(row, k) and k - 1 in labels:
                labels[k] = labels[k - 1]
        return labels
    has_a_text_for_each = sum(map(bool, row[first : last + 1])) == len(columns)
    return labels if has_a_text_for_each else {}
