"""What to tell someone whose file has no table that we recognise."""

import re

import numpy as np

from lifelib.readers.spreadsheet.blocks import Block
from lifelib.readers.tidy import words
from lifelib.readers.tidy.cells import number_of, possible_marks
from lifelib.readers.tidy.rows import Column

PLAIN_WAY = (
    "Or load it with pandas, and call "
    "ll.from_frame(frame, age='…', deaths='…', exposure='…'), or with qx='…' or mx='…'"
)
# Enough for every column of a life table, and few enough for one line of a message.
_MOST_LISTED = 12


class NoTableError(ValueError):
    """The sheet holds something else, such as notes. In a workbook it is passed over."""


class NoAgesError(NoTableError):
    """It is not even a near miss, so another sheet's fault is more worth reporting."""


def listed(columns: list[Column]) -> str:
    names = [str(column) for column in columns[:_MOST_LISTED]]
    return ", ".join(names if len(columns) <= _MOST_LISTED else [*names, "…"])


def refuse_select_table(block: Block, columns: list[Column]) -> None:
    said = any(re.search(r"(?i)\[x\]|^duration\b", text) for row in block.head for text in row)
    is_unnamed = not any(column.quantity for column in columns)
    if len(columns) > 1 and (said or (block.is_numbered and is_unnamed)):
        raise NoTableError(
            "it is a select table, with rates by age and duration, which is not read. If one "
            f"column has the ultimate rates for the ages beside it, name it, as in "
            f"columns={{'qx': {columns[-1].position + 1}}}"
        )


def no_table(block: Block, columns: list[Column]) -> NoTableError:
    """List what was and was not understood, with our best guess at the answer."""
    known = listed([column for column in columns if column.quantity])
    unknown = [column for column in columns if not column.quantity]
    problem = "no heading is understood"
    if known:
        problem = (
            f"it is not a life table: it has no qx, mx, lx or deaths with exposure, only {known}"
        )
    if not unknown:
        return NoTableError(f"{problem}. {PLAIN_WAY}")
    answer = _guess(block, unknown, {column.quantity for column in columns})
    return NoTableError(f"{problem}. Not understood: {listed(unknown)}. {answer}. {PLAIN_WAY}")


def _guess(block: Block, unknown: list[Column], known: set[str | None]) -> str:
    values = {column.position + 1: _numbers(block.texts(column.position)) for column in unknown}
    counts = [k for k, own in values.items() if own.max() > 1]
    counts.sort(key=lambda k: values[k].sum())
    first = next((k for k, own in values.items() if 0 < own.max() <= 1), next(iter(values)))
    # Only the first rows count, as the next table of a long file starts high again.
    falls = (np.diff(values[first][:50]) <= 0).all() and values[first][0] > values[first][-1]
    quantity = "lx" if falls else "qx"
    if len(unknown) > 1 and all(c.heading and words.is_only_a_label(c.heading) for c in unknown):
        return f"Say what they all hold, as in values={quantity!r}, or mx for death rates"
    named = {quantity: first}
    if counts and known & {"deaths", "exposure"}:
        named = {"deaths": counts[0]} if "exposure" in known else {"exposure": counts[-1]}
    elif len(counts) > 1 and first in counts and not falls:
        named = {"deaths": counts[-2], "exposure": counts[-1]}
    return f"Name the columns by heading or position, as in columns={named!r}"


def _numbers(texts: list[str]) -> np.ndarray:
    return np.array([number_of(t, marks[0]) for t in texts if (marks := possible_marks(t))] or [0])
