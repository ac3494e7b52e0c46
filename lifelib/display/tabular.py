"""Rounded tables with readable headers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape

import pandas as pd


@dataclass(frozen=True)
class Html:
    """Markup for a notebook to show, with plain text for anywhere else."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def show_table(
    frame: pd.DataFrame, formats: str | list[str], caption: str = "", *, title: str = ""
) -> Html:
    """Format each column by a spec such as ``".2f"``; the index becomes the first column.

    A missing number shows as a dash, and an infinite one as "none". The `caption` is plain
    text, and a `title` goes before it in bold.
    """
    specs = [formats] * frame.shape[1] if isinstance(formats, str) else formats
    if frame.index.nlevels > 1:
        frame = frame.set_axis([", ".join(map(str, key)) for key in frame.index])
    cells = pd.DataFrame(
        [
            [_cell(*pair) for pair in zip(row, specs, strict=True)]
            for row in frame.itertuples(False)
        ],
        index=frame.index.rename(None),
        columns=frame.columns.set_names([*frame.columns.names[:-1], frame.index.name]),
    )
    html = cells.to_html(border=0).replace('halign="left"', 'class="spanner"')
    text = f"<strong>{escape(title)}</strong> {escape(caption)}" if title else escape(caption)
    note = f'<p class="table-note">{text}</p>' if text else ""
    return Html(f'<div class="table-scroll" tabindex="0">{html}</div>{note}', cells.to_string())


def _cell(value: object, spec: str) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return "none" if value == math.inf else format(value, spec).replace("-", "−")
