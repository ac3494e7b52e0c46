"""All the tables in one file, or in files that belong together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NoReturn

from lifelib.readers.spreadsheet.advice import NoTableError
from lifelib.readers.spreadsheet.layout import tidy_rows
from lifelib.readers.spreadsheet.quantities import as_they_seem
from lifelib.readers.spreadsheet.sheets import IrregularError, Sheet, sheets_of
from lifelib.readers.text_files import TextFile
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import decimal_mark, quoted
from lifelib.readers.tidy.collect import collection, entries_of
from lifelib.readers.tidy.numbers import COUNTS
from lifelib.readers.tidy.rows import Tidy, Whose
from lifelib.tables import TableCollection
from lifelib.tables.collection import Entry


def read_spreadsheets(files: list[TextFile], options: Options) -> TableCollection:
    source = " and ".join(file.location.name for file in files)
    expected = ["deaths", "exposure"] if len(files) == 2 else [None] * len(files)
    sheets: list[tuple[str, list[Tidy] | str]] = []
    for file, own in zip(files, expected, strict=True):
        try:
            sheets += _sheets_of(file, replace(options, expected=own))
        except ValueError as error:
            raise ValueError(f"{file}: {error}") from None
    faults = [(name, why) for name, why in sheets if isinstance(why, str)]
    good = [(name, parts) for name, parts in sheets if not isinstance(parts, str)]
    if len(files) > 1:
        good = [("", [part for _, parts in good for part in parts])]
    found = [
        (name, *pair)
        for name, own in good
        for pair in entries_of(own, as_they_seem, options, source).items()
    ]
    # Sheets that would otherwise be confused are told apart by their names.
    clash = max(Counter(whose for _, whose, _ in found).values(), default=0) > 1
    named = [(_joined(whose, sheet * clash), entry) for sheet, whose, entry in found]
    shared = named[0][0] if len({name for name, _ in named}) == 1 and not clash else None
    for sheet, why in faults:
        period, sex = words.period_of(sheet), words.sex_of(sheet)
        entry = Entry(period=period, sex=sex, source=source, problem=why, build=partial(_fail, why))
        named.append((shared if shared is not None and (period or sex) else sheet, entry))
    try:
        return collection(named)
    except ValueError as error:
        raise ValueError(f"{' and '.join(map(str, files))}: {error}") from None


def _sheets_of(file: TextFile, options: Options) -> Iterator[tuple[str, list[Tidy] | str]]:
    """The tidy rows of each sheet that has a table, or why they cannot be had."""
    reasons, any_table = [], False
    for sheet in sheets_of(file, options):
        place = f"sheet {quoted(sheet.name)}: " if sheet.name else ""
        try:
            yield sheet.name, [replace(part, place=place) for part in _parts(file, sheet, options)]
        except NoTableError as error:
            reasons.append(f"{place}{error}")
            continue
        except ValueError as error:
            if not sheet.name:
                raise
            yield sheet.name, f"{place}{error}"
        any_table = True
    if not any_table:
        raise ValueError(min(reasons, key=lambda why: "no ages" in why, default="it is empty"))


def _parts(file: TextFile, sheet: Sheet, options: Options) -> list[Tidy]:
    try:
        parts = tidy_rows(sheet, options)
    except (IrregularError, NoTableError) as error:
        if not sheet.rest or (isinstance(error, NoTableError) and file.size > 20e6):
            raise
        # The start of a long file was no guide to the rest, so look at every row.
        parts = tidy_rows(next(sheets_of(file, options, whole=True)), options)
    if all(part.decimal for part in parts):
        return parts
    texts: dict[bool, list[str]] = {True: [], False: []}
    for part in parts:
        rows = part.whose.where(bool)
        for column, cells in part.cells.items():
            if cells.dtype == object:
                texts[column.quantity in COUNTS] += (t for t in cells[rows] if isinstance(t, str))
    mark = decimal_mark(texts[True], texts[False])
    return [replace(part, decimal=part.decimal or mark) for part in parts]


def _joined(whose: Whose, sheet: str) -> str:
    return ", ".join(filter(None, [whose.population, sheet]))


def _fail(why: str) -> NoReturn:
    raise ValueError(why)
