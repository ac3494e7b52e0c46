"""From a sheet to tidy rows: what each column holds, and whose each row is."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import takewhile, zip_longest
from typing import Any

from lifelib.readers.spreadsheet import advice, headings
from lifelib.readers.spreadsheet.advice import NoTableError
from lifelib.readers.spreadsheet.blocks import Block, Grid, blocks_of
from lifelib.readers.spreadsheet.key_columns import KeyColumns
from lifelib.readers.spreadsheet.panels import panels_of
from lifelib.readers.spreadsheet.sheets import IrregularError, Row, Sheet
from lifelib.readers.spreadsheet.titles import Titles, is_header
from lifelib.readers.tidy import words
from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cells import LONGEST_LABEL, is_number, proven_mark
from lifelib.readers.tidy.collect import placed
from lifelib.readers.tidy.rows import Coded, Column, Tidy, Whose
from lifelib.tables.checks import MendableError

# Room for three centuries of years by three sexes, twice over. Every heading takes time to read.
_MOST_COLUMNS = 2000


def tidy_rows(sheet: Sheet, options: Options) -> list[Tidy]:
    if sheet.width > _MOST_COLUMNS:
        raise ValueError(f"it has {sheet.width:,} columns, over the limit of {_MOST_COLUMNS:,}")
    panels = panels_of(sheet, options)
    if not panels and not sheet.rest and len(sheet.rows) <= _MOST_COLUMNS:
        turned = replace(sheet, rows=list(map(list, zip_longest(*sheet.rows, fillvalue=""))))
        if panels := panels_of(turned, options):
            place = advice.ages_across(sheet)
            with placed(place):
                return [replace(part, place=place) for part in _parts(turned, panels, options)]
    if not panels:
        raise advice.NoAgesError(
            f"{advice.ages_across(sheet)}it is not a life table: it has no ages. If one column "
            "does hold them, name it with columns={'age': …}"
        )
    return _parts(sheet, panels, options)


def _parts(sheet: Sheet, panels: dict[int, list[int]], options: Options) -> list[Tidy]:
    every = [_Panel(sheet, age, own, options) for age, own in panels.items()]
    # The ages may be printed again at the far edge. And a column named by place lies in one panel.
    named = {at - 1 for at in options.quantities.values() if isinstance(at, int)}
    used = [panel for panel in every if panel.blocks and named <= set(panel.positions)]
    parts = [part for panel in used or every for part in panel.tidy()]
    if not parts:
        raise NoTableError("it is not a life table: none of its columns is understood")
    texts = {text for row in sheet.rows for text in row if " " in text}
    if any(map(words.counts_age_at_year_end, texts)):
        return [replace(part, year_end=True) for part in parts]
    return parts


@dataclass
class _Panel:
    """One column of ages and the columns that go with it."""

    sheet: Sheet
    age: int
    positions: list[int]
    options: Options

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks_of(self.sheet, self.age, self.positions)

    @cached_property
    def keys(self) -> KeyColumns:
        return KeyColumns(self.blocks, self.age, self.positions, self.options)

    def tidy(self) -> Iterator[Tidy]:
        roles, keys = self.keys.find() if self.blocks else ({}, {})
        labels = [self.age, *roles.values(), *keys.values()]
        others = [k for k in self.positions if k not in labels]
        numeric = list(filter(self._has_numbers, others))
        if not numeric:
            raise NoTableError("it is not a life table: there are no numbers beside its ages")
        first, decimal = self.blocks[0], self.options.decimal
        if self.sheet.rest and len(self.blocks) > 1:
            raise IrregularError
        columns, titles = (
            self._columns(numeric, "quantity" in roles),
            Titles(self.age, self.positions),
        )
        context = titles.of_sheet(self.sheet.name, first.head, self.options)
        indicator = ""
        for block in self.blocks:
            if block is not first:
                context = titles.of_block(context, block.head)
                columns = self._columns_again(block.head, numeric) or columns
            if self.sheet.rest:
                decimal = decimal or proven_mark(t for k in numeric for t in block.texts(k))
                grid = Grid.to_the_end(self.sheet, block.lines[0], labels, others, decimal)
            else:
                grid = Grid.of(block, labels, others)
            owners = self._owners(grid, roles, keys, context, indicator)
            context, indicator = owners.values[owners.codes[-1]]
            owners = self._with_further_keys(owners, grid, [k for k in others if k not in numeric])
            used = {column.position for column in columns}
            unused = {self.keys.name(k): own for k, own in grid.cells.items() if k not in used}
            for whose, own in self._tables_side_by_side(owners, columns, "sex" in roles):
                cells = {column: grid.cells[column.position] for column in own}
                yield Tidy(grid.line, grid.labels[self.age], whose, cells, unused, decimal)

    def _has_numbers(self, position: int) -> bool:
        return any(is_number(text) for block in self.blocks for text in block.texts(position))

    def _owners(
        self, grid: Grid, roles: dict[str, int], keys: dict[str, int], above: Whose, indicator: str
    ) -> Coded:
        """For each row: whose it is, and in a long file which quantity it holds."""
        columns = [grid.labels[k].filled_down() for k in (*roles.values(), *keys.values())]
        codes = set(grid.labels[roles["sex"]].values) if "sex" in roles else set()
        if {"H", "M"} <= codes and not self.options.sex_codes:
            offer = {"sex": {"H": "male", "M": "female"}}
            raise MendableError("beside 'H', 'M' may be women; say what the codes mean", offer)

        def owner(texts: tuple[str, ...]) -> tuple[Whose, str]:
            said = {role: text for role, text in zip(roles, texts, strict=False) if text}
            own = {name: _key(t) for name, t in zip(keys, texts[len(roles) :], strict=True) if t}
            return above.told(said, own, self.options), said.get("quantity", indicator)

        return Coded.together(columns, len(grid.line)).map(owner)

    def _with_further_keys(self, owners: Coded, grid: Grid, positions: list[int]) -> Coded:
        """Text that is the same all through each table, but not in all tables, says whose it is."""
        for k in positions if len(owners.values) > 1 else ():
            name, texts = self.keys.key_name(k, k), Coded.of(grid.cells[k])
            pairs = Coded.together([owners, texts], len(grid.line)).values
            is_key = len(pairs) == len(owners.values) and not words.is_a_remark(name)
            if is_key and len(texts.values) > 1 and all(map(_is_a_name, texts.values)):
                owners = Coded.together([owners, texts], len(grid.line)).map(
                    partial(_with_key, name)
                )
        return owners

    def _tables_side_by_side(
        self, owners: Coded, columns: list[Column], has_sex_column: bool
    ) -> Iterator[tuple[Coded, list[Column]]]:
        """Columns under different sexes or years, and rows of different quantities, go apart."""
        sexes = {column.sex for column in columns} - {None}
        groups = defaultdict(list)
        for column in columns:
            # A column of sexes beats a heading that only looks like one, such as M.
            sex = None if has_sex_column and len(sexes) == 1 else column.sex
            groups[sex, column.period].append(column)
        # With no other sex beside it, "Total" adds up something else, such as regions.
        stated = (None, self.options.sex) if sexes == {"total"} else None
        for indicator in dict.fromkeys(indicator for _, indicator in owners.values):
            for (sex, period), own in groups.items():
                whose = [
                    each._replace(
                        sex=each.sex if stated and each.sex not in stated else sex or each.sex,
                        period=period or each.period,
                    )
                    if held == indicator
                    else None
                    for each, held in owners.values
                ]
                yield Coded(owners.codes, whose), [_indicated(c, indicator) for c in own]

    def _columns(self, numeric: list[int], indicated: bool) -> list[Column]:
        first, named = self.blocks[0], self.options.quantities
        columns = headings.describe(first.head, numeric, self.options)
        if indicated:
            return [c for c in columns if c.heading and words.is_only_a_label(c.heading)]
        found = {column.quantity for column in columns}
        if (missing := named.keys() - found) and not self.options.expected:
            listed = advice.listed(columns)
            raise NoTableError(
                f"it has no column of numbers {named[min(missing)]!r}; there are {listed}"
            )
        if not named and not self.options.values:
            advice.refuse_select_table(first, columns, self.options)
        if not _could_make_a_table(found, is_one_of_two=self.options.expected is not None):
            raise advice.no_table(first, columns, self.options)
        return [column for column in columns if column.quantity]

    def _columns_again(self, head: list[Row], numeric: list[int]) -> list[Column]:
        """A later header may rely on the first block's title to name its quantity."""
        columns = headings.describe(head, numeric, self.options) if head else []
        if not any(c.quantity for c in columns) and any(is_header(row, self.age) for row in head):
            titles = list(takewhile(lambda row: not is_header(row, self.age), self.blocks[0].head))
            columns = headings.describe(titles + head, numeric, self.options)
        return [column for column in columns if column.quantity]


def _could_make_a_table(found: set[str | None], is_one_of_two: bool) -> bool:
    """dx may turn out to be deaths, ex to be exposure, and Lx to be lx."""
    deaths, exposure = found & {"deaths", "dx"}, found & {"exposure", "ex"}
    if found & {"qx", "px", "mx", "lx", "Lx"} or (deaths and exposure) or len(deaths) == 2:
        return True
    return is_one_of_two and bool(deaths or "exposure" in found)


def _is_a_name(text: object) -> bool:
    return isinstance(text, str) and 0 < len(text) <= LONGEST_LABEL


def _with_key(name: str, row: tuple[tuple[Whose, str], str]) -> tuple[Whose, str]:
    (whose, indicator), text = row
    return whose._replace(keys=(*whose.keys, (name, text))), indicator


def _key(text: str) -> Any:
    """A code such as 007 keeps its zeros."""
    return int(text) if text.isascii() and text.isdigit() and str(int(text)) == text else str(text)


def _indicated(column: Column, indicator: str) -> Column:
    """In a long file, each row says which quantity it holds."""
    if not indicator:
        return column
    quantity = words.quantity_of(indicator) or words.OTHER
    return replace(column, heading=indicator, quantity=quantity, scale=words.scale_of(indicator))
