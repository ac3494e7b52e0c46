"""Run a cell as if the page had been run from the top down to it."""

import ast
import copy
import importlib
import importlib.util
import json
import os
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from lifelib.live import errors
from lifelib.live.late_imports import NotYetInstalled
from lifelib.live.needs import Cell, names_in, needed_by
from lifelib.live.output import Output

Variables = dict[str, Any]


@dataclass(frozen=True)
class _Run:
    """A cell's last run, and the variables that it set."""

    cell: Cell
    number: int
    variables: Variables
    succeeded: bool


class Kernel:
    """Each cell keeps the variables that it set, and is given those of the cells that it needs.

    So nothing passes upwards, or between the solutions and the scratch cells, whatever the order
    in which the reader runs them. `send` takes each event, as JSON.
    """

    def __init__(self, send: Callable[[str], None]) -> None:
        self._send = send
        self._runs: dict[str, _Run] = {}
        self._numbers = count(1)
        self._page: Variables = {}  # always this one dict, since functions hold on to it

    def run(self, cells_as_json: str, target: str) -> bool:
        """False if the page must fetch SciPy, and then ask again."""
        cells = {each["id"]: Cell(**each) for each in json.loads(cells_as_json)}
        try:
            self._run_after_its_needs(target, cells)
        except NotYetInstalled:
            return False
        return True

    def use_hmd(self, paths: list[str]) -> str:
        """Give the figures the reader's files. Gives the populations found, or else an error."""
        from lifelib.papers.sources import COUNTRIES, HMD_VARIABLE, read_once

        read_once.cache_clear()
        try:
            found = sorted(COUNTRIES.keys() & set(read_once(tuple(paths)).populations))
        except ValueError as error:
            return json.dumps({"error": str(error)})
        if not found:
            return json.dumps({"error": "There is no HMD table there for any of our countries."})
        os.environ[HMD_VARIABLE] = os.pathsep.join(paths)
        return json.dumps({"populations": found})

    def _run_after_its_needs(self, target: str, cells: dict[str, Cell]) -> None:
        needed = needed_by(cells[target], list(cells.values()))
        above: Variables = {}
        newest = 0
        for cell in needed:
            if not cell.broken and not self._is_current(cell, newest):
                self._execute(cell, above)
            if cell.broken:
                return self._tell("blocked", target, by=cell.id)
            if not self._runs[cell.id].succeeded:  # the target may be able to do without it
                cells[cell.id] = replace(cell, broken=True)
                return self._run_after_its_needs(target, cells)
            above |= self._runs[cell.id].variables
            newest = max(newest, self._runs[cell.id].number)
        return self._execute(cells[target], above)

    def _is_current(self, cell: Cell, newest_above: int) -> bool:
        last = self._runs.get(cell.id)
        return bool(last and last.succeeded and last.cell == cell and last.number > newest_above)

    def _execute(self, cell: Cell, above: Variables) -> None:
        self._tell("start", cell.id)
        number = next(self._numbers)
        file = errors.file_for(cell.code, number)

        def send(kind: str, text: str) -> None:
            self._tell("output", cell.id, kind=kind, text=text)

        output = Output(send, cell.file)
        given = {"__name__": "__main__", "display": output.display, "input": _no_input} | above
        # As in a notebook, a cell still has what it set the last time, until it is reset.
        last = self._runs.get(cell.id)
        earlier = last.variables if last and last.cell.resets == cell.resets else {}
        self._page.clear()
        self._page |= earlier | given | _own_copies(given, names_in(cell.code).read)
        line, succeeded = None, False
        try:
            _run_code(cell.code, file, self._page, output)
            succeeded = True
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            text, line = errors.explain(error, file)
            send("error", text)
        except NotYetInstalled:
            self._tell("waiting", cell.id)
            raise
        finally:
            plt.close("all")
        own = {
            name: value
            for name, value in self._page.items()
            if name not in given or given[name] is not value or name in names_in(cell.code).defined
        }
        self._runs[cell.id] = _Run(replace(cell, broken=False), number, own, succeeded)
        self._tell("end", cell.id, succeeded=succeeded, line=line)

    def _tell(self, event: str, cell: str, **details: Any) -> None:
        self._send(json.dumps({"event": event, "cell": cell, **details}))


def _run_code(code: str, file: str, variables: Variables, output: Output) -> None:
    """The value of a last expression is shown, and then any figures that are still open."""

    def show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        output.write("warning", errors.describe_warning(message, category, file))

    plt.show = partial(output.show_figures)  # matplotlib sets attributes, which a method refuses
    if "IPython" in code and importlib.util.find_spec("IPython"):
        vars(importlib.import_module("IPython.display"))["display"] = output.display
    with redirect_stdout(output.stdout), redirect_stderr(output.stderr), warnings.catch_warnings():
        warnings.showwarning = show_warning
        tree = ast.parse(code, file)
        last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, file, "exec"), variables)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), file, "eval"), variables)
            if value is not None and not code.rstrip().endswith(";"):
                output.display(value)
        output.show_figures()


def _own_copies(variables: Variables, names: set[str]) -> Variables:
    """So that ``mx *= 2`` in one cell cannot reach back and change the cell that made `mx`."""
    copies: dict[int, Any] = {}
    for value in (variables[name] for name in names & variables.keys()):
        if isinstance(value, np.ndarray) and value.flags.writeable:
            copies[id(value)] = value.copy(order="K")
        elif type(value).__name__ in ("DataFrame", "Series"):  # pandas may not be imported yet
            copies[id(value)] = value.copy()
        elif isinstance(value, list | dict | set):
            copies[id(value)] = copy.copy(value)  # .copy() would make SciPy's results plain dicts
        elif isinstance(value, np.random.Generator | np.random.RandomState):
            copies[id(value)] = copy.deepcopy(value)
    return {name: copies[id(value)] for name, value in variables.items() if id(value) in copies}


def _no_input(_prompt: object = "") -> str:
    raise RuntimeError("input() cannot wait for you in this page; write the value in the code")
