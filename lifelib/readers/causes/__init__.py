"""Deaths by cause, from a tidy CSV file or from the WHO Mortality Database."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from lifelib.readers.bundled import bundle_rows
from lifelib.readers.causes import who
from lifelib.readers.text_files import TextFile, existing_path, files_in, is_container
from lifelib.tables.checks import SEXES

COLUMNS = ["population", "year", "sex", "age", "cause", "deaths", "exposure"]
_TABLE = ["population", "year", "sex"]
_SEPARATORS = ",;\t"


def read_causes(
    path: str | os.PathLike[str], populations: Iterable[str | int] | None = None
) -> pd.DataFrame:
    """Read deaths by cause from a file, a zip, or a folder of either.

    The result has the columns ``population, year, sex, age, cause, deaths, exposure``, where
    ``age`` is the start of a group. Two layouts are understood:

    - **Tidy**: a CSV file with those columns. ``exposure`` may be left out.
    - **WHO**: the Mortality Database's raw files, ICD-7 to ICD-10. Their national rows for
      males and females become the causes ``external``, ``maternal``, ``aids`` and ``other``,
      with no exposure. Where both layouts have a year, WHO's is used. A year that cannot be
      used is left out, with a warning.

    Parameters
    ----------
    populations : list, optional
        HMD codes, or WHO's country numbers. By default, all of a tidy file's populations, and
        from WHO's files the 17 countries of Bongaarts (2009).
    """
    path = existing_path(path)
    listed = [populations] if isinstance(populations, str | int) else populations
    wanted = None if listed is None else {who.COUNTRIES.get(str(p), str(p)) for p in listed}
    headers = {file: _header(file) for file in _candidates(path)}
    raw = [_read_who(f, wanted, head) for f, head in headers.items() if "frmat" in head.lower()]
    tidy = [_read_tidy(f, head) for f, head in headers.items() if _is_tidy(head)]
    if not raw + tidy:
        raise ValueError(
            f"{path} has no deaths by cause: expected a header with {', '.join(COLUMNS[:-1])}, "
            "or WHO's Country, List, Cause, Frmat, Deaths1, ..."
        )
    rows = pd.concat([*raw, *tidy], keys=[0] * len(raw) + [1] * len(tidy)).reset_index(level=0)
    rows = rows[rows["level_0"] == rows.groupby(_TABLE)["level_0"].transform("min")][COLUMNS]
    rows = rows if wanted is None else rows[rows["population"].isin(wanted)]
    if absent := (wanted or set()) - set(rows["population"]):
        raise ValueError(f"{path} has no deaths for {', '.join(sorted(absent))}")
    if rows.empty:
        raise ValueError(f"{path} has no rows to use; name WHO's countries with populations=")
    if (repeated := rows[rows.duplicated(COLUMNS[:5])]).size:
        raise ValueError(f"{path} repeats {', '.join(map(str, repeated.iloc[0, :5]))}")
    return rows.sort_values(COLUMNS[:5]).reset_index(drop=True)


def load_causes() -> pd.DataFrame:
    """The bundled Danish deaths by 15 causes, in the layout of :func:`read_causes`.

    They go with ``load("denmark-causes")``. Each ``year`` is the middle of a five-year period.

    Examples
    --------
    >>> load_causes()["cause"].nunique()
    15
    """
    wide = bundle_rows("denmark-causes").reset_index()
    rates = [name for name in wide if name.endswith("_per_1000")]
    rows = wide.melt(["first_year", "sex", "age", "exposure"], rates, "cause", "rate")
    return rows.assign(
        population="Denmark",
        year=rows["first_year"] + 2,
        cause=rows["cause"].str.removesuffix("_per_1000"),
        deaths=rows["rate"] * rows["exposure"] / 1000,
    )[COLUMNS]


def _candidates(path: Path) -> list[TextFile]:
    if not is_container(path):
        return [TextFile(path)]
    # WHO packs each file in a zip of its own, with no extension.
    zips = sorted(path.rglob("*.zip")) if path.is_dir() else []
    files = [file for container in [path, *zips] for file in files_in(container)]
    return [file for file in files if file.location.suffix.lower() in ("", ".csv", ".txt", ".tsv")]


def _header(file: TextFile) -> str:
    lines = file.text(4096).splitlines()
    # WHO's file of populations has a Frmat column too, but no causes.
    return next((line for line in lines[:20] if "cause" in line.lower() and _separator(line)), "")


def _separator(header: str) -> str | None:
    return next((mark for mark in _SEPARATORS if header.count(mark) >= 5), None)


def _is_tidy(header: str) -> bool:
    names = {name.strip(' "').lower() for name in header.split(_separator(header))}
    return set(COLUMNS[:-1]) <= names


def _chunks(file: TextFile, header: str, columns: list[str]) -> Iterable[pd.DataFrame]:
    """The file's rows as text, a piece at a time, under our spelling of its column names."""
    spelling = {name.lower(): name for name in columns}
    above = file.text(4096).splitlines().index(header)
    try:
        with file.open() as stream:
            for chunk in pd.read_csv(
                stream, sep=_separator(header), skiprows=above, dtype=str, keep_default_na=False,
                index_col=False, skip_blank_lines=False, chunksize=200_000,
            ):  # fmt: skip
                chunk.index += above + 2
                yield chunk.rename(columns=lambda name: spelling.get(name.strip().lower(), name))
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise ValueError(f"{file} is not a regular table: {error}") from None


def _numbers(file: TextFile, column: pd.Series, blank_allowed: bool) -> pd.Series:
    text = column.fillna("").str.strip()
    values = pd.to_numeric(text, errors="coerce")
    bad = ~(np.isfinite(values) & (values >= 0)) & ~((text == "") & blank_allowed)
    if bad.any():
        raise ValueError(
            f"{file}, line {bad.idxmax()}: {column.name} is {text[bad].iloc[0]!r}, "
            "which is not a number of zero or more"
        )
    return values.astype(float)


def _read_tidy(file: TextFile, header: str) -> pd.DataFrame:
    rows = pd.concat(_chunks(file, header, COLUMNS)).reindex(columns=COLUMNS, fill_value="")
    rows = rows.fillna("").apply(lambda column: column.str.strip(" \t\xa0\0"))
    rows = rows[(rows != "").any(axis=1)]
    rows = rows.assign(sex=rows["sex"].str.lower(), cause=rows["cause"].str.lower())
    for name in ("year", "age", "deaths", "exposure"):
        rows[name] = _numbers(file, rows[name], blank_allowed=name == "exposure")
    faults = {
        f"sex must be {', '.join(SEXES)}": ~rows["sex"].isin(SEXES),
        "population and cause cannot be blank": (rows[["population", "cause"]] == "").any(axis=1),
        "year and age must be whole numbers": (rows[["year", "age"]] % 1 != 0).any(axis=1),
        "the causes at one age must share one exposure": (
            rows.groupby([*_TABLE, "age"])["exposure"].transform("nunique", dropna=False) > 1
        ),
    }
    for problem, bad in faults.items():
        if bad.any():
            raise ValueError(f"{file}, line {bad.idxmax()}: {problem}")
    return rows.astype({"year": int, "age": int})


def _read_who(file: TextFile, wanted: set[str] | None, header: str) -> pd.DataFrame:
    kept = []
    for chunk in _chunks(file, header, who.KEYS + who.COUNTS):
        if missing := [name for name in who.KEYS + who.COUNTS if name not in chunk]:
            raise ValueError(f"{file} lacks WHO's column {missing[0]}")
        chunk[who.KEYS] = chunk[who.KEYS].fillna("").apply(lambda column: column.str.strip())
        chunk = chunk[(chunk[who.KEYS] != "").any(axis=1)]
        for name in ("Country", "Sex", "Frmat"):
            chunk[name] = _numbers(file, chunk[name], blank_allowed=False).astype(int).astype(str)
        chunk["Country"] = chunk["Country"].replace(who.COUNTRIES)
        national = (chunk["Admin1"] == "") & (chunk["SubDiv"] == "")
        asked = chunk["Country"].isin(wanted or who.COUNTRIES.values())
        kept.append(chunk[national & asked & chunk["Sex"].isin(who.SEXES)])
    rows = pd.concat(kept)
    for name in ["Year", *who.COUNTS]:
        rows[name] = _numbers(file, rows[name], blank_allowed=name not in ("Year", who.TOTAL))
    rows["Frmat"] = rows["Frmat"].str.zfill(2)

    tables, faults = {}, []
    for (country, year, sex), group in rows.groupby(["Country", "Year", "Sex"]):
        key = country, int(year), who.SEXES[sex]
        try:
            tables[key] = who.deaths_by_cause(group).stack()
        except ValueError as error:
            faults.append(f"{country} {key[1]}, {key[2]}s: {error}")
    if faults and not tables:
        raise ValueError(f"{file}, {faults[0]}")
    if faults:
        listed = "; ".join(faults[:10])
        if len(faults) > 10:
            listed += f"; and {len(faults) - 10} more"
        warnings.warn(f"{file}: these are left out. {listed}", stacklevel=3)
    if not tables:
        return pd.DataFrame(columns=COLUMNS).astype(
            {"year": int, "age": int, "deaths": float, "exposure": float}
        )
    return (
        pd.concat(tables, names=COLUMNS[:5]).rename("deaths").reset_index().assign(exposure=np.nan)
    )
