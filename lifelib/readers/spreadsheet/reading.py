"""All the tables in one file, or in files that belong together."""

from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from lifelib.readers.spreadsheet.advice import NoAgesError, NoTableError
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

# A sheet's name, and its tidy rows or why they cannot be had.
Outcome = tuple[str, list[Tidy] | str]
# In bytes. To look at every row of a larger file for a table takes minutes.
_LARGEST_SEARCHED = 20e6


def read_spreadsheets(files: list[TextFile], options: Options) -> TableCollection:
    source = " and ".join(file.location.name for file in files)
    expected = ["deaths", "exposure"] if len(files) == 2 else [None] * len(files)
    sheets: list[Outcome] = []
    for file, own in zip(files, expected, strict=True):
        try:
            sheets += _sheets_of(file, replace(options, expected=own))
        except ValueError as error:
            raise ValueError(f"{file}: {error}") from None
    try:
        return collection(_named_entries(sheets, options, source, together=len(files) > 1))
    except ValueError as error:
        raise ValueError(f"{' and '.join(map(str, files))}: {error}") from None


def _named_entries(
    sheets: list[Outcome], options: Options, source: str, together: bool
) -> list[tuple[str, Entry]]:
    """Each table, and each sheet that failed, under the name of its population."""
    good = [(sheet, parts) for sheet, parts in sheets if not isinstance(parts, str)]
    if together:
        good = [("", [part for _, parts in good for part in parts])]
    found = [
        (sheet, whose, entry)
        for sheet, parts in good
        for whose, entry in entries_of(parts, as_they_seem, options, source).items()
    ]
    # Sheets that would otherwise be confused are told apart by their names.
    clash = len({whose for _, whose, _ in found}) < len(found)
    named = [(_joined(w, sheet) if clash else w.population, entry) for sheet, w, entry in found]
    shared = named[0][0] if len({name for name, _ in named}) == 1 and not clash else None
    return named + [_failed(*each, shared, source) for each in sheets if isinstance(each[1], str)]


def _failed(sheet: str, why: Any, population: str | None, source: str) -> tuple[str, Entry]:
    """A sheet that is named for a year or a sex belongs to the same population as the others."""
    period, sex = words.period_of(sheet), words.sex_of(sheet)
    entry = Entry(period=period, sex=sex, source=source, problem=why, build=partial(_fail, why))
    return population if population is not None and (period or sex) else sheet, entry


def _sheets_of(file: TextFile, options: Options) -> list[Outcome]:
    """Those that have a table. If none has, the nearest miss is raised."""
    outcomes: list[Outcome] = []
    near_misses: list[str] = []
    without_ages: list[str] = []
    for sheet in sheets_of(file, options):
        place = f"sheet {quoted(sheet.name)}: " if sheet.name else ""
        try:
            parts = _parts(file, sheet, options)
            outcomes.append((sheet.name, [replace(part, place=place) for part in parts]))
        except NoAgesError as error:
            without_ages.append(f"{place}{error}")
        except NoTableError as error:
            near_misses.append(f"{place}{error}")
        except ValueError as error:
            if not sheet.name:
                raise
            outcomes.append((sheet.name, f"{place}{error}"))
    if not outcomes:
        raise ValueError([*near_misses, *without_ages, "it is empty"][0])
    return outcomes


def _parts(file: TextFile, sheet: Sheet, options: Options) -> list[Tidy]:
    try:
        parts = tidy_rows(sheet, options)
    except (IrregularError, NoTableError) as error:
        is_hopeless = isinstance(error, NoTableError) and file.size > _LARGEST_SEARCHED
        if not sheet.rest or is_hopeless:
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
