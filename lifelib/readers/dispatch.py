"""Choose the reader that suits a path."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from lifelib.readers import hmd
from lifelib.readers.hmd.file_format import is_from_the_hmd
from lifelib.readers.spreadsheet.reading import read_spreadsheets
from lifelib.readers.text_files import (
    FILE_LIMIT,
    TextFile,
    existing_path,
    files_in,
    is_container,
    refuse_if_larger,
)
from lifelib.readers.tidy.arguments import Options
from lifelib.tables import TableCollection

Location = str | os.PathLike[str]
_SPREADSHEETS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


def read(
    path: Location | Sequence[Location],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    scale: float | None = None,
    decimal: str | None = None,
    sex: str | Mapping[object, str] | None = None,
    year: int | tuple[int, int] | None = None,
    encoding: str | None = None,
    values: str | None = None,
    by: str | Sequence[str | int] | None = None,
    basis: str | None = None,
    open_ended: bool | None = None,
    groups: int | Sequence[float] | None = None,
) -> TableCollection:
    """Read the life tables in a CSV, text or Excel file, or in a folder or zip of HMD files.

    The layout is worked out from the contents. Where that is not enough, the error says which
    of these arguments give a plausible table. Each table's ``notes`` say how it was read, and one
    whose rates do not look human comes with a warning. If all else fails, load the file with
    pandas and call :func:`from_frame`.

    Parameters
    ----------
    path
        Or a list: a file of deaths and one of exposures, in that order.
    sheet : str, optional
        Read only this sheet of a workbook.
    columns : dict, optional
        Such as ``{"age": "Alter", "qx": 3}``: a heading, or a position counted from 1, for any
        of ``age, sex, year, population, qx, px, mx, lx, dx, ex, ax, deaths, exposure``. Once a
        quantity is named, the quantities that are not named are ignored.
    scale : float, optional
        Probabilities and rates are per this many: 1000, say.
    decimal : str, optional
        ``"."`` or ``","``.
    sex, year : optional
        Labels for tables whose file does not give them. They select nothing: use
        :meth:`TableCollection.get` for that. `sex` may also translate the codes in a column,
        as in ``{1: "male", 2: "female"}``.
    encoding : str, optional
        For text that is not Unicode or Windows-1252.
    values : str, optional
        What a grid holds, such as ``"qx"``, when its columns are headed only by years or sexes.
    by : list, optional
        Other columns that tell tables apart. They become keys for ``get`` and ``select``.
    basis : str, optional
        ``"year-end"`` if ages are those reached by the end of the year, or else ``"exact"``.
    open_ended : bool, optional
        Whether the last row stands for all later ages.
    groups : int or list, optional
        Add the ages up in wider groups, as in :meth:`LifeTable.abridged`. Use ``groups=5`` for a
        small population.
    """
    options = Options(
        sheet=sheet, columns=columns, values=values, by=by, scale=scale, decimal=decimal, sex=sex,
        year=year, encoding=encoding, basis=basis, open_ended=open_ended, groups=groups,
    )  # fmt: skip
    layout = sheet, columns, values, by, scale, decimal, encoding, basis, open_ended, groups
    about_layout = any(choice is not None for choice in layout)
    paths = list(map(existing_path, path if isinstance(path, list | tuple) else [path]))
    if not paths:
        raise ValueError("expected the path of a file or folder, not an empty list")
    files, from_the_hmd = [], []
    for each in paths:
        if not is_container(each):
            file = TextFile.at(each)
        elif found := hmd.recognise_all(inside := files_in(each)):
            if about_layout:
                raise ValueError(
                    f"{each} holds HMD files, whose layout is fixed; give only the path"
                )
            from_the_hmd += found
            continue
        else:
            file = _only_spreadsheet(each, inside)
        refuse_if_larger(str(file), file.size, FILE_LIMIT)
        if not about_layout and file.member is None and is_from_the_hmd(file):
            from_the_hmd += hmd.file_and_partner(file, look=len(paths) == 1)
        else:
            files.append(file)
    if files and from_the_hmd:
        raise ValueError(f"{files[0]} cannot be read together with HMD files; read it alone")
    return read_spreadsheets(files, options) if files else hmd.collect(from_the_hmd)


def _only_spreadsheet(container: Path, files: list[TextFile]) -> TextFile:
    sheets = [file for file in files if file.location.suffix.lower() in _SPREADSHEETS]
    if len(sheets) != 1:
        problem = f"{container} holds no HMD life tables, rates, deaths or exposures (.txt)"
        if names := ", ".join(file.location.name for file in sheets[:8]):
            problem += f"; read its other files one at a time: {names}"
        raise ValueError(problem)
    return sheets[0]
