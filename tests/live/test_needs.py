import pytest

from lifelib.live.needs import Cell, names_in, needed_by


def page(*cells):
    """Each cell is its kind and its code, and is named by its place."""
    return [Cell(str(k), kind, code, code) for k, (kind, code) in enumerate(cells)]


def needs_of_last(cells):
    return [int(cell.id) for cell in needed_by(cells[-1], cells)]


@pytest.mark.parametrize(
    ("code", "read", "defined", "altered"),
    [
        ("x = x + y", "x y", "x", ""),
        ("x = 1\nprint(x)", "print", "x", ""),
        ("x += 1", "x", "x", ""),
        ("for x in x: pass", "x", "x", ""),
        ("y = [a * x for x in xs]", "a xs", "y", ""),
        ("def f(x):\n    z = x\n    return z * b", "b", "f", ""),
        ("import numpy.linalg, pandas as pd", "", "numpy pd", ""),
        ("toy.loc[0] = 1", "toy", "", "toy"),
        ("rates.append(m)", "rates m", "", "rates"),
        ("x = (", "", "", ""),
    ],
)
def test_what_a_cell_reads_defines_and_alters(code, read, defined, altered):
    names = names_in(code)
    assert [names.read, names.defined, names.altered] == [
        set(each.split()) for each in (read, defined, altered)
    ]


def test_open_cells_always_run_and_folded_ones_only_if_a_name_leads_to_them():
    cells = page(
        ("chapter", "import matplotlib.pyplot as plt"),
        ("folded", "a = 1"),
        ("folded", "b = a"),
        ("folded", "c = 2\nplt.show()"),
        ("chapter", "d = 3"),
        ("chapter", "plt.plot(b)"),
    )
    assert needs_of_last(cells) == [0, 1, 2, 4]


@pytest.mark.parametrize(("kind", "needed"), [("scratch", [0, 2]), ("solution", [0, 1])])
def test_solutions_and_scratch_cells_see_the_chapter_and_their_own_kind(kind, needed):
    cells = page(("chapter", "a = 1"), ("solution", "b = 2"), ("scratch", "c = 3"), (kind, "b, c"))
    assert needs_of_last(cells) == needed


def test_a_broken_cell_counts_only_for_what_the_book_had_it_define():
    broken = Cell("0", "chapter", "while True: pass", "a = 1", broken=True)
    for code, needed in [("a", [0]), ("b", [])]:
        assert needs_of_last([broken, Cell("1", "chapter", code)]) == needed
