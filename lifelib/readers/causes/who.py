"""The WHO Mortality Database's raw files: its cause lists and its age formats."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifelib.tables.regrouping import regroup

# WHO's numbers for the countries of Bongaarts (2009), and the HMD's codes for them.
COUNTRIES = {
    "5020": "AUS", "4010": "AUT", "2090": "CAN", "4050": "DNK", "4310": "GBRTENW", "4070": "FIN",
    "4080": "FRATNP", "4180": "ITA", "3160": "JPN", "4210": "NLD", "5150": "NZL_NP", "4220": "NOR",
    "4240": "PRT", "4280": "ESP", "4290": "SWE", "4300": "CHE", "2450": "USA",
}  # fmt: skip
SEXES = {"1": "male", "2": "female"}
KEYS = ["Country", "Admin1", "SubDiv", "Year", "List", "Cause", "Sex", "Frmat"]
TOTAL, UNKNOWN_AGE = "Deaths1", "Deaths26"

# The age at which each column starts. A merged group is in the column of its first age.
_COLUMN_AT = dict(
    zip([*range(5), *range(5, 96, 5)], (f"Deaths{k}" for k in range(2, 26)), strict=True)
)
COUNTS = [TOTAL, *_COLUMN_AT.values(), UNKNOWN_AGE]
_FORMATS = {
    "00": [*range(5), *range(5, 96, 5)],
    "01": [*range(5), *range(5, 86, 5)],
    "02": [0, 1, *range(5, 86, 5)],
    "03": [*range(5), *range(5, 76, 5)],
    "04": [0, 1, *range(5, 76, 5)],
    "05": [0, 1, *range(5, 71, 5)],
    "06": [0, 1, *range(5, 66, 5)],
    "07": [0, 1, *range(5, 76, 10)],
    "08": [0, 1, *range(5, 66, 10)],
}


class _CauseList(NamedTuple):
    """Patterns for whole codes. Anything that they do not match is left alone."""

    total: str
    external: str
    maternal: str
    aids: str = ""
    # The codes for which S47, all accidents, stands in some years.
    accidents: str = ""


_ICD9 = _CauseList(
    "B00", r"B(4[7-9]|5[0-6])\d?", r"B(3[89]|4[01])\d?", r"B18[45]", r"B(4[7-9]|5[0-3])\d?"
)
_ICD10 = _CauseList("AAA", r"([VWX]\d\d|Y[0-8]\d)\d?", r"O\d\d\d?", r"B2[0-4]\d?")
# Where a year is reported in two lists, the first of them here is used.
_LISTS = {
    "104": _ICD10,
    "10M": _ICD10,
    "103": _ICD10,
    "101": _CauseList("1000", "1095", "1087", "1020"),
    "UE1": _CauseList("CH00", "CH20", "CH15", "UE04"),
    "09B": _ICD9,
    "09A": _ICD9,
    "08A": _CauseList("A000", r"A1(3[89]|4\d|50)", r"A11[2-8]", "", r"A1(3[89]|4[0-6])"),
    "08B": _CauseList("B000", r"B0(4[7-9]|50)", r"B04[01]"),
    "07A": _CauseList("A000", r"A1(3[89]|4\d|50)", r"A1(1[5-9]|20)", "", r"A1(39|4[0-7])"),
    "07B": _CauseList("B000", r"B0(4[7-9]|50)", "B040"),
}


def deaths_by_cause(rows: pd.DataFrame) -> pd.DataFrame:
    """One country, year and sex: deaths by the start of each age group (rows) and cause."""
    if unknown := set(rows["List"]) - set(_LISTS):
        raise ValueError(f"unknown cause list {min(unknown)!r}; known lists: {', '.join(_LISTS)}")
    name = next(name for name in _LISTS if (rows["List"] == name).any())
    rows, patterns = rows[rows["List"] == name], _LISTS[name]
    if (repeated := rows["Cause"][rows["Cause"].duplicated()]).size:
        raise ValueError(f"cause {repeated.iloc[0]} is listed twice")
    parts = {
        cause: _without_double_counts(rows, patterns, pattern)
        for cause, pattern in zip(patterns._fields[:4], patterns, strict=False)
    }
    if name[:2] in ("07", "08", "09"):
        parts["external"] = _with_stand_ins(rows, parts["external"], patterns, name)
    for cause in ("total", "external"):
        if parts[cause].empty:
            raise ValueError(f"list {name} has no row for {cause} deaths")

    starts = _shared_age_groups(pd.concat(parts.values()))
    deaths = pd.DataFrame({cause: _by_age(part, starts) for cause, part in parts.items()}, starts)
    deaths["other"] = deaths.pop("total") - deaths.sum(axis=1)
    if (deaths["other"] < 0).any():
        raise ValueError("the causes add up to more than the total")
    unknown_age = pd.Series({cause: part[UNKNOWN_AGE].sum() for cause, part in parts.items()})
    unknown_age["other"] = unknown_age.pop("total") - unknown_age.sum()
    # Deaths at unknown ages are shared out in proportion to those at known ages.
    return deaths * (1 + unknown_age / deaths.sum().replace(0, np.inf))


def _with_stand_ins(
    rows: pd.DataFrame, external: pd.DataFrame, patterns: _CauseList, name: str
) -> pd.DataFrame:
    """Before ICD-10, CH17 can stand for all external causes, and S47 for the accidents."""
    if (whole := rows[rows["Cause"] == "CH17"]).size:
        return whole
    if (accidents := rows[rows["Cause"] == "S47"]).empty:
        return external
    if not patterns.accidents:
        raise ValueError(f"it is not known which causes S47 stands for in list {name}")
    others = [not re.fullmatch(patterns.accidents, code) for code in external["Cause"]]
    return pd.concat([accidents, external.loc[others]])


def _without_double_counts(rows: pd.DataFrame, patterns: _CauseList, pattern: str) -> pd.DataFrame:
    """The rows that match, less any four-character code that a subtotal already covers."""
    found = rows[[bool(re.fullmatch(pattern, code)) for code in rows["Cause"]]]
    if patterns is _ICD10:
        # Here a short code can be a cause in its own right. It is a subtotal only if
        # counting everything would come to more than the total.
        is_total = rows["Cause"] == patterns.total
        if rows.loc[~is_total, TOTAL].sum() <= rows.loc[is_total, TOTAL].sum():
            return found
    codes = set(found["Cause"])
    return found.loc[[len(code) == 3 or code[:3] not in codes for code in found["Cause"]]]


def _shared_age_groups(rows: pd.DataFrame) -> list[int]:
    formats = set(rows["Frmat"])
    if "09" in formats:
        raise ValueError("age format '09' has no ages")
    if unknown := formats - set(_FORMATS):
        raise ValueError(f"unknown age format {min(unknown)!r}; formats 00 to 08 are understood")
    for name, same in rows.groupby("Frmat"):
        columns = [*(_COLUMN_AT[age] for age in _FORMATS[name]), UNKNOWN_AGE]
        if (wrong := same[same[columns].sum(axis=1) != same[TOTAL]]).size:
            code = wrong["Cause"].iloc[0]
            raise ValueError(
                f"the ages of cause {code} do not add up to its total in format {name}"
            )
    return sorted(set.intersection(*(set(_FORMATS[name]) for name in formats)))


def _by_age(rows: pd.DataFrame, starts: list[int]) -> np.ndarray:
    counts = np.nansum(rows[list(_COLUMN_AT.values())].to_numpy(float), axis=0)
    return regroup(list(_COLUMN_AT), counts, starts)
