"""Results as CSV."""

from __future__ import annotations

import re

import pandas as pd

# Some spreadsheets start a new cell at a semicolon or a tab, whatever the file's own separator.
_CELL_LIKE_A_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]{0,99}[=+@-])""")


def to_csv(frame: pd.DataFrame) -> str:
    """A frame's columns as CSV text that is safe to open in a spreadsheet.

    A name that came from someone else's file might hold a formula. That gets an
    apostrophe in front. Numbers keep all their digits, and the index is left out.

    Examples
    --------
    >>> print(to_csv(pd.DataFrame({"population": ["=1+1"], "b": [-0.5]})), end="")
    population,b
    '=1+1,-0.5
    """
    rows = [list(map(_as_text, row)) for row in frame.itertuples(index=False)]
    safe = pd.DataFrame(rows, columns=list(map(_as_text, frame.columns)), dtype=object)
    return safe.to_csv(index=False, lineterminator="\n")


def _as_text(value: object) -> object:
    if not isinstance(value, str):
        return value
    return _CELL_LIKE_A_FORMULA.sub("'", f"'{value}" if value[:1] in ("\t", "\r") else value)
