"""Work out every state of an explorer, and pack them with its SVG for ``explorer.js``."""

from __future__ import annotations

import hashlib
import io
import itertools
import json
import math
import re
from collections.abc import Callable, Sequence
from html import escape
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lifelib.display.slider import Slider

MOST_STATES = 2000
# Coordinates are stored as whole tenths of a point; explorer.js divides by the same number.
_STEPS_PER_POINT = 10
_FAR_OUTSIDE = 5000

Series = tuple[int | None, ...]
_Curve = tuple[Series, Series]


def render(
    figure: Figure, show: Callable[[Sequence[int]], str], sliders: list[Slider], alt: str
) -> str:
    sizes = [len(slider.values) for slider in sliders]
    if math.prod(sizes) > MOST_STATES:
        raise ValueError(
            f"the sliders have {math.prod(sizes)} combinations; a page holds {MOST_STATES} at most"
        )
    lines = [line for ax in figure.axes for line in ax.lines]
    fixed = _fixed_parts(figure)
    readouts, states = [], []
    for positions in itertools.product(*map(range, sizes)):
        readouts.append(show(positions))
        states.append([_on_page(figure, line) for line in lines])
    if _fixed_parts(figure) != fixed:
        raise ValueError("update may only move existing lines: not add, restyle, label or rescale")
    moving = [k for k in range(len(lines)) if any(state[k] != states[0][k] for state in states)]
    if not moving:
        raise ValueError("no line moves when the sliders do; call set_data in update")

    pool: dict[Series, int] = {}
    frames = [
        [pool.setdefault(series, len(pool)) for k in moving for series in state[k]]
        for state in states
    ]
    data = {"series": [_differences(s) for s in pool], "frames": frames, "readouts": readouts}
    payload = json.dumps(
        {**data, "texts": [slider.texts for slider in sliders]},
        separators=(",", ":"),
        ensure_ascii=False,
    ).replace("<", r"\u003c")

    readout = show([slider.start for slider in sliders])
    prefix = "x" + hashlib.sha256((alt + payload).encode()).hexdigest()[:6]
    controls = "".join(_control(slider, f"{prefix}-slider{k}") for k, slider in enumerate(sliders))
    return (
        f'<div class="explorer" role="group" aria-label="Explorer">'
        f'<div class="explorer-controls">{controls}</div>'
        f"{_svg(figure, [lines[k] for k in moving], prefix, alt)}"
        f'<p class="explorer-readout" role="status">{escape(readout)}</p>'
        f'<script type="application/json">{payload}</script></div>'
    )


def _fixed_parts(figure: Figure) -> list[object]:
    """What a static page cannot change."""
    return [
        (
            len(ax.get_children()),
            ax.axis(),
            [ax.get_title("left"), ax.get_title(), *(text.get_text() for text in ax.texts)],
            [(str(line.get_color()), line.get_visible()) for line in ax.lines],
        )
        for ax in figure.axes
    ]


def _to_points(figure: Figure, pixels: np.ndarray) -> np.ndarray:
    """From matplotlib's pixels to SVG's points, whose y runs downwards."""
    return (pixels * [1, -1] + [0, figure.bbox.height]) * 72 / figure.dpi


def _on_page(figure: Figure, line: Line2D) -> _Curve:
    vertices = np.asarray(line.get_path().vertices)
    points = _to_points(figure, line.get_transform().transform(vertices))
    steps = np.round(np.clip(points, -_FAR_OUTSIDE, _FAR_OUTSIDE) * _STEPS_PER_POINT)
    x, y = (tuple(None if v != v else int(v) for v in column) for column in steps.T.tolist())
    return x, y


def _differences(series: Series) -> list[int | None]:
    """Steps between values are small numbers, and so short in JSON. None marks a gap."""
    known = [value for value in series if value is not None]
    steps = iter(np.diff(known, prepend=0).astype(int).tolist())
    return [None if value is None else next(steps) for value in series]


def _path_data(curve: _Curve, dots: bool) -> str:
    commands, pen_down = [], False
    for x, y in zip(*curve, strict=True):
        if x is not None and y is not None:
            point = f"{x / _STEPS_PER_POINT:g} {y / _STEPS_PER_POINT:g}"
            commands.append(f"M{point}h0" if dots else f"{'L' if pen_down else 'M'}{point}")
        pen_down = x is not None and y is not None
    return "".join(commands)


def _svg(figure: Figure, moving: list[Line2D], prefix: str, alt: str) -> str:
    for k, line in enumerate(moving):
        line.set_gid(f"moving{k}")
    drawing = io.StringIO()
    with mpl.rc_context({"savefig.bbox": "standard", "svg.hashsalt": prefix}):
        figure.savefig(drawing, format="svg")
    # HTML needs no namespaces, and ids must not clash with another explorer's on the page.
    text = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", drawing.getvalue(), flags=re.S)
    text = re.sub(r' xmlns(:xlink)?="[^"]*"|xlink:', "", text)
    root = ElementTree.fromstring(re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", text))
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": alt}
    groups = {group.get("id"): group for group in root.iter("g")}
    for k, line in enumerate(moving):
        _redraw(groups[f"{prefix}-moving{k}"], figure, line, k)
    return re.sub(r"\s+", " ", ElementTree.tostring(root, encoding="unicode"))


def _redraw(group: ElementTree.Element, figure: Figure, line: Line2D, index: int) -> None:
    """Replace matplotlib's drawing of a line by one clipped path that the script can rewrite."""
    assert isinstance(line.axes, Axes)
    dots = line.get_linestyle() == "None"
    (left, bottom), (right, top) = _to_points(figure, line.axes.bbox.get_points())
    del group[:]
    clip = ElementTree.SubElement(group, "clipPath", id=f"{group.attrib['id']}-clip")
    ElementTree.SubElement(
        clip, "path", d=f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z"
    )
    dashes = {"--": "6 4", ":": "0.1 3.5", "-.": "6 4 0.1 4"}.get(str(line.get_linestyle()), "none")
    ElementTree.SubElement(
        group,
        "path",
        {
            "data-line": str(index),
            "data-kind": "dots" if dots else "line",
            "d": _path_data(_on_page(figure, line), dots),
            "clip-path": f"url(#{clip.attrib['id']})",
            "fill": "none",
            "stroke": mpl.colors.to_hex(line.get_color()),
            "stroke-opacity": f"{line.get_alpha() or 1:g}",
            "stroke-width": f"{line.get_markersize() + 1 if dots else line.get_linewidth():g}",
            "stroke-linecap": "round",
            "stroke-dasharray": dashes,
        },
    )


def _control(slider: Slider, identifier: str) -> str:
    """Everything is disabled until the script has connected it."""
    label, texts = escape(slider.label), [escape(text) for text in slider.texts]
    if slider.form == "buttons":
        buttons = "".join(
            f'<label><input type="radio" name="{identifier}" value="{k}" autocomplete="off" '
            f"disabled{' checked' if k == slider.start else ''}>{text}</label>"
            for k, text in enumerate(texts)
        )
        return (
            f'<span class="explorer-label" id="{identifier}">{label}</span><div data-control '
            f'role="radiogroup" aria-labelledby="{identifier}">{buttons}</div>'
        )
    start = f'<label class="explorer-label" for="{identifier}">{label}</label>'
    shared = f'data-control id="{identifier}" autocomplete="off" disabled'
    if slider.form == "menu":
        options = "".join(
            f'<option value="{k}"{" selected" if k == slider.start else ""}>{text}</option>'
            for k, text in enumerate(texts)
        )
        return f"{start}<select {shared}>{options}</select>"
    return (
        f'{start}<input {shared} type="range" min="0" max="{len(texts) - 1}" '
        f'value="{slider.start}" aria-valuetext="{texts[slider.start]}">'
        f'<span class="explorer-value" aria-hidden="true">{texts[slider.start]}</span>'
    )
