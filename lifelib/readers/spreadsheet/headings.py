"""From the rows above some numbers to what each column holds, and for whom."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TypeVar

from lifelib.readers.spreadsheet.sheets import Row, cell
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import QUANTITIES, Options
from lifelib.readers.tidy.cells import plain
from lifelib.readers.tidy.rows import Column

T = TypeVar("T")
_PARTNERS = {"deaths": "exposure", "exposure": "deaths"}
# In an actuary's table of two lives, x is the man's age and y the woman's.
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


def describe(rows: list[Row], positions: list[int], options: Options) -> list[Column]:
    """The columns of numbers at `positions`, under these title and header rows."""
    named = {role: at for role, at in (options.columns or {}).items() if role in QUANTITIES}
    # Beside Nx, the capitals Dx and Mx are an actuary's commutation columns.
    symbols = {words.symbol_of(text) for row in rows for text in row if text}
    commutation = {"D", "M", "S"} if {"D", "N"} <= symbols else set()
    numeric = set(positions)
    titles = [text for row in rows for k, text in enumerate(row) if text and k not in numeric]
    # "Total population" in a title is whom the table is for.
    naming = [text for text in titles if words.quantity_of(text) not in (None, "exposure")]
    title = naming[0] if len(set(map(words.quantity_of, naming))) == 1 else ""
    spanning = _spanning(rows, positions)

    @cache
    def about(quantity: str | None) -> tuple[list[Row], float | None]:
        """The rows without what they say of other quantities, and the scale that they give."""
        kept = [[t * (words.quantity_of(t) in (None, quantity)) for t in row] for row in rows]
        return kept, from_titles(kept, words.scale_of)

    def is_plain(own: list[str]) -> bool:
        return len(positions) == 1 or words.is_only_a_label(own[0] if own else "")

    # Once the caller has chosen, only the other half of a pair of counts is looked for.
    choices = {*named, options.values} - {"ax", None}
    open_to_guess = {_PARTNERS.get(str(role), "") for role in choices} - choices
    columns = []
    for position in positions:
        own = texts_above(rows, position)
        heading = _heading(own, spanning.get(position, title))
        quantity = next((q for q, at in named.items() if is_named(at, rows, position)), None)
        if options.values and not quantity and is_plain(own):
            quantity = options.values
        if not (is_given := bool(quantity)):
            guess = words.quantity_of(heading)
            guess = words.OTHER if words.symbol_of(heading) in commutation else guess
            quantity = guess if guess in open_to_guess or not choices else None
        about_it, title_scale = about(quantity)
        units = filter(words.is_only_a_unit, own[:1])
        scales = map(words.scale_of, [heading, *units, *texts_above(about_it, position)[:2]])
        columns.append(
            Column(
                position,
                heading if words.quantity_of(heading) and not is_given else (own or [""])[0],
                quantity,
                scale=next(filter(None, scales), None),
                title_scale=title_scale,
                named=is_given,
            )
        )
    if options.expected and not any(column.quantity for column in columns):
        columns = [
            replace(column, quantity=options.expected) if is_plain([column.heading]) else column
            for column in columns
        ]
    sexes, periods = _spread(rows, columns, words.sex_of), _spread(rows, columns, words.period_of)
    # A lone M that the caller has named is a quantity, and not a sex.
    if len(set(sexes.values())) == 1 and any(c.named and len(c.heading) == 1 for c in columns):
        sexes = {}
    lives = {c.position: m for c in columns if (m := _OF_TWO_LIVES.fullmatch(c.heading))}
    if not choices and {match[2].lower() for match in lives.values()} == {"x", "y"}:
        sexes = {k: "male" if m[2] in "xX" else "female" for k, m in lives.items()} | sexes
        columns = [
            replace(c, quantity=words.quantity_of(f"{lives[c.position][1]}x"))
            if c.position in lives
            else c
            for c in columns
        ]
    return [
        replace(column, sex=sexes.get(column.position), period=periods.get(column.position))
        for column in columns
    ]


def _heading(own: list[str], shared: str) -> str:
    """The text that names a column's quantity: its own, or else a spanner or title."""
    has_unit = len(own) > 1 and words.is_only_a_unit(own[0]) and words.symbol_of(own[1])
    for text in own[1 if has_unit else 0 : 3]:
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
    groups: list[list[Column]] = [[]]
    for column in known:
        if any(column.heading == earlier.heading for earlier in groups[-1]):
            groups.append([])
        groups[-1].append(column)
    if len({len(group) for group in groups}) > 1:
        groups = [[]]

    given: dict[int, T] = {}
    first, last = columns[0].position, columns[-1].position
    for row in rows:
        near = range(max(first - 1, 0), last + 1)
        labels = {k: v for k in near if (text := cell(row, k)) and (v := read(text))}
        if len(labels) == len(groups) > 1:  # perhaps each is centred over its group
            pairs = zip(groups, labels.values(), strict=True)
            given |= {column.position: label for group, label in pairs for column in group}
        elif len(set(labels.values())) > 1:
            current = None
            for k in range(first - 1, last + 1):
                current = labels.get(k) or (None if cell(row, k) else current)
                given |= {} if current is None else {k: current}
        elif sum(map(bool, row[first : last + 1])) == len(columns):
            given |= labels
    # In "male qx, lx" there is one table, and not a second with no sex.
    said = {given[column.position] for column in known if column.position in given}
    if len(said) == 1 and len({column.quantity for column in known}) == len(known):
        return dict.fromkeys((column.position for column in known), said.pop())
    return given
