"""The runs of rows beside one column of ages, each with the titles and headers above it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifelib.readers.spreadsheet.panels import HEAD_ROWS
from lifelib.readers.spreadsheet.sheets import IrregularError, Row, Sheet, cell
from lifelib.readers.tidy import cells, words
from lifelib.readers.tidy.cells import age_of, is_number, quoted
from lifelib.readers.tidy.rows import Coded, Positions

_MOST_WEEKS = 52


@dataclass
class Block:
    head: list[Row]
    lines: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    # Whether the row above counts the columns off from 1, as a select table's durations do.
    is_numbered: bool = False

    def texts(self, position: int) -> list[str]:
        return [cell(row, position) for row in self.rows]


@dataclass
class Grid:
    """A block by columns: text that labels the rows, and the cells of the other columns."""

    line: Positions
    labels: dict[int, Coded]
    cells: dict[int, Any]

    @classmethod
    def of(cls, block: Block, labels: list[int], others: list[int]) -> "Grid":
        return cls(
            np.array(block.lines),
            {k: Coded.of(block.texts(k)) for k in labels},
            {k: np.array(block.texts(k), object) for k in others},
        )

    @classmethod
    def to_the_end(
        cls, sheet: Sheet, first: int, labels: list[int], others: list[int], decimal: str | None
    ) -> "Grid":
        """The one block of a long file, from its `first` line. `labels` start with the ages."""
        assert sheet.rest
        frame = sheet.rest(first, labels, decimal)
        label = Coded.of(frame[labels[0]]).map(_stripped)
        if any(map(cells.is_part_of_a_year, label.values)):
            raise IrregularError
        is_data = label.where(age_of)
        # Besides rows with no age, the last few may be footnotes that start with a number.
        odd = frame[~is_data | (frame.index >= len(frame) - 50)].astype(object).fillna("")
        is_title = np.zeros(len(frame), bool)
        for row, own in zip(odd.index, odd.to_numpy().tolist(), strict=True):
            texts = [str(each).strip().removesuffix(".0") for each in own]
            age, beside = age_of(texts[labels[0]]), [texts[k] for k in (*labels[1:], *others)]
            is_data[row] = bool(_figures(beside) or (age and not age.wording))
            is_title[row] = any(texts) and not is_data[row]
        if is_title[: is_data.nonzero()[0][-1]].any():
            raise IrregularError  # there is more than one block
        if frame[sheet.width][is_data].notna().any():
            raise IrregularError
        frame = frame if is_data.all() else frame[is_data]
        return cls(
            first + frame.index.to_numpy(),
            {k: Coded.of(frame[k]).map(_stripped) for k in labels},
            {k: frame[k].to_numpy() for k in others},
        )


def blocks_of(sheet: Sheet, age_at: int, positions: list[int]) -> list[Block]:
    """A row with figures but no age is kept, so that its own table can say what is wrong."""
    blocks: list[Block] = []
    head: list[Row] = []
    stray: tuple[int, Row, list[str]] = (-1, [], [])
    headed = False
    for number, row in _without_infancy_detail(sheet, age_at):
        label, others = cell(row, age_at), [text for k in positions if (text := cell(row, k))]
        age = age_of(label)
        if age and is_numbering([label, *others], least=4):
            continue
        if age and (any(map(is_number, others)) or (blocks and not head and not age.wording)):
            if head or not blocks:
                is_below = stray[0] == number - 1
                blocks.append(
                    Block(head[-HEAD_ROWS:], is_numbered=is_below and is_numbering(stray[2], 3))
                )
                head = []
                if is_below and len(blocks) == 1 and age.start and not is_numbering(stray[2], 1):
                    blocks[0].lines, blocks[0].rows = [stray[0]], [stray[1]]  # a mistyped first age
        elif not _figures(others):
            head += [row] * any(row)
            headed = headed or words.key_of(label) == "age"
            continue
        elif not blocks or (head and not cells.is_date(label)):
            if not (blocks or headed) and 3 * _figures(others) < len(others):
                head.append([" ".join(row)])  # a title that was split at its spaces
            else:
                stray = number, row, others
            continue
        blocks[-1].lines.append(number)
        blocks[-1].rows.append(row)
    return blocks


def is_numbering(texts: list[str], least: int) -> bool:
    """Printed tables often number their columns 1, 2, 3 under the header."""
    return len(texts) >= least and texts == [str(k + 1) for k in range(len(texts))]


def _figures(texts: list[str]) -> int:
    return sum(is_number(text) and not words.period_of(text) for text in texts)


def _stripped(text: str | None) -> str:
    return (text or "").strip()


def _without_infancy_detail(sheet: Sheet, age_at: int) -> Iterator[tuple[int, Row]]:
    """All but the weeks and months of infancy, which some tables give besides age 0."""
    detail: tuple[str, int] | None = None
    after_age_0 = False
    for number, row in enumerate(sheet.rows, 1):
        label = cell(row, age_at)
        if cells.is_part_of_a_year(label):
            detail = None if after_age_0 else detail or (label, number)
            continue
        age = age_of(label)
        after_age_0 = age is not None and age.start == 0
        detail = None if after_age_0 else detail
        if not detail:  # the unit is often printed once, so a bare 3 may still be weeks
            yield number, row
        elif age and age.start > _MOST_WEEKS:
            break
    if detail:
        raise ValueError(
            f"row {detail[1]}: {quoted(detail[0])} is not an age such as 7, 5-9 or 85+"
        )
