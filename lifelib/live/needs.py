"""Which of the cells above it a cell needs."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal


@dataclass(frozen=True)
class Cell:
    """A cell as the page has it now. `broken` means that this code failed or was stopped."""

    id: str
    kind: Literal["chapter", "folded", "solution", "scratch"]
    code: str
    original: str = ""
    broken: bool = False
    resets: int = 0
    file: str | None = None


@dataclass
class Names:
    """What some code takes from earlier cells, what it defines, and what it alters in place."""

    read: set[str] = field(default_factory=set)
    defined: set[str] = field(default_factory=set)
    altered: set[str] = field(default_factory=set)
    imported: set[str] = field(default_factory=set)


def needed_by(target: Cell, cells: Sequence[Cell]) -> list[Cell]:
    """The cells to run before `target`, in order.

    The chapter's open cells count, as they may act in ways that no name shows, such as by
    drawing random numbers. One that is folded, or cannot run, counts only if a name leads to it.
    So does an earlier solution, for a solution, and an earlier scratch cell, for a scratch cell.
    """
    kinds = ("chapter", "folded", target.kind)
    above = [cell for cell in cells[: cells.index(target)] if cell.kind in kinds]
    cannot_run = _broken_or_resting_on_one(above)
    # `plt.show()` looks like `rates.append(1)`, but no later cell depends on it.
    modules = {name for cell in above for name in names_in(cell.original).imported}
    wanted, needed = set(names_in(target.code).read), []
    for cell in reversed(above):
        names = names_in(cell.code)
        supplied = _promised_by(cell) | (names.altered - modules)
        always = cell.kind == "chapter" and cell not in cannot_run
        if always or supplied & wanted or "*" in supplied:
            needed.append(cell)
            wanted = (wanted - names.defined) | names.read
    return needed[::-1]


def _broken_or_resting_on_one(cells: Sequence[Cell]) -> list[Cell]:
    found: list[Cell] = []
    missing: set[str] = set()
    for cell in cells:
        if cell.broken or names_in(cell.code).read & missing:
            found.append(cell)
            missing |= _promised_by(cell)
        else:
            missing -= _promised_by(cell)
    return found


def _promised_by(cell: Cell) -> set[str]:
    """A broken cell may have lost the lines that later cells rely on."""
    return names_in(cell.code).defined | names_in(cell.original if cell.broken else "").defined


@cache
def names_in(code: str) -> Names:
    """Code that is not Python has none. The error is reported when it is run."""
    names = Names()
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):
        return names
    _visit(tree, names)
    return names


_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda, *_COMPREHENSIONS)


def _visit(node: ast.AST, names: Names) -> None:
    match node:
        case ast.Name(ctx=ast.Load()) | ast.AugAssign(target=ast.Name()):
            name = _name_behind(node.target if isinstance(node, ast.AugAssign) else node)
            names.read |= name - names.defined
        case ast.Name(id=new) | ast.arg(arg=new):
            names.defined.add(new)
        case ast.FunctionDef(name=new) | ast.AsyncFunctionDef(name=new) | ast.ClassDef(name=new):
            names.defined.add(new)
        case ast.alias():
            new = node.asname or node.name.partition(".")[0]
            names.defined.add(new)
            names.imported.add(new)
        case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
            names.altered |= _name_behind(node)
        case ast.Expr(value=ast.Call(func=ast.Attribute() as method)):
            names.altered |= _name_behind(method)

    # What a function or comprehension defines is its own, but what it reads may be the page's.
    inside = Names(names.read, set(names.defined)) if isinstance(node, _SCOPES) else names
    for child in _in_running_order(node):
        _visit(child, inside)


def _in_running_order(node: ast.AST) -> Iterator[ast.AST]:
    """In ``x = x + 1`` the value comes first, and in a comprehension the ``for`` does."""
    children = list(ast.iter_child_nodes(node))
    first: list[ast.AST | None]
    if isinstance(node, ast.Assign | ast.AnnAssign | ast.NamedExpr):
        first = [node.value]
    elif isinstance(node, ast.For | ast.comprehension):
        first = [node.iter]
    else:
        first = [child for child in children if isinstance(child, ast.comprehension)]
    yield from filter(None, first)
    yield from (child for child in children if child not in first)


def _name_behind(node: ast.AST) -> set[str]:
    """The `toy` of ``toy.loc[0]``, if there is such a name."""
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()
