"""The notebooks run afresh, which checks the claims that they assert, and are stored fit to read."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import sphexact

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
pytestmark = pytest.mark.notebooks


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code_cells(notebook) for output in cell.outputs]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def printed(notebook):
    return "".join(output.get("text", "") for output in outputs(notebook))


def test_all_are_found():
    assert [path.stem for path in NOTEBOOKS] == ["bounds", "orders", "own-law", "paper", "power", "tour", "validation"]


@each_notebook
def test_runs_afresh_and_prints_what_is_stored(path, tmp_path):
    stored, fresh = nbformat.read(path, 4), nbformat.read(path, 4)
    NotebookClient(fresh, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert pictures(fresh) == pictures(stored)
    # The last digits of the double-precision code under test there depend on the platform.
    if path.stem != "validation":
        assert printed(fresh) == printed(stored)


@each_notebook
def test_is_stored_with_clean_outputs(path):
    notebook = nbformat.read(path, 4)
    counts = [cell.execution_count for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    assert pictures(notebook) and path.stat().st_size < 500_000
    assert not [
        output for output in outputs(notebook) if output.output_type == "error" or output.get("name") == "stderr"
    ]
    assert not re.search(r"(^|\s)(/\w+/|[A-Z]:\\)", printed(notebook))


@each_notebook
def test_asserts_and_keeps_to_the_public_interface(path):
    code = "\n".join(cell.source for cell in code_cells(nbformat.read(path, 4)))
    assert re.search(r"^\s*assert ", code, re.MULTILINE)
    assert set(re.findall(r"\b(?:sx|sphexact)\.(\w+)", code)) <= set(dir(sphexact))
    assert not re.search(r"\._[a-z]", code)
