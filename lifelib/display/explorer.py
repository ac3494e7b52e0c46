"""A figure with sliders, defined once for a live notebook and for a static page."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lifelib.display._static_page import render
from lifelib.display.slider import Slider as Slider
from lifelib.display.style import whole_figure

# The book's build sets this, since a web page has no kernel behind its widgets.
STATIC_VARIABLE = "LIFELIB_STATIC_PAGE"


class Explorer:
    """A matplotlib figure whose lines follow sliders.

    In Jupyter it shows ipywidgets. In the built book, every combination of slider positions
    is worked out in advance, and a small script swaps the lines.

    Parameters
    ----------
    figure : Figure or Axes
        Already drawn, with its axis limits set.
    update : callable
        Takes one keyword for each slider, moves lines with ``set_data``, and returns a
        sentence to show as the read-out. It must change nothing else.
    alt : str
        A description for those who cannot see the figure.
    **sliders : Slider or Choice

    Examples
    --------
    >>> import numpy as np
    >>> from lifelib.display import new_plot
    >>> ax = new_plot("Survival", xlim=(0, 100), ylim=(0, 1))
    >>> (line,) = ax.plot([], [])
    >>> def update(rate):
    ...     line.set_data(np.arange(101), np.exp(-rate * np.arange(101)))
    ...     return f"Life expectancy is {1 / rate:.0f} years."
    >>> Explorer(ax, update, alt="A survival curve.", rate=Slider("Hazard", [0.01, 0.02]))
    <Explorer: Life expectancy is 100 years.>
    """

    def __init__(
        self, figure: Figure | Axes, update: Callable[..., str], *, alt: str, **sliders: Slider
    ) -> None:
        if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
            raise ValueError("an explorer needs one or more keywords, each a Slider or a Choice")
        self.figure = root = whole_figure(figure)
        self.alt = alt
        self.sliders = sliders
        self._update = update
        self._start = tuple(slider.start for slider in sliders.values())
        self._show(self._start)
        # Fix the layout and limits, so that every state is drawn on the same axes.
        root.draw_without_rendering()
        root.set_layout_engine("none")
        for ax in root.axes:
            ax.set_autoscale_on(False)
        plt.close(root)

    def widget(self) -> Any:
        """The live version, as an ipywidgets box."""
        import ipywidgets

        picture = ipywidgets.Image(format="png", layout={"width": "640px", "max_width": "100%"})
        readout = ipywidgets.HTML()
        kinds = {
            "slider": ipywidgets.SelectionSlider,
            "buttons": ipywidgets.ToggleButtons,
            "menu": ipywidgets.Dropdown,
        }
        controls = [
            kinds[slider.form](
                options=slider.texts,
                index=slider.start,
                description=slider.label,
                style={"description_width": "14em"}
                | ({"button_width": "auto"} if slider.form == "buttons" else {}),
                layout={"width": "640px", "max_width": "100%"},
            )
            for slider in self.sliders.values()
        ]

        def redraw(_change: object = None) -> None:
            text = self._show([control.index for control in controls])
            readout.value = f'<p role="status">{escape(text)}</p>'
            image = io.BytesIO()
            self.figure.savefig(image, format="png", dpi=130)
            picture.value = image.getvalue()

        for control in controls:
            control.observe(redraw, names="index")
        redraw()
        return ipywidgets.VBox([*controls, picture, readout])

    def to_html(self) -> str:
        """The static version. Its sliders need the book's ``explorer.js`` on the page."""
        return render(self.figure, self._show, list(self.sliders.values()), self.alt)

    def _show(self, positions: Sequence[int]) -> str:
        values = {
            name: slider.values[position]
            for (name, slider), position in zip(self.sliders.items(), positions, strict=True)
        }
        readout = self._update(**values)
        if not isinstance(readout, str):
            raise ValueError(f"update must return its read-out as text, not {readout!r}")
        return readout

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if os.environ.get(STATIC_VARIABLE):
            display({"text/html": self.to_html(), "text/plain": repr(self)}, raw=True)
        else:
            display(self.widget())

    def __repr__(self) -> str:
        return f"<Explorer: {self._show(self._start)}>"
