"""Find a sheet's columns of ages, and the other columns that go with each."""

import re
from itertools import groupby, pairwise

from lifelib.readers.spreadsheet import headings
from lifelib.readers.spreadsheet.sheets import Sheet, cell
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import age_of, is_number
from lifelib.tables.checks import MendableError

Panels = dict[int, list[int]]
# Titles and headers are looked for in this many rows before a block of numbers.
HEAD_ROWS = 60
# So many rows show whether a column holds ages, even if each age fills hundreds of them.
_SAMPLE_ROWS = 5000
# Without a heading, a column is taken for ages only if it counts up through so many.
_FEWEST_AGES = 10
_ROW_NUMBERS = re.compile(r"|#|id|index|no\.?|nr\.?|row|unnamed: 0|x\.1|\.\.\.1", re.IGNORECASE)


def panels_of(sheet: Sheet, options: Options) -> Panels:
    """By the position of its ages, each set of columns that stands side by side."""
    starts = _could_be_ages(sheet)
    if not (ages := _age_columns(sheet, starts, options)):
        return {}
    if len(blocks := _with_other_blocks(sheet, ages, starts)) > len(ages):
        spans = pairwise([*blocks, sheet.width])
        return _chosen_blocks(sheet, {k: list(range(k + 1, end)) for k, end in spans}, options)
    # Columns before the first ages are shared, unless every panel repeats their headings.
    lead = ages[0]
    header = next((r for r in sheet.rows[:HEAD_ROWS] if words.key_of(cell(r, lead)) == "age"), [])
    repeated = any(header[:lead]) and all(header[k - lead : k] == header[:lead] for k in ages)
    ends = [*(k - lead if repeated else k for k in ages[1:]), sheet.width]
    return {
        age: [*(range(age - lead, age) if repeated else range(lead)), *range(age + 1, end)]
        for age, end in zip(ages, ends, strict=True)
    }


def _with_other_blocks(sheet: Sheet, ages: list[int], starts: dict[int, list[float]]) -> list[int]:
    """With any other column that counts up and is followed by quantities of its own."""
    head = sheet.rows[:HEAD_ROWS]
    rising = [
        k for k in starts if k in ages or (counts_up(starts[k]) and not _numbers_rows(sheet, k))
    ]

    def has_quantities(first: int, end: int) -> bool:
        texts = (text for k in range(first + 1, end) for text in headings.texts_above(head, k))
        return any(words.symbol_of(text) for text in texts if not is_number(text))

    blocks = [k for k, end in pairwise([*rising, sheet.width]) if has_quantities(k, end)]
    return sorted({*ages, *blocks}) if len(blocks) > 1 else ages


def _chosen_blocks(sheet: Sheet, blocks: Panels, options: Options) -> Panels:
    """Those that have the columns which the caller has named."""
    head, named = sheet.rows[:HEAD_ROWS], (options.columns or {}).values()
    chosen = {
        age: own
        for age, own in blocks.items()
        if all(any(headings.is_named(at, head, k) for k in (age, *own)) for at in named)
    }
    if len(chosen) != 1:
        raise _which_ages(list(blocks), "each start a block with its own ages", options)
    return chosen


def _which_ages(columns: list[int], what: str, options: Options) -> ValueError:
    offers = ({"columns": {**(options.columns or {}), "age": k + 1}} for k in columns)
    return MendableError(f"columns {columns[0] + 1} and {columns[-1] + 1} {what}", *offers)


def _age_columns(sheet: Sheet, starts: dict[int, list[float]], options: Options) -> list[int]:
    """By the caller's word, or by their headings, or else by their counting up."""
    head = sheet.rows[:HEAD_ROWS]
    if wanted := (options.columns or {}).get("age"):
        return [k for k in starts if headings.is_named(wanted, head, k)]
    headed = [k for k in starts if "age" in map(words.key_of, headings.texts_above(head, k))]
    if headed:  # "Age" beside "Age group" is one set, not two
        return [k for k in headed if k - 1 not in headed]
    return _counting_up(sheet, starts, options)


def _could_be_ages(sheet: Sheet) -> dict[int, list[float]]:
    """The ages in each column that has more of them than of other numbers."""
    fewest = 1 if sheet.rest else 2  # the start of a long file may all be for one age
    found = {}
    for k in range(sheet.width):
        texts = [cell(row, k) for row in sheet.rows[:_SAMPLE_ROWS]]
        starts = [age.start for age in map(age_of, texts) if age]
        others = (text for text in texts if is_number(text) and not age_of(text))
        if len(set(starts)) >= fewest and len(starts) > len(list(others)):
            found[k] = starts
    return found


def _counting_up(sheet: Sheet, starts: dict[int, list[float]], options: Options) -> list[int]:
    rising = [k for k in starts if counts_up(starts[k])]
    rising = [k for k in rising if not _numbers_rows(sheet, k)] or rising[-1:]
    if len(rising) > 1 and not all(_goes_with(starts[rising[0]], starts[k]) for k in rising[1:]):
        raise _which_ages(rising, "could both be the ages", options)
    return rising[:1]


def _numbers_rows(sheet: Sheet, position: int) -> bool:
    pairs = pairwise([[], *sheet.rows])
    heading = next(cell(above, position) for above, row in pairs if age_of(cell(row, position)))
    return bool(_ROW_NUMBERS.fullmatch(heading))


def counts_up(starts: list[float]) -> bool:
    """A long file may repeat each age for every sex or quantity."""
    steps = [b - a for a, b in pairwise(start for start, _ in groupby(starts))]
    # One step in five may be something else, such as the start of the next table.
    usual = sum(step in (1, 4, 5) for step in steps)
    return len(steps) + 1 >= _FEWEST_AGES and usual > 0.8 * len(steps)


def _goes_with(starts: list[float], other: list[float]) -> bool:
    """Whether another column repeats these ages, or gives the ends of intervals from birth."""
    rows = zip(pairwise(starts[:_FEWEST_AGES]), other, strict=False)
    return other == starts or (starts[0] == 0 and all(a <= end <= b for (a, b), end in rows))
