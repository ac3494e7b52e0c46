"""All the tables in one file, or in files that belong together."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import NoReturn

from lifelib.readers.spreadsheet.advice import NoAgesError, NoTableError
from lifelib.readers.spreadsheet.layout import tidy_rows
from lifelib.readers.spreadsheet.quantities import as_they_seem
from lifelib.readers.spreadsheet.sheets import IrregularError, Sheet, sheets_of
from lifelib.readers.text_files import TextFile, is_in_another_script
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import decimal_mark, quoted
from lifelib.readers.tidy.collect import collection, entries_of
from lifelib.readers.tidy.numbers import COUNTS
from lifelib.readers.tidy.rows import Tidy, Whose
from lifelib.readers.tidy.trials import Trials
from lifelib.tables import TableCollection
from lifelib.tables.collection import Entry

# A sheet's name, and its tidy rows or why they cannot be had.
Outcome = tuple[str, list[Tidy] | ValueError]
# In bytes. To look at every row of a larger file for a table takes minutes.
_LARGEST_SEARCHED = 20e6
# Korean, Japanese, Chinese in two forms, and Cyrillic.
_CODE_PAGES = ("cp949", "cp932", "gbk", "big5", "cp1251")


def read_spreadsheets(files: list[TextFile], options: Options) -> TableCollection:
    trials = Trials(lambda tried: {whose: entry for _, whose, entry in _entries(files, tried)})
    options = replace(options, adviser=trials.advice)
    found = []
    try:
        found = _entries(files, options)
        return collection((name, entry) for name, _, entry in found)
    except ValueError as error:
        problem = ". ".join([str(error), *_other_sheets(found, str(error))])
    if options.encoding is None and is_in_another_script(files[0]):
        advice = options.advice({"encoding": name} for name in _CODE_PAGES)
        problem = f"its text is in a code page that we cannot guess; encoding= names it. {advice}"
    raise ValueError(f"{' and '.join(map(str, files))}: {problem}")


def _other_sheets(found: list[tuple[str, Whose | str, Entry]], said: str) -> list[str]:
    """Why each of the other sheets has no table either, in a few words."""
    by_reason = defaultdict(list)
    for _, sheet, entry in found:
        if entry.is_aside and entry.problem != said:
            reason = str(entry.problem).removeprefix(f"sheet {quoted(str(sheet))}: ")
            by_reason[reason.partition(". ")[0]].append(sheet)
    return [f"In {own}, {reason}; use sheet= for advice" for reason, own in by_reason.items()]


def _entries(files: list[TextFile], options: Options) -> list[tuple[str, Whose | str, Entry]]:
    source = " and ".join(file.location.name for file in files)
    expected = ["deaths", "exposure"] if len(files) == 2 else [None] * len(files)
    sheets: list[Outcome] = []
    for file, own in zip(files, expected, strict=True):
        try:
            sheets += _sheets_of(file, replace(options, expected=own))
        except ValueError as error:
            raise ValueError(f"in {file.location.name}, {error}" if own else error) from None
    return _named_entries(sheets, options, source, together=len(files) > 1)


def _named_entries(
    sheets: list[Outcome], options: Options, source: str, together: bool
) -> list[tuple[str, Whose | str, Entry]]:
    """Each table, and each sheet that failed, under the name of its population."""
    good = [(sheet, parts) for sheet, parts in sheets if isinstance(parts, list)]
    if together:
        good = [("", [part for _, parts in good for part in parts])]
    found = [
        (sheet, whose, entry)
        for sheet, parts in good
        for whose, entry in entries_of(parts, as_they_seem, options, source).items()
    ]
    # Sheets that would otherwise be confused are told apart by their names.
    clash = len({whose for _, whose, _ in found}) < len(found)
    named = [(_joined(w, s) if clash else w.population, s if clash else w, e) for s, w, e in found]
    shared = named[0][0] if len({name for name, _, _ in named}) == 1 and not clash else None
    failed = [(sheet, why) for sheet, why in sheets if isinstance(why, ValueError)]
    seen = {sheet for sheet, _, _ in found}
    failed += [(s, NoTableError("it has no rows with ages")) for s, _ in good if s not in seen]
    failed.sort(key=lambda pair: isinstance(pair[1], NoTableError))
    return [*named, *(_failed(sheet, why, shared, source) for sheet, why in failed)]


def _failed(
    sheet: str, why: ValueError, population: str | None, source: str
) -> tuple[str, str, Entry]:
    """A sheet that is named for a year or a sex belongs to the same population as the others."""
    period, sex = words.period_of(sheet), words.sex_of(sheet)
    is_aside = isinstance(why, NoTableError)
    entry = Entry(
        period=period, sex=sex, source=source, problem=str(why), build=partial(_fail, str(why)),
        is_aside=is_aside,
    )  # fmt: skip
    is_shared = population is not None and (period or sex) and not is_aside
    return str(population) if is_shared else sheet, sheet, entry


def _sheets_of(file: TextFile, options: Options) -> list[Outcome]:
    """All but those of mere words. If none has a table, the nearest miss is raised."""
    outcomes: list[Outcome] = []
    misses: list[tuple[int, str, str]] = []
    for sheet in sheets_of(file, options):
        place = f"sheet {quoted(sheet.name)}: " if sheet.name else ""
        # Trying out advice on every sheet of a workbook would be slow.
        own = replace(options, adviser=None) if sheet.name and not options.sheet else options
        try:
            parts = _parts(file, sheet, own)
            outcomes.append((sheet.name, [replace(p, place=place + p.place) for p in parts]))
        except ValueError as error:
            distance = isinstance(error, NoTableError) + isinstance(error, NoAgesError)
            misses.append((distance, sheet.name, f"{place}{error}"))
            if sheet.has_figures or not isinstance(error, NoAgesError):
                kind = NoTableError if distance else ValueError
                outcomes.append((sheet.name, kind(f"{place}{error}")))
    if any(isinstance(parts, list) for _, parts in outcomes):
        return outcomes
    distance, name, why = min(misses, key=lambda miss: miss[0], default=(0, "", "it is empty"))
    if name and not options.sheet and options.adviser and distance < 2:
        try:
            _sheets_of(file, replace(options, sheet=name))
        except ValueError as advised:
            why = str(advised)
    others = [other for other, _ in outcomes if other != name]
    raise ValueError(f"{why}. Nor can {others} be read; sheet= says why" if others else why)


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
    try:
        mark = decimal_mark(texts[True], texts[False])
    except ValueError as error:
        advice = options.advice({"decimal": each} for each in ".,")
        raise ValueError(f"{error}. {advice}") from None
    return [replace(part, decimal=part.decimal or mark) for part in parts]


def _joined(whose: Whose, sheet: str) -> str:
    return ", ".join(filter(None, [whose.population, sheet]))


def _fail(why: str) -> NoReturn:
    raise ValueError(why)
