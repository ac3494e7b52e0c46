"""A button that hands a reader's own file to a function."""

import os
import tempfile
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from lifelib.display.explorer import STATIC_VARIABLE


class Upload:
    """An upload button, in Jupyter or in the book's own page.

    Parameters
    ----------
    use : callable
        Takes the path of the uploaded copy. What it returns is shown, as is any ``ValueError``.

    Attributes
    ----------
    path : Path or None
        The latest upload. It is kept in a temporary folder until the kernel stops.
    """

    def __init__(self, use: Callable[[Path], object]) -> None:
        self._use = use
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self.path: Path | None = None

    def widget(self) -> Any:
        """The version for Jupyter, as an ipywidgets box."""
        import ipywidgets

        button = ipywidgets.FileUpload(description="Choose a file", layout={"width": "14em"})
        result = ipywidgets.HTML()

        def receive(_change: object) -> None:
            if isinstance(button.value, dict):  # ipywidgets 7, which Colab has
                files = [(name, file["content"]) for name, file in button.value.items()]
            else:
                files = [(file["name"], file["content"]) for file in button.value]
            for name, content in files:
                try:
                    result.value = self._result_for(self._keep(name, bytes(content)))
                except OSError as error:
                    result.value = _alert(f"{name} could not be saved: {error.strerror}")

        button.observe(receive, names="value")
        return ipywidgets.VBox([button, result])

    def to_html(self, path: Path | None = None) -> str:
        """The version for the book's page, with the result for `path` if one has been chosen."""
        return (
            '<div class="upload file-box"><label>Choose your file, or drop it here. It stays in '
            'your browser. <input type="file" disabled></label></div>'
        ) + (self._result_for(path) if path else "")

    def _keep(self, name: str, content: bytes) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory()
        path = Path(tempfile.mkdtemp(dir=self._folder.name)) / (Path(name).name or "file")
        path.write_bytes(content)
        return path

    def _result_for(self, path: Path) -> str:
        self.path = path
        try:
            shown = self._use(path)
        except (ValueError, OSError) as error:
            return _alert(str(error).replace(f"{path.parent}{os.sep}", ""))
        as_html = getattr(shown, "_repr_html_", None)
        return as_html() if as_html else f"<pre>{escape(str(shown))}</pre>"

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if os.environ.get(STATIC_VARIABLE):
            display({"text/html": self.to_html()}, raw=True)
        else:
            display(self.widget())


def _alert(message: str) -> str:
    return f'<p role="alert">{escape(message)}</p>'
