"""The year and the sex that a sheet's name and titles give to the rows beneath them."""

from typing import NamedTuple

from lifelib.readers.spreadsheet import headings
from lifelib.readers.spreadsheet.sheets import Row, cell
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.rows import Whose
from lifelib.readers.tidy.words import Period
from lifelib.tables.checks import MendableError

# Offices pool up to this many years in one table. A longer span in a title is that of a series.
_LONGEST_PERIOD = 5
_DISAGREEMENT = "its title says {}, against its name; say which is right"


class Titles(NamedTuple):
    """`age` is the position of a column of ages, and `positions` those that go with it."""

    age: int
    positions: list[int]

    def of_sheet(self, name: str, head: list[Row], options: Options) -> Whose:
        # A column headed "Total" speaks for itself, and must not hide the sex in a title.
        titles = [
            headings.blanked(row, lambda text: words.sex_of(text) == "total")
            if is_header(row, self.age)
            else row
            for row in head
        ]
        titled = self.of_block(Whose(), titles)
        return Whose(
            period=_period_of_sheet(name, titled.period, options),
            sex=_sex_of_sheet(name, titled.sex, options),
            cohort=any(words.is_about_cohorts(text) for row in head for text in row),
        )

    def of_block(self, whose: Whose, head: list[Row]) -> Whose:
        """A title over these columns counts first, and then one anywhere. A header is no title."""
        titles = [row for row in head if not _names_columns(row)]
        titles += [[cell(row, k) for k in (self.age, *self.positions)] for row in titles]
        return whose._replace(
            sex=headings.from_titles(titles, words.sex_of) or whose.sex,
            period=headings.from_titles(titles, words.period_of) or whose.period,
        )


def is_header(row: Row, age: int) -> bool:
    return words.key_of(cell(row, age)) == "age"


def _names_columns(row: Row) -> bool:
    is_full = any(map(words.quantity_of, row)) or any(len(text) == 1 for text in row[1:])
    return "age" in map(words.key_of, row) and is_full


def _sex_of_sheet(name: str, titled: str | None, options: Options) -> str | None:
    """By its name, or its title, or else the caller's word."""
    given = options.sex if isinstance(options.sex, str) else None
    if {words.sex_of(name), titled} != {"female", "male"}:
        return words.sex_of(name) or titled or given
    if options.sheet and given in ("female", "male"):
        return given
    raise MendableError(_DISAGREEMENT.format(titled), {"sheet": name, "sex": titled})


def _period_of_sheet(name: str, titled: Period | None, options: Options) -> Period | None:
    period = words.period_of(name)
    if not (period and titled):
        return period or titled or options.period
    if titled[0] <= period[1] and period[0] <= titled[1]:
        # A sheet called 2019 may be titled 2017-2019, which is more exact, or 1980-2019.
        return titled if period[1] == titled[1] < titled[0] + _LONGEST_PERIOD else period
    if options.sheet and options.period:
        return options.period
    raise MendableError(_DISAGREEMENT.format(titled[1]), {"sheet": name, "year": titled[1]})
