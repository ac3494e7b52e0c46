"""A simulated class. The benchmark uses it too."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd

# Stock nbgrader, less an optional checker of web addresses that takes most of its time to start.
_NBGRADER = """
import runpy, sys
sys.modules["rfc3987_syntax"] = None
runpy.run_module("nbgrader", run_name="__main__")
"""


def nbgrader(course, *arguments, check=True):
    command = [sys.executable, "-c", _NBGRADER, *arguments]
    # As if the environment were active, since nbgrader looks for alembic on the PATH.
    active = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        command, cwd=course, env=active, capture_output=True, text=True, timeout=1800
    )
    assert not (check and done.returncode), done.stderr
    return done


def released(course, name):
    return nbformat.read(course / "release" / name / f"{name}.ipynb", 4)


def cells_of(notebook):
    return {
        cell.metadata.nbgrader.grade_id: cell
        for cell in notebook.cells
        if "nbgrader" in cell.metadata
    }


def worked(course, name, student):
    """The released notebook as a good student leaves it, with her own numbers pasted in."""
    notebook = released(course, name)
    source = cells_of(nbformat.read(course / "source" / name / f"{name}.ipynb", 4))
    for label, cell in cells_of(notebook).items():
        if label == "student":
            cell.source = f"student = {student!r}"
        elif label.startswith("pasted-"):
            shown, printing = [], source[label.replace("pasted", "numbers")].source
            exec(
                f"{source['setup'].source}\n{printing}", {"student": student, "print": shown.append}
            )
            cell.source = str(shown[0])
        elif cell.metadata.nbgrader.solution:
            cell.source = source[label].source
    return notebook


def hand_in(course, name, student, notebook):
    (folder := course / "submitted" / student / name).mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")


def marks(course):
    nbgrader(course, "export")
    rows = pd.read_csv(course / "grades.csv", dtype={"student_id": str})
    return rows.set_index(["assignment", "student_id"]).sort_index()
