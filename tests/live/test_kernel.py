"""The Python half of the live cells, without a browser."""

import json

import matplotlib.pyplot as plt
import pytest

from lifelib.live.kernel import Kernel
from lifelib.live.output import MOST_CHARACTERS, MOST_LINES, MOST_RESULTS

# A reader's warnings are shown, and not raised.
pytestmark = pytest.mark.filterwarnings("default")


class Page:
    def __init__(self, *codes, kinds=()):
        kinds = [*kinds, *["chapter"] * len(codes)]
        self.cells = [
            {"id": str(k), "kind": kinds[k], "code": code, "original": code}
            for k, code in enumerate(codes)
        ]
        self.events = []
        self.kernel = Kernel(lambda event: self.events.append(json.loads(event)))

    def run(self, place=-1, code=None):
        """Gives what that cell showed, as the text of each kind of result."""
        cell = self.cells[place]
        cell["code"] = cell["code"] if code is None else code
        self.events.clear()
        assert self.kernel.run(json.dumps(self.cells), cell["id"])
        shown = {}
        for event in self.events:
            if event["event"] == "output" and event["cell"] == cell["id"]:
                shown[event["kind"]] = shown.get(event["kind"], "") + event["text"]
        return shown

    @property
    def ran(self):
        return [int(event["cell"]) for event in self.events if event["event"] == "start"]


@pytest.fixture(autouse=True)
def restore_what_the_kernel_replaces(monkeypatch):
    monkeypatch.setattr(plt, "show", plt.show)


def test_earlier_cells_run_once_and_again_after_an_edit():
    page = Page("a = 1", "b = a + 1", "b * 10")
    assert page.run() == {"text": "20\n"} and page.ran == [0, 1, 2]
    assert page.run() == {"text": "20\n"} and page.ran == [2]
    page.cells[0]["code"] = "a = 5"
    assert page.run() == {"text": "60\n"} and page.ran == [0, 1, 2]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("x = 1", "x = x + 1\nx", "2"),
        ("x = [1]", "x.append(2)\nx", "[1, 2]"),
        ("import scipy\nx = scipy.optimize.OptimizeResult(fun=1)", "x.fun += 1\nx.fun", "2"),
        ("import numpy as np\nx = np.ones(2)", "x *= 2\nx", "array([2., 2.])"),
        ("import numpy as np\nx = np.random.RandomState(0)", "x.randint(100)", "44"),
    ],
)
def test_running_a_cell_twice_gives_the_same_result(first, second, expected):
    page = Page(first, second)
    assert page.run() == page.run() == {"text": f"{expected}\n"}


def test_nothing_passes_upwards_or_from_a_solution_to_a_scratch_cell():
    kinds = ["chapter", "solution", "scratch"]
    page = Page("a = 1", "a = 2\nanswer = 42", "a", kinds=kinds)
    page.run(1)
    assert page.run(2) == {"text": "1\n"}
    assert "NameError" in page.run(2, "answer")["error"]
    assert "NameError" in page.run(0, "answer")["error"]


def test_a_failed_cell_blocks_only_those_that_need_it():
    page = Page("a = 1", "b = 1 / 0", "b", "a")
    assert page.run(2) == {} and page.events[-1] == {"event": "blocked", "cell": "2", "by": "1"}
    assert page.run(3) == {"text": "1\n"}


def test_a_traceback_has_the_readers_lines_and_none_of_the_librarys():
    page = Page("import lifelib as ll\ndef f():\n    return ll.load('atlantis')", "x = 1\nf()")
    *calls, message = page.run()["error"].splitlines()
    assert calls == ["Line 2:  f()", "Line 3 of an earlier cell:  return ll.load('atlantis')"]
    assert message.startswith("ValueError") and page.events[-1]["line"] == 2


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("x = 1\ny = (", "Line 2:  y = (\nSyntaxError"),
        ("%pip install x", "only in a notebook"),
        ("import no_such_package", "use the notebook"),
        ("input()", "write the value in the code"),
        ("raise SystemExit(3)", "SystemExit"),
        ("def f(): f()\nf()", "RecursionError"),
    ],
)
def test_an_error_is_short_and_says_what_is_wrong(code, words):
    error = Page(code).run()["error"]
    assert words in error and error.count("\n") < 9


def test_each_kind_of_result():
    page = Page("import matplotlib.pyplot as plt, numpy as np, pandas as pd, lifelib as ll", "")
    assert page.run(code="print('<b>')") == {"text": "<b>\n"}
    assert page.run(code="1 + 1;") == {}
    assert "<table" in page.run(code="pd.DataFrame({'a': [1]})")["html"]
    assert page.run(code="plt.plot([1, 2]);")["image"].startswith("data:image/svg+xml")
    assert not plt.get_fignums()
    for _ in range(2):
        warning = page.run(code="x = 1\ny = np.log(0)")["warning"]
        assert warning.startswith("Line 2:  y = np.log(0)\nRuntimeWarning: divide by zero")


@pytest.mark.parametrize("code", ["for k in range(10**5): print(k)", "print('x' * 10**6)"])
def test_a_flood_of_text_is_cut_short(code):
    shown = Page(code).run()
    assert len(shown["text"]) <= MOST_CHARACTERS and shown["text"].count("\n") <= MOST_LINES
    assert shown["note"] == "There is too much text, so the rest is not shown."


def test_a_flood_of_results_is_cut_short():
    shown = Page("for k in range(1000): display(k)").run()
    assert len(shown["text"].split()) == MOST_RESULTS and "Only the first" in shown["note"]
